//! Lays out a table by the author's keys.
//!
//! The data stay tidy, a row for each observation, and that is what is downloaded and locked. `columns` says what
//! the printed columns are, `arrangement` which row of the data stands where, and `totals` makes a second table of
//! the same columns. All of it starts from published values, so no key can tell a hidden count.

mod arrangement;
mod columns;
mod conditions;
mod field;
mod formats;
mod lay_out;
mod plan;
mod print;
mod rules;
mod shading;
mod spread;
mod totals;

pub use formats::{print_cell, settled};
pub use plan::Plan;
