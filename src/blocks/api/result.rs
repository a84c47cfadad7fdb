//! Blocks and their results.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::Kind;
use crate::book::Disclosure;
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::exhibit::Exhibit;
use crate::locale::Text;
use crate::options::Options;
use crate::table::{Column, Table};
use crate::values::Value;

/// A block whose keys have been checked.
pub struct Block {
    pub name: String,
    pub kind: &'static Kind,
    pub options: Options,
    /// `{kind} name`.
    pub head: Span,
    pub body: Span,
}

impl Block {
    /// The exhibit that `show` names, or else the kind's first.
    pub fn usual_exhibit(&self) -> Option<&str> {
        self.options
            .get("show")
            .or(self.kind.exhibits.first().map(|exhibit| exhibit.name))
    }

    pub(super) fn level(&self) -> f64 {
        self.options.get("level").unwrap_or(0.95)
    }

    pub(super) fn per(&self) -> f64 {
        self.options.get("per").unwrap_or(1.0)
    }

    pub fn seed(&self) -> usize {
        self.options.get("seed").unwrap_or(1)
    }
}

/// What one run of a block gives.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Output {
    pub tables: Vec<(String, Table)>,
    state: Vec<u8>,
}

impl Output {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn table(mut self, name: &str, table: Table) -> Self {
        self.tables.push((name.to_owned(), table));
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
        let clashes = |index: usize| {
            parts.iter().any(|(group, table)| {
                let (name, key) = (&group.key[index].name, group.key[index].get(0));
                let is_other = |value: &Value| !value.is_missing() && !value.names_same(&key);
                table
                    .get(name)
                    .is_some_and(|own| own.position(is_other).is_some())
            })
        };
        let is_renamed: Vec<bool> = (0..parts.first().map_or(0, |(group, _)| group.key.len()))
            .map(clashes)
            .collect();
        let keyed = |(group, table): &(&Group, &Table)| {
            let keys = group.key.iter().zip(&is_renamed).map(|(key, &is_renamed)| {
                let column = key.take(&vec![0; table.len()]);
                if is_renamed {
                    column
                        .named(&format!("by_{}", key.name))
                        .labelled(key.heading())
                } else {
                    column
                }
            });
            Table::new(keys.chain(table.columns().iter().cloned()))
        };
        match parts {
            [only] => keyed(only),
            _ => Table::stack(&parts.iter().map(keyed).collect::<Vec<_>>()),
        }
    }

    pub fn needs_caution(&self) -> bool {
        !self.fitted || !self.cautions.is_empty()
    }

    /// Whether no `by` column that both have differs.
    pub fn agrees_with(&self, key: &[Column]) -> bool {
        let same = |mine: &Column, theirs: &Column| {
            mine.name != theirs.name || mine.get(0).names_same(&theirs.get(0))
        };
        self.key
            .iter()
            .all(|mine| key.iter().all(|theirs| same(mine, theirs)))
    }
}

pub struct Finished {
    pub block: Arc<Block>,
    pub groups: Vec<Group>,
    /// The blocks that it reads.
    pub inputs: Vec<Arc<Finished>>,
    stacked: Vec<OnceLock<Option<Table>>>,
    /// The groups by the values of their keys, as text.
    by_key: OnceLock<BTreeMap<Vec<String>, usize>>,
}

impl Finished {
    pub fn new(block: Arc<Block>, groups: Vec<Group>, inputs: Vec<Arc<Finished>>) -> Self {
        let stacked = block.kind.tables.iter().map(|_| OnceLock::new()).collect();
        Self {
            block,
            groups,
            inputs,
            stacked,
            by_key: OnceLock::new(),
        }
    }

    /// The `by` columns.
    pub fn by(&self) -> &[Column] {
        self.groups.first().map_or(&[], |group| &group.key)
    }

    /// The indices of the groups that agree with `key`.
    pub fn groups_for(&self, key: &[Column]) -> Vec<usize> {
        let text = |column: &Column| column.get(0).to_string();
        let whole_key: Option<Vec<String>> = self
            .by()
            .iter()
            .map(|own| key.iter().find(|column| column.name == own.name).map(text))
            .collect();
        let index = || {
            self.groups
                .iter()
                .zip(0..)
                .map(|(group, at)| (group.key.iter().map(text).collect(), at))
                .collect()
        };
        match whole_key {
            Some(values) => self
                .by_key
                .get_or_init(index)
                .get(&values)
                .into_iter()
                .copied()
                .collect(),
            None => (0..self.groups.len())
                .filter(|&at| self.groups[at].agrees_with(key))
                .collect(),
        }
    }

