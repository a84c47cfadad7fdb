//! SQLite's arithmetic takes a word for zero, and a date for its year. Here that is made an error.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::functions;
use super::tokens::{Token, aliases, bracket_ends, call_end, is_at};
use crate::table::{Column, Table};
use crate::values::{self, Value};

const OPERATORS: &str = "+ - * / %";

/// `table`, with the words marked as invalid in each column that SQLite would compute with.
pub fn guarded(table: &Table, tokens: &[Token<'_>]) -> Table {
    let operands = operands(tokens);
    table.map_columns(|column| {
        if !operands.contains(&crate::values::folded(&column.name)) || column.is_numeric() {
            return column.clone();
        }
        let is_number = |text: &str| {
            text.parse::<f64>().is_ok_and(f64::is_finite) && !functions::has_unclear_point(text)
        };
        let is_figure = |text: &str| is_number(text) || values::is_numbered_band(text);
        let is_word = |value: &&Value| {
            column.is_invalid(value) || value.text().is_some_and(|text| !is_figure(text))
        };
        let coded = column.cells.coded();
        let words = coded
            .dictionary
            .values
            .iter()
            .filter(is_word)
            .filter_map(Value::text)
            .map(Arc::from);
        Column {
            invalid: Some(Arc::new(words.collect())),
            ..column.clone()
        }
    })
}

/// The folded names of the columns that are computed with.
fn operands(tokens: &[Token<'_>]) -> BTreeSet<String> {
    let ends = bracket_ends(tokens);
    let names = (0..tokens.len()).filter_map(|index| {
        tokens[index]
            .name()
            .filter(|_| is_operand(tokens, &ends, index))
    });
    let operands: BTreeSet<String> = names.map(|name| crate::values::folded(&name)).collect();
    // An alias can hide the column of its name only from another `select`.
    let has_subquery = tokens.iter().filter(|token| token.is("select")).count() > 1;
    if has_subquery {
        &operands - &aliases(tokens)
    } else {
        operands
    }
}

/// Whether the name at `index`, alone or in brackets, stands beside an operator or in one of SQLite's own
/// functions of numbers.
fn is_operand(tokens: &[Token<'_>], ends: &[usize], index: usize) -> bool {
    let is = |index, words| is_at(tokens, index, words);
    let follows = |index: usize, words| index > 0 && is(index - 1, words);
    // After `select *`, these keywords are not the columns of that name.
    if is(index + 1, "( .") || is(index, "from case end") {
        return false;
    }
    let (mut start, mut end) = (
        if follows(index, ".") {
            index.saturating_sub(2)
        } else {
            index
        },
        index + 1,
    );
    // These hand their first argument on as it is.
    if start > 1 && follows(start, "(") && is(start - 2, "coalesce ifnull") && is(end, ",") {
        (start, end) = (start - 2, call_end(tokens, ends, start - 2));
    }
    while start > 1 && follows(start, "(") && is(end, ")") {
        let before = start - 2;
        if functions::names().any(|name| tokens[before].is(name)) {
            let is_window_sum =
                is(before, "sum total avg") && is(call_end(tokens, ends, before), "over");
            return is_window_sum || is(before, "abs");
        }
        (start, end) = (start - 1, end + 1);
    }
    // A unary plus changes nothing, and leaves text as it is.
    let has_unary_plus = follows(start, "+")
        && (start == 1 || follows(start - 1, ", ( = by select distinct where on and or"));
    (follows(start, OPERATORS) || is(end, OPERATORS)) && !has_unary_plus
}
