//! What several kinds use.

pub mod bayesian;
pub mod columns;
pub mod counts;
pub mod formula;
pub mod margins;
pub mod profile;
pub mod rerun;
pub mod results;
pub mod samples;
pub mod shown;
pub mod stacking;
pub mod standard;
pub mod strata;

use crate::options::{Key, Type};

/// How authors mark the counts in a table that no analysis made.
pub const MARKS: &[Key] = &[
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
