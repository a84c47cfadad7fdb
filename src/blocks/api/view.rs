//! A finished block as exhibits, method text and later blocks read it.

use std::sync::Arc;

use serde::de::DeserializeOwned;

use super::result::{Finished, Group};
use crate::book::Disclosure;
use crate::diagnostic::{Diagnostic, Errors, Result};
use crate::disclosure::{Part, Protection};
use crate::options::Options;
use crate::table::{Column, Table};
use crate::values::Value;

/// One group of a finished block. Exhibits and method text get a view whose tables are as published, with
/// hidden cells missing; later blocks get the true values.
#[derive(Clone)]
pub struct View {
    finished: Arc<Finished>,
    group: usize,
    protection: Option<Arc<Protection>>,
    /// The block's, with their labels printed.
    options: Option<Arc<Options>>,
}

impl View {
    pub fn published(finished: &Arc<Finished>, group: usize, protection: &Arc<Protection>) -> Self {
        Self {
            protection: Some(Arc::clone(protection)),
            ..Self::unprotected(finished, group)
        }
    }

    /// With the true values, so nothing that is made of it may be published.
    pub fn unprotected(finished: &Arc<Finished>, group: usize) -> Self {
        Self {
            finished: Arc::clone(finished),
            group,
            protection: None,
            options: None,
        }
    }

    pub fn with_options(self, options: Options) -> Self {
        Self {
            options: Some(Arc::new(options)),
            ..self
        }
    }

    /// The group of block `name` among `inputs` that goes with `key`.
    pub(super) fn matching(inputs: &[Arc<Finished>], name: &str, key: &[Column]) -> Result<Self> {
        let finished = inputs.iter().find(|input| input.block.name == name);
        let finished =
            finished.ok_or_else(|| Diagnostic::error(format!("there is no block `{name}`")))?;
        match finished.groups_for(key)[..] {
            [group] if finished.groups[group].fitted => Ok(Self::unprotected(finished, group)),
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

    pub fn kind(&self) -> &str {
        self.finished.block.kind.name
    }

    pub fn options(&self) -> &Options {
        self.options
            .as_deref()
            .unwrap_or(&self.finished.block.options)
    }

    pub fn layout(&self) -> &Options {
        &self.finished.block.layout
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

    /// A table of this group, without the `by` columns. Whatever is made of it may tell its counts.
    pub fn get(&self, name: &str) -> Option<Table> {
        let table = self.group().output.get(name)?;
        let Some(protection) = &self.protection else {
            return Some(table.clone());
        };
        protection.note(self.name(), &self.group().key, table, Part::Counts);
        protection.note(
            self.name(),
            &self.group().key,
            table,
            Part::totals(&self.group().key),
        );
        Some(protection.published(table))
    }

    pub fn table(&self, name: &str) -> Result<Table> {
        self.get(name).ok_or_else(|| self.no_table(name))
    }

    /// As [`View::table`], for one that is published only as far as its cells enter an exhibit's own tables.
    pub fn unnoted(&self, name: &str) -> Result<Table> {
        let table = self.group().output.get(name);
        let table = table.ok_or_else(|| self.no_table(name))?;
        Ok(match &self.protection {
            Some(protection) => protection.published(table),
            None => table.clone(),
        })
    }

    fn no_table(&self, name: &str) -> Errors {
        Diagnostic::error(format!("block `{}` has no table `{name}`", self.name())).into()
    }

    /// The sum of each set of rows of a published column, as readers may know it.
    pub fn sums(&self, column: &Column, sets: &[Vec<usize>]) -> Column {
        let protection = self.protection.clone().unwrap_or_default();
        let cells = sets
            .iter()
            .map(|rows| Vec::from_iter(rows.iter().map(|&row| (column, row))));
        let sums = Table::new([protection.sums(column, &Vec::from_iter(cells))]);
        protection.note(self.name(), &self.group().key, &sums, Part::All);
        protection.published(&sums).columns.remove(0)
    }

    /// The rules of small-number protection, if there are any.
    pub fn rules(&self) -> Option<&Disclosure> {
        let protection = self.protection.as_deref();
        Some(&protection.filter(|protection| protection.is_on())?.rules)
    }

    /// A cell of the one-row table `summary`; missing if there is no such column.
    pub fn summary(&self, column: &str) -> Value {
        let summary = self
            .group()
            .output
            .get("summary")
            .filter(|summary| !summary.is_empty());
        let Some(mut cell) = summary.and_then(|summary| summary.select(&[column]).ok()) else {
            return Value::Missing;
        };
        if let Some(protection) = &self.protection {
            cell = protection.published(&cell);
            protection.note(self.name(), &self.group().key, &cell, Part::All);
        }
        cell.columns()[0].get(0)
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
            protection: self.protection.clone(),
            ..view
        })
    }
}
