//! Matching the names in a table to areas.

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::result::Areas;
use crate::blocks::api::Job;
use crate::diagnostic::{Result, nearest, quoted_list};
use crate::table::{Column, Table};
use crate::values::Value;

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
        let strangers: Vec<String> = levels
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
            with_near(&strangers, &[&unused, &all])
        );
        let remedy = "correct the names, or leave these rows out with `where`";
        let hint = match is_whole && !unused.is_empty() {
            true => format!(
                "{remedy}; on the map but not in the data: {}",
                quoted_list(&unused)
            ),
            false => remedy.to_owned(),
        };
        Err(table
            .cell_error(row, &column.name, message)
            .hint(hint)
            .into())
    }

    fn unused(&self, used: impl IntoIterator<Item = usize>) -> Vec<String> {
        let mut is_used = vec![false; self.names.len()];
        used.into_iter().for_each(|area| is_used[area] = true);
        self.names
            .iter()
            .zip(is_used)
            .filter(|(_, is_used)| !is_used)
            .map(|(name, _)| name.to_string())
            .collect()
    }
}

/// An area that only the edge list has may just lack data, unless it looks like a slip for one that has no link.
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
        with_near(only_linked, &[only_listed])
    );
    if only_linked
        .iter()
        .take(MOST_LISTED)
        .any(|name| near(name, only_listed).is_some())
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
fn with_near(names: &[String], pools: &[&[String]]) -> String {
    let entry = |name: &String| match pools.iter().find_map(|pool| near(name, pool)) {
        Some(near) => format!("`{name}` (did you mean `{near}`?)"),
        None => format!("`{name}`"),
    };
    let listed = names
        .iter()
        .take(MOST_LISTED)
        .map(entry)
        .collect::<Vec<_>>()
        .join(", ");
    match names.len().saturating_sub(MOST_LISTED) {
        0 => listed,
        more => format!("{listed} and {more} more"),
    }
}

/// First one that differs only in case, accents, punctuation or the leading zeros that spreadsheets drop.
fn near<'a>(name: &str, candidates: &'a [String]) -> Option<&'a str> {
    let bare = |name: &str| {
        let letters: String = name
            .nfd()
            .filter(|c| c.is_alphanumeric())
            .flat_map(char::to_lowercase)
            .collect();
        letters.trim_start_matches('0').to_owned()
    };
    let (wanted, candidates) = (bare(name), candidates.iter().map(String::as_str));
    candidates
        .clone()
        .find(|candidate| bare(candidate) == wanted)
        .or_else(|| nearest(name, candidates))
}

/// Numbers if all are, as in a data file; a code with a leading zero is none.
pub fn as_names(texts: Vec<String>) -> Vec<Value> {
    let number = |text: &String| {
        text.parse::<f64>()
            .ok()
            .filter(|x| x.is_finite() && x.to_string() == *text)
            .map(Value::from)
    };
    texts
        .iter()
        .map(number)
        .collect::<Option<_>>()
        .unwrap_or_else(|| texts.into_iter().map(Value::from).collect())
}
