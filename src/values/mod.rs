//! Numbers, periods, age bands and codes: one parser and one order for each.

pub mod age;
mod band;
mod colour;
mod column_type;
pub mod comparison;
mod markers;
mod natural;
mod numeral;
pub mod period;
mod text;
mod total;
mod value;

pub use crate::stats::standardise::AgeBand;
pub use band::{AgeBands, is_band, is_mangled_band, is_numbered_band, may_stand_among_bands};
pub use colour::Rgb;
pub use column_type::{CodeStyle, ColumnType, SortKey};
pub use markers::{boolean, is_missing_marker, is_typo, is_withheld, without_footnote};
pub use natural::natural_order;
pub use numeral::{DecimalMark, EXACT_DIGITS, Numeral};
pub use period::{Date, DateOrder, calendar};
pub use text::{
    STORED, digit_runs, folded, has_digit, is_digits, is_listed, is_raised, likeness, lowered,
    raised, shortened, unadorned,
};
pub use total::Total;
pub use value::{Parameters, Value};
