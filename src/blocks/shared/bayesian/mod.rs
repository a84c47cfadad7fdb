//! Latent Gaussian models: what `bayes`, `bym` and `apc` share.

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

pub use convergence::{
    caution_unless_converged, diagnostic_columns, verdict_columns, with_diagnostics,
};
pub use keys::{SAMPLER, sampler_settings};
