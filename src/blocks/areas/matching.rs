//! Matching the names in a table to areas.

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::result::Areas;
use crate::blocks::api::Job;
use crate::diagnostic::{Result, nearest, quoted_list};
use crate::table::{Column, Table};
use crate::values::Value;

/// Our own choice: enough names to show a pattern, and few enough to read.
const MOST_LISTED: usize = 12;

impl Areas {
    /// The area of each row of `job.data`, by its `column`; errors point at `key`. A name that is not on the map
    /// is an error, and an area without rows a warning.
    pub fn locate_by(&self, job: &Job<'_>, key: &str, column: &Column) -> Result<Vec<usize>> {
        let indices = job.blame(key, self.indices(&job.data, column, true))?;
        let unused = self.unused(indices.iter().copied());
        if !unused.is_empty() {
            job.warn(format!(
                "these areas are on the map but not in the data: {}",
                quoted_list(&unused)
            ));
        }
        Ok(indices)
    }

    /// `is_whole` says that `column` should have every area, so that the unused ones are worth listing.
    pub(super) fn indices(
        &self,
        table: &Table,
        column: &Column,
        is_whole: bool,
    ) -> Result<Vec<usize>> {
        let known: FxHashMap<String, usize> =
            self.names.iter().map(Value::to_string).zip(0..).collect();
        let levels = column.levels();
        let found: FxHashMap<&Value, usize> = levels
            .iter()
            .filter_map(|name| Some((name, *known.get(&name.to_string())?)))
            .collect();
        let unknown: Vec<String> = levels
            .iter()
            .filter(|name| !found.contains_key(name))
            .map(Value::to_string)
            .collect();
        let Some(row) = column.position(|name| !found.contains_key(name)) else {
            return Ok(column.iter().map(|name| found[&name]).collect());
        };
        let (unused, all) = (self.unused(found.values().copied()), self.unused([]));
        let message = format!(
            "these areas are in the data but not on the map: {}",
            with_suggestions(&unknown, &[&unused, &all])
        );
        let remedy = "correct the names, or leave these rows out with `where`";
        let hint = if is_whole && !unused.is_empty() {
            format!(
                "{remedy}; on the map but not in the data: {}",
                quoted_list(&unused)
            )
        } else {
            remedy.to_owned()
        };
        Err(table
            .cell_error(row, &column.name, message)
            .hint(hint)
            .into())
    }

    fn unused(&self, used: impl IntoIterator<Item = usize>) -> Vec<String> {
        let mut is_used = vec![false; self.names.len()];
        for area in used {
            is_used[area] = true;
        }
        self.names
            .iter()
            .zip(is_used)
            .filter(|(_, is_used)| !is_used)
            .map(|(name, _)| name.to_string())
            .collect()
    }
}

/// An area that only the edge list has may just lack data, unless it looks like a misspelling of one that has no link.
pub fn check_edge_list(
    job: &Job<'_>,
    only_linked: &[String],
    only_listed: &[String],
) -> Result<()> {
    if only_linked.is_empty() {
        return Ok(());
    }
    let message = format!(
        "these areas are in `edges` but not in `data`: {}",
        with_suggestions(only_linked, &[only_listed])
    );
    if only_linked
        .iter()
        .take(MOST_LISTED)
        .any(|name| similar_name(name, only_listed).is_some())
    {
        let hint = format!(
            "correct the names; in `data` but in no link: {}",
            quoted_list(only_listed)
        );
        return Err(job.options.error("edges", message).hint(hint).into());
    }
    job.warn(message);
    Ok(())
}

/// Each name with its nearest match in the first of `pools` that has one.
fn with_suggestions(names: &[String], pools: &[&[String]]) -> String {
    let mut entries = Vec::new();
    for name in names.iter().take(MOST_LISTED) {
        entries.push(
            match pools.iter().find_map(|pool| similar_name(name, pool)) {
                Some(similar) => format!("`{name}` (did you mean `{similar}`?)"),
                None => format!("`{name}`"),
            },
        );
    }
    let listed = entries.join(", ");
    match names.len().saturating_sub(MOST_LISTED) {
        0 => listed,
        more => format!("{listed} and {more} more"),
    }
}

/// First one that differs only in case, accents, punctuation or the leading zeros that spreadsheets drop.
fn similar_name<'a>(name: &str, candidates: &'a [String]) -> Option<&'a str> {
    let (wanted, candidates) = (normalised(name), candidates.iter().map(String::as_str));
    candidates
        .clone()
        .find(|candidate| normalised(candidate) == wanted)
        .or_else(|| nearest(name, candidates))
}

fn normalised(name: &str) -> String {
    let letters: String = name
        .nfd()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect();
    letters.trim_start_matches('0').to_owned()
}

/// Numbers if all are, as in a data file; a code with a leading zero is none.
pub fn as_names(texts: Vec<String>) -> Vec<Value> {
    let numbers: Option<Vec<Value>> = texts.iter().map(|text| as_number(text)).collect();
    numbers.unwrap_or_else(|| texts.into_iter().map(Value::from).collect())
}

/// Only if the number is written back as the same text.
fn as_number(text: &str) -> Option<Value> {
    let number: f64 = text.parse().ok()?;
    (number.is_finite() && number.to_string() == text).then(|| number.into())
}
