//! The methods of a health atlas: funnel plots, rates, standardisation, variation and comparisons.

mod compare;
mod concordance;
mod counts;
mod crosstab;
mod direct;
mod funnel;
mod indirect;
mod profile;
mod rates;
mod results;
mod shrink;
mod standard;
mod strata;
mod variation;

pub(super) use standard::{STANDARDS, age_weights, standard_name};

pub use funnel::FLAGS as FUNNEL_FLAGS;

use super::api::Kind;

pub const KINDS: &[&Kind] = &[
    &rates::KIND,
    &direct::KIND,
    &indirect::KIND,
    &crosstab::KIND,
    &funnel::KIND,
    &variation::KIND,
    &shrink::KIND,
    &concordance::KIND,
    &compare::KIND,
];
