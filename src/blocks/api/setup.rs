//! What a block reads: the results of other blocks, files and parameters.

use std::sync::Arc;

use super::block::Block;
use super::result::Finished;
use crate::book::{File, Files};
use crate::diagnostic::{Diagnostic, Result};
use crate::disclosure::Protection;
use crate::import::Usage;
use crate::options::Type;
use crate::sql::{self, NamedTable, Statement};
use crate::table::{Column, Table};
use crate::values::Parameters;

/// Where a running block reports to.
pub trait Sink: Sync {
    fn opened(&self, file: &File);
    fn advanced(&self, done: usize, total: usize);
}

/// Rows, and why they may not be those that the author means.
pub type Selection = (Table, Vec<String>);

/// What all groups of a block share.
pub struct Setup<'a> {
    pub block: &'a Block,
    pub inputs: &'a [Arc<Finished>],
    pub files: &'a Files,
    pub parameters: &'a Parameters,
    pub protection: &'a Protection,
    pub usage: &'a Arc<Usage>,
    pub sink: &'a dyn Sink,
    /// Whether each cell is to know the cells of the files that it comes from.
    pub traces_rows: bool,
}

impl Setup<'_> {
    /// The whole of `block` or `block.table`, which must be among the inputs.
    pub fn table(&self, reference: &str) -> Result<&Table> {
        let (block, table) = reference.split_once('.').unwrap_or((reference, "rows"));
        match self
            .inputs
            .iter()
            .find(|input| input.block.name.eq_ignore_ascii_case(block))
        {
            Some(input) => input.need_table(table),
            None => Err(Diagnostic::error(format!("there is no block `{block}`")).into()),
        }
    }

    /// The tables that a query or a condition names.
    pub fn tables_in(&self, statement: &Statement) -> Result<Vec<NamedTable>> {
        let mut tables = Vec::new();
        for (name, span) in statement.tables(|name| self.table(name).is_ok()) {
            let table = self.table(&name).map_err(|errors| errors.or_at(&span))?;
            tables.push((name, table.clone()));
        }
        Ok(tables)
    }

    /// The rows of `table` that meet the block's `where`.
    pub fn selected(&self, table: &Table) -> Result<Selection> {
        let Some(condition) = self.block.statement.as_ref().filter(|_| !table.is_empty()) else {
            return Ok((table.clone(), Vec::new()));
        };
        let name = self
            .block
            .options
            .get("data")
            .unwrap_or(self.block.name.as_str());
        let mut tables = self.tables_in(condition)?;
        tables.push((name.to_owned(), table.clone()));
        sql::filter(condition, &tables, self.parameters)
    }

    /// The columns of `table` that are named by those of the block's keys whose type passes `test`.
    pub fn named_columns<'t>(&self, table: &'t Table, test: fn(&Type) -> bool) -> Vec<&'t Column> {
        let settings = self
            .block
            .options
            .walk()
            .into_iter()
            .filter(|(key, _)| test(key.takes.item()));
        let names = settings.flat_map(|(_, setting)| setting.items());
        names
            .filter_map(|name| table.get(&name.item.unquoted()))
            .collect()
    }

    /// Whether the block's query or condition may read this column.
    pub fn mentions(&self, column: &str) -> bool {
        self.block
            .statement
            .as_ref()
            .is_some_and(|statement| statement.mentions(column))
    }
}
