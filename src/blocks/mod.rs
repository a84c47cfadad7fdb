//! The block kinds: options in, a call into `stats`, result tables, exhibits and method text out.

pub mod api;
mod atlas;
mod bayesian;
mod columns;
mod display;
mod formula;
mod input;
mod outbreak;
mod risk;
mod visual;

use api::Kind;
pub use atlas::FUNNEL_FLAGS;
pub use columns::INTERVAL_FLAGS;

use crate::options::{Key, Type};

/// Every kind, in the order of the reference pages.
pub fn kinds() -> impl Iterator<Item = &'static Kind> {
    [
        input::KINDS,
        atlas::KINDS,
        risk::KINDS,
        bayesian::KINDS,
        outbreak::KINDS,
        visual::KINDS,
        display::KINDS,
    ]
    .into_iter()
    .flatten()
    .copied()
}

pub fn kind_named(name: &str) -> Option<&'static Kind> {
    kinds().find(|kind| kind.name == name)
}

/// How authors mark the counts in a table that no analysis made.
const MARKS: &[Key] = &[
    Key::optional(
        "counts",
        Type::List(&Type::Column),
        "Counts that `[disclosure]` protects, with the other numbers in their row.",
    ),
    Key::optional(
        "public",
        Type::List(&Type::Column),
        "Columns that reveal nothing about `counts`, and stay visible.",
    ),
];
