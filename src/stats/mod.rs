//! The statistics core: slices in, typed results out. Nothing here knows of files, tables or text.

pub mod atlas;
mod dense;
pub mod distribution;
pub mod funnel;
pub mod latent;
pub mod margins;
pub mod mcmc;
pub mod outbreak;
pub mod random;
pub mod regression;
pub mod summary;
