//! SQLite's operators take a word for zero, and a date for its year. Here that is made an error.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::tokens::{Token, aliases};
use crate::table::{Column, Table, Value, names, spelling};

/// `table`, with the words marked as spoilt in each column that stands beside an arithmetic operator.
pub fn guarded(table: &Table, tokens: &[Token<'_>]) -> Table {
    let is = |index: Option<usize>, symbols| {
        index.and_then(|index| tokens.get(index)).is_some_and(|token| token.is_any(symbols))
    };
    let is_operand = |&index: &usize| {
        let before = index.checked_sub(if is(index.checked_sub(1), ".") { 3 } else { 1 });
        (is(before, "+ - * / %") || is(Some(index + 1), "+ - * / %"))
            && !is(Some(index + 1), "( .")
// After `select *`, these are not the columns of that name.
&& !is(Some(index), "from case end")
            && !is_unary_plus(tokens, before)
    };
    let operands = (0..tokens.len()).filter(is_operand).filter_map(|index| tokens[index].name());
    let operands = &operands.map(|name| names::folded(&name)).collect::<BTreeSet<_>>() - &aliases(tokens);
    table.map_columns(|column| {
        if !operands.contains(&names::folded(&column.name)) || column.is_numeric() {
            return column.clone();
        }
        let coded = column.cells.coded();
        let is_word = |value: &&Value| {
            let is_figure = |text: &str| {
                text.parse::<f64>().is_ok_and(f64::is_finite)
                    || (text.starts_with(char::is_numeric) && spelling::is_band(text))
            };
            column.is_spoilt(value) || value.text().is_some_and(|text| !is_figure(text))
        };
        let words = coded.dictionary.values.iter().filter(is_word).filter_map(Value::text).map(Arc::from);
        Column { spoilt: Some(Arc::new(words.collect())), ..column.clone() }
    })
}

/// It changes nothing, and leaves text as it is.
fn is_unary_plus(tokens: &[Token<'_>], index: Option<usize>) -> bool {
    index.is_some_and(|index| {
        tokens[index].is("+")
            && (index == 0 || tokens[index - 1].is_any(", ( = by select distinct where on and or"))
    })
}
