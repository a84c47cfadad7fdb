//! Functions that the resolver writes into a query where a type means more than SQLite can see.

use std::cell::RefCell;
use std::collections::BTreeMap;

use rusqlite::functions::Context;
use rusqlite::types::Value as SqlValue;
use rusqlite::{Connection, Result};
use rustc_hash::FxHashMap;

use super::limits::Budget;
use super::names::OWN;
use super::sqlite_values::{Fault, PURE, has_unclear_point, lent, owned, refusal};
use crate::sql::place::{NamedTable, Place};
use crate::values::comparison::compare;
use crate::values::{ColumnType, Value, is_numbered_band, shortened};

/// Answers are kept for so many distinct arguments.
const MOST_REMEMBERED: usize = 1 << 17;
/// Reading a label takes about as long as this many of SQLite's steps.
const STEPS_PER_READING: u64 = 50;

#[derive(Clone, Debug, PartialEq)]
pub enum TypedCall {
    /// −1, 0 or 1, as its argument is below, at or above the constant.
    Compare(ColumnType, Value),
    /// The same for two arguments.
    ComparePair([ColumnType; 2]),
    /// Whether its argument means one of the constants.
    Among(ColumnType, Vec<Value>),
    Respell(Respelling),
    /// The first day of a period, as `2024-01-31`.
    FirstDay(ColumnType),
    /// Its argument, or an error if that is a word from one of these columns.
    Operand(Vec<Place>),
}

/// Gives a value the spelling that another column has for it.
#[derive(Clone, Debug, PartialEq)]
pub struct Respelling {
    reader: ColumnType,
    /// By their positions.
    labels: BTreeMap<[Value; 2], Value>,
}

impl Respelling {
    /// `None` if two of the `labels` mean the same.
    pub fn new(reader: &ColumnType, of_labels: &ColumnType, labels: Vec<Value>) -> Option<Self> {
        let mut by_position = BTreeMap::new();
        for label in labels {
            if let Some((first, second)) = of_labels.position(&label)
                && by_position
                    .insert([first.into(), second.into()], label.clone())
                    .is_some_and(|other| other != label)
            {
                return None;
            }
        }
        Some(Self {
            reader: reader.clone(),
            labels: by_position,
        })
    }

    /// A value that the other column lacks stays as it is.
    pub fn of(&self, value: &Value) -> Value {
        let label = self
            .reader
            .position(value)
            .and_then(|(first, second)| self.labels.get(&[first.into(), second.into()]));
        label.unwrap_or(value).clone()
    }
}

pub fn name(index: usize) -> String {
    format!("{OWN}call_{index}")
}

pub fn register(
    connection: &Connection,
    calls: &[TypedCall],
    tables: &[NamedTable],
    fault: &Fault,
    budget: &Budget,
) -> Result<()> {
    for (index, call) in calls.iter().enumerate() {
        let count = if matches!(call, TypedCall::ComparePair(_)) {
            2
        } else {
            1
        };
        let function = Function {
            call: call.clone(),
            tables: tables.to_vec(),
            fault: Fault::clone(fault),
            budget: budget.clone(),
            known: RefCell::default(),
        };
        connection.create_scalar_function(name(index).as_str(), count, PURE, move |context| {
            function.call(context)
        })?;
    }
    Ok(())
}

struct Function {
    call: TypedCall,
    tables: Vec<NamedTable>,
    fault: Fault,
    budget: Budget,
    known: RefCell<FxHashMap<[Value; 2], SqlValue>>,
}

impl Function {
    fn call(&self, context: &Context<'_>) -> Result<SqlValue> {
        let arguments = [
            owned(context.get_raw(0)),
            owned(context.get_raw(context.len() - 1)),
        ];
        if arguments.iter().any(Value::is_missing) {
            return Ok(SqlValue::Null);
        }
        if let Some(known) = self.known.borrow().get(&arguments) {
            return Ok(known.clone());
        }
        self.budget.spend(STEPS_PER_READING);
        let answer = match self.answer(&arguments)? {
            Value::Text(text) => SqlValue::Text(text.to_string()),
            other => SqlValue::try_from(lent(&other))?,
        };
        let mut known = self.known.borrow_mut();
        if known.len() < MOST_REMEMBERED {
            known.insert(arguments, answer.clone());
        }
        Ok(answer)
    }

    fn answer(&self, [value, second]: &[Value; 2]) -> Result<Value> {
        Ok(match &self.call {
            TypedCall::Compare(own, constant) => {
                f64::from(compare((own, value), (own, constant)) as i8).into()
            }
            TypedCall::ComparePair([a, b]) => {
                f64::from(compare((a, value), (b, second)) as i8).into()
            }
            TypedCall::Among(own, constants) => f64::from(
                constants
                    .iter()
                    .any(|constant| compare((own, value), (own, constant)).is_eq()),
            )
            .into(),
            TypedCall::Respell(respelling) => respelling.of(value),
            TypedCall::FirstDay(own) => own.period(value).map(|period| period.iso()).into(),
            TypedCall::Operand(places) => {
                self.refuse_word(value, places)?;
                value.clone()
            }
        })
    }

    /// The band `85+` passes, and is read as 85.
    fn refuse_word(&self, value: &Value, places: &[Place]) -> Result<()> {
        let Some(text) = value.text() else {
            return Ok(());
        };
        if is_numbered_band(text)
            || (text.parse::<f64>().is_ok_and(f64::is_finite) && !has_unclear_point(text))
        {
            return Ok(());
        }
        for place in places {
            let column = place.of(&self.tables);
            if let Some(row) = column.position(|cell| cell == value) {
                self.fault
                    .get_or_init(|| self.tables[place.table].1.invalid_cell_error(row, column));
            }
        }
        Err(refusal(format!(
            "`{}` is not a number, but is used as one",
            shortened(text)
        )))
    }
}
