//! What a comparison gives: an error for unlike things, and false where a value is hidden or missing.

use std::cmp::Ordering;
use std::sync::Arc;

use minijinja::value::{Rest, Value, ValueKind};
use minijinja::{Environment, Error, ErrorKind, State};

use super::Scope;
use super::comparisons::FUNCTION;
use super::filters::refusal;
use super::pieces::Printed;
use super::trail::Trail;
use super::values::{is_failed, is_hidden, to_cell};
use crate::blocks::{FUNNEL_FLAGS, INTERVAL_FLAGS};
use crate::diagnostic::{Diagnostic, nearest};

/// A comparison that had no answer.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Undecided {
    /// At this offset of this template.
    At(String, usize),
    /// In a filter, on this column.
    Selecting(String),
}

impl Undecided {
    pub fn warning() -> Diagnostic {
        Diagnostic::warning(
            "a hidden or missing value was compared here, so the text may leave out a unit or misplace it",
        )
        .hint("such a comparison is false; to leave those rows out on purpose, put `| rejectattr(\"COLUMN\", \"hidden\")` first, or the same with `\"none\"`")
    }
}

pub fn install(environment: &mut Environment<'static>, scope: &Arc<Scope>) {
    let own = Arc::clone(scope);
    environment.add_function(
        FUNCTION,
        move |state: &State<'_, '_>, at: usize, chain: Rest<Value>| -> Result<bool, Error> {
            for link in chain.windows(3).step_by(2) {
                let answer = decide(
                    &own,
                    &link[0],
                    link[1].as_str().unwrap_or_default().trim(),
                    &link[2],
                )?;
                if answer.is_none() {
                    own.state()
                        .trail
                        .undecided
                        .insert(Undecided::At(state.name().to_owned(), at));
                }
                if answer != Some(true) {
                    return Ok(false);
                }
            }
            Ok(true)
        },
    );
    let tests: [(&str, &[&str]); 6] = [
        ("==", &["eq", "equalto"]),
        ("!=", &["ne"]),
        ("<", &["lt", "lessthan"]),
        ("<=", &["le"]),
        (">", &["gt", "greaterthan"]),
        (">=", &["ge"]),
    ];
    for (operator, names) in tests {
        for name in names.iter().copied().chain([operator]) {
            let scope = Arc::clone(scope);
            environment.add_test(name, move |cell: Value, other: Value| {
                selects(&scope, &cell, operator, &other)
            });
        }
    }
}

/// A comparison inside a filter, of the cell that was just read.
pub fn selects(scope: &Scope, cell: &Value, operator: &str, other: &Value) -> Result<bool, Error> {
    let answer = decide(scope, cell, operator, other)?;
    if answer.is_none() {
        let trail = &mut scope.state().trail;
        let column = trail
            .cell
            .as_ref()
            .map(|touch| touch.column.clone())
            .unwrap_or_default();
        trail.undecided.insert(Undecided::Selecting(column));
    }
    Ok(answer == Some(true))
}

fn decide(
    scope: &Scope,
    left: &Value,
    operator: &str,
    right: &Value,
) -> Result<Option<bool>, Error> {
    let (sides, is_equality) = ([left, right], matches!(operator, "==" | "!="));
    let is_list = |value: &Value| {
        matches!(
            value.kind(),
            ValueKind::Seq | ValueKind::Iterable | ValueKind::Map
        )
    };
    let unlike = |what: &str, hint: &str| Err(refusal(&format!("this compares {what}"), hint));
    let order = match (left.kind(), right.kind()) {
        _ if sides.iter().any(|side| side.is_undefined()) => {
            return Err(Error::from(ErrorKind::UndefinedError));
        }
        _ if sides.into_iter().any(is_failed) => return Ok(Some(false)),
        _ if sides.into_iter().any(is_hidden)
            || (!is_equality && sides.iter().any(|side| side.is_none())) =>
        {
            return Ok(None);
        }
        _ if sides
            .iter()
            .any(|side| side.downcast_object_ref::<Printed>().is_some()) =>
        {
            if !is_equality || sides.iter().any(|side| side.is_number()) {
                return unlike(
                    "a formatted value",
                    "compare the number itself, with `round` if need be",
                );
            }
            left.to_string().cmp(&right.to_string())
        }
        _ if sides.into_iter().any(is_list)
            && !(is_equality && sides.iter().all(|side| is_list(side) || side.is_none())) =>
        {
            return unlike(
                "a whole column, list or row",
                "compare its `min`, `max`, `sum` or `length`, or pick one cell with `row`",
            );
        }
        (ValueKind::String, ValueKind::String) => {
            check_flag(scope, left, right)?;
            let Trail { cell, sought, .. } = &mut scope.state().trail;
            if let Some(touch) = cell
                .as_ref()
                .filter(|touch| is_equality && touch.column != "flag")
            {
                sought.note(touch, sides.map(|side| side.as_str().unwrap_or_default()));
            }
            to_cell(left).cmp(&to_cell(right))
        }
        (ValueKind::String, ValueKind::Number) | (ValueKind::Number, ValueKind::String) => {
            if !is_equality {
                return unlike("a number with text", "write the number without quotes");
            }
            if to_cell(left).names_same(&to_cell(right)) {
                Ordering::Equal
            } else {
                Ordering::Less
            }
        }
        _ if is_equality => {
            if left == right {
                Ordering::Equal
            } else {
                Ordering::Less
            }
        }
        _ => left.cmp(right),
    };
    Ok(Some(match operator {
        "==" => order.is_eq(),
        "!=" => order.is_ne(),
        "<" => order.is_lt(),
        "<=" => order.is_le(),
        ">" => order.is_gt(),
        _ => order.is_ge(),
    }))
}

/// Asking for a flag that a block never gives would find no unit, and look like good news.
fn check_flag(scope: &Scope, cell: &Value, wanted: &Value) -> Result<(), Error> {
    let (cell, wanted) = (
        cell.as_str().unwrap_or_default(),
        wanted.as_str().unwrap_or_default(),
    );
    let state = scope.state();
    let Some(touch) = state
        .trail
        .cell
        .as_ref()
        .filter(|touch| touch.column == "flag")
    else {
        return Ok(());
    };
    let either = [FUNNEL_FLAGS, INTERVAL_FLAGS].concat();
    let flags = match scope
        .blocks
        .get(&touch.rows.block)
        .map(|result| result.block.kind.name)
    {
        Some("data") => return Ok(()),
        Some("funnel") => FUNNEL_FLAGS,
        Some("indirect") => INTERVAL_FLAGS,
        _ => &either,
    };
    // Flags of two kinds of block may be compared, and an author's own column may have other words.
    if !flags.contains(&cell) || flags.contains(&wanted) || touch.follows_flag {
        return Ok(());
    }
    let hint = nearest(wanted, flags.iter().copied()).filter(|_| !either.contains(&wanted));
    let hint = hint.map_or_else(
        || format!("its flags are {}", flags.join(", ")),
        |near| format!("did you mean `{near}`?"),
    );
    Err(refusal(
        &format!("`{}` never gives the flag `{wanted}`", touch.rows.block),
        &hint,
    ))
}
