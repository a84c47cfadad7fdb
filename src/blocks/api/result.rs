//! The results of blocks.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::block::Block;
use crate::diagnostic::{Diagnostic, Result};
use crate::disclosure::Lesson;
use crate::locale::Text;
use crate::table::{Column, Input, Table};

/// What one run of a block gives.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Output {
    pub tables: Vec<(String, Table)>,
    pub(super) state: Vec<u8>,
    pub(super) basis: Basis,
}

/// A column of counts that repeats cells of the column `observed` in the table `rows`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Repeat {
    pub table: String,
    pub column: String,
    pub rows: Vec<Option<usize>>,
}

/// Which counts the computed columns of an output tell of, if not just those of their rows.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Basis {
    /// The tables whose rows lean on no other counts.
    pub own_counts: Vec<String>,
    /// A column and a key. The column tells the sum of the counts of all rows with that key.
    pub margins: Vec<(String, String)>,
    /// The columns whose every cell can tell the count of any row.
    pub of_all_rows: Vec<String>,
    pub repeats: Vec<Repeat>,
    pub is_rounded: bool,
}

impl Output {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn table(mut self, name: &str, table: Table) -> Self {
        self.tables.push((name.to_owned(), table));
        self
    }

    /// As [`Output::table`], for one in which each value is computed from the counts of its row and its margins alone.
    pub fn plain_table(mut self, name: &str, table: Table) -> Self {
        self.basis.own_counts.push(name.to_owned());
        self.table(name, table)
    }

    /// Says that `column` tells the sum of the counts of all rows that have the same `key`.
    pub fn margin(mut self, column: &str, key: &str) -> Self {
        self.basis.margins.push((column.to_owned(), key.to_owned()));
        self
    }

    /// Says that a cell of `column` can tell the count of any row, so that one hidden row hides them all.
    pub fn of_all_rows(mut self, column: &str) -> Self {
        self.basis.of_all_rows.push(column.to_owned());
        self
    }

    /// Says that the cells of `column` in `table` are those of `observed` in these `rows` of the table `rows`.
    pub fn repeats(mut self, table: &str, column: &str, rows: Vec<Option<usize>>) -> Self {
        self.basis.repeats.push(Repeat {
            table: table.to_owned(),
            column: column.to_owned(),
            rows,
        });
        self
    }

    /// Keeps what is no table, for exhibits and later blocks. Small-number protection does not look inside.
    pub fn state(self, state: &impl Serialize) -> Self {
        Self {
            state: postcard::to_stdvec(state).expect("a block's state is plain data"),
            ..self
        }
    }

    pub fn get(&self, name: &str) -> Option<&Table> {
        self.tables
            .iter()
            .find(|(known, _)| known == name)
            .map(|(_, table)| table)
    }
}

/// The result of one `by` group, or of the whole block if it has no `by`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Group {
    /// A column of one row for each `by` column.
    pub key: Vec<Column>,
    pub output: Output,
    /// False if the method had no answer here, and the tables hold only missing values.
    pub fitted: bool,
    /// Whether it asked for a seed.
    pub seeded: bool,
    pub warnings: Vec<String>,
    /// What readers must be told, in the report itself.
    pub cautions: Vec<Text>,
    /// The groups of earlier blocks that need a caution, but have no row here: each block's name and group's index.
    pub left_out: BTreeSet<(String, usize)>,
    /// What the block says of the columns of the data files.
    pub lessons: BTreeSet<(Input, Lesson)>,
}

