//! The looks of the sheets in an xlsx file, read from its XML.

use std::collections::HashMap;
use std::io::Cursor;
use std::rc::Rc;

use super::looks::{Area, At, Looks, Rule, cell_at};
use super::number_format::{Condition, NumberFormat};
use super::runs::Runs;
use super::xml::{Archive, Attributes, Node, walk};

/// Each cell is held against each rule. Real sheets have a few that change a number's format.
const MOST_RULES: usize = 256;

type Format = Option<Rc<NumberFormat>>;

pub struct Parts<'a> {
    archive: Archive<'a>,
    /// The part of each sheet, by its name.
    sheets: HashMap<String, String>,
    /// Whether the program that wrote it has left the formulas to be computed.
    asks_to_compute: bool,
    styles: Styles,
    /// By their number, the shared texts that have raised characters.
    marked: HashMap<u32, String>,
}

#[derive(Default)]
struct Styles {
    of_cells: Vec<Format>,
    of_rules: Vec<Format>,
}

impl<'a> Parts<'a> {
    pub fn open(bytes: &'a [u8]) -> Option<Self> {
        let mut archive = Archive::new(Cursor::new(bytes)).ok()?;
        let main = part_of_kind(&links(&mut archive, "")?, "/officeDocument")
            .unwrap_or("xl/workbook.xml")
            .to_owned();
        let links = links(&mut archive, &main)?;
        let (mut sheets, mut asks_to_compute) = (HashMap::new(), false);
        walk(&mut archive, &main, &mut |node| {
            match node {
                Node::Open("sheet", own) => {
                    let link = links.iter().find(|link| own.is("id", &link.id));
                    sheets.extend(
                        own.get("name")
                            .zip(link)
                            .map(|(name, link)| (name.into_owned(), link.part.clone())),
                    );
                }
                Node::Open("calcPr", own) => asks_to_compute = own.is_true("fullCalcOnLoad"),
                _ => {}
            }
            Some(())
        })?;
        Some(Self {
            styles: styles(
                &mut archive,
                part_of_kind(&links, "/styles").unwrap_or("xl/styles.xml"),
            )?,
            marked: marked_texts(
                &mut archive,
                part_of_kind(&links, "/sharedStrings").unwrap_or("xl/sharedStrings.xml"),
            )?,
            archive,
            sheets,
            asks_to_compute,
        })
    }

    /// `None` if the sheet is damaged.
    pub fn looks(&mut self, sheet: &str) -> Option<Looks> {
        let mut reader = SheetReader {
            styles: &self.styles,
            marked: &self.marked,
            looks: Looks::default(),
            next: (0, 0),
            cell: Cell::default(),
            text: RichText::default(),
            inside: Inside::Nothing,
            rule: RuleDraft::default(),
            zero_results: Some(Vec::new()),
        };
        walk(&mut self.archive, self.sheets.get(sheet)?, &mut |node| {
            reader.visit(node)
        })?;
        // Programs that cannot compute write 0 for every result.
        let zeros = reader.zero_results.filter(|_| self.asks_to_compute);
        reader.looks.unsaved.extend(zeros.into_iter().flatten());
        Some(reader.looks)
    }
}

struct Link {
    id: String,
    kind: String,
    part: String,
}

fn links(archive: &mut Archive<'_>, from: &str) -> Option<Vec<Link>> {
    let (folder, name) = from.split_at(from.rfind('/').map_or(0, |at| at + 1));
    let mut links = Vec::new();
    walk(
        archive,
        &format!("{folder}_rels/{name}.rels"),
        &mut |node| {
            if let Node::Open("Relationship", own) = node {
                let [id, kind, target] = ["Id", "Type", "Target"]
                    .map(|name| own.get(name).unwrap_or_default().into_owned());
                let part = target
                    .strip_prefix('/')
                    .map_or_else(|| crate::book::join(folder, &target), str::to_owned);
                links.push(Link { id, kind, part });
            }
            Some(())
        },
    )?;
    Some(links)
}

fn part_of_kind<'a>(links: &'a [Link], kind: &str) -> Option<&'a str> {
    Some(&links.iter().find(|link| link.kind.ends_with(kind))?.part)
}

