//! The block kinds: options in, a call into `stats`, result tables, exhibits and method text out.
//!
//! Each kind has a folder with its example. `shared` holds what several kinds use.

mod adjusted;
mod apc;
pub mod api;
mod areas;
mod bayes;
mod bym;
mod claim;
mod compare;
mod concordance;
mod crosstab;
mod data;
mod describe;
mod direct;
mod figure;
mod figures;
mod funnel;
mod glm;
mod indirect;
mod map;
mod marginal;
mod means;
mod outbreak;
mod predict;
mod rake;
mod rates;
mod shared;
mod shrink;
mod simulate;
mod sql;
mod table;
mod variation;

pub use data::Request;

use api::Kind;

/// In the order of the reference pages.
const KINDS: &[&Kind] = &[
    &data::KIND,
    &sql::KIND,
    &describe::KIND,
    &means::KIND,
    &rates::KIND,
    &direct::KIND,
    &indirect::KIND,
    &crosstab::KIND,
    &funnel::KIND,
    &variation::KIND,
    &shrink::KIND,
    &concordance::KIND,
    &compare::KIND,
    &simulate::KIND,
    &glm::KIND,
    &predict::KIND,
    &adjusted::KIND,
    &rake::KIND,
    &marginal::KIND,
    &bayes::KIND,
    &bym::KIND,
    &apc::KIND,
    &outbreak::KIND,
    &figure::KIND,
    &figures::KIND,
    &areas::KIND,
    &map::KIND,
    &table::KIND,
    &claim::KIND,
];

pub fn kinds() -> impl Iterator<Item = &'static Kind> {
    KINDS.iter().copied()
}

pub fn kind_named(name: &str) -> Option<&'static Kind> {
    kinds().find(|kind| kind.name == name)
}
