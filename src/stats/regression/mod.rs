//! Generalised linear models, with or without a random intercept, and what is derived from them.

pub mod adjusted;
mod basis;
mod family;
mod glm;
pub mod goodness;
mod mixed;
mod observations;
pub mod shapiro;
#[cfg(test)]
mod tests;

pub use family::{Family, Link, Model};
pub use glm::{Coefficients, Glm, GlmFit, Residuals, Status};
pub use mixed::{MAX_QUADRATURE, MixedFit};
pub use observations::Observations;
