//! Generalised linear models, with or without random intercepts, and what is derived from them.

pub mod adjusted;
mod basis;
mod coefficients;
mod family;
mod glm;
pub mod goodness;
mod matrix;
mod mixed;
mod negative_binomial;
mod observations;
mod sandwich;
mod scoring;
pub mod shapiro;
pub mod smooth;
#[cfg(test)]
mod tests;

pub use coefficients::{Coefficients, Estimable};
pub use family::{Family, Link, Model};
pub use glm::{Glm, GlmFit, Residuals};
pub use matrix::Matrix;
pub use mixed::{Intercepts, MAX_QUADRATURE, MixedFit, boundary_p_value};
pub use observations::{Grouping, Observations};
pub use sandwich::Sandwich;
pub use scoring::Status;
