//! SQLite's errors in the author's terms, at the author's line.

use rusqlite::{Error, ErrorCode};

use super::engine::Query;
use super::limits::{self, Budget};
use super::rewrite::{Rewritten, restored};
use super::tokens::{Kind, Token, aliases, quoted};
use super::{functions, slips};
use crate::diagnostic::{Diagnostic, nearest};
use crate::table::names;

const NO_CLOCK: &str = "a report must come out the same each time, so SQL has no clock or randomness; \
    pass a date as a parameter";
const SYNTAX: &str = "look for a missing comma or bracket before it; a column named like a keyword \
    (`group`, `order`, `from`) needs \"double quotes\"";
const NO_NUMBER: &str = "leave such rows out with `where`, or say what the cell means with `missing` or \
    `replace` in the `data` block";
const UNCLEAR_POINT: &str = "make its column a number with `types` in the `data` block; if the point marks \
    decimals, `cast(… as real)` does too";

pub fn beyond_limit(limit: &str) -> Diagnostic {
    Diagnostic::error(format!("this query was stopped at the limit of {limit}"))
        .hint("look for a recursive `with` that never ends, or a join without a condition")
}

pub fn explain(
    query: &Query<'_>,
    tokens: &[Token<'_>],
    rewritten: &Rewritten,
    budget: &Budget,
    error: &Error,
) -> Diagnostic {
    let (code, message, offset) = match error {
        Error::SqlInputError {
            error, msg, offset, ..
        } => (
            Some(error.code),
            restored(msg),
            usize::try_from(*offset).ok(),
        ),
        other => (
            other.sqlite_error_code(),
            restored(&other.to_string()),
            None,
        ),
    };
    match code {
        Some(ErrorCode::OperationInterrupted) if budget.is_out_of_steps() => {
            beyond_limit(&format!("{} steps", budget.steps))
        }
        Some(ErrorCode::OperationInterrupted) => {
            beyond_limit(&format!("{} seconds", budget.time.as_secs()))
        }
        Some(ErrorCode::OutOfMemory) => {
            beyond_limit(&format!("{} MiB of memory", limits::MEMORY_BYTES >> 20))
        }
        Some(ErrorCode::TooBig) => {
            beyond_limit(&format!("{} KiB in one text", limits::TEXT_BYTES >> 10))
        }
        _ => {
            let is_misread = ["syntax error", "unrecognized token", "row value"]
                .iter()
                .any(|words| message.contains(words));
            let slip = slips::lone_apostrophe(tokens).or_else(|| slips::decimal_comma(tokens));
            if let Some(slip) = slip.filter(|_| is_misread) {
                return slip.error().at(&query.span_of(&tokens[slip.at]));
            }
            let (error, subject) = reworded(query, tokens, &message);
            let offset = offset
                .map(|offset| rewritten.original_offset(offset.saturating_sub(query.before.len())));
            let at_offset = offset.and_then(|offset| {
                tokens
                    .iter()
                    .find(|token| token.range.end > offset)
                    .or(tokens.last())
            });
            let named = || {
                tokens
                    .iter()
                    .find(|token| subject.is_some_and(|subject| token.names(subject)))
            };
            let last = || tokens.last().filter(|_| message == "incomplete input");
            match at_offset.or_else(named).or_else(last).or(tokens.first()) {
                Some(token) => error.at(&query.span_of(token)),
                None => error,
            }
        }
    }
}

/// The error, and the name that it is about.
fn reworded<'m>(
    query: &Query<'_>,
    tokens: &[Token<'_>],
    message: &'m str,
) -> (Diagnostic, Option<&'m str>) {
    let (problem, subject) = message.split_once(": ").unwrap_or((message, ""));
    let subject = subject
        .split(" - should this be")
        .next()
        .unwrap_or(subject)
        .trim_matches('"');
    let name = subject.rsplit('.').next().unwrap_or(subject);
    let error = match problem {
        "no such column" => unknown_column(query, tokens, subject, name),
        "no such table" => Diagnostic::error(format!("there is no table `{subject}`"))
            .hint("a table is the name of a block, or `block.table`"),
        "no such function" => Diagnostic::error(format!("there is no function `{subject}`"))
            .suggest(subject, functions::names()),
        "not authorized to use function" => {
            Diagnostic::error(format!("the function `{subject}` cannot be used here"))
                .hint(NO_CLOCK)
        }
        "ambiguous column name" => {
            Diagnostic::error(format!("more than one table has a column `{subject}`")).hint(
                format!("put the table's name or alias in front, as in `a.{name}`"),
            )
        }
        "incomplete input" => {
            Diagnostic::error("the query ends too soon").hint("look for a missing bracket or value")
        }
        "unrecognized token" => Diagnostic::error("SQL cannot read this")
            .hint("look for a quotation mark that is not closed"),
        _ if subject == "syntax error" => {
            let token = problem.trim_start_matches("near ").trim_matches('"');
            Diagnostic::error(format!("SQL does not expect `{token}` here")).hint(SYNTAX)
        }
        _ if message.contains("the clock") => Diagnostic::error(message).hint(NO_CLOCK),
        _ if ["not authorized", "prohibited", "may not be modified"]
            .iter()
            .any(|words| message.contains(words)) =>
        {
            Diagnostic::error("this is not allowed here")
                .hint("a query can only read the tables of the report")
        }
        _ if message.ends_with("or thousands") => Diagnostic::error(message).hint(UNCLEAR_POINT),
        _ if message.ends_with("is used as one") => Diagnostic::error(message).hint(NO_NUMBER),
        _ => Diagnostic::error(format!("this query cannot be run: {message}")),
    };
    (error, Some(name).filter(|name| !name.is_empty()))
}

fn unknown_column(
    query: &Query<'_>,
    tokens: &[Token<'_>],
    written: &str,
    name: &str,
) -> Diagnostic {
    let error = Diagnostic::error(format!("there is no column `{written}`"));
    let columns = || query.tables.iter().flat_map(|(_, table)| table.columns());

    let mut known: Vec<String> = columns()
        .map(|column| column.name.clone())
        .chain(aliases(tokens))
        .collect();
    let mut seen = std::collections::HashSet::new();
    known.retain(|other| seen.insert(other.clone()));
    let is_value = columns().any(|column| {
        column
            .position(|value| value.text() == Some(name))
            .is_some()
    });
    let is_quoted = tokens
        .iter()
        .any(|token| token.kind == Kind::Quoted && token.names(name));
    match nearest(name, known.iter().map(String::as_str)) {
        _ if is_value => error.hint(format!("text stands between single quotes: '{name}'")),
        Some(near) if near.eq_ignore_ascii_case(name) => error.hint(
            "check the table's name or alias, and that this part of the query can see the column",
        ),
        Some(near) if !names::is_bare(near) => {
            error.hint(format!("did you mean `{}`?", quoted(near)))
        }
        None if is_quoted => error.hint(format!(
            "double quotes are for names; text stands between single quotes: '{name}'"
        )),
        _ => error.suggest(name, &known),
    }
}
