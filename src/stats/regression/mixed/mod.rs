//! Normal random intercepts, by the Laplace approximation or, for one, adaptive Gauss-Hermite quadrature.

mod hermite;
mod integral;
mod joint;
mod likelihood;
mod unit;

use std::ops::Range;

use super::coefficients::Coefficients;
use super::family::Family;
use super::glm::{Glm, GlmFit, Residuals};
use super::observations::Grouping;
use super::scoring::Status;
use crate::stats::dense::{add_scaled, dot};
use crate::stats::distribution::chi_square_sf;
use joint::Layout;
use likelihood::{Curvature, Likelihood, Point};

/// The most quadrature points that a fit may ask for.
pub const MAX_QUADRATURE: usize = 100;
/// A likelihood ratio below this cannot be told from a variance of zero.
const NO_GAIN: f64 = 1e-7;
/// Our choice of the step in ln θ for a central difference: its two kinds of error are about equal there.
const SIZE_STEP: f64 = 1e-3;

/// The random intercepts of a model, if any.
#[derive(Clone)]
pub struct Intercepts<'a> {
    pub groupings: Vec<&'a Grouping>,
    /// One point is the Laplace approximation. More need a single grouping, and rows in its order.
    pub quadrature: usize,
}

/// The conditional mode of a unit's effect, and its conditional standard deviation.
#[derive(Clone, Copy, Debug)]
pub struct UnitEffect {
    pub estimate: f64,
    pub se: f64,
}

#[derive(Clone, Debug)]
pub struct MixedFit {
    pub coefficients: Coefficients,
    pub status: Status,
    /// The variance of each grouping's effects: exactly 0 on the boundary.
    pub variances: Vec<f64>,
    /// The residual variance in the Gaussian family; otherwise 1.
    pub dispersion: f64,
    pub log_likelihood: f64,
    /// The likelihood ratio statistic against the plain fit.
    pub lrt: f64,
    /// For each grouping.
    pub effects: Vec<Vec<UnitEffect>>,
    /// Diagnostics given the effects.
    pub residuals: Residuals,
    /// What each column that is not aliased adds to the Wald χ² of the columns before it.
    pub sequential_wald: Vec<f64>,
}

/// The best parameters, their likelihood ratio against the plain fit, and whether the search converged.
type Maximum = (Point, f64, bool);

/// The boundary test: under no variance, the statistic is 0 half of the time and otherwise χ²₁.
pub fn boundary_p_value(lrt: f64) -> f64 {
    0.5 * chi_square_sf(lrt, 1.0)
}

impl Glm<'_> {
    /// Adds `intercepts` to the `plain` fit. `None` if the likelihood cannot be evaluated.
    pub fn fit_mixed(&self, plain: &GlmFit, intercepts: &Intercepts) -> Option<MixedFit> {
        let layout = Layout::new(&intercepts.groupings);
        let likelihood = likelihood(self, &layout, intercepts.quadrature);
        let (point, lrt, converged) = maximum(&likelihood, plain)?;
        let curvature = likelihood.curvature(&point)?;
        let sigmas = &point.parameters[likelihood.sigmas()];
        let mut effects = Vec::new();
        for (ends, &sigma) in layout.starts.windows(2).zip(sigmas) {
            effects.push(Vec::from_iter((ends[0]..ends[1]).map(|effect| {
                UnitEffect {
                    estimate: if sigma == 0.0 {
                        0.0
                    } else {
                        sigma * point.modes[effect]
                    },
                    se: sigma.abs() * layout.variance(&curvature.inverse, effect).sqrt(),
                }
            })));
        }
        let mut coordinates = point.parameters.clone();
        coordinates[plain.rank..].fill(0.0);
        let whitened = curvature.information.apply_transposed(&coordinates);
        Some(MixedFit {
            coefficients: mixed_coefficients(&likelihood, &point, &curvature, &plain.status),
            status: if converged {
                plain.status.clone()
            } else {
                Status::NotConverged
            },
            variances: sigmas.iter().map(|sigma| sigma * sigma).collect(),
            dispersion: likelihood.dispersion(&point.parameters),
            log_likelihood: plain.log_likelihood + lrt / 2.0,
            lrt,
            residuals: conditional_residuals(&likelihood, &point, &curvature),
            effects,
            sequential_wald: whitened[..plain.rank].iter().map(|z| z * z).collect(),
        })
    }

    /// The maximum of the log-likelihood with these `intercepts`, of which there may be none.
    pub fn log_likelihood(&self, intercepts: &Intercepts) -> Option<f64> {
        let plain = self.fit()?;
        if intercepts.groupings.is_empty() {
            return Some(plain.log_likelihood);
        }
        let layout = Layout::new(&intercepts.groupings);
        let (_, lrt, _) = maximum(&likelihood(self, &layout, intercepts.quadrature), &plain)?;
        Some(plain.log_likelihood + lrt / 2.0)
    }

    /// The slope of the log-likelihood in ln θ, at the best values of the other parameters.
    pub(super) fn mixed_size_slope(&self, intercepts: &Intercepts) -> Option<f64> {
        let layout = Layout::new(&intercepts.groupings);
        let (best, ..) = maximum(
            &likelihood(self, &layout, intercepts.quadrature),
            &self.fit()?,
        )?;
        let [below, above] = [-SIZE_STEP, SIZE_STEP].map(|step| {
            let glm = self.with_size(self.model.size * libm::exp(step));
            let point = likelihood(&glm, &layout, intercepts.quadrature)
                .evaluate(best.parameters.clone(), Some(&best))?;
            Some(point.value + glm.saturated_log_likelihood())
        });
        Some((above? - below?) / (2.0 * SIZE_STEP))
    }
}

