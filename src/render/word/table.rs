//! A table, with heads that span and that repeat on each page.

use super::body::{KEEP_WITH_NEXT, Within};
use super::inlines::Face;
use super::text::Text;
use super::xml::{TWIPS, setting};
use crate::document::{Grid, Inline, Row, RowKind, Shown, Side};
use crate::render::table_layout::{self, TableLayout};

/// That of the style `TableText`, in points.
const USUAL_SIZE: f64 = 8.5;
/// In twips.
const INDENT: usize = 170;
/// The widths of the columns allow for these, whatever a template's tables have.
const CELL_MARGINS: &str = "<w:tblCellMar><w:left w:w=\"80\" w:type=\"dxa\"/><w:right w:w=\"80\" w:type=\"dxa\"/></w:tblCellMar>";
/// The columns are measured in our font, and a template's may be wider.
const FONT_ALLOWANCE: f64 = 1.12;
const TINT: &str = "EEF4F8";

/// One part of a table.
struct Part<'a> {
    grid: &'a Grid,
    layout: &'a TableLayout,
    /// In twips.
    widths: Vec<usize>,
    face: Face,
}

/// One cell, before it is written.
struct Cell<'a> {
    /// Of the part's columns.
    columns: std::ops::Range<usize>,
    words: &'a [Inline],
    style: &'static str,
    side: Side,
    indent: usize,
    /// Those after the width and the span.
    properties: String,
}

impl Text<'_> {
    pub fn table(&mut self, shown: &Shown, grid: &Grid, within: Within) -> String {
        let [upright, turned] =
            [false, true].map(|is_turned| self.look.section.text_size(is_turned)[0]);
        let may_turn = within.is_top() && turned > upright;
        let parts = table_layout::parts(
            self.document,
            grid,
            upright / FONT_ALLOWANCE,
            may_turn.then_some(turned / FONT_ALLOWANCE),
        );
        let is_turned = parts.first().is_some_and(|part| part.landscape);
        let mut xml = if is_turned {
            self.end_section(false)
        } else {
            String::new()
        };
        xml += &self.caption(shown, "TableCaption", "Table");
        for (index, layout) in parts.iter().enumerate() {
            if index > 0 {
                let continued = format!("({})", self.document.locale.phrase("continued"));
                let words = Vec::from_iter(shown.name.iter().cloned().chain([continued])).join(" ");
                xml += &self.line("TableCaption", KEEP_WITH_NEXT, &Inline::text(words));
            }
            xml += &self.part(
                shown,
                &Part::new(grid, layout, if is_turned { turned } else { upright }),
            );
        }
        xml += &self.notes(shown);
        if is_turned {
            xml += &self.end_section(true);
        }
        xml
    }

    fn end_section(&mut self, is_turned: bool) -> String {
        let is_first = std::mem::take(&mut self.is_first_section);
        self.paragraph("TableText", &self.look.section.xml(is_first, is_turned), "")
    }

    fn part(&mut self, shown: &Shown, part: &Part<'_>) -> String {
        let (grid, width) = (part.grid, part.widths.iter().sum::<usize>());
        let title = String::from_iter(self.document.plain(&shown.caption).chars().take(250));
        let mut xml = format!(
            "<w:tbl><w:tblPr>{}<w:tblW w:w=\"{width}\" w:type=\"dxa\"/>{CELL_MARGINS}\
             <w:tblLook w:val=\"0620\" w:firstRow=\"1\" w:firstColumn=\"{}\" w:noHBand=\"1\" w:noVBand=\"1\"/>{}</w:tblPr><w:tblGrid>",
            setting("tblStyle", self.look.styles.id("Table")),
            u8::from(grid.has_row_heads),
            if title.is_empty() {
                title
            } else {
                setting("tblCaption", title)
            }
        );
        xml.extend(
            part.widths
                .iter()
                .map(|width| format!("<w:gridCol w:w=\"{width}\"/>")),
        );
        xml += "</w:tblGrid>";
        for line in 0..=grid.spans.len() {
            xml += &self.row(part, "<w:tblHeader/>", true, part.heads(line));
        }
        for row in &grid.rows {
            let is_kept = part.layout.is_short(grid) || row.kind == RowKind::Group;
            xml += &self.row(part, "", is_kept, part.cells(row));
        }
        xml + "</w:tbl>"
    }

    /// One that `is_kept` stays on the page of the next.
    fn row(
        &mut self,
        part: &Part<'_>,
        properties: &str,
        is_kept: bool,
        cells: Vec<Cell<'_>>,
    ) -> String {
        let whole = if part.layout.is_tall {
            ""
        } else {
            "<w:cantSplit/>"
        };
        let mut xml = format!("<w:tr><w:trPr>{whole}{properties}</w:trPr>");
        for cell in cells {
            let width: usize = part.widths[cell.columns.clone()].iter().sum();
            let span = (cell.columns.len() > 1).then(|| setting("gridSpan", cell.columns.len()));
            let mut layout = if is_kept { KEEP_WITH_NEXT } else { "" }.to_owned();
            if cell.indent > 0 {
                layout += &format!("<w:ind w:left=\"{}\"/>", INDENT * cell.indent);
            }
            layout += &setting("jc", ["left", "center", "right"][cell.side as usize]);
            let runs = self.runs_in(cell.words, part.face);
            xml += &format!(
                "<w:tc><w:tcPr><w:tcW w:w=\"{width}\" w:type=\"dxa\"/>{}{}</w:tcPr>{}</w:tc>",
                span.unwrap_or_default(),
                cell.properties,
                self.paragraph(cell.style, &layout, &runs)
            );
        }
        xml + "</w:tr>"
    }
}

