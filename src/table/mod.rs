//! Tables of typed columns: how they are held, read from files, grouped and queried.

mod column;
mod disclosure;
mod frame;
mod group;
pub mod sql;
mod value;

pub use column::{Column, Numbers, Role};
pub use disclosure::Marks;
pub use frame::{Admit, Table};
pub use group::Tally;
pub use value::{Parameters, Value};