fn likelihood<'a>(glm: &'a Glm<'a>, layout: &'a Layout<'a>, quadrature: usize) -> Likelihood<'a> {
    let units = match layout.groupings {
        [only] if only.codes.is_sorted() => Some(ranges(&only.codes)),
        _ => None,
    };
    Likelihood {
        glm,
        layout,
        units,
        rule: hermite::rule(quadrature),
    }
}

fn ranges(codes: &[u32]) -> Vec<Range<usize>> {
    let mut end = 0;
    let runs = codes.chunk_by(|a, b| a == b).map(|run| {
        end += run.len();
        end - run.len()..end
    });
    runs.collect()
}

fn maximum(likelihood: &Likelihood, plain: &GlmFit) -> Option<Maximum> {
    let boundary = start_at(likelihood, plain, &vec![0.0; likelihood.sigmas().len()])?;
    let sigmas = first_sigmas(likelihood, &boundary);
    let start = (0..20).find_map(|halvings| {
        let smaller = Vec::from_iter(sigmas.iter().map(|sigma| sigma * 0.5f64.powi(halvings)));
        start_at(likelihood, plain, &smaller)
    })?;
    let (mut best, converged) = likelihood.maximise(start);
    if 2.0 * (best.value - boundary.value) <= NO_GAIN {
        return Some((boundary, 0.0, converged));
    }
    for place in likelihood.sigmas().filter(|_| sigmas.len() > 1) {
        let mut parameters = best.parameters.clone();
        parameters[place] = 0.0;
        let without = likelihood.evaluate(parameters, Some(&best));
        best = without
            .filter(|without| 2.0 * (best.value - without.value) <= NO_GAIN)
            .unwrap_or(best);
    }
    let lrt = 2.0 * (best.value - boundary.value);
    Some((best, lrt, converged))
}

/// The likelihood at the coefficients of the `plain` fit and these σ.
fn start_at(likelihood: &Likelihood, plain: &GlmFit, sigmas: &[f64]) -> Option<Point> {
    let glm = likelihood.glm;
    let mut parameters = [&plain.coordinates[..], sigmas].concat();
    if glm.model.family == Family::Gaussian {
        parameters.push(libm::log(plain.deviance / glm.data.n_rows() as f64));
    }
    likelihood.evaluate(parameters, None)
}

/// Moment estimates from the groups' scores, kept well away from the stationary point at 0.
fn first_sigmas(likelihood: &Likelihood, boundary: &Point) -> Vec<f64> {
    let layout = likelihood.layout;
    let rows = likelihood
        .joint(&boundary.parameters)
        .visit(boundary.modes.clone())
        .rows;
    let (scores, weights) = (
        layout.totals(|row| rows[row].score),
        layout.totals(|row| rows[row].weight),
    );
    let mut sigmas = Vec::new();
    for effects in layout.starts.windows(2).map(|ends| ends[0]..ends[1]) {
        let (n_units, weight) = (
            effects.len() as f64,
            weights[effects.clone()].iter().sum::<f64>(),
        );
        let excess: f64 = effects
            .map(|k| scores[k] * scores[k] / (weights[k] + 0.1 * weight / n_units))
            .sum();
        sigmas.push(((excess - 0.8 * n_units).max(0.25 * n_units) / weight).sqrt());
    }
    sigmas
}

/// Standard errors allow for the uncertainty of σ, as those of `glmer` do. They are conditional on it in
/// the Gaussian family, as those of `lmer` are, and wherever the observed information is singular.
fn mixed_coefficients(
    likelihood: &Likelihood,
    point: &Point,
    curvature: &Curvature,
    plain: &Status,
) -> Coefficients {
    let regular = likelihood.glm.model.family != Family::Gaussian
        && *plain == Status::Converged
        && point.parameters[likelihood.sigmas()]
            .iter()
            .any(|&sigma| sigma != 0.0);
    let mut roots = curvature.information.inverse_root();
    roots.truncate(likelihood.sigmas().start);
    if regular
        && let Some(observed) = likelihood.observed_information(point, &curvature.information)
    {
        roots
            .iter_mut()
            .for_each(|root| *root = observed.forward(root));
    }
    likelihood.glm.coefficients(&point.parameters, &roots)
}

fn conditional_residuals(
    likelihood: &Likelihood,
    point: &Point,
    curvature: &Curvature,
) -> Residuals {
    let (glm, dispersion) = (likelihood.glm, likelihood.dispersion(&point.parameters));
    let (joint, size) = (likelihood.joint(&point.parameters), point.parameters.len());
    let roots = curvature.information.inverse_root();
    let falls = curvature.falls.iter().map(|fall| {
        let mut padded = fall.clone();
        padded.resize(size, 0.0);
        curvature.information.forward(&padded)
    });
    let falls = Vec::from_iter(falls);
    glm.residuals_at(dispersion, size + joint.sigmas.len(), |row, work| {
        let (centred, covariances) = work.split_at_mut(size);
        glm.vectors().row(row).add_product(centred, &roots);
        for (k, sigma) in joint.sigmas.iter().enumerate() {
            add_scaled(centred, -sigma, &falls[likelihood.layout.effect(k, row)]);
        }
        joint.covariances(&curvature.inverse, row, covariances);
        let variance = dot(covariances, joint.sigmas) + dot(centred, centred);
        (
            joint.predictor[row] + joint.shift(row, &point.modes),
            variance / dispersion,
        )
    })
}
