//! The size θ of negative binomial counts, by maximum likelihood.
//!
//! The model is fitted at each θ that is tried. At such a fit the slope of the likelihood in θ alone is that of the
//! profile likelihood, so the estimate is a root in one variable.

use super::family::Model;
use super::glm::Glm;
use super::mixed::Intercepts;
use crate::stats::distribution::digamma_less_log;
use crate::stats::solve::falling_root;

/// A log-likelihood that gains less than this cannot be told from that of Poisson counts.
const NO_GAIN: f64 = 1e-6;
/// Our choice: a slope in ln θ that is as good as none, per root of the number of rows. With random intercepts it
/// comes from differences, which are less precise.
const FLAT: f64 = 1e-10;
const FLAT_IF_MIXED: f64 = 1e-6;

impl Glm<'_> {
    pub(super) fn with_size(&self, size: f64) -> Self {
        Self {
            model: Model { size, ..self.model },
            ..self.clone()
        }
    }

    /// This Poisson model with the best θ, given these random `intercepts`. It stays as it is if the counts vary no
    /// more than it allows.
    pub fn negative_binomial(&self, intercepts: &Intercepts) -> Self {
        let poisson = self.with_size(f64::INFINITY);
        let is_plain = intercepts.groupings.is_empty();
        let flat = (self.data.n_rows() as f64).sqrt() * if is_plain { FLAT } else { FLAT_IF_MIXED };
        let log_size = falling_root(0.0, |log_size| {
            let glm = self.with_size(libm::exp(log_size));
            let slope = if is_plain {
                glm.size_slope()
            } else {
                glm.mixed_size_slope(intercepts)
            };
            slope.filter(|slope| slope.abs() > flat).unwrap_or(0.0)
        });
        let best = self.with_size(libm::exp(log_size));
        match [&best, &poisson].map(|glm| glm.log_likelihood(intercepts)) {
            [Some(own), other] if other.is_none_or(|other| own > other + NO_GAIN) => best,
            _ => poisson,
        }
    }

    /// The slope of the log-likelihood in ln θ, at the best coefficients.
    fn size_slope(&self) -> Option<f64> {
        let (point, _) = self.maximise(self.basis.rank())?;
        let size = self.model.size;
        let of_size = digamma_less_log(size);
        let slope = self.sum(|row| {
            let mean = self
                .model
                .link
                .mean(self.predictor_of(row, &point.coordinates))
                .value;
            let y = self.data.response[row];
            let excess = (y - mean) / (mean + size);
            self.data.weights[row]
                * (digamma_less_log(y + size) - of_size + libm::log1p(excess) - excess)
        });
        Some(size * slope)
    }
}
