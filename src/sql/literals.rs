//! Refuses a value that is written so that its comparison would keep the wrong rows.

use super::comparisons::{Comparison, Operand, Test};
use super::order::{Order, Orders, holds_numbers, texts};
use super::scope::{Place, Scope};
use super::tokens::is_at;
use crate::diagnostic::Diagnostic;
use crate::locale::Format;
use crate::table::Column;
use crate::values::Value;
use crate::values::{self, Date, Total, is_digits, shortened};

/// The first fault, with the position of its token.
pub fn fault(scope: &Scope<'_>, orders: &Orders) -> Option<(usize, Diagnostic)> {
    // A long `in` list asks about one column many times.
    let mut known = std::collections::BTreeMap::<Place, Vec<&str>>::new();
    scope.comparisons.iter().find_map(
        |Comparison {
             subject,
             test,
             other,
         }| {
            let (at, value) = match other {
                Operand::Constant(at, value) => (*at, value),
                Operand::UnquotedDate(at, text) => {
                    let error = Diagnostic::error(format!(
                        "the date `{text}` needs quotes, or it is arithmetic"
                    ));
                    return Some((*at, error.hint(date_remedy(text))));
                }
                _ => return None,
            };
            if let &Operand::Call(call) = subject {
                return Some((at, beside_call(scope, orders, call, value)?));
            }
            let beside = |place: Place| {
                let column = scope.column(place);
                if holds_numbers(column) {
                    return beside_answers(column, value.text()?);
                }
                let texts = known.entry(place).or_insert_with(|| texts(column));
                beside_dates(column, texts, value)
                    .or_else(|| beside_digits(column, texts, orders.get(&place), *test, value))
            };
            // Of several columns with this name, one that suits the value may be meant.
            let faults: Vec<Diagnostic> = scope
                .meanings(subject)
                .into_iter()
                .map(beside)
                .collect::<Option<_>>()?;
            Some((at, faults.into_iter().next()?))
        },
    )
}

fn beside_call(
    scope: &Scope<'_>,
    orders: &Orders,
    call: usize,
    value: &Value,
) -> Option<Diagnostic> {
    let function = scope.tokens[call].text.to_lowercase();
    let takes_digits = || {
        let name = if is_at(scope.tokens, call + 3, ".") {
            call + 4
        } else {
            call + 2
        };
        let places = if is_at(scope.tokens, name + 1, ")") {
            scope.meanings(&Operand::Name(name))
        } else {
            Vec::new()
        };
        !places.is_empty()
            && places
                .iter()
                .all(|place| matches!(orders.get(place), Some(Order::Digits(_))))
    };
    let gives_text = is_at(scope.tokens, call, "strftime substr substring")
        || (is_at(scope.tokens, call, "min max") && takes_digits());
    match (function.as_str(), value) {
        (_, Value::Number(number)) if gives_text => Some(
            Diagnostic::error(format!(
                "`{function}` gives text, which cannot be compared with the number {number}"
            ))
            .hint(format!(
                "make it a number with `cast({function}(…) as integer)`"
            )),
        ),
        ("date" | "datetime", Value::Text(text)) => misspelt_date(text, &format!("`{function}`")),
        _ => None,
    }
}

fn beside_answers(column: &Column, text: &str) -> Option<Diagnostic> {
    let is_word =
        column.format == Format::YesNo && !text.is_empty() && text.parse::<f64>().is_err();
    (is_word
        && column
            .position(|value| value.text() == Some(text))
            .is_none())
    .then(|| {
        let answer = values::boolean(text).map_or("`true` or `false`".to_owned(), |answer| {
            format!("`{answer}`")
        });
        let (name, text) = (&column.name, shortened(text));
        Diagnostic::error(format!(
            "column `{name}` holds true and false, never the text '{text}'"
        ))
        .hint(format!("write {answer}, without quotes"))
    })
}

fn beside_dates(column: &Column, texts: &[&str], value: &Value) -> Option<Diagnostic> {
    let is_date = |text: &&str| text.len() >= 10 && opens_stored_date(text);
    let is_stray = |text: &&str| column.is_invalid(&(*text).into()) || Total::read(text).is_some();
    let (error, written) = (
        misspelt_date(&value.to_string(), &format!("column `{}`", column.name))?,
        value.to_string(),
    );
    let holds_dates =
        texts.iter().all(|text| is_date(text) || is_stray(text)) && texts.iter().any(is_date);
    (holds_dates && !texts.contains(&written.as_str())).then_some(error)
}

fn misspelt_date(text: &str, holder: &str) -> Option<Diagnostic> {
    (text.contains(|c: char| c.is_ascii_digit()) && !opens_stored_date(text)).then(|| {
        Diagnostic::error(format!(
            "the dates of {holder} cannot be compared with '{}'",
            shortened(text)
        ))
        .hint(date_remedy(text))
    })
}

/// Whether this is a date as tables hold it, or its beginning, as `2024-03` is.
fn opens_stored_date(text: &str) -> bool {
    let fits = |(byte, model): (u8, u8)| {
        if model == b'0' {
            byte.is_ascii_digit()
        } else {
            byte == model
        }
    };
    matches!(text.len(), 4 | 5 | 7 | 8 | 10 | 13 | 16 | 19..)
        && text.bytes().zip(*b"0000-00-00 00:00:00").all(fits)
}

fn date_remedy(text: &str) -> String {
    let mut readings: Vec<String> = Date::read(text)
        .into_iter()
        .flat_map(|date| [date.day_first, date.month_first])
        .flatten()
        .collect();
    readings.dedup();
    let spelling = if readings.is_empty() {
        "as in '2024-01-31'".to_owned()
    } else {
        format!("'{}'", readings.join("' or '"))
    };
    format!("in SQL a date is year, month and day, however its file has it: write {spelling}")
}

/// A number is meant by value, but digits in quotes may be meant letter by letter.
fn beside_digits(
    column: &Column,
    texts: &[&str],
    order: Option<&Order>,
    test: Test,
    value: &Value,
) -> Option<Diagnostic> {
    let (name, written) = (&column.name, value.to_string());
    let remedy = match (value, order) {
        (Value::Number(_), None | Some(Order::Natural)) => {
            format!(
                "compare `cast({name} as integer)` for the value, or put the code in quotes as the file has it"
            )
        }
        (Value::Text(text), Some(Order::Digits(_))) if is_digits(text) && test != Test::Equal => {
            format!(
                "compare `substr({name}, 1, {})` for the first digits, or write {text} without quotes for the value",
                text.len()
            )
        }
        _ => return None,
    };
    let number = written.parse::<f64>().ok()?;
    let differs = |text: &&&str| {
        let as_text = match order {
            Some(natural @ Order::Natural) => natural.compare(text, &written),
            _ => (**text).cmp(written.as_str()),
        };
        let by_value = match order {
            Some(digits @ Order::Digits(_)) => digits.compare(text, &written),
            _ => text
                .parse::<f64>()
                .map_or(as_text, |own| own.total_cmp(&number)),
        };
        if test == Test::Equal {
            as_text.is_eq() != by_value.is_eq()
        } else {
            as_text != by_value
        }
    };
    let code = shortened(
        texts
            .iter()
            .filter(|text| is_digits(text))
            .filter(differs)
            .min()?,
    );
    let message = format!(
        "`{code}` in column `{name}` compares with `{written}` in one way as a number and in another as text"
    );
    Some(Diagnostic::error(message).hint(remedy))
}
