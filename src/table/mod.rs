//! Tables of typed columns: how they are held, read from files, grouped and queried.

pub mod cells;
mod checks;
pub mod codes;
pub mod column;
pub mod fingerprint;
mod frame;
pub mod group;
mod labels;
pub mod names;
pub mod origin;
#[cfg(test)]
mod tests;
mod unnamed_total;

pub use checks::Admit;
pub use column::{Column, Numbers, Role};
pub use frame::Table;
pub use group::{Groups, Tally};
pub use names::{is_age, is_count};