impl Group {
    /// `period = first`, for messages and the lock.
    pub fn label(&self) -> String {
        self.key
            .iter()
            .map(|column| format!("{} = {}", column.name, column.get(0)))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// A table of each group as one, with the `by` columns in front. One whose name a result has already
    /// becomes `by_NAME`.
    pub fn stack(parts: &[(&Group, &Table)]) -> Table {
        let keys = parts.first().map_or(0, |(group, _)| group.key.len());
        let is_renamed: Vec<bool> = (0..keys)
            .map(|index| {
                parts
                    .iter()
                    .any(|(group, table)| clashes(&group.key[index], table))
            })
            .collect();
        let mut keyed: Vec<Table> = parts
            .iter()
            .map(|(group, table)| group.with_key(table, &is_renamed))
            .collect();
        if keyed.len() == 1 {
            keyed.remove(0)
        } else {
            Table::stack(&keyed)
        }
    }

    fn with_key(&self, table: &Table, is_renamed: &[bool]) -> Table {
        let mut columns = Vec::new();
        for (key, &is_renamed) in self.key.iter().zip(is_renamed) {
            let column = key.take(&vec![0; table.len()]);
            columns.push(if is_renamed {
                column
                    .named(&format!("by_{}", key.name))
                    .labelled(key.heading())
            } else {
                column
            });
        }
        Table::new(columns.into_iter().chain(table.columns().iter().cloned()))
    }

    pub fn needs_caution(&self) -> bool {
        !self.fitted || !self.cautions.is_empty()
    }

    /// Whether `rows` have its `by` columns, and yet none of them is its own.
    pub fn is_absent_from(&self, rows: &Table) -> bool {
        let mut own = rows.clone();
        for key in &self.key {
            let renamed = own.get(&format!("by_{}", key.name));
            if let Some(column) = renamed.or(own.get(&key.name)) {
                own = own.filter(|row| column.get(row).names_same(&key.get(0)));
            }
        }
        own.is_empty()
    }

    /// Whether no `by` column that both have differs.
    pub fn agrees_with(&self, key: &[Column]) -> bool {
        self.key.iter().all(|mine| {
            key.iter()
                .all(|theirs| mine.name != theirs.name || mine.get(0).names_same(&theirs.get(0)))
        })
    }
}

/// Whether `table` has a column of the key's name with other values.
fn clashes(key: &Column, table: &Table) -> bool {
    let (label, own) = (key.get(0), table.get(&key.name));
    own.is_some_and(|own| {
        own.position(|value| !value.is_missing() && !value.names_same(&label))
            .is_some()
    })
}

fn key_label(key: &Column) -> String {
    key.get(0).to_string()
}

pub struct Finished {
    pub block: Arc<Block>,
    pub groups: Vec<Group>,
    /// The blocks that it reads.
    pub inputs: Vec<Arc<Finished>>,
    depends_on_shown: bool,
    stacked: Vec<OnceLock<Option<Table>>>,
    /// The groups by the values of their keys, as text.
    by_key: OnceLock<BTreeMap<Vec<String>, usize>>,
}

impl Finished {
    pub fn new(block: Arc<Block>, groups: Vec<Group>, inputs: Vec<Arc<Finished>>) -> Self {
        let stacked = block.kind.tables.iter().map(|_| OnceLock::new()).collect();
        let depends_on_shown = block.kind.input == super::block::Input::Shown
            || inputs.iter().any(|input| input.depends_on_shown);
        Self {
            block,
            groups,
            inputs,
            depends_on_shown,
            stacked,
            by_key: OnceLock::new(),
        }
    }

    /// Whether it shows rows, or reads a block that does. Then it depends on which cells are hidden.
    pub fn depends_on_shown(&self) -> bool {
        self.depends_on_shown
    }

    /// It and all the blocks that it was made from, each once.
    pub fn with_sources(&self) -> Vec<&Finished> {
        let (mut found, mut next) = (vec![self], 0);
        while let Some(&current) = found.get(next) {
            for input in &current.inputs {
                if found
                    .iter()
                    .all(|known| known.block.name != input.block.name)
                {
                    found.push(input);
                }
            }
            next += 1;
        }
        found
    }

    /// The `by` columns.
    pub fn by(&self) -> &[Column] {
        self.groups.first().map_or(&[], |group| &group.key)
    }

    /// The indices of the groups that agree with `key`.
    pub fn groups_for(&self, key: &[Column]) -> Vec<usize> {
        let shared = self
            .by()
            .iter()
            .filter_map(|own| key.iter().find(|column| column.name == own.name));
        let labels: Vec<String> = shared.map(key_label).collect();
        if labels.len() < self.by().len() {
            return (0..self.groups.len())
                .filter(|&at| self.groups[at].agrees_with(key))
                .collect();
        }
        Vec::from_iter(
            self.by_key
                .get_or_init(|| self.index())
                .get(&labels)
                .copied(),
        )
    }

    fn index(&self) -> BTreeMap<Vec<String>, usize> {
        let labels = self
            .groups
            .iter()
            .map(|group| group.key.iter().map(key_label).collect());
        labels.zip(0..).collect()
    }

    fn stack(&self, name: &str) -> Option<Table> {
        let parts: Vec<_> = self
            .groups
            .iter()
            .filter_map(|group| Some((group, group.output.get(name)?)))
            .collect();
        (!parts.is_empty()).then(|| Group::stack(&parts))
    }

    /// A table that authors can use, with the rows of all groups and the true values.
    pub fn table(&self, name: &str) -> Option<&Table> {
        let index = self
            .block
            .kind
            .tables
            .iter()
            .position(|table| table.name == name)?;
        self.stacked[index]
            .get_or_init(|| self.stack(name))
            .as_ref()
    }

    pub fn tables(&self) -> impl Iterator<Item = (&'static str, &Table)> {
        self.block
            .kind
            .tables
            .iter()
            .filter_map(|declared| Some((declared.name, self.table(declared.name)?)))
    }

    /// Like [`Finished::table`], with an error that lists the tables that there are.
    pub fn need_table(&self, name: &str) -> Result<&Table> {
        self.table(name).ok_or_else(|| {
            let block = &self.block.name;
            let known = self.tables().map(|(table, _)| format!("{block}.{table}"));
            let error = Diagnostic::error(format!("block `{block}` has no table `{name}`"));
            error.suggest(&format!("{block}.{name}"), known).into()
        })
    }
}
