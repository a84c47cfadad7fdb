//! Small-number protection: which cells are hidden, and the table as it may be published.
//!
//! Judging only marks cells, so estimates further on still use the true counts.

mod inheritance;

use std::collections::BTreeSet;

use crate::book::Disclosure;
use crate::diagnostic::Result;
use crate::locale::Format;
use crate::table::{Column, Role, Table};
use crate::values::Value;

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
            written
                .iter()
                .map(|name| Ok(self.column(name)?.name.as_str()))
                .collect()
        };
        let (counts, public) = (names(&marks.counts)?, names(&marks.public)?);
        let spells_count = |label: &Column| {
            let spells = |count: &Column, row| {
                label
                    .get(row)
                    .to_string()
                    .contains(&count.get(row).to_string())
            };
            counts
                .iter()
                .filter_map(|name| self.get(name))
                .any(|count| self.len() > 1 && (0..self.len()).all(|row| spells(count, row)))
        };
        Ok(self.map_columns(|column| {
            let role = match column.role {
                _ if counts.contains(&column.name.as_str()) => Role::Count,
                Role::Count | Role::Base | Role::Key => return column.clone(),
                _ if public.contains(&column.name.as_str()) => Role::Public,
                _ if counts.is_empty() || column.has_hidden() => return column.clone(),
                _ if column.is_numeric() && column.format != Format::Plain => Role::Derived,
                Role::Derived => Role::Derived,
                _ if spells_count(column) => Role::Derived,
                _ => Role::Key,
            };
            // A column whose role changes is judged anew, unless that would bring a hidden result back.
            let mut marked = column.clone().role(role);
            let is_own_label =
                role == Role::Public && !column.is_numeric() && column.format != Format::Term;
            marked.hidden = marked
                .hidden
                .filter(|hidden| role == column.role || (hidden.contains(&true) && !is_own_label));
            marked
        }))
    }

    /// Marks the cells that `rules` hide. Cells that were hidden further up stay so.
    pub fn judged(&self, rules: &Disclosure) -> Self {
        if rules.suppress_below.is_none() {
            return self.clone();
        }
        let is_tested = |column: &&Column| matches!(column.role, Role::Count | Role::Base);
        let fresh: Vec<&Column> = self
            .columns
            .iter()
            .filter(is_tested)
            .filter(|c| c.hidden.is_none())
            .collect();
        let carried: Vec<&Column> = self
            .columns
            .iter()
            .filter(|column| column.hidden.is_some())
            .collect();
        if fresh.is_empty() && carried.is_empty() {
            return self.clone();
        }
        let is_small = |column: &Column, row| rules.is_small(column.number(row));
        let mut rows: Vec<bool> = (0..self.len())
            .map(|row| {
                fresh.iter().any(|c| is_small(c, row)) || carried.iter().any(|c| c.is_hidden(row))
            })
            .collect();
        if let Some(counts) = fresh.iter().find(|column| column.role == Role::Count) {
            self.hide_complements(counts, &mut rows);
        }
        self.map_columns(|column| {
            let hides = |row: usize| match column.role {
                _ if column.is_hidden(row) => true,
                Role::Key | Role::Public => false,
                Role::Base => is_small(column, row),
                Role::Count | Role::Derived => {
                    rows[row] && (column.hidden.is_none() || !fresh.is_empty())
                }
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
        let keys: Vec<&Column> = self
            .columns
            .iter()
            .filter(|column| column.role == Role::Key)
            .collect();
        let mut lines: BTreeSet<Vec<usize>> = BTreeSet::from([(0..self.len()).collect()]);
        for (index, &key) in keys.iter().enumerate().filter(|_| keys.len() > 1) {
            let others: Vec<&Column> = [&keys[..index], &keys[index + 1..]].concat();
            let groups = self
                .group_rows(&others)
                .into_iter()
                .chain(self.group_rows(&[key]));
            lines.extend(groups.map(|(_, rows)| rows).filter(|rows| rows.len() > 1));
        }
        // Ties go by the keys, so that the choice does not depend on the order of the rows.
        let name = |row: usize| keys.iter().map(|key| key.get(row)).collect::<Vec<_>>();
        let mut lines: Vec<Vec<usize>> = lines.into_iter().collect();
        lines.sort_by_cached_key(|line| {
            (
                line.len(),
                line.iter().map(|&row| name(row)).collect::<BTreeSet<_>>(),
            )
        });
        // A zero is the last choice: where zeros are shown, readers know that a hidden cell is none.
        let cost = |&row: &usize| (counts.number(row) == 0.0, counts.get(row), name(row));
        loop {
            let mut changed = false;
            for line in &lines {
                if line.iter().filter(|&&row| hidden[row]).count() == 1 {
                    let shown = line
                        .iter()
                        .copied()
                        .filter(|&row| !hidden[row] && !counts.number(row).is_nan());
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

    /// The table as readers may see it: hidden cells are emptied, and counts are rounded if `rules` say so.
    pub fn published(&self, rules: &Disclosure) -> Self {
        self.map_columns(|column| {
            let step = rules
                .round_to
                .filter(|_| matches!(column.role, Role::Count | Role::Base));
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
