//! Latent Gaussian models: the general `bayes`, and `bym` and `apc` on top of it.

mod apc;
mod bayes;
mod bym;
mod convergence;
mod declared;
mod effect;
mod estimate;
mod exhibits;
mod fit;
mod fixed;
mod keys;
mod method;
mod observations;
mod steps;
mod tables;
mod walk;

pub(super) use convergence::{
    caution_unless_converged, diagnostic_columns, verdict_columns, with_diagnostics,
};
pub(super) use keys::{SAMPLER, sampler_settings};

use super::api::Kind;

pub const KINDS: &[&Kind] = &[&bayes::KIND, &bym::KIND, &apc::KIND];
