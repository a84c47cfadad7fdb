//! Small-number protection: which cells are hidden, and the table as it may be published.
//!
//! Judging only marks cells, so estimates further on still use the true counts.

mod inheritance;
mod judging;
mod marks;

pub use inheritance::{inherited, without_small_counts};
pub use marks::Marks;
