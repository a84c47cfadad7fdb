//! OpenDocument spreadsheets. A cell there has both its value and the text that the author sees, so one pass over
//! the XML gives all. calamine would give only the values, and would make a copy of each empty cell that is repeated.

use std::collections::{HashMap, HashSet};
use std::io::Cursor;

use super::grid::{Budget, Grid, written_number};
use super::looks::{Area, At};
use super::number_format::{Shown, mask};
use super::runs::Runs;
use super::xml::{Archive, Attributes, Node, walk};
use crate::values::{Numeral, is_digits};

const MEDIA_TYPE: &[u8] = b"application/vnd.oasis.opendocument.spreadsheet";
/// More spaces in a row make no difference to a cell.
const MOST_SPACES: u32 = 256;

pub struct OdsSheet {
    pub name: String,
    pub is_shown: bool,
    pub grid: Grid,
}

pub fn is_ods(bytes: &[u8]) -> bool {
    let Ok(mut archive) = Archive::new(Cursor::new(bytes)) else {
        return false;
    };
    let mut start = [0; MEDIA_TYPE.len()];
    let read = archive
        .by_name("mimetype")
        .map(|mut entry| std::io::Read::read_exact(&mut entry, &mut start));
    read.is_ok() && start == MEDIA_TYPE
}

/// `None` if the file is damaged, or the `budget` is spent.
pub fn read(bytes: &[u8], budget: &mut Budget) -> Option<Vec<OdsSheet>> {
    let mut archive = Archive::new(Cursor::new(bytes)).ok()?;
    let mut reader = Reader {
        budget,
        styles: Styles::default(),
        sheets: Vec::new(),
        place: Place::default(),
        row: Vec::new(),
        cell: None,
    };
    walk(&mut archive, "styles.xml", &mut |node| {
        reader.styles.visit(&node);
        Some(())
    })?;
    walk(&mut archive, "content.xml", &mut |node| reader.visit(node))?;
    Some(reader.sheets)
}

/// By their names.
#[derive(Default)]
struct Styles {
    current: String,
    raised: HashSet<String>,
    hidden: HashSet<String>,
    /// The number formats that fill up with zeros.
    padded: HashSet<String>,
    formats_of_cells: HashMap<String, String>,
}

impl Styles {
    fn visit(&mut self, node: &Node<'_>) {
        let Node::Open(name, own) = *node else {
            return;
        };
        let list = match name {
            "style" | "number-style" | "date-style" | "time-style" | "percentage-style"
            | "currency-style" => {
                self.current = own.get("name").unwrap_or_default().into_owned();
                let format = own.get("data-style-name");
                self.formats_of_cells
                    .extend(format.map(|format| (self.current.clone(), format.into_owned())));
                return;
            }
            "text-properties"
                if own
                    .get("text-position")
                    .is_some_and(|position| is_above_line(&position)) =>
            {
                &mut self.raised
            }
            "table-properties" if own.is("display", "false") => &mut self.hidden,
            "number" if own.number("min-integer-digits") > Some(1) => &mut self.padded,
            _ => return,
        };
        list.insert(self.current.clone());
    }

    fn pads(&self, style: &str) -> bool {
        self.formats_of_cells
            .get(style)
            .is_some_and(|format| self.padded.contains(format))
    }
}

/// `super 58%` or `33% 58%`.
fn is_above_line(position: &str) -> bool {
    let height = position.split(['%', ' ']).next().unwrap_or_default();
    height == "super" || height.parse().is_ok_and(|height: f64| height > 0.0)
}

#[derive(Default)]
struct Place {
    at: At,
    /// How often the row stands.
    rows: u32,
    /// Where each run of described columns ends, with the style of its cells.
    columns: Vec<(u32, String)>,
}

#[derive(Default)]
struct Cell {
    copies: u32,
    number: Option<f64>,
    /// A date, a time, a truth value or a text that the attributes give.
    stated: Option<String>,
    has_type: bool,
    has_formula: bool,
    is_padded: bool,
    shown: Runs,
    paragraphs: usize,
    /// For each open element, whether it is raised; `None` for one whose text is not the cell's.
    open: Vec<Option<bool>>,
}

/// What a cell puts into the grid.
#[derive(Clone)]
enum Content {
    Plain(String),
    Shown(Shown),
    Unsaved,
}

struct Reader<'a> {
    budget: &'a mut Budget,
    styles: Styles,
    sheets: Vec<OdsSheet>,
    place: Place,
    row: Vec<(std::ops::Range<u32>, Content)>,
    cell: Option<Cell>,
}

