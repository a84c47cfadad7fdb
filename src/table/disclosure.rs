//! Small-number protection: which cells are hidden, and the table as it may be published.
//!
//! Judging only marks cells, so estimates further on still use the true counts.

use std::collections::BTreeSet;

use super::{Column, Role, Table, Value};
use crate::book::Disclosure;
use crate::diagnostic::Result;
use crate::locale::Format;

/// What an author says about the columns of a table that no analysis made.
#[derive(Clone, Debug, Default)]
pub struct Marks {
    pub counts: Vec<String>,
    /// Columns that reveal nothing about the counts.
    pub public: Vec<String>,
}

impl Table {
    /// Gives columns their roles. Beside a count, every number is taken to reveal it unless it is said not to.
    pub fn marked(&self, marks: &Marks) -> Result<Self> {
        let names = |written: &[String]| -> Result<Vec<&str>> {
            written.iter().map(|name| Ok(self.column(name)?.name.as_str())).collect()
        };
        let (counts, public) = (names(&marks.counts)?, names(&marks.public)?);
        Ok(self.map_columns(|column| {
            let role = match column.role {
                _ if counts.contains(&column.name.as_str()) => Role::Count,
                Role::Count | Role::Base | Role::Key => return column.clone(),
                _ if public.contains(&column.name.as_str()) => Role::Public,
                _ if counts.is_empty() || column.has_hidden() => return column.clone(),
                _ if column.is_numeric() && column.format != Format::Plain => Role::Derived,
                Role::Derived if column.format == Format::Term => Role::Derived,
                _ => Role::Key,
            };
            // A column whose role changes is judged anew, unless that would bring a hidden cell back.
            let mut marked = column.clone().role(role);
            marked.hidden = marked.hidden.filter(|hidden| role == column.role || hidden.contains(&true));
            marked
        }))
    }

    /// Marks the cells that `rules` hide. Cells that were hidden further up stay so.
    pub fn judged(&self, rules: &Disclosure) -> Self {
        if rules.suppress_below.is_none() {
            return self.clone();
        }
        let is_tested = |column: &&Column| matches!(column.role, Role::Count | Role::Base);
        let fresh: Vec<&Column> =
            self.columns.iter().filter(is_tested).filter(|c| c.hidden.is_none()).collect();
        let carried: Vec<&Column> = self.columns.iter().filter(|column| column.hidden.is_some()).collect();
        if fresh.is_empty() && carried.is_empty() {
            return self.clone();
        }
        let is_small = |column: &Column, row| rules.is_small(column.number(row));
        let mut rows: Vec<bool> = (0..self.len())
            .map(|row| fresh.iter().any(|c| is_small(c, row)) || carried.iter().any(|c| c.is_hidden(row)))
            .collect();
        if let Some(counts) = fresh.iter().find(|column| column.role == Role::Count) {
            self.hide_complements(counts, &mut rows);
        }
        self.map_columns(|column| {
            let hides = |row: usize| match column.role {
                _ if column.is_hidden(row) => true,
                Role::Key | Role::Public => false,
                Role::Base => is_small(column, row),
                Role::Count | Role::Derived => rows[row] && (column.hidden.is_none() || !fresh.is_empty()),
            };
            let mut judged = column.clone();
            if !matches!(column.role, Role::Key | Role::Public) {
                judged.hidden = Some((0..self.len()).map(hides).collect());
            }
            judged
        })
    }

    /// A lone hidden count is its total less the others, so the next smallest is hidden with it. Any total
    /// may be shown somewhere, so this holds for the whole table and along each of its keys.
    fn hide_complements(&self, counts: &Column, hidden: &mut [bool]) {
        if !hidden.contains(&true) {
            return;
        }
        let keys: Vec<&Column> = self.columns.iter().filter(|column| column.role == Role::Key).collect();
        let mut lines: BTreeSet<Vec<usize>> = BTreeSet::from([(0..self.len()).collect()]);
        for (index, &key) in keys.iter().enumerate().filter(|_| keys.len() > 1) {
            let others: Vec<&Column> = [&keys[..index], &keys[index + 1..]].concat();
            let groups = self.group_rows(&others).into_iter().chain(self.group_rows(&[key]));
            lines.extend(groups.map(|(_, rows)| rows).filter(|rows| rows.len() > 1));
        }
        // Ties go by the keys, so that the choice does not depend on the order of the rows.
        let name = |row: usize| keys.iter().map(|key| key.get(row)).collect::<Vec<_>>();
        let mut lines: Vec<Vec<usize>> = lines.into_iter().collect();
        lines.sort_by_cached_key(|line| {
            (line.len(), line.iter().map(|&row| name(row)).collect::<BTreeSet<_>>())
        });
        // A zero is the last choice: where zeros are shown, readers know that a hidden cell is none.
        let cost = |&row: &usize| (counts.number(row) == 0.0, counts.get(row), name(row));
        loop {
            let mut changed = false;
            for line in &lines {
                if line.iter().filter(|&&row| hidden[row]).count() == 1 {
                    let shown =
                        line.iter().copied().filter(|&row| !hidden[row] && !counts.number(row).is_nan());
                    if let Some(second) = shown.min_by_key(cost) {
                        (hidden[second], changed) = (true, true);
                    }
                }
            }
            if !changed {
                return;
            }
        }
    }

