//! SQLite's errors in the author's terms, at the author's line.

use rusqlite::{Error, ErrorCode};

use super::functions;
use super::limits::{self, Budget};
use super::names::OWN;
use super::program::Program;
use crate::diagnostic::Diagnostic;
use crate::sql::syntax::{REAL_DIVISION, Statement, typos};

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

/// Why a query gave no result.
pub enum Failure {
    Sqlite(Error),
    Explained(Box<Diagnostic>),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Sqlite(error)
    }
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Self {
        Self::Explained(error.into())
    }
}

pub fn explain(
    statement: &Statement,
    program: &Program,
    budget: &Budget,
    error: &Error,
) -> Diagnostic {
    let (code, message, offset) = match error {
        Error::SqlInputError {
            error, msg, offset, ..
        } => (Some(error.code), msg.clone(), usize::try_from(*offset).ok()),
        other => (other.sqlite_error_code(), other.to_string(), None),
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
        _ => located(
            statement,
            program,
            &message.replace(REAL_DIVISION, "/").replace(OWN, ""),
            offset,
        ),
    }
}

/// At the `offset` that SQLite names if it saw the author's text, and else at the name that the message is about.
fn located(
    statement: &Statement,
    program: &Program,
    message: &str,
    offset: Option<usize>,
) -> Diagnostic {
    let tokens = statement.tokens();
    let is_misread = ["syntax error", "unrecognized token", "row value"]
        .iter()
        .any(|words| message.contains(words));
    if let Some(typo) = typos::any(&tokens).filter(|_| is_misread) {
        return typo.error().at(&statement.span(&typo.at));
    }
    let (error, subject) = reworded(message);
    let at_offset = program
        .places
        .as_ref()
        .zip(offset)
        .and_then(|(places, offset)| {
            places
                .iter()
                .find(|(end, _)| *end > offset)
                .or(places.last())
                .map(|(_, at)| at.clone())
        });
    let edge = if message == "incomplete input" {
        tokens.last()
    } else {
        tokens.first()
    };
    match at_offset
        .or_else(|| statement.place_of(subject))
        .or(edge.map(|token| token.range.clone()))
    {
        Some(at) => error.at(&statement.span(&at)),
        None => error,
    }
}

/// The error, and the name that it is about.
fn reworded(message: &str) -> (Diagnostic, &str) {
    let (problem, subject) = message.split_once(": ").unwrap_or((message, ""));
    let subject = subject
        .split(" - should this be")
        .next()
        .unwrap_or(subject)
        .trim_matches('"');
    let is_forbidden = ["not authorized", "prohibited", "may not be modified"]
        .iter()
        .any(|words| message.contains(words));
    let error = match problem {
        "no such column" => Diagnostic::error(format!("there is no column `{subject}`"))
            .hint("spell it as its table does"),
        "no such table" => Diagnostic::error(format!("there is no table `{subject}`"))
            .hint("a table is the name of a block, or `block.table`"),
        "no such function" => Diagnostic::error(format!("there is no function `{subject}`"))
            .suggest(subject, functions::names()),
        "not authorized to use function" => {
            Diagnostic::error(format!("the function `{subject}` cannot be used here"))
                .hint(NO_CLOCK)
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
        _ if is_forbidden => Diagnostic::error("this is not allowed here")
            .hint("a query can only read the tables of the report"),
        _ if message.ends_with("or thousands") => Diagnostic::error(message).hint(UNCLEAR_POINT),
        _ if message.ends_with("is used as one") => Diagnostic::error(message).hint(NO_NUMBER),
        _ => Diagnostic::error(format!("this query cannot be run: {message}")),
    };
    // A message about a call ends in `name()`.
    let name = message
        .strip_suffix("()")
        .and_then(|rest| rest.rsplit(' ').next());
    (
        error,
        name.unwrap_or(subject.rsplit('.').next().unwrap_or(subject)),
    )
}
