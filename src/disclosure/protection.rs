//! The one door through which a report's values are published.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::files::DataFiles;
use super::finding::{Finder, Finding, Verdicts};
use super::ledger::Ledger;
use super::notes::{Note, Part};
use crate::book::Disclosure;
use crate::table::{Adder, Column, Mark, Role, Step, Sum, Table, Trace};
use crate::values::Value;

#[derive(Default)]
pub struct Protection {
    pub rules: Disclosure,
    /// `None` if nothing is protected, or if it is not yet known what.
    files: Option<Arc<DataFiles>>,
    verdicts: Verdicts,
    notes: Mutex<Vec<Note>>,
}

/// What has happened to rows that hidden counts had picked or ordered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Loss {
    #[default]
    None,
    Moved,
    LeftOut,
}

impl Protection {
    /// One that lets all pass.
    pub fn open(rules: &Disclosure) -> Self {
        Self {
            rules: rules.clone(),
            ..Self::default()
        }
    }

    pub(super) fn new(rules: &Disclosure, files: &Arc<DataFiles>, verdicts: Verdicts) -> Self {
        Self {
            files: Some(Arc::clone(files)),
            verdicts,
            ..Self::open(rules)
        }
    }

    pub fn is_on(&self) -> bool {
        self.files.is_some()
    }

    /// What has been noted as published.
    pub fn take_ledger(&self) -> Ledger {
        let notes = std::mem::take(&mut *self.notes());
        let ledgers = notes.par_iter().fold(Ledger::default, |mut ledger, note| {
            if let Some((finder, files)) = self.finder() {
                note.enter(finder, files, &self.rules, &mut ledger);
            }
            ledger
        });
        ledgers.reduce(Ledger::default, Ledger::merged)
    }

