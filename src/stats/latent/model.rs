//! A model as its author states it.

use super::family::{Count, Family};
use super::hyper::GammaPrior;
use super::prior::Prior;

/// Rows of counts and the terms of their linear predictor. Every vector has a value for each row.
#[derive(Clone, Debug)]
pub struct Model {
    pub family: Family,
    /// A row without a count is predicted. A count has a positive size.
    pub counts: Vec<Option<Count>>,
    /// A known part of the linear predictor.
    pub offset: Vec<f64>,
    /// The columns whose coefficients have flat priors, the intercept among them.
    pub fixed: Vec<Vec<f64>>,
    pub effects: Vec<Effect>,
}

#[derive(Clone, Debug)]
pub struct Effect {
    pub prior: Prior,
    pub precision: GammaPrior,
    /// The level that each row belongs to.
    pub levels: Vec<usize>,
    /// A covariate that multiplies the effect, which is then a varying coefficient.
    pub covariate: Option<Vec<f64>>,
}

/// A term of the linear predictor, by its index in the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Fixed(usize),
    Effect(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub enum FitError {
    /// These parts can change, alone or together, without the prior or the data noticing.
    Unidentified(Vec<Part>),
    /// The likelihood rises without end along a direction of this part that has a flat prior, as it
    /// does for a category without events.
    Unbounded(Part),
    /// The arithmetic broke down at the starting values.
    Numerical,
}

impl Model {
    /// The index of the first fixed column of ones.
    pub(super) fn intercept(&self) -> Option<usize> {
        self.fixed
            .iter()
            .position(|column| column.iter().all(|&value| value == 1.0))
    }
}