/// Excel's built-in formats are left out, since all of them show the number.
fn styles(archive: &mut Archive<'_>, part: &str) -> Option<Styles> {
    let (mut styles, mut formats, mut list) = (Styles::default(), HashMap::new(), String::new());
    walk(archive, part, &mut |node| {
        match node {
            Node::Open(name @ ("numFmts" | "cellXfs" | "cellStyleXfs" | "dxfs" | "extLst"), _) => {
                name.clone_into(&mut list)
            }
            Node::Open("numFmt", own) => {
                let format =
                    NumberFormat::read(&own.get("formatCode").unwrap_or_default()).map(Rc::new);
                match styles.of_rules.last_mut() {
                    Some(of_rule) if list == "dxfs" => *of_rule = format,
                    _ if list == "numFmts" => drop(formats.insert(own.number("numFmtId"), format)),
                    _ => {}
                }
            }
            Node::Open("xf", own) if list == "cellXfs" => {
                styles
                    .of_cells
                    .push(formats.get(&own.number("numFmtId")).cloned().flatten());
            }
            Node::Open("dxf", _) if list == "dxfs" => styles.of_rules.push(None),
            _ => {}
        }
        Some(())
    })?;
    Some(styles)
}

fn marked_texts(archive: &mut Archive<'_>, part: &str) -> Option<HashMap<u32, String>> {
    let (mut marked, mut number, mut text) = (HashMap::new(), 0, RichText::default());
    walk(archive, part, &mut |node| {
        if let Node::Close("si") = node {
            marked.extend(
                std::mem::take(&mut text)
                    .runs
                    .marked()
                    .map(|text| (number, text)),
            );
            number += 1;
        }
        text.visit(&node);
        Some(())
    })?;
    Some(marked)
}

#[derive(Default)]
struct RichText {
    runs: Runs,
    is_raised: bool,
    is_in_text: bool,
    is_phonetic: bool,
}

impl RichText {
    fn visit(&mut self, node: &Node<'_>) {
        match *node {
            Node::Open("vertAlign", own) => self.is_raised = own.is("val", "superscript"),
            Node::Close("r") => self.is_raised = false,
            Node::Open("rPh", _) => self.is_phonetic = true,
            Node::Close("rPh") => self.is_phonetic = false,
            Node::Open("t", _) => self.is_in_text = !self.is_phonetic,
            Node::Close("t") => self.is_in_text = false,
            Node::Text(text) if self.is_in_text => self.runs.push(text, self.is_raised),
            _ => {}
        }
    }
}

#[derive(Default)]
struct Cell {
    at: At,
    kind: String,
    format: Format,
    has_formula: bool,
    value: Option<String>,
}

#[derive(Default)]
struct RuleDraft {
    areas: Rc<[Area]>,
    /// Empty unless it compares the cell's value.
    operator: String,
    operands: Vec<String>,
    format: Format,
}

enum Inside {
    Nothing,
    Value,
    Operand,
}

struct SheetReader<'a> {
    styles: &'a Styles,
    marked: &'a HashMap<u32, String>,
    looks: Looks,
    /// Where a cell without an address lies.
    next: At,
    cell: Cell,
    text: RichText,
    inside: Inside,
    rule: RuleDraft,
    /// The formulas, as long as each has the result 0.
    zero_results: Option<Vec<At>>,
}

