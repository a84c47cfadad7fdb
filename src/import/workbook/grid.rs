//! The cells of one sheet, as its author sees them.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use calamine::Data;

use super::looks::{At, Looks};
use super::number_format::Shown;
use crate::import::limits;
use crate::import::record::Record;
use crate::import::sheet::spelt;

/// Excel numbers its days from 1 in 1900 to just under three million in 9999.
const DAY_NUMBERS: Range<f64> = 1.0..3e6;
/// Keeps the place of a formula without a result until the table is found. It is a missing value.
const UNSAVED: &str = "#N/A";

/// What is left of the limits of a workbook. Each method gives `None` once that is nothing.
pub struct Budget {
    cells: usize,
    bytes: usize,
    pub is_spent: bool,
}

impl Budget {
    pub fn new() -> Self {
        Self {
            cells: limits::WORKBOOK_CELLS,
            bytes: limits::WORKBOOK_BYTES as usize,
            is_spent: false,
        }
    }

    pub fn allows(&mut self, cells: usize) -> Option<()> {
        self.is_spent |= cells > self.cells;
        (!self.is_spent).then_some(())
    }

    pub fn spend(&mut self, cells: usize) -> Option<()> {
        self.allows(cells).map(|()| self.cells -= cells)
    }

    /// A shared text can stand in any number of cells.
    fn spend_on(&mut self, text: &str) -> Option<()> {
        let bytes = text.len() + size_of::<(u32, String)>();
        self.is_spent |= bytes > self.bytes;
        (!self.is_spent).then(|| self.bytes -= bytes)
    }
}

#[derive(Default)]
pub struct Grid {
    /// The filled cells of each row, in the order of their columns.
    pub rows: BTreeMap<u32, Vec<(u32, String)>>,
    pub looks: Looks,
    /// The cells whose format makes a code.
    pub codes: BTreeSet<At>,
}

impl Grid {
    pub fn with(mut looks: Looks, budget: &mut Budget) -> Option<Self> {
        let unsaved = std::mem::take(&mut looks.unsaved);
        let mut grid = Self {
            looks,
            ..Self::default()
        };
        unsaved
            .into_iter()
            .try_for_each(|at| grid.add_unsaved(at, budget))?;
        Some(grid)
    }

    pub fn get(&self, (row, column): At) -> Option<&str> {
        let cells = self.rows.get(&row)?;
        Some(&cells[cells.binary_search_by_key(&column, |(own, _)| *own).ok()?].1)
    }

    pub fn add(&mut self, (row, column): At, text: String, budget: &mut Budget) -> Option<()> {
        budget.spend_on(&text)?;
        if !text.is_empty() {
            let cells = self.rows.entry(row).or_default();
            match cells.binary_search_by_key(&column, |(own, _)| *own) {
                Ok(index) => cells[index].1 = text,
                Err(index) => cells.insert(index, (column, text)),
            }
        }
        Some(())
    }

    pub fn add_shown(&mut self, at: At, shown: Shown, budget: &mut Budget) -> Option<()> {
        self.codes
            .extend(matches!(shown, Shown::Code(_)).then_some(at));
        let (Shown::Code(text) | Shown::Mask(text)) = shown;
        self.add(at, text, budget)
    }

    pub fn add_unsaved(&mut self, at: At, budget: &mut Budget) -> Option<()> {
        self.looks.unsaved.push(at);
        self.add(at, UNSAVED.to_owned(), budget)
    }

    pub fn add_data(&mut self, at: At, data: &Data, budget: &mut Budget) -> Option<()> {
        let shown = match data {
            Data::Float(number) => self.looks.show(at, *number),
            Data::Int(number) => self.looks.show(at, *number as f64),
            _ => None,
        };
        match (shown, self.looks.marked.remove(&at)) {
            (Some(shown), _) => self.add_shown(at, shown, budget),
            (_, Some(marked)) => self.add(at, marked, budget),
            _ => self.add(at, written(data), budget),
        }
    }

    pub fn width(&self) -> usize {
        let last = self.rows.values().filter_map(|cells| cells.last());
        last.map(|(column, _)| *column as usize + 1)
            .max()
            .unwrap_or(0)
    }

    pub fn records(&self) -> Vec<Record> {
        let width = self.width();
        let mut records = Vec::from_iter(
            self.rows
                .iter()
                .map(|(&row, filled)| record(row, filled, width)),
        );
        for area in self
            .looks
            .merged
            .iter()
            .filter(|area| area.columns.end() > area.columns.start())
        {
            let (row, column) = area.start();
            if let Ok(index) =
                records.binary_search_by_key(&(row as usize + 1), |record| record.line)
            {
                records[index]
                    .spans
                    .push(column as usize..*area.columns.end() as usize + 1);
            }
        }
        records
    }
}

fn record(row: u32, filled: &[(u32, String)], width: usize) -> Record {
    let mut cells: Vec<&[u8]> = vec![&[]; width];
    for (column, text) in filled {
        cells[*column as usize] = text.as_bytes();
    }
    Record::new(row as usize + 1, cells)
}

/// Excel itself shows and exports 15 digits; the rest is the noise of its formulas.
pub fn written_number(number: f64) -> String {
    spelt(&format!("{number:.14e}").parse::<f64>().ok().into())
}

fn written(data: &Data) -> String {
    match data {
        Data::Float(number) => written_number(*number),
        Data::DateTime(moment)
            if moment.is_datetime() && DAY_NUMBERS.contains(&moment.as_f64()) =>
        {
            let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
            let text = format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}");
            text.trim_end_matches(" 00:00:00").to_owned()
        }
        Data::DateTime(duration) => spelt(&duration.as_f64().into()),
        other => other.to_string(),
    }
}