impl<'a> Part<'a> {
    /// `room` is the width of the page's text, in points.
    fn new(grid: &'a Grid, layout: &'a TableLayout, room: f64) -> Self {
        let all: f64 = layout.columns.iter().map(|(_, width)| width).sum();
        let widths = layout
            .columns
            .iter()
            .map(|(_, width)| (width / all * layout.share * room * TWIPS) as usize);
        let mut face = Face::default();
        face.size = (layout.size < USUAL_SIZE).then_some(layout.size);
        Self {
            grid,
            layout,
            widths: widths.collect(),
            face,
        }
    }

    fn cell(
        &self,
        columns: std::ops::Range<usize>,
        words: &'a [Inline],
        style: &'static str,
    ) -> Cell<'a> {
        let side = self.grid.sides[self.layout.columns[columns.start].0];
        Cell {
            columns,
            words,
            style,
            side,
            indent: 0,
            properties: String::new(),
        }
    }

    /// One line of the head.
    fn heads(&self, line: usize) -> Vec<Cell<'a>> {
        let (grid, mut cells, mut start) = (self.grid, Vec::new(), 0);
        let spans = match line < grid.spans.len() {
            true => self.layout.spans(grid, line),
            false => vec![(1, None); self.widths.len()],
        };
        for (width, span) in spans {
            let column = self.layout.columns[start].0;
            let own_line = grid.heading_line(column);
            let mut cell = self.cell(start..start + width, &[], "TableHeading");
            if let Some(span) = span {
                (cell.words, cell.side) = (&span.words, Side::Centre);
            } else if line == own_line {
                cell.words = &grid.head[column];
                cell.properties
                    .extend((line < grid.spans.len()).then(|| setting("vMerge", "restart")));
            } else if line > own_line {
                cell.properties += "<w:vMerge/>";
            }
            cell.properties += &setting("vAlign", "bottom");
            cells.push(cell);
            start += width;
        }
        cells
    }

    fn cells(&self, row: &'a Row) -> Vec<Cell<'a>> {
        if row.kind == RowKind::Group {
            let cell = self.cell(0..self.widths.len(), &row.cells[0].words, "TableHeading");
            return vec![Cell {
                side: Side::Left,
                ..cell
            }];
        }
        let cells = self.layout.columns.iter().enumerate().map(|(at, &(column, _))| {
            let own = row.cells.get(column);
            let mut cell = self.cell(at..at + 1, own.map_or(&[], |own| &own.words), "TableText");
            cell.indent = if column == 0 { row.indent } else { 0 };
            if row.kind == RowKind::Total {
                cell.properties += "<w:tcBorders><w:top w:val=\"single\" w:sz=\"4\" w:space=\"0\" w:color=\"525C65\"/></w:tcBorders>";
            }
            let shade = own.and_then(|own| own.shade).map(|shade| shade.to_string()[1..].to_uppercase());
            if let Some(fill) = shade.or((row.kind == RowKind::Emphasised).then(|| TINT.to_owned())) {
                cell.properties += &format!("<w:shd w:val=\"clear\" w:color=\"auto\" w:fill=\"{fill}\"/>");
            }
            cell
        });
        cells.collect()
    }
}
