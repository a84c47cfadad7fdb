//! Rows that are sums of other rows, and must not be added to them.

mod by_figures;
mod by_name;
mod by_span;
mod find;

pub use find::{
    Evidence, FoundTotal, among_labels, in_sums, overlapping, with_name, without_declared,
};