    fn notes(&self) -> MutexGuard<'_, Vec<Note>> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn finder(&self) -> Option<(Finder<'_>, &DataFiles)> {
        let files = self.files.as_deref()?;
        Some((Finder::new(&self.rules, files, &self.verdicts), files))
    }

    /// The protected count whose very value has this trace.
    pub(super) fn count(&self, trace: &Trace) -> Option<Arc<Sum>> {
        self.files.as_deref()?.count(trace)
    }

    /// Marks the cells. They keep their true values.
    pub fn judged(&self, table: &Table) -> Table {
        let Some((mut finder, files)) = self.finder() else {
            return table.clone();
        };
        let is_picked: Vec<bool> = table
            .picks()
            .unwrap_or_default()
            .iter()
            .map(|pick| finder.find(pick).is_hidden)
            .collect();
        table.map_columns(|column| {
            if column.marks.is_some() || (files.is_open(column) && !is_picked.contains(&true)) {
                return column.clone();
            }
            let is_numeric = column.column_type.is_amount();
            let marks = (0..column.len()).map(|row| match is_picked.get(row) {
                Some(true) if column.picks.is_some() => Mark::Hidden,
                _ => self.mark(
                    &mut finder,
                    files,
                    &column.trace(row),
                    is_numeric && !column.number(row).is_nan(),
                ),
            });
            Column {
                marks: Some(marks.collect()),
                ..column.clone()
            }
        })
    }

    fn mark(
        &self,
        finder: &mut Finder<'_>,
        files: &DataFiles,
        trace: &Trace,
        is_number: bool,
    ) -> Mark {
        let finding = finder.find(trace);
        if finding.is_hidden {
            return Mark::Hidden;
        }
        let is_below = |threshold: Option<f64>| {
            finding
                .fewest
                .zip(threshold)
                .is_some_and(|(events, least)| events < least)
        };
        match files.count(trace) {
            Some(count)
                if self.rules.round_to.is_some() && !self.verdicts.exempt.contains(&count.id) =>
            {
                Mark::Rounded
            }
            Some(_) => Mark::Shown,
            None if is_below(self.rules.no_rate_below) => Mark::TooFew,
            None if is_number && is_below(self.rules.unreliable_below) => Mark::Unreliable,
            None => Mark::Shown,
        }
    }

    /// The table as readers may see it: hidden cells are emptied, and counts are rounded if the rules say so.
    pub fn published(&self, table: &Table) -> Table {
        self.judged(table)
            .map_columns(|column| self.applied(column))
    }

    fn applied(&self, column: &Column) -> Column {
        if !column.has_hidden() && !column.has_mark(Mark::Rounded) {
            return column.clone();
        }
        column.map(|row, value| match (column.mark(row), value) {
            (Mark::Hidden | Mark::TooFew, _) => Value::Missing,
            (Mark::Rounded, Value::Number(count)) => self.rules.rounded(count).into(),
            (_, value) => value,
        })
    }

    /// For counts that an exhibit has made of published values, such as the size of a box. Only their size decides.
    pub fn with_own_counts(&self, table: &Table) -> Table {
        let counts = Vec::from_iter(
            table
                .columns()
                .iter()
                .filter(|column| is_own(column) && column.role == Role::Count),
        );
        if !self.is_on() || counts.is_empty() {
            return table.clone();
        }
        table.map_columns(|column| {
            let usual = match column.role {
                Role::Count if is_own(column) && self.rules.round_to.is_some() => Mark::Rounded,
                Role::Count | Role::Derived if is_own(column) => Mark::Shown,
                _ => return column.clone(),
            };
            let is_small = |row| {
                counts
                    .iter()
                    .any(|count| self.rules.is_small(count.number(row)))
            };
            let marks =
                (0..column.len()).map(|row| if is_small(row) { Mark::Hidden } else { usual });
            self.applied(&Column {
                marks: Some(marks.collect()),
                ..column.clone()
            })
        })
    }

    /// The judged table without the rows that hidden counts have picked, and with those last that they have ordered.
    pub fn rows_to_show(&self, table: &Table) -> (Table, Loss) {
        let judged = self.judged(table);
        let Some((picks, (mut finder, _))) = table.picks().zip(self.finder()) else {
            return (judged, Loss::None);
        };
        let (mut kept, mut moved) = (Vec::new(), Vec::new());
        for (row, pick) in picks.iter().enumerate() {
            match finder.find(pick) {
                Finding {
                    is_hidden: true, ..
                } => {}
                Finding {
                    is_misplaced: true, ..
                } => moved.push(row),
                _ => kept.push(row),
            }
        }
        let loss = match moved.len() {
            _ if kept.len() + moved.len() < table.len() => Loss::LeftOut,
            1.. if table.len() > 1 => Loss::Moved,
            _ => return (judged, Loss::None),
        };
        moved.sort_by_cached_key(|&row| {
            Vec::from_iter(
                judged
                    .columns()
                    .iter()
                    .map(|column| (!column.is_hidden(row)).then(|| column.get(row))),
            )
        });
        (judged.take(&[kept, moved].concat()), loss)
    }

    /// The sum of these cells as a column of one, if they are all counts, or a yes or no for each person. It is a count
    /// of its own. `names` is what [`Table::row_names`] gives for their table.
    pub fn sum_of(&self, cells: &[(&Column, usize)], names: Option<&Column>) -> Option<Column> {
        let (files, mut adder) = (self.files.as_deref()?, Adder::default());
        let mut are_counts = true;
        for &(column, row) in cells {
            are_counts &= files.count(&column.trace(row)).is_some();
            (!column.number(row).is_nan()).then_some(())?;
            adder.add(column, row, names);
            adder.depend_on(Trace::from_parts(Step::Coarse, [column.pick(row)]));
        }
        let mut sum = Column::counts(&cells.first()?.0.name, [adder.value()]);
        let trace = adder.finish(None);
        (are_counts || files.count(&trace).is_some()).then_some(())?;
        sum.traces = Some([trace].into_iter().collect());
        Some(sum)
    }

    /// The number of these rows of `table` as a column of one, if they are people. `name` is that of the column.
    pub fn size_of(&self, table: &Table, rows: &[usize], name: &str) -> Option<Column> {
        let (files, names, mut adder) =
            (self.files.as_deref()?, table.row_names()?, Adder::default());
        adder.expect(names, true);
        adder.add_all(None, rows, Some(names));
        let trace = adder.finish(None);
        files.count(&trace)?;
        Some(Column {
            traces: Some([trace].into_iter().collect()),
            ..Column::counts(name, [rows.len() as f64])
        })
    }

    /// Notes what the block `name` publishes of `table`, for the group with this `key`.
    pub fn note(&self, name: &str, key: &[Column], table: &Table, part: Part) {
        if self.is_on() {
            self.notes().push(Note {
                block: name.into(),
                key: key.to_vec(),
                table: table.clone(),
                part,
            });
        }
    }

    /// Whether a column has the cells or the sums of protected counts, and a small one among them.
    pub fn has_small_counts(&self, column: &Column) -> bool {
        let Some(files) = self
            .files
            .as_deref()
            .filter(|_| column.lineage.is_additive())
        else {
            return false;
        };
        let is_small = |value: &Value| value.number() > 0.0 && self.rules.is_small(value.number());
        column
            .lineage
            .inputs
            .iter()
            .any(|input| files.is_count(input))
            && column.position(is_small).is_some()
    }
}

fn is_own(column: &Column) -> bool {
    column.traces.is_none() && column.marks.is_none()
}
