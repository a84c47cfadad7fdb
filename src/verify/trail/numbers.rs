//! Finds the computed numbers of a document.

use std::sync::Arc;

use crate::document::{
    Behind, Content, Document, Grid, Inline, Origin, Proof, RowKind, Shown, Style, mark_numbers,
    numbers_in, print_cell,
};
use crate::table::{Column, Role, Table};

/// A value, a cell, or a sentence of the program with numbers in it.
pub struct Number {
    pub printed: String,
    pub(super) spot: Spot,
}

pub(super) enum Spot {
    /// An index into `Document::values`.
    Value(usize),
    Exhibit {
        index: usize,
        /// `None` for a note.
        cells: Option<Cells>,
        /// The exhibit, the row and the column, as readers know them.
        names: [String; 3],
    },
}

/// Some cells in one row of an exhibit's data.
pub(super) struct Cells {
    /// The index of the download.
    pub table: usize,
    pub row: usize,
    columns: Arc<[String]>,
}

impl Cells {
    /// The rows of the totals follow those of the data.
    fn behind(Behind { row, columns }: &Behind, origin: &Origin) -> Self {
        let length = origin.data.first().map_or(0, |main| main.table.len());
        Self {
            table: usize::from(*row >= length),
            row: row.checked_sub(length).unwrap_or(*row),
            columns: Arc::clone(columns),
        }
    }

    pub fn columns_of<'a>(&self, table: &'a Table) -> impl Iterator<Item = &'a Column> {
        table
            .columns()
            .iter()
            .filter(|column| match self.columns.is_empty() {
                true => column.role != Role::Key && !column.get(self.row).is_missing(),
                false => self.columns.contains(&column.name),
            })
    }
}

/// All of them, in the order of their trails. Those in exhibits get their marks here; those in the text have them.
pub fn mark(document: &mut Document) -> Vec<Number> {
    let values = document.values.iter().enumerate();
    let mut numbers = Vec::from_iter(values.map(|(index, value)| Number {
        printed: value.printed.clone(),
        spot: Spot::Value(index),
    }));
    let mut exhibits = std::mem::take(&mut document.exhibits);
    for (index, shown) in exhibits.iter_mut().enumerate() {
        let mut marker = Marker {
            document,
            index,
            name: name_of(shown),
            numbers: &mut numbers,
        };
        if let (Content::Grid(grid), Some(origin)) = (&mut shown.content, &shown.origin) {
            marker.mark_grid(grid, origin);
        }
        if let Some(note) = shown.generated_note {
            marker.mark_words(&mut shown.notes[note], None, Default::default());
        }
    }
    document.exhibits = exhibits;
    numbers
}

/// Those that the tooltips and downloads of figures have.
pub fn in_figures(document: &Document, marker: &str) -> Vec<Number> {
    let mut numbers = Vec::new();
    for (index, shown) in document.exhibits.iter().enumerate() {
        let origin = shown
            .origin
            .iter()
            .filter(|_| matches!(shown.content, Content::Drawing(..)));
        let downloads = origin.flat_map(|own| &own.data).enumerate();
        for (table, download) in downloads.filter(|(_, own)| !own.is_curve) {
            let (keys, values): (Vec<_>, Vec<_>) = download
                .table
                .columns()
                .iter()
                .partition(|own| own.names_rows());
            for row in 0..download.table.len() {
                let print = |column: &&Column| print_cell(column, row, &document.locale, marker);
                let name = Vec::from_iter(keys.iter().map(print)).join(", ");
                numbers.extend(values.iter().map(|column| Number {
                    printed: print(column),
                    spot: Spot::Exhibit {
                        index,
                        cells: Some(Cells {
                            table,
                            row,
                            columns: [column.name.clone()].into(),
                        }),
                        names: [
                            name_of(shown),
                            name.clone(),
                            document.locale.text(&column.heading()),
                        ],
                    },
                }));
            }
        }
    }
    numbers
}

fn name_of(shown: &Shown) -> String {
    shown.name.clone().unwrap_or_else(|| shown.anchor.clone())
}

struct Marker<'a> {
    document: &'a Document,
    /// The index and the name of the exhibit.
    index: usize,
    name: String,
    numbers: &'a mut Vec<Number>,
}

impl Marker<'_> {
    fn mark_grid(&mut self, grid: &mut Grid, origin: &Origin) {
        let document = self.document;
        let headings =
            Vec::from_iter((0..grid.head.len()).map(|at| grid.whole_heading(at, document)));
        for ((words, behind), heading) in grid.head.iter_mut().zip(&grid.behind_head).zip(&headings)
        {
            // Its first line is a name.
            if let Some((behind, last)) = behind
                .as_ref()
                .zip(words.iter().rposition(|own| *own == Inline::Break))
            {
                let mut value = words.split_off(last);
                self.mark_words(
                    &mut value,
                    Some(Cells::behind(behind, origin)),
                    [String::new(), heading.clone()],
                );
                words.extend(value);
            }
        }
        let mut group = String::new();
        for row in &mut grid.rows {
            let labels = row.cells.iter().take_while(|cell| cell.behind.is_none());
            let mut labels = Vec::from_iter(labels.map(|cell| document.plain(&cell.words)));
            labels.insert(
                0,
                if row.indent > 0 && row.kind != RowKind::Total {
                    group.clone()
                } else {
                    String::new()
                },
            );
            labels.retain(|label| !label.is_empty());
            if row.indent == 0 || row.kind == RowKind::Group {
                group = labels.first().cloned().unwrap_or_default();
            }
            for (cell, heading) in row.cells.iter_mut().zip(&headings) {
                if let Some(behind) = &cell.behind {
                    let cells = Cells::behind(behind, origin);
                    self.mark_cell(&mut cell.words, cells, [labels.join(", "), heading.clone()]);
                }
            }
        }
    }

    /// As a whole, so that an interval is one number, and a verdict has a trail too.
    fn mark_cell(&mut self, words: &mut Vec<Inline>, cells: Cells, names: [String; 2]) {
        match &mut words[..] {
            [] => {}
            [Inline::Styled(Style::Strong, inner)] => self.mark_cell(inner, cells, names),
            all if all.iter().all(|word| matches!(word, Inline::Text(_))) => {
                let text = self.document.plain(words);
                let proof = self.add(text.clone(), Some(cells), names);
                *words = vec![Inline::Number(proof, text)];
            }
            _ => self.mark_words(words, Some(cells), names),
        }
    }

    fn mark_words(&mut self, words: &mut Vec<Inline>, cells: Option<Cells>, names: [String; 2]) {
        let text = self.document.plain(words);
        if !numbers_in(&text).is_empty() {
            mark_numbers(words, self.add(text, cells, names));
        }
    }

    fn add(&mut self, printed: String, cells: Option<Cells>, [row, column]: [String; 2]) -> Proof {
        let names = [self.name.clone(), row, column];
        let spot = Spot::Exhibit {
            index: self.index,
            cells,
            names,
        };
        self.numbers.push(Number { printed, spot });
        Proof::Trail(self.numbers.len() - 1)
    }
}
