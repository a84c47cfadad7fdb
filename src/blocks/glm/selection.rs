//! The rows of a table that a model can use, in an order that does not depend on the input's.

use rayon::prelude::*;

use super::groups::Membership;
use super::response::Response;
use crate::blocks::shared::formula::{Expression, Formula, Frame, Scope};
use crate::options::Options;
use crate::stats::regression::{Family, Link, Model};
use crate::table::Table;

/// All that a model reads in a table.
pub struct Reading<'a> {
    pub frame: &'a Frame<'a>,
    /// Without values where the outcome is not known.
    pub response: &'a Response,
    /// The units come first, if there are any.
    pub memberships: Vec<&'a Membership>,
    pub is_exposed: &'a [bool],
}

/// For each row, false if it has no events and an offset that is the logarithm of no time at risk.
pub fn exposed_rows(
    model: Model,
    formula: &Formula,
    scope: Scope,
    response: &Response,
) -> Vec<bool> {
    let n_rows = scope.table.len();
    let may_be_empty = !formula.offsets.is_empty()
        && model.family != Family::Gaussian
        && model.link != Link::Identity;
    // An offset that has an error reports it when it is read again.
    let offsets = may_be_empty
        .then(|| formula.offset(scope.only(&vec![false; n_rows])).ok())
        .flatten();
    let has_events = |row| response.values.get(row).is_some_and(|&y| y > 0.0);
    (0..n_rows)
        .map(|row| {
            offsets
                .as_ref()
                .is_none_or(|offsets| offsets[row] != f64::NEG_INFINITY || has_events(row))
        })
        .collect()
}

impl Reading<'_> {
    fn keys(&self, row: usize) -> impl Iterator<Item = f64> {
        let codes = self
            .memberships
            .iter()
            .map(move |groups| groups.factor.codes[row].map_or(f64::NAN, f64::from));
        self.frame
            .keys(row)
            .chain(self.response.key(row))
            .chain(codes)
    }

    /// The rows that are complete and have some weight. Says which are left out, and why.
    pub fn rows(
        &self,
        options: &Options,
        formula: &Formula,
        table: &Table,
        warnings: &mut Vec<String>,
    ) -> Vec<usize> {
        let is_complete: Vec<bool> = (0..table.len())
            .into_par_iter()
            .map(|row| self.keys(row).all(|key| !key.is_nan()))
            .collect();
        let exposed = (0..table.len()).filter(|&row| self.is_exposed[row]);
        let (mut rows, incomplete): (Vec<usize>, Vec<usize>) =
            exposed.partition(|&row| is_complete[row]);
        warnings.extend(incomplete_warning(options, formula, table, &incomplete));
        let unexposed = table.len() - incomplete.len() - rows.len();
        rows.retain(|&row| self.response.size(row) > 0.0);
        let weightless = table.len() - incomplete.len() - rows.len() - unexposed;
        for (count, fault) in [
            (unexposed, "no time at risk and no events"),
            (weightless, "no trials or no weight"),
        ] {
            if count > 0 {
                warnings.push(format!(
                    "{count} of {} rows have {fault}, and were dropped",
                    table.len()
                ));
            }
        }
        self.ordered(&rows)
    }

    /// Unit by unit, and within a unit by a hash of the values, which is quicker to sort by than they are. Sums in
    /// this order are the same however the file is sorted.
    fn ordered(&self, rows: &[usize]) -> Vec<usize> {
        let unit = |row: usize| {
            self.memberships
                .first()
                .and_then(|units| units.factor.codes[row])
                .unwrap_or(0)
        };
        let mut places: Vec<(u32, u64, u32)> = rows
            .par_iter()
            .map(|&row| (unit(row), self.hash(row), row as u32))
            .collect();
        places.par_sort_unstable_by(|a, b| {
            let keys = |place: &(u32, u64, u32)| self.keys(place.2 as usize).map(f64::to_bits);
            (a.0, a.1)
                .cmp(&(b.0, b.1))
                .then_with(|| keys(a).cmp(keys(b)))
        });
        places.into_iter().map(|place| place.2 as usize).collect()
    }

    fn hash(&self, row: usize) -> u64 {
        self.keys(row).fold(0, |hash, key| {
            let mixed = (hash ^ key.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            mixed ^ (mixed >> 32)
        })
    }
}

fn incomplete_warning(
    options: &Options,
    formula: &Formula,
    table: &Table,
    rows: &[usize],
) -> Option<String> {
    if rows.is_empty() {
        return None;
    }
    let mut names = formula.columns();
    names.extend(formula.response.iter().flat_map(Expression::columns));
    names.extend(
        ["trials", "weights"]
            .into_iter()
            .filter_map(|key| options.get::<&str>(key)),
    );
    let mut causes = Vec::new();
    for name in names {
        let Some(column) = table.get(name) else {
            continue;
        };
        let count = rows
            .iter()
            .filter(|&&row| column.get(row).is_missing())
            .count();
        if count > 0 {
            causes.push(format!("`{name}` is missing in {count}"));
        }
    }
    Some(format!(
        "{} of {} rows are incomplete and were dropped: {}",
        rows.len(),
        table.len(),
        causes.join(", ")
    ))
}
