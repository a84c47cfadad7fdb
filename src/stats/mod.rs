//! The statistics core: slices in, typed results out. Nothing here knows of files, tables or text.

mod cholesky;
pub mod concordance;
pub mod crosstab;
mod dense;
pub mod describe;
pub mod distribution;
pub mod estimate;
pub mod fisher;
pub mod funnel;
pub mod latent;
pub mod margins;
pub mod mcmc;
mod ordering;
pub mod outbreak;
pub mod random;
pub mod rates;
pub mod regression;
pub mod shrink;
pub mod simulation;
mod solve;
pub mod standardise;
pub mod sum;
pub mod summary;
#[cfg(test)]
mod tests;
pub mod variation;
