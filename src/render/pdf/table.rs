//! One part of a table, as the arguments of `tabulate` in `report.typ`.

use super::literals::{array, dictionary};
use crate::document::{Grid, Inline, Row, RowKind, Side};
use crate::render::table_layout::TableLayout;

/// Writes words, which may hold links or not.
type Words<'a> = &'a mut dyn FnMut(&[Inline], bool) -> String;

pub fn arguments(grid: &Grid, part: &TableLayout, words: Words<'_>) -> String {
    let columns = Vec::from_iter(part.columns.iter().map(|&(column, _)| column));
    let widths = part
        .columns
        .iter()
        .map(|(_, width)| format!("{width:.2}fr"));
    let fit = dictionary([
        ("size", format!("{}pt", part.size)),
        ("widths", array(widths)),
        ("share", format!("{:.0}%", 100.0 * part.share)),
        ("landscape", part.landscape.to_string()),
        ("is-tall", format!("{} or may-break", part.is_tall)),
    ]);
    let sides = array(columns.iter().map(|&column| alignment(grid.sides[column])));
    let spans = array((0..grid.spans.len()).map(|line| spans(grid, line, part, words)));
    // The head is repeated on each page, where PDF/UA allows no links.
    let head = array(
        columns
            .iter()
            .map(|&column| words(&grid.head[column], false)),
    );
    let rows = array(grid.rows.iter().map(|own| row(own, &columns, words)));
    format!("{fit}, {sides}, {spans}, {head}, {rows}")
}

/// Pairs of a width and a heading, which is `none` over columns without one.
fn spans(grid: &Grid, line: usize, part: &TableLayout, words: Words<'_>) -> String {
    array(part.spans(grid, line).into_iter().map(|(width, span)| {
        let heading = span.map_or("none".to_owned(), |span| words(&span.words, false));
        format!("({width}, {heading})")
    }))
}

fn row(row: &Row, columns: &[usize], words: Words<'_>) -> String {
    let kind = match row.kind {
        RowKind::Body => "body",
        RowKind::Emphasised => "emphasised",
        RowKind::Group => "group",
        RowKind::Total => "total",
    };
    let mut cells = Vec::new();
    for &column in columns {
        let cell = row.cells.get(column);
        let mut body = words(cell.map_or(&[], |cell| &cell.words), true);
        if column == 0 && row.indent > 0 {
            body = format!("pad(left: {}em, {body})", row.indent);
        }
        cells.push(match cell.and_then(|cell| cell.shade) {
            Some(shade) => format!("table.cell(fill: rgb(\"{shade}\"), {body})"),
            None => body,
        });
    }
    format!("(\"{kind}\", {})", array(cells))
}

fn alignment(side: Side) -> String {
    let name = match side {
        Side::Left => "left",
        Side::Centre => "center",
        Side::Right => "right",
    };
    name.to_owned()
}
