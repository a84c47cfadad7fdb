//! The endemic-epidemic model for surveillance counts (Held, Höhle and Hofmann 2005; Schmid 2004, ch. 7).
//!
//! A count is the sum of an endemic Poisson count with mean ν and an epidemic count with mean λ times the
//! count before it. The epidemic count or the whole count can be negative binomial. The split and the
//! overdispersion factors are summed out, so that only the parameters are sampled.

mod autoregression;
mod density;
mod layout;
mod model;
mod posterior;
mod predict;
mod sampler;
mod summary;
#[cfg(test)]
mod tests;

pub use autoregression::Autoregression;
pub use model::{Endemic, Model, Overdispersion, Series};
pub use predict::Prediction;
pub use summary::{Cell, OutbreakFit, Parameter, fit};
