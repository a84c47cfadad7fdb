//! Tables of typed columns with their lineage, and the grouping of their rows.

mod adder;
pub mod cells;
pub mod codes;
pub mod column;
pub mod fingerprint;
mod frame;
mod group;
mod lineage;
pub mod origin;
mod sums;
#[cfg(test)]
mod tests;
mod totalling;
mod trace;

pub use adder::Adder;
pub use column::{Admit, Column, Mark, Numbers, Role};
pub use frame::Table;
pub use group::Groups;
pub use lineage::{Derivation, Input, Lineage};
pub use sums::Tally;
pub use totalling::{Pooling, RatePart, Totalling};
pub use trace::{Counted, Step, Sum, Summand, Trace, Traces};