impl Reader<'_> {
    fn visit(&mut self, node: Node<'_>) -> Option<()> {
        match (&mut self.cell, node) {
            (Some(cell), Node::Close(_)) if cell.open.is_empty() => self.close_cell(),
            (Some(cell), node) => cell.visit(&node, &self.styles),
            (None, Node::Open("table", own)) => {
                self.place = Place::default();
                self.sheets.push(OdsSheet {
                    name: own.get("name").unwrap_or_default().into_owned(),
                    is_shown: !own
                        .get("style-name")
                        .is_some_and(|style| self.styles.hidden.contains(&*style)),
                    grid: Grid::default(),
                });
            }
            (None, Node::Open("table-column", own)) => self.open_column(own)?,
            (None, Node::Open("table-row", own)) => {
                let row = self.place.at.0;
                self.place.rows = own.number("number-rows-repeated").unwrap_or(1).max(1);
                let hidden =
                    is_hidden(own).then_some(row..=row.saturating_add(self.place.rows - 1));
                self.sheets
                    .last_mut()?
                    .grid
                    .looks
                    .hidden_rows
                    .extend(hidden);
            }
            (None, Node::Open("table-cell" | "covered-table-cell", own)) => self.open_cell(own)?,
            (None, Node::Close("table-row")) => self.close_row()?,
            (None, node) => self.styles.visit(&node),
        }
        Some(())
    }

    fn open_column(&mut self, own: Attributes<'_>) -> Option<()> {
        let first = self.place.columns.last().map_or(0, |(end, _)| *end);
        let end = first.saturating_add(own.number("number-columns-repeated").unwrap_or(1).max(1));
        self.place.columns.push((
            end,
            own.get("default-cell-style-name")
                .unwrap_or_default()
                .into_owned(),
        ));
        self.sheets
            .last_mut()?
            .grid
            .looks
            .hidden_columns
            .extend(is_hidden(own).then_some(first..=end - 1));
        Some(())
    }

    fn open_cell(&mut self, own: Attributes<'_>) -> Option<()> {
        let (at, columns) = (self.place.at, &self.place.columns);
        let [down, across] = ["number-rows-spanned", "number-columns-spanned"]
            .map(|name| own.number(name).unwrap_or(1).saturating_sub(1));
        if down > 0 || across > 0 {
            let end = (at.0.saturating_add(down), at.1.saturating_add(across));
            self.sheets
                .last_mut()?
                .grid
                .looks
                .merged
                .push(Area::between(at, end));
        }
        let of_column = columns.get(columns.partition_point(|(end, _)| *end <= at.1));
        let style = own
            .get("style-name")
            .or(of_column.map(|(_, style)| style.into()));
        let stated = ["date-value", "time-value", "boolean-value", "string-value"]
            .iter()
            .find_map(|name| own.get(name));
        self.cell = Some(Cell {
            copies: own.number("number-columns-repeated").unwrap_or(1).max(1),
            number: own
                .get("value")
                .and_then(|number| number.trim().parse().ok()),
            stated: stated
                .filter(|text| !text.is_empty())
                .map(|text| text.into_owned()),
            has_type: own.get("value-type").is_some(),
            has_formula: own.get("formula").is_some(),
            is_padded: style.is_some_and(|style| self.styles.pads(&style)),
            ..Cell::default()
        });
        Some(())
    }

    fn close_cell(&mut self) {
        let (cell, first) = (self.cell.take().unwrap_or_default(), self.place.at.1);
        self.place.at.1 = first.saturating_add(cell.copies);
        self.row.extend(
            cell.content()
                .map(|content| (first..self.place.at.1, content)),
        );
    }

    fn close_row(&mut self) -> Option<()> {
        let (first, grid) = (self.place.at.0, &mut self.sheets.last_mut()?.grid);
        let end = first.saturating_add(self.place.rows);
        self.place.at = (end, 0);
        for (columns, content) in self.row.drain(..) {
            self.budget
                .allows(columns.len().saturating_mul((end - first) as usize))?;
            for at in (first..end).flat_map(|row| columns.clone().map(move |column| (row, column)))
            {
                match content.clone() {
                    Content::Plain(text) => grid.add(at, text, self.budget)?,
                    Content::Shown(shown) => grid.add_shown(at, shown, self.budget)?,
                    Content::Unsaved => grid.add_unsaved(at, self.budget)?,
                }
            }
        }
        Some(())
    }
}

fn is_hidden(own: Attributes<'_>) -> bool {
    own.get("visibility")
        .is_some_and(|visibility| visibility != "visible")
}

impl Cell {
    fn visit(&mut self, node: &Node<'_>, styles: &Styles) {
        let outer = self.open.last().copied();
        match (node, outer) {
            (Node::Close(_), _) => drop(self.open.pop()),
            (Node::Text(text), Some(Some(is_raised))) => self.shown.push(text, is_raised),
            (Node::Text(_), _) => {}
            (Node::Open("p" | "h", _), None) => {
                self.shown
                    .push(if self.paragraphs > 0 { "\n" } else { "" }, false);
                self.paragraphs += 1;
                self.open.push(Some(false));
            }
            (Node::Open(name, own), Some(Some(is_raised))) => {
                match *name {
                    "s" => self.shown.push(
                        &" ".repeat(own.number("c").unwrap_or(1).min(MOST_SPACES) as usize),
                        false,
                    ),
                    "tab" => self.shown.push("\t", false),
                    "line-break" => self.shown.push("\n", false),
                    _ => {}
                }
                let is_raised = is_raised
                    || own
                        .get("style-name")
                        .is_some_and(|style| styles.raised.contains(&*style));
                self.open.push((*name != "annotation").then_some(is_raised));
            }
            // Comments and drawings.
            (Node::Open(..), _) => self.open.push(None),
        }
    }

    fn content(&self) -> Option<Content> {
        let text = self.shown.text();
        let Some(number) = self.number else {
            let text = self.stated.clone().unwrap_or(text);
            let is_unsaved = self.has_formula && !self.has_type && self.paragraphs == 0;
            return if is_unsaved {
                Some(Content::Unsaved)
            } else {
                (!text.is_empty()).then_some(Content::Plain(text))
            };
        };
        let shown =
            if is_digits(&text) && text.len() > 1 && (self.is_padded || text.starts_with('0')) {
                (text.parse() == Ok(number)).then_some(Shown::Code(text))
            } else {
                // Accounts show a zero as a dash, and some programs write no text at all.
                let may_mask = self.paragraphs > 0
                    && (number > 0.0 || (number == 0.0 && text.starts_with(['<', '≤'])));
                mask(number, &text, false)
                    .filter(|_| may_mask && Numeral::read(text.trim()).is_none())
            };
        Some(shown.map_or_else(|| Content::Plain(written_number(number)), Content::Shown))
    }
}
