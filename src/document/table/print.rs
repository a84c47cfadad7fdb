//! Prints the cells of a table.

use std::sync::Arc;

use super::arrangement::Line;
use super::field::Field;
use super::formats::print_cell;
use super::plan::Plan;
use crate::book::Disclosure;
use crate::document::model::{Behind, Cell, Grid, Inline, Row, RowKind, Side, SpanningHead, Style};
use crate::exhibit::Sheet;
use crate::locale::{Format, Locale, Text};
use crate::table::{Column, Mark, Role, Table, Totalling};

/// A printed column.
pub struct Place<'a> {
    field: &'a Field,
    /// The columns of the data and the totals that the field prints.
    pub columns: Vec<&'a Column>,
    names: Arc<[String]>,
    /// Its slot, if `across` repeats it.
    slot: Option<usize>,
    /// Whether its totals are left empty.
    has_no_total: bool,
}

pub struct Printer<'a> {
    plan: &'a Plan,
    rows: &'a Table,
    locale: &'a Locale,
    rules: &'a Disclosure,
}

impl Plan {
    pub fn grid(&self, locale: &Locale, rules: &Disclosure) -> Grid {
        if let Some(sheet) = &self.sheet {
            return of_sheet(sheet, locale);
        }
        let grid = Printer::new(self, &self.all_rows(), locale, rules).grid();
        if self.is_transposed {
            transposed(grid, locale)
        } else {
            grid
        }
    }
}

impl<'a> Printer<'a> {
    pub fn new(plan: &'a Plan, rows: &'a Table, locale: &'a Locale, rules: &'a Disclosure) -> Self {
        Self {
            plan,
            rows,
            locale,
            rules,
        }
    }

    fn grid(&self) -> Grid {
        let places = self.places();
        let (spans, head) = self.headings(&places);
        let lines = &self.plan.arrangement.lines;
        let has_structure =
            lines.iter().any(|line| line.indent > 0) || !self.plan.totals.is_empty();
        let has_row_heads = places.first().is_some_and(|first| {
            let mut columns = first.columns.iter().take(1);
            columns.any(|column| column.role == Role::Key || !column.is_numeric())
                || (first.field.is_label && (has_structure || self.plan.across.is_some()))
        });
        let mut sides = Vec::from_iter(places.iter().map(side));
        if has_row_heads && has_structure {
            sides[0] = Side::Left;
        }
        Grid {
            sides,
            spans,
            head,
            behind_head: Vec::new(),
            rows: lines.iter().map(|line| self.row(line, &places)).collect(),
            has_row_heads,
        }
    }

