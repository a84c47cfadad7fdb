//! SQLite's date functions without the clock and the time zone.
//!
//! `'now'` can come from data or be pieced together, so each call is looked at and then handed to a second
//! connection, which still has the original functions.

use std::cell::{OnceCell, RefCell};

use rusqlite::functions::Context;
use rusqlite::types::Value as SqlValue;
use rusqlite::{Connection, Result, params_from_iter};
use rustc_hash::FxHashMap;

use super::limits::Budget;
use super::sqlite_values::{PURE, lent, owned, refusal};
use crate::values::Value;

pub const NAMES: [&str; 7] = [
    "date",
    "time",
    "datetime",
    "julianday",
    "unixepoch",
    "strftime",
    "timediff",
];

/// Whether this modifier says what a number in place of a date counts.
pub fn says_how_numbers_count(modifier: &str) -> bool {
    ["unixepoch", "julianday", "auto"].contains(&modifier.to_lowercase().as_str())
}

/// A call takes about as long as this many of SQLite's steps.
const STEPS_PER_CALL: u64 = 200;
/// Answers are kept for so many calls with short arguments, which is every day of 179 years.
const MOST_REMEMBERED: usize = 1 << 16;
const LONGEST_REMEMBERED: usize = 64;

struct Guarded {
    name: &'static str,
    budget: Budget,
    original: OnceCell<Connection>,
    known: RefCell<FxHashMap<Vec<Value>, SqlValue>>,
}

pub fn register(connection: &Connection, budget: &Budget) -> Result<()> {
    NAMES.into_iter().try_for_each(|name| {
        let function = Guarded {
            name,
            budget: budget.clone(),
            original: OnceCell::new(),
            known: RefCell::default(),
        };
        connection.create_scalar_function(name, -1, PURE, move |context| function.call(context))
    })
}

impl Guarded {
    fn call(&self, context: &Context<'_>) -> Result<SqlValue> {
        let arguments: Vec<Value> = (0..context.len())
            .map(|index| owned(context.get_raw(index)))
            .collect();
        if let Some(known) = self.known.borrow().get(&arguments) {
            return Ok(known.clone());
        }
        if self.needs_clock(&arguments) {
            return Err(refusal(format!(
                "`{}` cannot use the clock or the time zone here",
                self.name
            )));
        }
        self.budget.spend(STEPS_PER_CALL);
        let original = match self.original.get() {
            Some(original) => original,
            None => {
                Connection::open_in_memory().map(|opened| self.original.get_or_init(|| opened))?
            }
        };
        let call = format!(
            "select {}({})",
            self.name,
            vec!["?"; arguments.len()].join(", ")
        );
        let answer: SqlValue =
            original.query_row(&call, params_from_iter(arguments.iter().map(lent)), |row| {
                row.get(0)
            })?;
        let mut known = self.known.borrow_mut();
        if known.len() < MOST_REMEMBERED
            && arguments
                .iter()
                .filter_map(Value::text)
                .all(|text| text.len() < LONGEST_REMEMBERED)
        {
            known.insert(arguments, answer.clone());
        }
        Ok(answer)
    }

    fn needs_clock(&self, arguments: &[Value]) -> bool {
        let moments = arguments
            .get(usize::from(self.name == "strftime")..)
            .unwrap_or_default();
        let (times, modifiers) =
            moments.split_at(
                moments
                    .len()
                    .min(if self.name == "timediff" { 2 } else { 1 }),
            );
        times.is_empty()
            || times
                .iter()
                .any(|time| opens(time, "now") || opens(time, "subsec"))
            || modifiers
                .iter()
                .any(|modifier| opens(modifier, "localtime") || opens(modifier, "utc"))
    }
}

fn opens(value: &Value, word: &str) -> bool {
    value
        .text()
        .is_some_and(|text| text.trim().to_lowercase().starts_with(word))
}
