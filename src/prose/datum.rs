//! A value with its type and its origin. The engine's own values have neither, so cells are wrapped, and whatever
//! needs the bare value takes it out with [`bare`].

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use minijinja::value::{DynObject, Enumerator, Object, ObjectRepr, Value};

use super::origin::Origin;
use super::pieces::without_markers;
use super::source::Cell;
use crate::locale::{Format, as_whole};
use crate::table::Mark;
use crate::values::{self, CodeStyle, ColumnType};

#[derive(Clone, Debug)]
pub struct Datum {
    /// A number, text, an answer, `none`, a hidden value or a printed one.
    pub value: Value,
    /// `None` for text that the template has made.
    pub column_type: Option<ColumnType>,
    pub format: Format,
    pub origin: Origin,
    /// Whether it is the very cell of its origin.
    pub is_copy: bool,
    /// Whether it was asked for as a column, of which it is the only cell.
    pub is_whole_column: bool,
    /// Whether `per` has multiplied it, so that it is no share of 1.
    pub is_scaled: bool,
    /// Whether it is a sum that has left out declared totals.
    pub lacks_totals: bool,
    /// Whether all cells that it is computed from are years or codes.
    pub is_from_labels: bool,
}

impl Datum {
    /// `marker` is what a hidden cell prints as.
    pub fn of_cell(cell: Cell, marker: &str) -> Self {
        let column = cell.column();
        let value = match column.get(cell.row) {
            values::Value::Missing if column.is_hidden(cell.row) => hidden(marker),
            values::Value::Number(answer) if column.format == Format::YesNo => {
                Value::from(answer != 0.0)
            }
            value => from_cell(&value),
        };
        let column_type = match column.column_type {
            // Numbers that name rows are no amounts.
            ColumnType::Number if column.format == Format::Plain => {
                ColumnType::Code(CodeStyle::Number)
            }
            _ => column.column_type.clone(),
        };
        Self {
            value,
            is_from_labels: column.format == Format::Plain,
            column_type: Some(column_type),
            format: column.format,
            is_copy: true,
            is_whole_column: false,
            is_scaled: column.is_scaled,
            lacks_totals: false,
            origin: Origin::of(cell),
        }
    }

    pub fn computed(value: Value, column_type: Option<ColumnType>, origin: Origin) -> Self {
        let is_plain = column_type.as_ref().is_some_and(ColumnType::prints_plainly);
        Self {
            value,
            column_type,
            format: if is_plain {
                Format::Plain
            } else {
                Format::Auto
            },
            origin,
            is_copy: false,
            is_whole_column: false,
            is_scaled: false,
            lacks_totals: false,
            is_from_labels: is_plain,
        }
    }

    /// Its bare value. A cell is published from here on, as far as protection can tell.
    fn used(&self) -> &Value {
        if let Some(cell) = self.origin.cell.as_ref().filter(|_| self.is_copy) {
            cell.note_use();
        }
        &self.value
    }

    /// Whether it is hidden. If so, the author is warned that it has decided something all the same.
    fn is_guess(&self) -> bool {
        let is_hidden = self.used().downcast_object_ref::<Hidden>().is_some();
        if let Some(cell) = self.origin.cell.as_ref().filter(|_| is_hidden) {
            cell.note_guess();
        }
        is_hidden
    }

    pub fn of(value: &Value) -> Option<&Self> {
        value.downcast_object_ref()
    }

    /// Whether it is a count that stands for no one row, as a `length` is.
    pub fn is_tally(&self) -> bool {
        self.column_type == Some(ColumnType::Count) && self.origin.cell.is_none()
    }

    /// The cell that `value` is.
    pub fn cell_of(value: &Value) -> Option<&Cell> {
        Self::of(value)
            .filter(|datum| datum.is_copy)?
            .origin
            .cell
            .as_ref()
    }
}

impl From<Datum> for Value {
    fn from(datum: Datum) -> Self {
        Value::from_object(datum)
    }
}

impl Object for Datum {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Plain
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        self.used()
            .get_item(bare(key))
            .ok()
            .filter(|item| !item.is_undefined())
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        match self.used().as_str() {
            Some(text) => Enumerator::Values(text.chars().map(Value::from).collect()),
            None => Enumerator::NonEnumerable,
        }
    }

    fn is_true(self: &Arc<Self>) -> bool {
        !self.is_guess() && self.value.is_true()
    }

    fn custom_cmp(self: &Arc<Self>, other: &DynObject) -> Option<Ordering> {
        let other = other.downcast_ref::<Self>()?;
        // Both are asked, so that each hidden one brings its warning.
        let hidden = self.is_guess().cmp(&other.is_guess());
        Some(hidden.then_with(|| self.value.cmp(&other.value)))
    }

    fn render(self: &Arc<Self>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.used())
    }
}

/// `value` without its type and origin.
pub fn bare(value: &Value) -> &Value {
    Datum::of(value).map_or(value, Datum::used)
}

/// The origin of what is computed from `values`.
pub fn origin_of<'a>(values: impl IntoIterator<Item = &'a Value>) -> Origin {
    let data = values.into_iter().filter_map(Datum::of);
    Origin::joined(data.map(|datum| &datum.origin))
}

pub fn type_of(value: &Value) -> Option<&ColumnType> {
    Datum::of(value)?.column_type.as_ref()
}

pub fn from_cell(value: &values::Value) -> Value {
    match value {
        values::Value::Number(number) => from_number(*number),
        values::Value::Text(text) => Value::from(without_markers(text)),
        values::Value::Missing => Value::from(()),
    }
}

pub fn from_number(number: f64) -> Value {
    as_whole(number).map_or_else(|| Value::from(number), Value::from)
}

pub fn to_number(value: &Value) -> Option<f64> {
    let value = bare(value);
    value
        .is_number()
        .then(|| f64::try_from(value.clone()).ok())?
}

pub fn to_cell(value: &Value) -> values::Value {
    match to_number(value) {
        Some(number) => number.into(),
        None if bare(value).is_none() || is_hidden(value) => values::Value::Missing,
        None => value.to_string().into(),
    }
}

/// A suppressed value. It prints as the marker, and so does whatever is computed from it.
#[derive(Debug)]
struct Hidden(String);

pub fn hidden(marker: &str) -> Value {
    Value::from_object(Hidden(marker.to_owned()))
}

pub fn is_hidden(value: &Value) -> bool {
    bare(value).downcast_object_ref::<Hidden>().is_some()
}

/// Warns the author if `value` is hidden, since it is about to decide something. Says whether it is.
pub fn is_guess(value: &Value) -> bool {
    Datum::of(value).is_some_and(Datum::is_guess)
}

pub fn is_unreliable(value: &Value) -> bool {
    let cell = Datum::of(value).and_then(|datum| datum.origin.cell.as_ref());
    cell.is_some_and(|cell| cell.column().mark(cell.row) == Mark::Unreliable)
}

impl Object for Hidden {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Plain
    }

    fn render(self: &Arc<Self>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
