//! What expressions give, kept aside behind markers.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use minijinja::value::{Kwargs, Object, ObjectRepr, Value, ValueKind};
use minijinja::{Environment, Error, ErrorKind};

use super::Scope;
use super::filters::refusal;
use super::trail::Touch;
use super::values::{block_name, is_failed, is_hidden, to_cell, to_number};
use crate::diagnostic::Span;
use crate::locale::Format;
use crate::options::Item;
use crate::source::{DOLLAR, unmasked};

/// Noncharacters, which text has no use for.
const OPEN: char = '\u{fdd0}';
const CLOSE: char = '\u{fdd1}';
const MOST_PIECES: usize = 500_000;
/// Parts the numbers that are kept of a generated sentence.
pub const BETWEEN_NUMBERS: &str = " … ";

#[derive(Clone, Debug)]
pub enum Piece {
    Value(Inserted),
    Show(Request),
    Method(Request),
    Claim(Request),
}

#[derive(Clone, Debug)]
pub struct Inserted {
    pub printed: Printed,
    pub is_missing: bool,
    pub is_scaled_twice: bool,
    /// The column and the row of the cell that was read last.
    cell: Option<(String, String)>,
    blocks: BTreeSet<String>,
}

/// Text, with the numbers that it shows before they were rounded.
#[derive(Clone, Debug, Default)]
pub struct Printed {
    pub text: String,
    pub numbers: Vec<f64>,
}

/// A call of `show`, `method` or `claim`.
#[derive(Clone, Debug, Default)]
pub struct Request {
    pub block: String,
    pub exhibit: Option<String>,
    /// The named arguments: `by` columns, and `caption`, `alt`, `note` or `label`.
    pub named: Vec<(String, crate::values::Value)>,
}

/// A value in the prose, as published.
#[derive(Clone, Debug)]
pub struct InlineValue {
    pub span: Span,
    /// The heading that it stands under.
    pub section: String,
    pub expression: String,
    /// The row that it comes from, such as a unit's name.
    pub row: String,
    pub printed: String,
    pub numbers: Vec<f64>,
    /// The blocks that it is known to come from.
    pub blocks: BTreeSet<String>,
}

impl InlineValue {
    /// A sentence that a block wrote. Only its numbers are kept, since a later version may word it better.
    pub fn generated(what: &str, text: &str, block: &str, span: &Span) -> Self {
        let words = text
            .split([' ', '(', ')'])
            .filter(|word| word.contains(|c: char| c.is_ascii_digit()));
        let printed = words
            .map(|word| word.trim_end_matches(['.', ',', ';', ':']))
            .collect::<Vec<_>>()
            .join(BETWEEN_NUMBERS);
        let blocks = BTreeSet::from([block.to_owned()]);
        Self {
            span: span.clone(),
            section: String::new(),
            expression: what.to_owned(),
            row: String::new(),
            printed,
            numbers: Vec::new(),
            blocks,
        }
    }
}

impl Inserted {
    pub fn published_at(self, span: Span) -> InlineValue {
        let inside = span
            .text()
            .trim_start_matches(['{', '-'])
            .trim_end_matches(['}', '-']);
        let expression = inside
            .replace('|', " | ")
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        // A cell that the expression does not name was read by some condition before it.
        let names = |column: &str| {
            expression.contains(column)
                || ["interval", "estimate"]
                    .iter()
                    .any(|f| expression.contains(f))
        };
        let is_of_many = |filter: &str| {
            ["names", "join", "sum", "min", "max", "length", "count"].contains(&filter)
        };
        let is_list = expression
            .split(" | ")
            .skip(1)
            .filter_map(|rest| rest.split(['(', ')', ' ']).next())
            .any(is_of_many);
        let row = self
            .cell
            .filter(|(column, _)| names(column) && !is_list)
            .map(|(_, row)| row)
            .unwrap_or_default();
        InlineValue {
            span,
            section: String::new(),
            expression,
            row,
            printed: self.printed.text,
            numbers: self.printed.numbers,
            blocks: self.blocks,
        }
    }
}

impl Object for Printed {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Plain
    }

    fn render(self: &Arc<Self>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Object for Piece {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Plain
    }
}

pub enum Fragment<'a> {
    Text(&'a str),
    Piece(usize),
}

/// Splits expanded text at its markers. Each fragment comes with its offset.
pub fn fragments(text: &str) -> impl Iterator<Item = (usize, Fragment<'_>)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let (start, rest) = (at, text.get(at..).filter(|rest| !rest.is_empty())?);
        let marker = rest
            .strip_prefix(OPEN)
            .and_then(|marked| marked.split_once(CLOSE));
        if let Some((index, after)) =
            marker.and_then(|(index, after)| Some((index.parse().ok()?, after)))
        {
            at = text.len() - after.len();
            return Some((start, Fragment::Piece(index)));
        }
        at += rest
            .char_indices()
            .skip(1)
            .find(|(_, c)| *c == OPEN)
            .map_or(rest.len(), |(next, _)| next);
        Some((start, Fragment::Text(&text[start..at])))
    })
}

pub fn without_markers(text: &str) -> String {
    text.replace(|c| (OPEN..='\u{fdef}').contains(&c), "")
}

/// A string literal of a template has the masks of the Markdown around it.
fn as_written(text: &str) -> String {
    unmasked(text).replace(DOLLAR, "$")
}

