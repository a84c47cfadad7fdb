//! Tables of typed columns with their lineage, and the grouping of their rows.

pub mod cells;
pub mod codes;
pub mod column;
pub mod fingerprint;
mod frame;
mod group;
mod lineage;
pub mod origin;
pub mod summands;
#[cfg(test)]
mod tests;

pub use column::{Admit, Column, Numbers, Role};
pub use frame::Table;
pub use group::{Groups, Tally};
pub use lineage::{Derivation, Input, Lineage, Summand, Summands};
