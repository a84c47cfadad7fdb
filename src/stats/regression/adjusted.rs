//! Proportions standardised with a binomial model.

use super::basis::aliased_columns;
use super::family::Link;
use super::glm::Coefficients;
use crate::stats::dense::{add_scaled, dot};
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
    /// The design matrix at that level, column by column.
    pub columns: &'a [Vec<f64>],
    pub offset: &'a [f64],
    /// The people in each row.
    pub weights: &'a [f64],
}

impl Counterfactual<'_> {
    /// Whether the model that was fitted to `design` determines this risk. It does not if the level is
    /// aliased with other columns, as a region is with its hospitals.
    pub fn is_estimable(&self, design: &[Vec<f64>]) -> bool {
        let aliased = &self.coefficients.aliased;
        if aliased.is_empty() {
            return true;
        }
        let mut extended = Vec::new();
        for (fitted, column) in design.iter().zip(self.columns) {
            extended.push([&fitted[..], &[self.mean(column)]].concat());
        }
        aliased_columns(&extended) == *aliased
    }

    /// The risk at the mean of every design column, with an interval on the scale of the link.
    pub fn at_means(&self, level: f64) -> Adjusted {
        let means: Vec<f64> = self
            .columns
            .iter()
            .map(|column| self.mean(column))
            .collect();
        let eta = dot(&means, &self.coefficients.estimates) + self.mean(self.offset);
        let error = self.coefficients.combined_error(&means);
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
        let mut eta = self.offset.to_vec();
        for (column, estimate) in self.columns.iter().zip(&self.coefficients.estimates) {
            add_scaled(&mut eta, *estimate, column);
        }
        let means = eta.iter().map(|&eta| self.link.mean(eta));
        let (risks, slopes): (Vec<f64>, Vec<f64>) = means
            .zip(self.weights)
            .map(|(mean, weight)| (mean.value, weight * mean.slope))
            .unzip();
        let people: f64 = self.weights.iter().sum();
        let gradient: Vec<f64> = self
            .columns
            .iter()
            .map(|column| dot(column, &slopes) / people)
            .collect();
        let (estimate, se) = (
            self.mean(&risks),
            self.coefficients.combined_error(&gradient),
        );
        let reach = critical_z(level) * se;
        Adjusted {
            estimate,
            se,
            lower: (estimate - reach).clamp(0.0, 1.0),
            upper: (estimate + reach).clamp(0.0, 1.0),
        }
    }

    fn mean(&self, values: &[f64]) -> f64 {
        dot(values, self.weights) / self.weights.iter().sum::<f64>()
    }
}