    /// Carries protection through a query, which passes values on without their marks. A column keeps the role
    /// of its namesake in `sources`, and a number that repeats a hidden one is hidden.
    pub fn inheriting(&self, sources: &[Table]) -> Self {
        let protected = sources
            .iter()
            .filter(|table| table.columns.iter().any(|c| c.role == Role::Count || c.hidden.is_some()));
        let known: Vec<&Column> = protected.flat_map(Table::columns).collect();
        if known.is_empty() {
            return self.clone();
        }
        let namesake = |column: &Column| known.iter().copied().find(|source| source.name == column.name);
        let hidden_numbers = |column: &Column| -> Vec<Value> {
            let rows = (0..column.len()).filter(|&row| column.hidden.is_some() && column.is_hidden(row));
            rows.filter(|&row| !column.number(row).is_nan()).map(|row| column.get(row)).collect()
        };
        // Under another name only a fraction is telling: whole numbers repeat by chance.
        let mut fractions: BTreeSet<Value> = known.iter().flat_map(|column| hidden_numbers(column)).collect();
        fractions.retain(|value| value.number().fract() != 0.0);
        let hidden_rows = self.rows_hidden_in(sources);
        self.map_columns(|column| {
            let mut column = column.clone();
            column.role = match namesake(&column) {
                Some(source) => source.role,
                None if column.is_numeric() && column.format != Format::Plain => Role::Derived,
                None => Role::Key,
            };
            let own: BTreeSet<Value> = namesake(&column).into_iter().flat_map(hidden_numbers).collect();
            let repeats = |row: usize| {
                hidden_rows[row] || own.contains(&column.get(row)) || fractions.contains(&column.get(row))
            };
            if column.role == Role::Derived && (0..self.len()).any(repeats) {
                column.hidden = Some((0..self.len()).map(repeats).collect());
            }
            column
        })
    }

    /// Which rows have the keys of a row that has a hidden cell in one of `sources`.
    fn rows_hidden_in(&self, sources: &[Table]) -> Vec<bool> {
        let mut hidden = vec![false; self.len()];
        for source in sources.iter().filter(|source| source.columns.iter().any(Column::has_hidden)) {
            let keys = source.columns.iter().filter(|column| column.role == Role::Key);
            let (theirs, ours): (Vec<&Column>, Vec<&Column>) =
                keys.filter_map(|key| Some((key, self.get(&key.name)?))).unzip();
            // Rows that have lost their units, such as a count per `by` group, are no longer those rows.
            if theirs.is_empty() || source.group_rows(&theirs).len() < source.len() {
                continue;
            }
            let name = |keys: &[&Column], row| keys.iter().map(|key| key.get(row)).collect::<Vec<_>>();
            let rows =
                (0..source.len()).filter(|&row| source.columns.iter().any(|column| column.is_hidden(row)));
            let names: BTreeSet<Vec<Value>> = rows.map(|row| name(&theirs, row)).collect();
            for (row, hidden) in hidden.iter_mut().enumerate() {
                *hidden |= names.contains(&name(&ours, row));
            }
        }
        hidden
    }

    /// The table as readers may see it: hidden cells are emptied, and counts are rounded if `rules` say so.
    pub fn published(&self, rules: &Disclosure) -> Self {
        self.map_columns(|column| {
            let step = rules.round_to.filter(|_| matches!(column.role, Role::Count | Role::Base));
            if step.is_none() && !column.has_hidden() {
                return column.clone();
            }
            column.map(|row, value| match (value, step) {
                _ if column.is_hidden(row) => Value::Missing,
                (Value::Number(count), Some(step)) => ((count / step).round() * step).into(),
                (value, _) => value,
            })
        })
    }
}
