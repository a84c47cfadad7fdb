//! The result of a statement, spelt the same for every database.

use std::collections::HashSet;

use super::connection::{Answer, Statement, Timestamp};
use crate::import::pulled::{Kind, Pulled};
use crate::values::{folded, shortened};

/// The result is sorted in memory. One that is grouped is far smaller.
const MOST_CELLS: usize = 20_000_000;
const MOST_BYTES: usize = 1 << 30;

#[derive(Clone, Copy)]
enum Reading {
    Text,
    /// As text, so that no digit is lost.
    Exact,
    Float,
    Moment,
    Boolean,
}

impl Reading {
    /// By ODBC's number of the type; `None` for bytes.
    fn of(sql_type: i16) -> Option<Self> {
        Some(match sql_type {
            -4..=-2 => return None,
            -7 => Self::Boolean,
            -6 | -5 | 2..=5 | 7 => Self::Exact,
            6 | 8 => Self::Float,
            9 | 11 | 91 | 93 => Self::Moment,
            _ => Self::Text,
        })
    }

    fn kind(self) -> Kind {
        match self {
            Self::Text => Kind::Text,
            Self::Exact | Self::Float => Kind::Number,
            Self::Moment => Kind::Date,
            Self::Boolean => Kind::Boolean,
        }
    }

    fn cell(self, statement: &Statement<'_>, column: u16) -> Answer<String> {
        match self {
            Self::Text => statement.text(column),
            Self::Exact | Self::Boolean => exact(&statement.text(column)?),
            Self::Float => Ok(statement
                .number(column)?
                .map(|number| number.to_string())
                .unwrap_or_default()),
            Self::Moment => Ok(statement
                .timestamp(column)?
                .as_ref()
                .map(moment)
                .unwrap_or_default()),
        }
    }
}

pub fn read(statement: &Statement<'_>) -> Answer<Pulled> {
    let (mut pulled, mut readings, mut names) = (Pulled::default(), Vec::new(), HashSet::new());
    for (name, sql_type) in statement.columns()? {
        if name.trim().is_empty() || !names.insert(folded(&name)) {
            return Err(format!(
                "column {} of the result has no name of its own; give it one with `as`",
                readings.len() + 1
            ));
        }
        let reading = Reading::of(sql_type).ok_or_else(|| {
            format!(
                "column `{}` holds bytes; leave it out, or cast it to text",
                shortened(&name)
            )
        })?;
        pulled.columns.push((name, reading.kind()));
        readings.push(reading);
    }
    if readings.is_empty() {
        return Err("it gives no table".to_owned());
    }
    let mut bytes = 0;
    while statement.next_row()? {
        let cells = readings
            .iter()
            .zip(1..)
            .map(|(reading, column)| reading.cell(statement, column));
        let row: Vec<String> = cells.collect::<Answer<_>>()?;
        bytes += row.iter().map(String::len).sum::<usize>();
        pulled.rows.push(row);
        if bytes > MOST_BYTES || pulled.rows.len() * readings.len() > MOST_CELLS {
            return Err(format!(
                "its result is beyond the limit of {MOST_CELLS} cells or {} MiB; group the rows in the query",
                MOST_BYTES >> 20
            ));
        }
    }
    Ok(pulled)
}

/// Some drivers write the decimal mark of their language, or leave out a zero before it.
fn exact(written: &str) -> Answer<String> {
    let text = written.trim().replace(',', ".");
    if !text.is_empty() && text.parse::<f64>().is_err() {
        return Err(format!(
            "the driver gives `{}` for a number",
            shortened(written)
        ));
    }
    Ok(if text.starts_with('.') {
        format!("0{text}")
    } else {
        text.replace("-.", "-0.")
    })
}

fn moment(moment: &Timestamp) -> String {
    let (year, [month, day, hour, minute, second]) = (moment.year, moment.parts);
    let text = format!(
        "{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{:09}",
        moment.nanoseconds
    );
    text.trim_end_matches('0')
        .trim_end_matches('.')
        .trim_end_matches(" 00:00:00")
        .to_owned()
}
