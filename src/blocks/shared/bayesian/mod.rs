//! Latent Gaussian models: what `bayes`, `bym` and `apc` share.

pub mod chains;
pub mod convergence;
pub mod declared;
pub mod effect;
pub mod estimate;
pub mod exhibits;
pub mod fit;
pub mod fixed;
pub mod keys;
pub mod method;
pub mod observations;
pub mod steps;
pub mod tables;
pub mod walk;