impl SheetReader<'_> {
    fn visit(&mut self, node: Node<'_>) -> Option<()> {
        self.text.visit(&node);
        match node {
            Node::Open(name, own) => self.open(name, own),
            Node::Text(text) => match self.inside {
                Inside::Value => self.cell.value.as_mut()?.push_str(text),
                Inside::Operand => self.rule.operands.last_mut()?.push_str(text),
                Inside::Nothing => {}
            },
            Node::Close("c") => self.close_cell(),
            Node::Close("row") => self.next = (self.next.0.saturating_add(1), 0),
            Node::Close("cfRule") => self.close_rule(),
            Node::Close(_) => self.inside = Inside::Nothing,
        }
        Some(())
    }

    fn open(&mut self, name: &str, own: Attributes<'_>) {
        let from_zero = |name| own.number(name).map(|number| number.saturating_sub(1));
        match name {
            "row" => {
                let row = from_zero("r").unwrap_or(self.next.0);
                self.next = (row, 0);
                self.looks
                    .hidden_rows
                    .extend(own.is_true("hidden").then_some(row..=row));
            }
            "col" if own.is_true("hidden") => {
                self.looks.hidden_columns.extend(
                    from_zero("min")
                        .zip(from_zero("max"))
                        .map(|(first, last)| first..=last),
                );
            }
            "c" => {
                let at = own
                    .get("r")
                    .and_then(|name| cell_at(&name))
                    .unwrap_or(self.next);
                self.next.1 = at.1.saturating_add(1);
                self.cell = Cell {
                    at,
                    kind: own.get("t").unwrap_or_default().into_owned(),
                    format: format_at(&self.styles.of_cells, own.number("s").or(Some(0))),
                    ..Cell::default()
                };
            }
            "f" => self.cell.has_formula = true,
            "v" => (self.cell.value, self.inside) = (Some(String::new()), Inside::Value),
            "mergeCell" => self
                .looks
                .merged
                .extend(own.get("ref").and_then(|name| area(&name))),
            "conditionalFormatting" => {
                self.rule.areas = own
                    .get("sqref")
                    .unwrap_or_default()
                    .split(' ')
                    .filter_map(area)
                    .collect()
            }
            "cfRule" => {
                let operator = own.get("operator").filter(|_| own.is("type", "cellIs"));
                self.rule.operator = operator.unwrap_or_default().into_owned();
                self.rule.format = format_at(&self.styles.of_rules, own.number("dxfId"));
                self.rule.operands.clear();
            }
            "formula" => {
                self.rule.operands.push(String::new());
                self.inside = Inside::Operand;
            }
            _ => {}
        }
    }

    fn close_cell(&mut self) {
        let (cell, inline) = (
            std::mem::take(&mut self.cell),
            std::mem::take(&mut self.text),
        );
        let value = cell.value.as_deref().map(str::trim);
        let marked = match cell.kind.as_str() {
            "s" => value
                .and_then(|number| self.marked.get(&number.parse().ok()?))
                .cloned(),
            _ => inline.runs.marked(),
        };
        self.inside = Inside::Nothing;
        self.looks.marked.extend(marked.map(|text| (cell.at, text)));
        self.looks.formats.extend(
            cell.format
                .filter(|_| value.is_some())
                .map(|format| (cell.at, format)),
        );
        match (value, &mut self.zero_results) {
            _ if !cell.has_formula || cell.kind == "inlineStr" => {}
            // A formula may give an empty text.
            (Some(""), _) if cell.kind == "str" => {}
            (None | Some(""), _) => self.looks.unsaved.push(cell.at),
            (Some("0"), Some(zeros)) => zeros.push(cell.at),
            _ => self.zero_results = None,
        }
    }

    fn close_rule(&mut self) {
        let Some(format) = self.rule.format.take() else {
            return;
        };
        let signs: &[&str] = match self.rule.operator.as_str() {
            "lessThan" => &["<"],
            "lessThanOrEqual" => &["<="],
            "equal" => &["="],
            "greaterThan" => &[">"],
            "greaterThanOrEqual" => &[">="],
            "between" => &[">=", "<="],
            _ => &[],
        };
        let bounds: Option<Vec<f64>> = self
            .rule
            .operands
            .iter()
            .map(|operand| operand.trim().parse().ok())
            .collect();
        let is_computed = !signs.is_empty() && self.looks.rules.len() < MOST_RULES;
        let conditions = bounds
            .filter(|bounds| is_computed && bounds.len() == signs.len())
            .map(|mut bounds| {
                bounds.sort_by(f64::total_cmp);
                signs
                    .iter()
                    .zip(bounds)
                    .map(|(sign, bound)| Condition::new(sign, bound))
                    .collect()
            });
        // A rule for zero alone shows it as a dash, which hides nothing.
        let is_for_zero = self.rule.operator == "equal" && self.rule.operands == ["0"];
        if !is_for_zero && self.looks.rules.len() <= MOST_RULES {
            self.looks.rules.push(Rule {
                areas: Rc::clone(&self.rule.areas),
                conditions,
                format,
            });
        }
    }
}

fn format_at(formats: &[Format], number: Option<u32>) -> Format {
    formats.get(number? as usize)?.clone()
}

/// `B2:C9` or `B2`.
fn area(name: &str) -> Option<Area> {
    let (start, end) = name.split_once(':').unwrap_or((name, name));
    Some(Area::between(cell_at(start)?, cell_at(end)?))
}
