//! What each sheet holds.

use super::cells::Cell;
use crate::book::Disclosure;
use crate::diagnostic::Span;
use crate::document::{Content, Document, Download, Grid, RowKind, Shown, SpreadColumn};
use crate::locale::Text;
use crate::table::{Column, Mark};

#[derive(Default)]
pub struct Page {
    /// That of its tab.
    pub name: String,
    pub title: String,
    /// The lines between the title and the table.
    pub lines: Vec<String>,
    /// Those of the exhibit.
    pub notes: Vec<String>,
    /// The markers in its cells, each with its meaning.
    pub markers: Vec<String>,
    /// Each with its heading.
    pub columns: Vec<(String, Vec<Cell>)>,
    /// The rows that are totals.
    pub totals: Vec<usize>,
    pub placed_at: Option<Span>,
}

struct Maker<'a> {
    document: &'a Document,
    rules: &'a Disclosure,
}

/// The author's own pictures have no data, and so no sheet.
pub fn of_exhibits(document: &Document, rules: &Disclosure) -> Vec<Page> {
    let (maker, mut pages) = (Maker { document, rules }, Vec::new());
    for shown in &document.exhibits {
        match (&shown.content, &shown.origin) {
            (Content::Grid(grid), Some(origin)) if !origin.spread.is_empty() => {
                pages.push(maker.of_spread(shown, grid, &origin.spread))
            }
            (_, Some(origin)) => pages.extend(maker.of_downloads(shown, &origin.data)),
            (Content::Grid(grid), None) => pages.push(maker.of_typed(shown, grid)),
            _ => {}
        }
    }
    pages.retain(|page| !page.columns.is_empty());
    pages
}

impl Maker<'_> {
    fn page<'c>(&self, shown: &Shown, columns: impl Iterator<Item = (String, &'c Column)>) -> Page {
        let (document, locale, rules) = (self.document, &self.document.locale, self.rules);
        let name = shown.name.as_ref().map(|name| name.replace('\u{a0}', " "));
        let caption = Some(document.in_one_style(&shown.caption)).filter(|own| !own.is_empty());
        let mut page = Page {
            title: Vec::from_iter(name.iter().cloned().chain(caption)).join(": "),
            name: name.unwrap_or_else(|| locale.phrase("sheet-data")),
            notes: shown
                .notes
                .iter()
                .map(|note| document.in_one_style(note))
                .collect(),
            placed_at: shown.origin.as_ref().map(|origin| origin.placed_at.clone()),
            ..Page::default()
        };
        for (heading, column) in columns {
            let cells = (0..column.len()).map(|row| Cell::of(column, row, locale, rules));
            page.columns.push((heading, cells.collect()));
            let hidden = column.has_hidden().then(|| rules.hidden_note());
            let unreliable = rules
                .unreliable_note()
                .filter(|_| column.has_mark(Mark::Unreliable));
            for meaning in hidden.iter().chain(&unreliable).map(|own| locale.text(own)) {
                page.markers
                    .extend((!page.markers.contains(&meaning)).then_some(meaning));
            }
        }
        page
    }

    fn of_downloads(&self, shown: &Shown, downloads: &[Download]) -> Vec<Page> {
        let (locale, mut pages) = (&self.document.locale, Vec::new());
        for Download { name, table, .. } in downloads {
            let columns = table.columns().iter();
            let mut page = self.page(shown, columns.map(|own| (locale.text(&own.heading()), own)));
            if !pages.is_empty() {
                page.lines
                    .push(locale.text(&Text::phrase("download-more").with("name", name.as_str())));
            }
            pages.push(page);
        }
        pages
    }

    fn of_spread(&self, shown: &Shown, grid: &Grid, spread: &[SpreadColumn]) -> Page {
        let locale = &self.document.locale;
        let columns = spread.iter().map(|SpreadColumn { printed_in, values }| {
            let mut parts = printed_in.map_or_else(
                || vec![locale.text(&values.heading())],
                |column| self.headings(grid, column),
            );
            if spread
                .iter()
                .filter(|other| other.printed_in == *printed_in)
                .count()
                > 1
            {
                parts.push(locale.text(&Text::Heading(values.name.clone())));
            }
            (parts.join(", "), values)
        });
        let rows = grid
            .rows
            .iter()
            .filter(|row| row.kind != RowKind::Group)
            .enumerate();
        Page {
            totals: rows
                .filter(|(_, row)| row.kind == RowKind::Total)
                .map(|(at, _)| at)
                .collect(),
            ..self.page(shown, columns)
        }
    }

    /// Those over a printed column, from the top. A cell cannot span others, so each has them all.
    fn headings(&self, grid: &Grid, column: usize) -> Vec<String> {
        let spans = (0..grid.spans.len()).filter_map(|line| grid.span_over(line, column));
        let all = spans.map(|span| &span.words).chain([&grid.head[column]]);
        all.map(|words| self.document.in_one_style(words))
            .filter(|own| !own.is_empty())
            .collect()
    }

    /// A table that is written in the Markdown.
    fn of_typed(&self, shown: &Shown, grid: &Grid) -> Page {
        let document = self.document;
        let columns = (0..grid.head.len()).map(|column| {
            let cells = grid
                .column(column)
                .map(|(_, cell)| Cell::typed(document.in_one_style(&cell.words), &document.locale));
            (self.headings(grid, column).concat(), cells.collect())
        });
        Page {
            columns: columns.collect(),
            ..self.page(shown, std::iter::empty())
        }
    }
}