    /// The repeated fields stand together, where the first of them does.
    pub fn places(&self) -> Vec<Place<'a>> {
        let (fields, slots) = (&self.plan.fields, self.plan.arrangement.slots.len());
        let first = fields.iter().position(Field::spreads);
        let mut places = Vec::new();
        for (index, field) in fields.iter().enumerate() {
            if Some(index) == first {
                for slot in 0..slots {
                    let spread = fields.iter().filter(|field| field.spreads());
                    places.extend(spread.map(|field| self.place(field, Some(slot))));
                }
            } else if !field.spreads() {
                places.push(self.place(field, None));
            }
        }
        places
    }

    fn place(&self, field: &'a Field, slot: Option<usize>) -> Place<'a> {
        let mut totals = field.columns_of(&self.plan.totals);
        Place {
            field,
            columns: field.columns_of(self.rows).collect(),
            names: field.columns.as_slice().into(),
            slot,
            has_no_total: totals.all(|column| column.totalling == Totalling::Blank),
        }
    }

    /// The value of `across` is the heading of a single repeated field, and spans several.
    fn headings(&self, places: &[Place<'_>]) -> (Vec<Vec<SpanningHead>>, Vec<Vec<Inline>>) {
        let is_single = self.plan.fields.iter().filter(|own| own.spreads()).count() == 1;
        let (mut upper, mut middle, mut head) = (Vec::new(), Vec::new(), Vec::new());
        for Place { field, slot, .. } in places {
            let (span, heading) = (field.span.clone(), field.heading.clone());
            let (top, below, own) = match slot.map(|slot| self.slot_heading(slot)) {
                Some(value) if is_single => ((None, span), (None, heading), value),
                Some(value) => ((*slot, value), (*slot, span), heading),
                None => ((None, Vec::new()), (None, span), heading),
            };
            upper.push(top);
            middle.push(below);
            head.push(own);
        }
        let spans = [upper, middle].map(joined).into_iter();
        (spans.filter(|line| !line.is_empty()).collect(), head)
    }

    fn slot_heading(&self, slot: usize) -> Vec<Inline> {
        Inline::text(match self.plan.arrangement.slots[slot] {
            Some(row) => self.label(self.plan.across.as_deref(), row),
            None => self.locale.phrase("total"),
        })
    }

    /// The value of `across` or of `group` in a row.
    fn label(&self, name: Option<&str>, row: usize) -> String {
        match name.and_then(|name| self.rows.get(name)) {
            Some(column) if column.is_hidden(row) || !column.get(row).is_missing() => {
                print_cell(column, row, self.locale, &self.rules.marker)
            }
            _ => self.locale.phrase("chart-no-value"),
        }
    }

    fn row(&self, line: &Line, places: &[Place<'_>]) -> Row {
        let group = self.plan.group.as_deref();
        let mut own_rows = line.rows.iter().flatten();
        let kind = match line.kind {
            RowKind::Body if own_rows.all(|&row| self.is_emphasised(line, row)) => {
                RowKind::Emphasised
            }
            kind => kind,
        };
        let mut cells = match kind {
            RowKind::Group => vec![Inline::text(self.label(group, line.names)).into()],
            _ => Vec::from_iter(places.iter().map(|place| self.cell(line, place))),
        };
        if let Some(first) = cells.first_mut().filter(|_| kind == RowKind::Total) {
            (first.words, first.behind) = (Inline::text(self.name_of_total(line)), None);
        }
        if kind != RowKind::Body {
            cells.iter_mut().for_each(embolden);
        }
        Row {
            kind,
            indent: line.indent,
            cells,
        }
    }

    pub fn name_of_total(&self, line: &Line) -> String {
        let group = self.plan.group.as_deref();
        self.locale.text(&match line.indent {
            0 => Text::phrase("total"),
            _ => Text::phrase("total-of").with("group", self.label(group, line.names)),
        })
    }

    /// The total of a line goes with all its rows.
    fn is_emphasised(&self, line: &Line, row: usize) -> bool {
        let marks = &self.plan.is_emphasised;
        let mut own = line.rows.iter().flatten().filter_map(|&row| marks.get(row));
        marks.get(row).copied().unwrap_or_else(|| own.all(|is| *is))
    }

    fn cell(&self, line: &Line, place: &Place<'_>) -> Cell {
        let Some(row) = place.row_in(line) else {
            return Inline::text(self.locale.number(f64::NAN, Format::Auto)).into();
        };
        let is_total = row >= self.plan.data.len();
        if is_total && (place.field.is_label || place.has_no_total) {
            return Cell::default();
        }
        let mut cell = Cell::from(match &place.field.pattern {
            Some(pattern) => pattern.cells[row].clone(),
            None => self.words(place.columns[0], place.columns.get(1).copied(), row),
        });
        // A number that a query has made may stand among the names of the row.
        let is_computed =
            |own: &&Column| own.is_numeric() && own.role != Role::Key && !own.lineage.is_additive();
        if !place.field.is_label || place.columns.iter().any(is_computed) {
            let columns = Arc::clone(&place.names);
            cell.behind = Some(Behind { row, columns });
        }
        if let Some(&Some((shade, sign))) = place.field.shades.get(row) {
            cell.shade = Some(shade);
            let sign = sign.map(|sign| Inline::Text(format!("{sign}\u{a0}")));
            cell.words.splice(..0, sign);
        }
        let stands_out = place.slot.is_some() && (is_total || self.plan.is_emphasised[row]);
        if stands_out || place.field.is_total {
            embolden(&mut cell);
        }
        cell
    }

    /// `upper` is the other end, if the column is the lower end of an interval.
    fn words(&self, column: &Column, upper: Option<&Column>, row: usize) -> Vec<Inline> {
        let (locale, marker) = (self.locale, &self.rules.marker);
        let text = print_cell(column, row, locale, marker);
        match (upper, column.get(row)) {
            (Some(upper), _) if upper.is_hidden(row) => Inline::text(marker),
            (Some(upper), lower) if !(lower.is_missing() && upper.get(row).is_missing()) => {
                let range = Text::phrase("range")
                    .with("lower", text)
                    .with("upper", print_cell(upper, row, locale, marker));
                Inline::text(locale.text(&range))
            }
            (_, flag) if column.format == Format::Term && flag.text().is_some_and(stands_out) => {
                vec![Inline::Styled(Style::Strong, Inline::text(text))]
            }
            _ if column.mark(row) == Mark::Unreliable => {
                Inline::text(format!("{text}\u{a0}{}", self.rules.unreliable_marker))
            }
            _ => Inline::text(text),
        }
    }
}

impl Place<'_> {
    /// The row of the data or of the totals that it prints in a line.
    pub fn row_in(&self, line: &Line) -> Option<usize> {
        self.slot.map_or(Some(line.names), |slot| line.rows[slot])
    }
}

fn stands_out(flag: &str) -> bool {
    matches!(flag.split('-').next(), Some("low" | "high"))
}

fn embolden(cell: &mut Cell) {
    if !matches!(cell.words[..], [] | [Inline::Styled(Style::Strong, _)]) {
        cell.words = vec![Inline::Styled(
            Style::Strong,
            std::mem::take(&mut cell.words),
        )];
    }
}

fn side(place: &Place<'_>) -> Side {
    let is_figure = |column: &&Column| {
        let is_label = column.role == Role::Key && column.format == Format::Plain;
        column.is_numeric() && !is_label && !matches!(column.format, Format::Term | Format::YesNo)
    };
    match place.columns.first() {
        Some(first) if is_figure(first) => Side::Right,
        _ => Side::Left,
    }
}

/// One heading for neighbours that have the same words in the same slot, and none where there are no words.
fn joined(headings: Vec<(Option<usize>, Vec<Inline>)>) -> Vec<SpanningHead> {
    let (mut spans, mut start) = (Vec::new(), 0);
    for same in headings.chunk_by(|a, b| a == b) {
        let (columns, words) = (start..start + same.len(), same[0].1.clone());
        start = columns.end;
        if !words.is_empty() {
            spans.push(SpanningHead { columns, words });
        }
    }
    spans
}

/// If the first column names the rows, it becomes the head.
fn transposed(grid: Grid, locale: &Locale) -> Grid {
    let length = grid.rows.len();
    let mut rows = Vec::new();
    for (column, heading) in grid.head.iter().enumerate() {
        let mut row = Row::of([heading.clone()]);
        row.cells
            .extend(grid.column(column).map(|(_, cell)| cell.clone()));
        rows.push(row);
    }
    let head = if grid.has_row_heads && length > 1 {
        let first = rows.remove(0).cells.into_iter();
        first.map(|cell| cell.words).collect()
    } else {
        let value = Inline::text(locale.text(&Text::Heading("value".to_owned())));
        std::iter::once(Inline::text(locale.phrase("measure")))
            .chain(vec![value; length])
            .collect()
    };
    with_names_first(head, rows)
}

fn of_sheet(sheet: &Sheet, locale: &Locale) -> Grid {
    let mut head = Vec::new();
    for lines in &sheet.head {
        let lines = lines.iter().map(|line| Inline::text(locale.text(line)));
        head.push(Vec::from_iter(lines).join(&Inline::Break));
    }
    let mut rows = Vec::new();
    for line in &sheet.lines {
        let mut row = Row::of(
            line.cells
                .iter()
                .map(|cell| Inline::text(locale.text(cell))),
        );
        row.cells.resize(head.len(), Cell::default());
        for (cell, own) in row.cells.iter_mut().skip(1).zip(&line.rows) {
            cell.behind = own.map(whole_row);
        }
        row.indent = usize::from(line.is_indented);
        rows.push(row);
    }
    let sizes = sheet.rows_of_head.clone().map(|row| Some(whole_row(row)));
    Grid {
        behind_head: [None].into_iter().chain(sizes).collect(),
        ..with_names_first(head, rows)
    }
}

fn whole_row(row: usize) -> Behind {
    Behind {
        row,
        columns: Arc::default(),
    }
}

fn with_names_first(head: Vec<Vec<Inline>>, rows: Vec<Row>) -> Grid {
    let mut sides = vec![Side::Right; head.len()];
    sides[0] = Side::Left;
    Grid {
        sides,
        head,
        rows,
        has_row_heads: true,
        ..Grid::default()
    }
}
