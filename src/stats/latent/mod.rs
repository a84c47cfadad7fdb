//! Latent Gaussian models: counts whose linear predictor is a sum of Gaussian Markov random fields.
//!
//! A [`Model`] joins [`Prior`]s to a likelihood ([`Family`]). It is assembled into a `System` of sparse
//! matrices, which is all that the sampler sees. docs/methods/bayesian-models.md explains the sampler.

mod assemble;
mod criteria;
mod family;
mod field;
mod graph;
mod hyper;
mod identify;
mod lattice;
mod mode;
mod model;
mod posterior;
mod prior;
mod proposal;
mod sampler;
mod sparse;
mod spectrum;
mod system;
#[cfg(test)]
mod tests;
mod warm_up;
mod whiten;

pub use family::{Count, Family};
pub use graph::Graph;
pub use hyper::GammaPrior;
pub use lattice::{Lattice, Stencil};
pub use model::{Effect, FitError, Model, Part};
pub use posterior::{Posterior, Quantity};
pub use prior::{Prior, Walk};
