//! The choice of the hidden cells of one table.

use std::collections::BTreeSet;

use crate::book::Disclosure;
use crate::table::{Column, Role, Table};
use crate::values::Value;

impl Table {
    /// Marks the cells that `rules` hide. Cells that were hidden further up stay so.
    pub fn judged(&self, rules: &Disclosure) -> Self {
        if rules.suppress_below.is_none() {
            return self.clone();
        }

        let fresh: Vec<&Column> = self
            .columns
            .iter()
            .filter(|column| matches!(column.role, Role::Count | Role::Base))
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

        let mut rows: Vec<bool> = (0..self.len())
            .map(|row| {
                fresh.iter().any(|c| rules.is_small(c.number(row)))
                    || carried.iter().any(|c| c.is_hidden(row))
            })
            .collect();
        if let Some(counts) = fresh.iter().find(|column| column.role == Role::Count) {
            self.hide_complements(counts, &mut rows);
        }
        self.map_columns(|column| {
            let is_open = column.hidden.is_none() || !fresh.is_empty();
            let hidden = (0..self.len()).map(|row| {
                column.is_hidden(row)
                    || match column.role {
                        Role::Base => rules.is_small(column.number(row)),
                        _ => rows[row] && is_open,
                    }
            });
            match column.role {
                Role::Key | Role::Public => column.clone(),
                _ => Column {
                    hidden: Some(hidden.collect()),
                    ..column.clone()
                },
            }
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

        let mut lines: Vec<Vec<usize>> = lines.into_iter().collect();
        lines.sort_by_cached_key(|line| {
            (
                line.len(),
                line.iter()
                    .map(|&row| labels_of(&keys, row))
                    .collect::<BTreeSet<_>>(),
            )
        });

        loop {
            let mut changed = false;
            for line in &lines {
                if line.iter().filter(|&&row| hidden[row]).count() == 1 {
                    let shown = line
                        .iter()
                        .copied()
                        .filter(|&row| !hidden[row] && !counts.number(row).is_nan());
                    // A zero is the last choice: where zeros are shown, readers know that a hidden cell is none.
                    let second = shown.min_by_key(|&row| {
                        (
                            counts.number(row) == 0.0,
                            counts.get(row),
                            labels_of(&keys, row),
                        )
                    });
                    if let Some(second) = second {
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

fn labels_of(keys: &[&Column], row: usize) -> Vec<Value> {
    keys.iter().map(|key| key.get(row)).collect()
}
