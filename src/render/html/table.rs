//! A table as HTML.
//!
//! Screen readers follow `scope` well only in a simple table. So where headings span or rows are indented, each
//! cell also names its headings. Indents and shades are in the markup, since a book may have its own style sheet.

use crate::document::{Cell, Grid, Inline, Row, RowKind, Side};

/// In a table of more columns than this, a browser squeezes long text into a narrow strip. Both figures are our
/// own choice.
const MOST_UNCROWDED_COLUMNS: usize = 4;
/// In bytes.
const LONGEST_SHORT_TEXT: usize = 16;

struct Writer<'a> {
    grid: &'a Grid,
    /// Begins the ids of its headings; `None` in a simple table.
    anchor: Option<&'a str>,
    inlines: &'a mut dyn FnMut(&[Inline]) -> String,
    html: String,
}

/// All that stands inside `<table>`.
pub fn markup(grid: &Grid, anchor: &str, inlines: &mut dyn FnMut(&[Inline]) -> String) -> String {
    let is_complex = !grid.spans.is_empty() || grid.rows.iter().any(|row| row.indent > 0);
    let mut writer = Writer {
        grid,
        anchor: is_complex.then_some(anchor),
        inlines,
        html: String::new(),
    };
    writer.head();
    writer.body();
    writer.html
}

impl Writer<'_> {
    fn head(&mut self) {
        let grid = self.grid;
        if !grid.spans.is_empty() {
            let spans = Vec::from_iter((0..grid.head.len()).map(|column| self.span_id(0, column)));
            for group in spans.chunk_by(|a, b| a == b) {
                self.html += &format!("<colgroup span=\"{}\"></colgroup>", group.len());
            }
        }
        self.html += "<thead>";
        for line in 0..=grid.spans.len() {
            self.html += "<tr>";
            for column in 0..grid.head.len() {
                self.heading(line, column);
            }
            self.html += "</tr>";
        }
        self.html += "</thead>\n";
    }

    fn heading(&mut self, line: usize, column: usize) {
        let grid = self.grid;
        let own_line = grid.heading_line(column);
        if line == own_line {
            return self.own_heading(column, grid.spans.len() + 1 - line);
        }
        match (line < own_line).then(|| grid.span_over(line, column)) {
            Some(Some(span)) if span.columns.start == column => {
                let scope = if line == 0 { "colgroup" } else { "col" };
                let attributes = format!(
                    " scope=\"{scope}\" colspan=\"{}\"{} class=\"centre span\"",
                    span.columns.len(),
                    self.id(&format!("s{line}.{column}"))
                );
                self.element("th", &attributes, &span.words);
            }
            Some(None) => self.element("td", " class=\"span\"", &[]),
            _ => {}
        }
    }

    fn own_heading(&mut self, column: usize, lines: usize) {
        let (grid, words) = (self.grid, &self.grid.head[column]);
        let mut attributes = String::new();
        if !words.is_empty() {
            attributes = format!(" scope=\"col\"{}", self.id(&format!("c{column}")));
        }
        if lines > 1 {
            attributes += &format!(" rowspan=\"{lines}\"");
        }
        attributes += match side_class(grid, column) {
            "" if needs_width(grid, column) => " class=\"wide\"",
            class => class,
        };
        self.element(
            if words.is_empty() { "td" } else { "th" },
            &attributes,
            words,
        );
    }

    fn body(&mut self) {
        // The rows that the current one belongs to, each with its indent.
        let mut parents: Vec<(usize, usize)> = Vec::new();
        self.html += "<tbody>\n";
        for (index, row) in self.grid.rows.iter().enumerate() {
            parents.retain(|&(_, indent)| indent < row.indent);
            let is_grouped = self.grid.rows[0].kind == RowKind::Group;
            if is_grouped && index > 0 && row.indent == 0 {
                self.html += "</tbody>\n<tbody>\n";
            }
            self.row(index, row, &parents);
            parents.push((index, row.indent));
        }
        self.html += "</tbody>\n";
    }

    fn row(&mut self, index: usize, row: &Row, parents: &[(usize, usize)]) {
        self.html += match row.kind {
            RowKind::Body => "<tr>",
            RowKind::Emphasised => "<tr class=\"emphasised\">",
            RowKind::Group => "<tr class=\"group\">",
            RowKind::Total => "<tr class=\"total\">",
        };
        let mut row_heads = Vec::from_iter(parents.iter().map(|(row, _)| format!("r{row}")));
        row_heads.retain(|_| self.grid.has_row_heads);
        for (column, cell) in row.cells.iter().enumerate() {
            let mut attributes = String::new();
            let is_head = column == 0 && (self.grid.has_row_heads || row.kind == RowKind::Group);
            if row.kind == RowKind::Group {
                let width = self.grid.head.len();
                attributes = format!(" scope=\"rowgroup\" colspan=\"{width}\"");
            } else {
                attributes += if is_head { " scope=\"row\"" } else { "" };
                attributes += side_class(self.grid, column);
                attributes += &self.headers(column, &row_heads);
            }
            if is_head && self.anchor.is_some() {
                row_heads.push(format!("r{index}"));
                attributes += &self.id(&format!("r{index}"));
            }
            attributes += &style(cell, if column == 0 { row.indent } else { 0 });
            self.element(if is_head { "th" } else { "td" }, &attributes, &cell.words);
        }
        self.html += "</tr>\n";
    }

    fn span_id(&self, line: usize, column: usize) -> Option<String> {
        let span = self.grid.span_over(line, column)?;
        Some(format!("s{line}.{}", span.columns.start))
    }

    fn headers(&self, column: usize, row_heads: &[String]) -> String {
        let Some(anchor) = self.anchor else {
            return String::new();
        };
        let spans = (0..self.grid.spans.len()).filter_map(|line| self.span_id(line, column));
        let own = (!self.grid.head[column].is_empty()).then(|| format!("c{column}"));
        let ids = row_heads.iter().cloned().chain(spans).chain(own);
        let ids = Vec::from_iter(ids.map(|id| format!("{anchor}.{id}")));
        if ids.is_empty() {
            return String::new();
        }
        format!(" headers=\"{}\"", ids.join(" "))
    }

    fn id(&self, name: &str) -> String {
        self.anchor
            .map_or_else(String::new, |anchor| format!(" id=\"{anchor}.{name}\""))
    }

    fn element(&mut self, tag: &str, attributes: &str, words: &[Inline]) {
        let words = (self.inlines)(words);
        self.html
            .extend(["<", tag, attributes, ">", &words, "</", tag, ">"]);
    }
}

fn style(cell: &Cell, indent: usize) -> String {
    let mut rules = String::new();
    if indent > 0 {
        rules += &format!("padding-left:{indent}.6em;");
    }
    if let Some(shade) = cell.shade {
        rules += &format!("background:{shade};");
    }
    if rules.is_empty() {
        return rules;
    }
    format!(" style=\"{rules}\"")
}

fn side_class(grid: &Grid, column: usize) -> &'static str {
    match grid.sides.get(column) {
        Some(Side::Right) => " class=\"right\"",
        Some(Side::Centre) => " class=\"centre\"",
        _ => "",
    }
}

/// Whether the column has long text, in a table that is crowded.
fn needs_width(grid: &Grid, column: usize) -> bool {
    grid.head.len() > MOST_UNCROWDED_COLUMNS && grid.column(column).any(|(_, cell)| is_long(cell))
}

fn is_long(cell: &Cell) -> bool {
    matches!(&cell.words[..], [Inline::Text(text), ..] if text.len() > LONGEST_SHORT_TEXT)
}
