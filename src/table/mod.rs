//! Tables of typed columns: how they are held, read from files, grouped and queried.

mod cells;
mod checks;
mod codes;
mod column;
mod disclosure;
mod fingerprint;
mod frame;
mod group;
mod inheritance;
mod labels;
mod names;
mod origin;
pub mod read;
mod spelling;
pub mod sql;
mod sum;
#[cfg(test)]
mod tests;
mod unnamed_total;
mod value;

pub use checks::Admit;
pub use column::{Column, Numbers, Role};
pub use disclosure::Marks;
pub use frame::Table;
pub use group::{Groups, Tally};
pub use names::{is_age, is_count, likeness};
pub use spelling::{digit_runs, shortened};
pub use value::{Parameters, Value};
