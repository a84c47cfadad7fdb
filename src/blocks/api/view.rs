//! A finished block as exhibits, method text and later blocks read it.

use std::sync::Arc;

use serde::de::DeserializeOwned;

use super::result::{Finished, Group};
use crate::diagnostic::{Diagnostic, Result};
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
}

impl View {
    pub fn published(finished: &Arc<Finished>, group: usize, protection: &Arc<Protection>) -> Self {
        Self {
            finished: Arc::clone(finished),
            group,
            protection: Some(Arc::clone(protection)),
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
                protection: None,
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

    pub fn kind(&self) -> &str {
        self.finished.block.kind.name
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
        self.get(name).ok_or_else(|| {
            Diagnostic::error(format!("block `{}` has no table `{name}`", self.name())).into()
        })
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
