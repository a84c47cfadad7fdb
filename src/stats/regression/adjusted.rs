//! Proportions standardised with a binomial model.

use super::coefficients::{Coefficients, Estimable};
use super::family::Link;
use super::matrix::Matrix;
use crate::stats::dense::dot;
use crate::stats::distribution::critical_z;

#[derive(Clone, Copy, Debug)]
pub struct Adjusted {
    pub estimate: f64,
    /// By the delta method, on the scale of the proportion.
    pub se: f64,
    pub lower: f64,
    pub upper: f64,
}

/// The sample as it would be if everyone had one level of a factor.
pub struct Counterfactual<'a> {
    pub link: Link,
    pub coefficients: &'a Coefficients,
    /// The design matrix at that level.
    pub design: &'a Matrix,
    pub offset: &'a [f64],
    /// The people in each row.
    pub weights: &'a [f64],
}

impl Counterfactual<'_> {
    /// Whether the model determines this risk. It does not if the level is aliased with other columns, as a region
    /// is with its hospitals.
    pub fn is_estimable(&self, estimable: &Estimable) -> bool {
        let mut means = Matrix::new(self.design.width());
        means.push(self.column_means(self.weights).into_iter().enumerate());
        estimable.covers(means.row(0))
    }

    /// The risk at the mean of every design column, with an interval on the scale of the link.
    pub fn at_means(&self, level: f64) -> Adjusted {
        let means = self.column_means(self.weights);
        let eta = dot(&means, &self.coefficients.estimates) + self.mean(self.offset);
        let error = self
            .coefficients
            .combined_error(means.into_iter().enumerate());
        let reach = critical_z(level) * error;
        let mean = self.link.mean(eta);
        Adjusted {
            estimate: mean.value,
            se: mean.slope * error,
            lower: self.link.mean(eta - reach).value.clamp(0.0, 1.0),
            upper: self.link.mean(eta + reach).value.clamp(0.0, 1.0),
        }
    }

    /// The mean of everyone's risk, with a delta-method interval.
    pub fn average(&self, level: f64) -> Adjusted {
        let eta = self
            .design
            .predictor(&self.coefficients.estimates, self.offset);
        let means = eta.iter().map(|&eta| self.link.mean(eta));
        let (risks, slopes): (Vec<f64>, Vec<f64>) = means
            .zip(self.weights)
            .map(|(mean, weight)| (mean.value, weight * mean.slope))
            .unzip();
        let gradient = self.column_means(&slopes);
        let (estimate, se) = (
            self.mean(&risks),
            self.coefficients
                .combined_error(gradient.into_iter().enumerate()),
        );
        let reach = critical_z(level) * se;
        Adjusted {
            estimate,
            se,
            lower: (estimate - reach).clamp(0.0, 1.0),
            upper: (estimate + reach).clamp(0.0, 1.0),
        }
    }

    /// Each column's sum with these `weights`, per person.
    fn column_means(&self, weights: &[f64]) -> Vec<f64> {
        let people: f64 = self.weights.iter().sum();
        self.design
            .transposed_times(weights)
            .iter()
            .map(|sum| sum / people)
            .collect()
    }

    fn mean(&self, values: &[f64]) -> f64 {
        dot(values, self.weights) / self.weights.iter().sum::<f64>()
    }
}
