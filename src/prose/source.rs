//! Where a value in prose comes from.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashSet;

use crate::disclosure::{Loss, Part, Protection};
use crate::import::totals::{self, FoundTotal};
use crate::table::{Column, Role, Table};
use crate::values::Value;

/// A table of a block, as the prose may see it.
pub struct Source {
    pub block: String,
    pub name: String,
    pub table: Table,
    /// Whether the block is a method, and so gave its flags itself.
    pub is_analysis: bool,
    pub(super) blocks: Arc<BTreeSet<String>>,
    /// The distinct values of each column.
    levels: Vec<OnceLock<FxHashSet<Value>>>,
    /// For each column, the totals that a sum of it could meet.
    totals: Vec<OnceLock<Vec<FoundTotal>>>,
    pub loss: Loss,
    protected: Option<Protected>,
}

struct Protected {
    /// The same rows with their true values.
    judged: Table,
    /// The cells that the text has used, by column and row.
    noted: Arc<Mutex<BTreeSet<(usize, usize)>>>,
    /// The columns whose hidden values have decided something.
    guesses: Mutex<BTreeSet<String>>,
}

impl std::fmt::Debug for Source {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.full_name())
    }
}

impl Source {
    pub fn new(block: &str, name: &str, table: Table, is_analysis: bool) -> Self {
        Self {
            block: block.to_owned(),
            name: name.to_owned(),
            levels: table.columns().iter().map(|_| OnceLock::new()).collect(),
            totals: table.columns().iter().map(|_| OnceLock::new()).collect(),
            table,
            is_analysis,
            blocks: Arc::new([block.to_owned()].into()),
            loss: Loss::None,
            protected: None,
        }
    }

    pub fn protected(self, protection: &Protection, judged: Table, loss: Loss) -> Self {
        let noted = Arc::default();
        protection.note(&self.block, &[], &judged, Part::Cells(Arc::clone(&noted)));
        let protected = Protected {
            judged,
            noted,
            guesses: Mutex::default(),
        };
        Self {
            loss,
            protected: Some(protected),
            ..self
        }
    }

    /// The same rows with their true values, if the report is protected.
    pub fn judged(&self) -> Option<&Table> {
        Some(&self.protected.as_ref()?.judged)
    }

    pub fn take_guesses(&self) -> BTreeSet<String> {
        let guesses = self.protected.as_ref().map(|protected| {
            protected
                .guesses
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        });
        guesses
            .map(|mut guesses| std::mem::take(&mut *guesses))
            .unwrap_or_default()
    }

    pub fn full_name(&self) -> String {
        format!("{}.{}", self.block, self.name)
    }
}

#[derive(Clone, Debug)]
pub struct Cell {
    pub source: Arc<Source>,
    pub column: usize,
    pub row: usize,
}

impl Cell {
    pub fn column(&self) -> &Column {
        &self.source.table.columns()[self.column]
    }

    /// Its column with the true values, if the report is protected.
    pub fn judged_column(&self) -> Option<&Column> {
        Some(&self.source.judged()?.columns()[self.column])
    }

    /// Whether the report is protected, and its row is that of one person.
    pub fn is_of_person(&self, protection: &Protection) -> bool {
        let table = self.source.judged();
        table.is_some_and(|own| protection.size_of(own, &[self.row], "").is_some())
    }

    /// Notes that the text has used its value, and so may publish it.
    pub fn note_use(&self) {
        if let Some(Protected { noted, .. }) = &self.source.protected {
            noted
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .insert((self.column, self.row));
        }
    }

    /// Notes that it has decided something although it is hidden.
    pub fn note_guess(&self) {
        if let Some(protected) = &self.source.protected {
            protected
                .guesses
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .insert(self.column().name.clone());
        }
    }

    pub fn is_of_same_column(&self, other: &Cell) -> bool {
        Arc::ptr_eq(&self.source, &other.source) && self.column == other.column
    }

    pub fn has_in_column(&self, value: &Value) -> bool {
        let levels = self.source.levels[self.column]
            .get_or_init(|| self.column().levels().into_iter().collect());
        levels.contains(value)
    }

    /// The totals that a sum of its column could meet.
    pub fn totals(&self) -> &[FoundTotal] {
        self.source.totals[self.column]
            .get_or_init(|| totals::in_sums(&self.source.table, self.column()))
    }

    /// What names its row, for the lock.
    pub fn row_label(&self) -> String {
        let table = &self.source.table;
        let names = table
            .columns()
            .iter()
            .filter(|column| table.len() > 1 && names_rows(column));
        names
            .map(|column| column.get(self.row).to_string())
            .collect::<Vec<_>>()
            .join(", ")
    }
}

fn names_rows(column: &Column) -> bool {
    column.role == Role::Key || (column.role == Role::Public && !column.is_numeric())
}
