//! What is described, and how.

use serde::{Deserialize, Serialize};

use crate::blocks::api::{Job, entry_format};
use crate::blocks::shared::samples;
use crate::diagnostic::{Errors, Result};
use crate::locale::{Format, Text};
use crate::options::{Choices, Options, choices};
use crate::table::{Admit, Column};
use crate::values::{ColumnType, Value};

/// More mean that a column holds measurements or names.
const MOST_LEVELS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Summary {
    Mean,
    Median,
    Counts,
}

pub const SUMMARIES: Choices<Summary> =
    choices!["mean" => Summary::Mean, "median" => Summary::Median, "counts" => Summary::Counts];

#[derive(Serialize, Deserialize)]
pub struct Variable {
    pub name: String,
    pub heading: Text,
    pub summary: Summary,
    pub format: Option<Format>,
    /// Its categories, each with its name for readers.
    pub levels: Vec<(Value, Text)>,
    /// The index of the one category that is shown, if not all are.
    pub only: Option<usize>,
}

impl Variable {
    /// One for each entry of `variables`.
    pub fn all(job: &Job<'_>) -> Result<Vec<Self>> {
        let (mut errors, entries) = (Errors::default(), job.options.records("variables"));
        if entries.is_empty() {
            let error = job
                .options
                .error("variables", "`variables` names no column");
            errors.push(error.hint("name at least one"));
        }
        let read = entries.iter().map(|(_, entry)| {
            Self::read(job, entry).map_err(|errors| errors.or_at(entry.span("name")))
        });
        let variables = Vec::from_iter(read.filter_map(|own| errors.keep(own)));
        errors.finish().map(|()| variables)
    }

    fn read(job: &Job<'_>, entry: &Options) -> Result<Self> {
        let column = job.data.column(entry.need("name")?)?;
        let is_binary = samples::is_binary(column);
        let usual = if column.column_type.is_amount() && !is_binary {
            job.options.need_choice("summary", &SUMMARIES)?
        } else {
            Summary::Counts
        };
        let mut variable = Self {
            name: column.name.clone(),
            heading: column.heading(),
            summary: entry.choice("summary", &SUMMARIES).unwrap_or(usual),
            format: entry_format(entry)?,
            levels: Vec::new(),
            only: None,
        };
        if variable.summary != Summary::Counts {
            entry.refuse(&["level"], "on a measurement")?;
            job.blame("variables", job.data.numbers(&column.name, Admit::Any))?;
            samples::refuse_hidden_count(job, column, "remove its `summary`")?;
            return Ok(variable);
        }
        variable.levels = levels(column, is_binary);
        if variable.levels.len() > MOST_LEVELS {
            let message = format!(
                "`{}` has {} categories, and can have {MOST_LEVELS}",
                column.name,
                variable.levels.len()
            );
            let hint = "group them in an `sql` block; if it holds measurements, declare it a `number` in `types`";
            return Err(entry.error("name", message).hint(hint).into());
        }
        variable.only = match entry.get::<Value>("level") {
            Some(wanted) => Some(variable.position(entry, &wanted)?),
            None => is_binary.then_some(1),
        };
        Ok(variable)
    }

    fn position(&self, entry: &Options, wanted: &Value) -> Result<usize> {
        let mut levels = self.levels.iter().map(|(level, _)| level);
        let known = Vec::from_iter(levels.clone().map(Value::to_string));
        levels
            .position(|level| level.names_same(wanted))
            .ok_or_else(|| {
                let error = entry.error(
                    "level",
                    format!("`{}` has no category `{wanted}`", self.name),
                );
                error.suggest(&wanted.to_string(), known).into()
            })
    }

    /// Those that have results of their own. One that is listed for its mean and for its median has them once.
    pub fn distinct(all: &[Self]) -> impl Iterator<Item = &Self> {
        let is_first = |&(index, own): &(usize, &Self)| {
            let mut earlier = all[..index].iter();
            earlier.all(|other| other.name != own.name || other.is_counted() != own.is_counted())
        };
        all.iter().enumerate().filter(is_first).map(|(_, own)| own)
    }

    pub fn is_counted(&self) -> bool {
        self.summary == Summary::Counts
    }
}

/// Declared categories are all there, also those that nobody has.
fn levels(column: &Column, is_binary: bool) -> Vec<(Value, Text)> {
    if is_binary {
        return Vec::from(
            [0.0, 1.0].map(|answer| (answer.into(), Text::Number(answer, Format::YesNo))),
        );
    }
    let mut levels = column.levels();
    levels.retain(|level| !level.is_missing());
    if let ColumnType::Ordered(declared) = &column.column_type {
        levels.extend(declared.iter().map(|name| Value::from(&**name)));
        levels.sort_by(|a, b| column.column_type.order(a, b));
        levels.dedup();
    }
    let named = levels.into_iter().map(|level| {
        let name = match &level {
            Value::Number(number) => Text::Number(*number, Format::Plain),
            other => other.to_string().into(),
        };
        (level, name)
    });
    named.collect()
}
