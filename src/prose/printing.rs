//! Turns what an expression gives into a piece, and writes its marker.

use std::sync::Arc;

use minijinja::value::{Kwargs, Value, ValueKind};
use minijinja::{Environment, Error, ErrorKind, Output};

use super::arithmetic::could_be_year;
use super::datum::{Datum, bare, is_hidden, is_unreliable, origin_of, to_cell, to_number};
use super::objects::{block_name, is_failed};
use super::pieces::{
    Fragment, Inserted, Piece, Printed, Request, fragments, marker, without_markers,
};
use super::refusal::{refusal, undefined};
use super::scope::Scope;
use super::source::Cell;
use crate::locale::Format;
use crate::options::Item;
use crate::source::{DOLLAR, unmasked};

/// `docs/limits.md` states it.
const MOST_PIECES: usize = 500_000;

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
    environment.set_formatter(move |out, _, value| write(&scope, out, value));
}

fn write(scope: &Scope, out: &mut Output<'_>, value: &Value) -> Result<(), Error> {
    // Only what a macro or block has written is safe, and its values are markers already.
    if let Some(written) = value.as_str().filter(|_| value.is_safe()) {
        return Ok(out.write_str(written)?);
    }
    // An `if` without an `else` gives an undefined value that may be printed; any other was refused before.
    if value.is_undefined() || is_failed(value) {
        return Ok(());
    }
    let piece = match value.downcast_object_ref::<Piece>() {
        Some(piece) => piece.clone(),
        None => Piece::Value(inserted(scope, value)?),
    };
    let mut state = scope.state();
    if state.pieces.len() >= MOST_PIECES {
        return Err(Error::from(ErrorKind::OutOfFuel));
    }
    state.pieces.push(piece);
    state.log.met_failed_block = false;
    Ok(out.write_str(&marker(state.pieces.len() - 1))?)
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
    let Some(block) = block_name(block) else {
        return Err(refusal(
            "a block's name is needed here",
            "write it between quotes: `show(\"name\")`",
        ));
    };
    let mut request = Request {
        block,
        exhibit,
        named: Vec::new(),
    };
    for name in named.args() {
        let value = named.get::<Value>(name)?;
        let argument = match bare(&value).as_str() {
            _ if value.is_undefined() => return Err(undefined()),
            Some(text) => as_written(text).into(),
            None => to_cell(&value),
        };
        request.named.push((name.to_owned(), argument));
    }
    Ok(Value::from_object(piece(request)))
}

fn inserted(scope: &Scope, value: &Value) -> Result<Inserted, Error> {
    let (mut printed, origin) = (printed(scope, value)?, origin_of([value]));
    if is_unreliable(value) && !printed.numbers.is_empty() {
        printed.text += &format!("\u{a0}{}", scope.protection.rules.unreliable_marker);
    }
    let mut blocks = std::mem::take(&mut scope.state().log.blocks);
    blocks.extend(origin.blocks.iter().cloned());
    Ok(Inserted {
        printed,
        is_missing: bare(value).is_none(),
        row: origin
            .cell
            .as_ref()
            .map(Cell::row_label)
            .unwrap_or_default(),
        blocks,
        origin,
    })
}

/// A value as it is printed without a filter.
pub fn printed(scope: &Scope, value: &Value) -> Result<Printed, Error> {
    if let Some(number) = to_number(value) {
        let format =
            Datum::of(value).map_or_else(|| written_format(scope, value), |datum| datum.format);
        return Ok(Printed {
            text: scope.locale.number(number, format),
            numbers: vec![number],
            ..Printed::default()
        });
    }
    let value = bare(value);
    if let Some(printed) = value.downcast_object_ref::<Printed>() {
        return Ok(printed.clone());
    }
    let text = match value.kind() {
        ValueKind::Undefined => return Err(undefined()),
        ValueKind::None => scope.locale.number(f64::NAN, Format::Auto),
        ValueKind::Bool => scope
            .locale
            .number(f64::from(value.is_true()), Format::YesNo),
        ValueKind::String => with_pieces_as_text(scope, &value.to_string()),
        _ if is_hidden(value) || is_failed(value) => scope.marker().to_owned(),
        _ => {
            return Err(refusal(
                "this is a list, a row or a table, not one value",
                "pick a column, join names with `| names`, or show a table with a `table` block",
            ));
        }
    };
    Ok(Printed {
        text,
        ..Printed::default()
    })
}

/// A number that comes from no cell: a parameter and a year are printed as the author wrote them.
fn written_format(scope: &Scope, value: &Value) -> Format {
    let mut parameters = scope.parameters.values();
    let is_parameter = parameters
        .any(|item| matches!(item, Item::Number(number) if Some(*number) == to_number(value)));
    if is_parameter || could_be_year(value) {
        Format::Plain
    } else {
        Format::Auto
    }
}

/// What a macro wrote and a filter then changed is mere text, and so are the values in it.
fn with_pieces_as_text(scope: &Scope, marked: &str) -> String {
    let (state, mut text) = (scope.state(), String::new());
    for (_, fragment) in fragments(marked) {
        match fragment {
            Fragment::Text(own) => text += &without_markers(&as_written(own)),
            Fragment::Piece(index) => {
                if let Some(Piece::Value(inserted)) = state.pieces.get(index) {
                    text += &inserted.printed.text;
                }
            }
        }
    }
    text
}
