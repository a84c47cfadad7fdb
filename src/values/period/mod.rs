//! Days, weeks, months, quarters and years as people write them: the one parser, and the one order.

pub mod calendar;
mod column;
mod date;
mod label;
mod names;
mod pattern;
pub mod series;
mod span;
#[cfg(test)]
mod tests;

pub use column::{Hints, PeriodType};
pub use date::{Date, DateOrder, YEARS};
pub use label::{Convention, Numbering};
pub use names::month;
pub use pattern::Pattern;
pub use span::{Period, Unit};
