//! Columns of equal length.

use serde::{Deserialize, Serialize};

use super::column::Column;
use super::lineage::Lineage;
use super::origin::Origin;
use super::trace::{Trace, Traces};
use crate::diagnostic::{Diagnostic, Result};
use crate::locale::Format;
use crate::values::folded;

/// Cheap to clone: the cells are shared.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Table {
    pub columns: Vec<Column>,
}

impl Table {
    pub fn new(columns: impl IntoIterator<Item = Column>) -> Self {
        columns.into_iter().fold(Self::default(), Self::with)
    }

    /// Adds a column, or replaces the one of the same name.
    pub fn with(mut self, column: Column) -> Self {
        assert!(
            self.columns.is_empty() || column.len() == self.len(),
            "`{}` has another length",
            column.name
        );
        match self
            .columns
            .iter_mut()
            .find(|known| known.name == column.name)
        {
            Some(known) => *known = column,
            None => self.columns.push(column),
        }
        self
    }

    pub fn len(&self) -> usize {
        self.columns.first().map_or(0, Column::len)
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The column of this name, or else of this name in another case or with spaces for underscores.
    pub fn get(&self, name: &str) -> Option<&Column> {
        self.exactly(name).or_else(|| {
            let wanted = folded(name);
            self.columns
                .iter()
                .find(|column| folded(&column.name) == wanted)
        })
    }

    fn exactly(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }

    pub fn column(&self, name: &str) -> Result<&Column> {
        self.get(name).ok_or_else(|| {
            let names = self.columns.iter().map(|column| &column.name);
            Diagnostic::error(format!("there is no column `{name}`"))
                .suggest(name, names)
                .into()
        })
    }

    /// Whether its rows are those of a file of which not all columns were read.
    pub fn has_unread(&self) -> bool {
        self.columns
            .iter()
            .any(|column| column.origin.as_ref().is_some_and(Origin::has_unread))
    }

    /// The columns besides `labels` whose numbers might be added up.
    pub fn amounts(&self, labels: &Column) -> impl Iterator<Item = &Column> {
        let others = self
            .columns
            .iter()
            .filter(|column| column.name != labels.name);
        others.filter(|column| column.format != Format::Plain && column.is_numeric())
    }

    /// These rows, in this order.
    pub fn take(&self, rows: &[usize]) -> Self {
        // Columns from one file share their origin, and go on sharing it.
        let first = self
            .columns
            .iter()
            .find_map(|column| column.origin.as_ref());
        let shared = first.map(|origin| (origin, origin.take(rows)));
        let taken = |origin: &Origin| match &shared {
            Some((first, taken)) if origin.has_rows_of(first) => taken.clone(),
            _ => origin.take(rows),
        };
        self.map_columns(|column| column.take_from(column.origin.as_ref().map(taken), rows))
    }

    pub fn filter(&self, keep: impl Fn(usize) -> bool) -> Self {
        self.take(&(0..self.len()).filter(|&row| keep(row)).collect::<Vec<_>>())
    }

    /// These columns, in this order.
    pub fn select<S: AsRef<str>>(&self, names: &[S]) -> Result<Self> {
        Ok(Self::new(
            names
                .iter()
                .map(|name| self.column(name.as_ref()).cloned())
                .collect::<Result<Vec<_>>>()?,
        ))
    }

    /// As the block of this name has read it, so that lineage begins here.
    pub fn as_input(&self, block: &str) -> Self {
        self.map_columns(|column| Column {
            lineage: Lineage::of_input(block, &column.name),
            ..column.clone()
        })
    }

    /// A table that [`Table::as_input`] gave, with each cell traced to its row.
    pub fn traced(&self) -> Self {
        self.map_columns(|column| Column {
            traces: column
                .lineage
                .inputs
                .first()
                .map(|input| Traces::File(input.clone().into())),
            ..column.clone()
        })
    }

    /// For each row, the trace of what has picked it or given it its place.
    pub fn picks(&self) -> Option<&[Trace]> {
        self.columns()
            .iter()
            .find_map(|column| column.picks.as_deref())
    }

    /// The same rows with every column changed.
    pub fn map_columns(&self, change: impl FnMut(&Column) -> Column) -> Self {
        Self {
            columns: self.columns.iter().map(change).collect(),
        }
    }

    /// The rows of all `parts`, with columns matched by name and missing cells where a part lacks one.
    pub fn stack(parts: &[Table]) -> Self {
        let mut stacked = Self::default();
        for column in parts.iter().flat_map(Table::columns) {
            if stacked.exactly(&column.name).is_none() {
                let pieces = parts.iter().map(|part| {
                    part.exactly(&column.name)
                        .cloned()
                        .unwrap_or_else(|| Column::numbers("", vec![f64::NAN; part.len()]))
                });
                stacked
                    .columns
                    .push(column.stacked(&pieces.collect::<Vec<_>>()));
            }
        }
        stacked
    }
}