    /// A table that authors can use, with the rows of all groups and the true values.
    pub fn table(&self, name: &str) -> Option<&Table> {
        let index = self
            .block
            .kind
            .tables
            .iter()
            .position(|table| table.name == name)?;
        let stack = || {
            let parts: Vec<_> = self
                .groups
                .iter()
                .filter_map(|group| Some((group, group.output.get(name)?)))
                .collect();
            (!parts.is_empty()).then(|| Group::stack(&parts))
        };
        self.stacked[index].get_or_init(stack).as_ref()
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

/// One group of a finished block. Exhibits and method text get a view whose tables are as published, with
/// hidden cells missing; later blocks get the true values.
#[derive(Clone)]
pub struct View {
    finished: Arc<Finished>,
    group: usize,
    rules: Option<Disclosure>,
}

impl View {
    pub fn published(finished: &Arc<Finished>, group: usize, rules: &Disclosure) -> Self {
        Self {
            finished: Arc::clone(finished),
            group,
            rules: Some(rules.clone()),
        }
    }

    /// The group of block `name` among `inputs` that goes with `key`.
    pub(super) fn matching(inputs: &[Arc<Finished>], name: &str, key: &[Column]) -> Result<Self> {
        let finished = inputs.iter().find(|input| input.block.name == name);
        let finished =
            finished.ok_or_else(|| Diagnostic::error(format!("there is no block `{name}`")))?;
        match finished.groups_for(key)[..] {
            [group] if finished.groups[group].fitted => Ok(Self {
                finished: Arc::clone(finished),
                group,
                rules: None,
            }),
            [_, _, ..] => Err(Diagnostic::error(format!(
                "block `{name}` has `by` groups that this block has not"
            ))
            .hint("give both blocks the same `by`")
            .into()),
            _ => Err(
                Diagnostic::unfit(format!("block `{name}` has no result for this group")).into(),
            ),
        }
    }

    pub fn name(&self) -> &str {
        &self.finished.block.name
    }

    pub fn kind(&self) -> &'static Kind {
        self.finished.block.kind
    }

    pub fn options(&self) -> &Options {
        &self.finished.block.options
    }

    pub fn level(&self) -> f64 {
        self.finished.block.level()
    }

    pub fn per(&self) -> f64 {
        self.finished.block.per()
    }

    pub fn group(&self) -> &Group {
        &self.finished.groups[self.group]
    }

    /// A table of this group, without the `by` columns.
    pub fn get(&self, name: &str) -> Option<Table> {
        let table = self.group().output.get(name)?;
        Some(
            self.rules
                .as_ref()
                .map_or_else(|| table.clone(), |rules| table.published(rules)),
        )
    }

    pub fn table(&self, name: &str) -> Result<Table> {
        self.get(name).ok_or_else(|| {
            Diagnostic::error(format!("block `{}` has no table `{name}`", self.name())).into()
        })
    }

    /// A cell of the one-row table `summary`; missing if there is no such column.
    pub fn summary(&self, column: &str) -> Value {
        let summary = self.get("summary").filter(|summary| !summary.is_empty());
        summary
            .and_then(|summary| Some(summary.get(column)?.get(0)))
            .unwrap_or(Value::Missing)
    }

    /// What [`Output::state`] kept.
    pub fn state<T: DeserializeOwned>(&self) -> Result<T> {
        postcard::from_bytes(&self.group().output.state).map_err(|_| {
            Diagnostic::error(format!("block `{}` has no fit to build on", self.name())).into()
        })
    }

    /// The matching group of a block that one of this block's keys names.
    pub fn input(&self, name: &str) -> Result<View> {
        let view = Self::matching(&self.finished.inputs, name, &self.group().key)?;
        Ok(Self {
            rules: self.rules.clone(),
            ..view
        })
    }

    /// The exhibit of this name, or the usual one.
    pub fn exhibit(&self, name: Option<&str>) -> Result<Exhibit> {
        let exhibits = self.kind().exhibits;
        match exhibits
            .iter()
            .find(|exhibit| name.is_none_or(|name| name == exhibit.name))
        {
            Some(exhibit) => (exhibit.build)(self),
            None => {
                let wanted = name.map(|name| format!(" `{name}`")).unwrap_or_default();
                let error = Diagnostic::error(format!(
                    "a `{}` block has no exhibit{wanted}",
                    self.kind().name
                ));
                let error = error.hint("use a `table` or `figure` block to show its rows");
                Err(error
                    .suggest(
                        name.unwrap_or_default(),
                        exhibits.iter().map(|exhibit| exhibit.name),
                    )
                    .into())
            }
        }
    }
}