pub fn install(environment: &mut Environment<'static>, scope: &Arc<Scope>) {
    environment.add_function(
        "show",
        |block: Value, exhibit: Option<String>, named: Kwargs| {
            request(&block, exhibit, &named, Piece::Show)
        },
    );
    environment.add_function("method", |block: Value, named: Kwargs| {
        request(&block, None, &named, Piece::Method)
    });
    environment.add_function("claim", |block: Value, named: Kwargs| {
        request(&block, None, &named, Piece::Claim)
    });
    let scope = Arc::clone(scope);
    environment.set_formatter(move |out, _, value| {
        // Only what a macro or block has written is safe, and its values are markers already.
        if let Some(written) = value.as_str().filter(|_| value.is_safe()) {
            return Ok(out.write_str(written)?);
        }
        // An `if` without an `else` gives an undefined value that may be printed; any other was refused before.
        if value.is_undefined() || is_failed(value) {
            return Ok(());
        }
        let piece = value
            .downcast_object_ref::<Piece>()
            .cloned()
            .map_or_else(|| inserted(&scope, value), Ok)?;
        let mut state = scope.state();
        if state.pieces.len() >= MOST_PIECES {
            return Err(Error::from(ErrorKind::OutOfFuel));
        }
        state.pieces.push(piece);
        (state.trail.met_failed_block, state.trail.met_hidden) = (false, false);
        Ok(write!(out, "{OPEN}{}{CLOSE}", state.pieces.len() - 1)?)
    });
}

fn request(
    block: &Value,
    exhibit: Option<String>,
    named: &Kwargs,
    piece: fn(Request) -> Piece,
) -> Result<Value, Error> {
    if is_failed(block) {
        return Ok(block.clone());
    }
    let block = block_name(block).ok_or_else(|| {
        refusal(
            "a block's name is needed here",
            "write it between quotes: `show(\"name\")`",
        )
    })?;
    let argument = |name: &str| match named.get::<Value>(name)? {
        value if value.is_undefined() => Err(Error::from(ErrorKind::UndefinedError)),
        value => Ok((
            name.to_owned(),
            value
                .as_str()
                .map_or_else(|| to_cell(&value), |text| as_written(text).into()),
        )),
    };
    let named = named.args().map(argument).collect::<Result<_, Error>>()?;
    Ok(Value::from_object(piece(Request {
        block,
        exhibit,
        named,
    })))
}

fn inserted(scope: &Scope, value: &Value) -> Result<Piece, Error> {
    let touch = scope.state().trail.cell.take();
    let printed = printed(scope, value, touch.as_ref())?;
    let mut blocks = std::mem::take(&mut scope.state().trail.blocks);
    blocks.extend(touch.iter().map(|touch| touch.rows.block.clone()));
    let cell = touch.map(|touch| (touch.column, touch.rows.label(touch.row)));
    let is_scaled_twice = std::mem::take(&mut scope.state().trail.scaled_twice);
    Ok(Piece::Value(Inserted {
        printed,
        is_missing: value.is_none(),
        is_scaled_twice,
        cell,
        blocks,
    }))
}

/// A value that no filter has formatted. `touch` is the cell that it may have come from.
pub fn printed(scope: &Scope, value: &Value, touch: Option<&Touch>) -> Result<Printed, Error> {
    let words = |text: String| {
        Ok(Printed {
            text,
            numbers: Vec::new(),
        })
    };
    if let Some(printed) = value.downcast_object_ref::<Printed>() {
        return Ok(printed.clone());
    }
    if let Some(number) = to_number(value) {
        let is_parameter = scope
            .parameters
            .values()
            .any(|item| matches!(item, Item::Number(x) if *x == number));
        let could_be_year = number.fract() == 0.0 && (1800.0..=2200.0).contains(&number);
        let format = match touch.filter(|touch| touch.number == number) {
            Some(touch) => touch.format,
            None if scope.state().trail.amount == Some(number) => Format::Auto,
            None if is_parameter || could_be_year => Format::Plain,
            None => Format::Auto,
        };
        return Ok(Printed {
            text: scope.locale.number(number, format),
            numbers: vec![number],
        });
    }
    match value.kind() {
        ValueKind::Undefined => Err(Error::from(ErrorKind::UndefinedError)),
        ValueKind::None => words(scope.locale.number(f64::NAN, Format::Auto)),
        ValueKind::Bool => words(
            scope
                .locale
                .number(f64::from(value.is_true()), Format::YesNo),
        ),
        ValueKind::String => words(with_pieces_as_text(scope, &value.to_string())),
        _ if is_hidden(value) || is_failed(value) => words(scope.rules.marker.clone()),
        _ => Err(refusal(
            "this is a list, a row or a table, not one value",
            "pick a column, join names with `| names`, or show a table with a `table` block",
        )),
    }
}

/// What a macro wrote and a filter then changed is mere text, and so are the values in it.
fn with_pieces_as_text(scope: &Scope, text: &str) -> String {
    let state = scope.state();
    let text_of = |(_, fragment)| match fragment {
        Fragment::Text(text) => without_markers(&as_written(text)),
        Fragment::Piece(index) => match state.pieces.get(index) {
            Some(Piece::Value(inserted)) => inserted.printed.text.clone(),
            _ => String::new(),
        },
    };
    fragments(text).map(text_of).collect()
}
