//! Small-number protection.
//!
//! Blocks run on the true values, and each cell keeps a trace of where it comes from. `lessons` and `files` say which
//! columns of the data files are counts. A `Protection` judges cells by the counts behind them, and notes in a `Ledger`
//! which counts are published. From the ledgers of all reports, `choice` picks the counts to hide.

mod audit;
mod choice;
mod companions;
mod exempt;
mod files;
mod finding;
mod ledger;
mod lessons;
mod marks;
mod notes;
mod protection;
mod roles;
mod totals;

pub use audit::{Audit, HiddenCount, Why};
pub use choice::{Choice, Edition};
pub use exempt::{Exempt, exempt_counts};
pub use files::{DataFile, DataFiles};
pub use ledger::{Gap, Ledger, Objection, Place};
pub use lessons::{Lesson, Lessons, lessons_of};
pub use marks::Marks;
pub use notes::Part;
pub use protection::{Loss, Protection};
pub use roles::with_roles;
