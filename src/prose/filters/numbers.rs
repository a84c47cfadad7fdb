//! Filters that print or round numbers.

use std::sync::Arc;

use minijinja::value::{Value, ValueKind};
use minijinja::{Environment, Error};

use super::lists::people_in;
use crate::locale::{Format, Locale, Text, round_half_away};
use crate::prose::arithmetic::could_be_year;
use crate::prose::datum::{Datum, bare, from_number, hidden, is_hidden, origin_of, to_number};
use crate::prose::objects::is_failed;
use crate::prose::pieces::Printed;
use crate::prose::refusal::{refusal, undefined};
use crate::prose::scope::Scope;
use crate::values::ColumnType;

type Filtered = Result<Value, Error>;
type ChooseFormat = fn(Option<u8>) -> Format;
type WithArgument = fn(&Scope, &Value, Option<&Value>) -> Filtered;

const FORMATS: [(&str, ChooseFormat); 6] = [
    ("num", |decimals| {
        decimals.map_or(Format::Auto, Format::Decimals)
    }),
    ("pct", |decimals| Format::Percent(decimals.unwrap_or(1))),
    ("percent", |decimals| Format::Percent(decimals.unwrap_or(1))),
    ("sig", |digits| Format::Significant(digits.unwrap_or(3))),
    ("plain", |_| Format::Plain),
    ("pvalue", |_| Format::PValue),
];
const OTHERS: [(&str, WithArgument); 4] = [
    ("p", p_statement),
    ("interval", interval),
    ("estimate", estimate),
    ("term", term),
];

pub fn install(environment: &mut Environment<'static>, scope: &Arc<Scope>) {
    for (name, choose) in FORMATS {
        let scope = Arc::clone(scope);
        environment.add_filter(name, move |value: &Value, digits: Option<&Value>| {
            number(&scope, value, choose(small_number(digits)?))
        });
    }
    for (name, filter) in OTHERS {
        let scope = Arc::clone(scope);
        environment.add_filter(name, move |value: &Value, argument: Option<&Value>| {
            filter(&scope, value, argument)
        });
    }
    environment.add_filter("round", round);
    environment.add_filter("int", |value: &Value| round(&parsed(value), None));
    environment.add_filter("float", float);
    environment.add_filter("abs", |value: &Value| changed(value, f64::abs));
    let scope = Arc::clone(scope);
    environment.add_filter(
        "plural",
        move |count: &Value, one: Value, many: Value| -> Filtered {
            let people = Datum::of(count)
                .is_none()
                .then(|| people_in(&scope, count))
                .flatten();
            Ok(
                if is_singular(people.as_ref().unwrap_or(count), &scope.locale)? {
                    one
                } else {
                    many
                },
            )
        },
    );
}

fn small_number(digits: Option<&Value>) -> Result<Option<u8>, Error> {
    digits
        .map(|digits| u8::try_from(bare(digits).clone()))
        .transpose()
}

/// `None` for a missing or hidden value, which passes through every filter.
pub fn operand(value: &Value) -> Result<Option<f64>, Error> {
    let value = bare(value);
    match to_number(value) {
        None if value.is_undefined() => Err(undefined()),
        None if !value.is_none() && !is_hidden(value) && !is_failed(value) => {
            let what = value
                .as_str()
                .map_or_else(|| "this".to_owned(), |text| format!("`{text}`"));
            Err(refusal(
                &format!("{what} is not a number"),
                "pick one cell of a numeric column, and format it last",
            ))
        }
        number => Ok(number),
    }
}

/// `text`, which shows the `numbers` of `values` in this format.
fn printed(text: String, numbers: Vec<f64>, values: &[Value], format: Format) -> Value {
    let is_scaled = values
        .iter()
        .filter_map(Datum::of)
        .any(|datum| datum.is_scaled);
    let printed = Printed {
        text,
        numbers,
        is_scaled_twice: is_scaled && matches!(format, Format::Percent(_)),
        cell_format: Datum::cell_of(&values[0]).map(|cell| (cell.column().name.clone(), format)),
    };
    Datum::computed(Value::from_object(printed), None, origin_of(values)).into()
}

fn number(scope: &Scope, value: &Value, format: Format) -> Filtered {
    let Some(number) = operand(value)? else {
        return Ok(value.clone());
    };
    if format == Format::PValue && !(0.0..=1.0).contains(&number) {
        return Err(refusal(
            &format!("{value} is not a p-value"),
            "a p-value lies between 0 and 1",
        ));
    }
    Ok(printed(
        scope.locale.number(number, format),
        vec![number],
        std::slice::from_ref(value),
        format,
    ))
}

/// A number of the same kind as `value`.
fn changed(value: &Value, change: impl Fn(f64) -> f64) -> Filtered {
    let Some(number) = operand(value)? else {
        return Ok(value.clone());
    };
    let new = from_number(change(number));
    Ok(match Datum::of(value) {
        Some(datum) if new == datum.value => value.clone(),
        Some(datum) => {
            // As in a mean of years that is rounded.
            let column_type = if datum.is_from_labels && could_be_year(&new) {
                Some(ColumnType::Year)
            } else {
                datum.column_type.clone()
            };
            Datum {
                is_scaled: datum.is_scaled,
                is_from_labels: datum.is_from_labels,
                ..Datum::computed(new, column_type, datum.origin.clone())
            }
            .into()
        }
        None => new,
    })
}

fn round(value: &Value, decimals: Option<&Value>) -> Filtered {
    let decimals = small_number(decimals)?.unwrap_or(0);
    changed(value, |number| round_half_away(number, decimals))
}

/// Text of digits as a number.
fn parsed(value: &Value) -> Value {
    let number = bare(value)
        .as_str()
        .and_then(|text| text.parse::<f64>().ok());
    number.map_or_else(|| value.clone(), Value::from)
}

fn float(value: &Value) -> Filtered {
    match bare(value).kind() {
        ValueKind::Bool => Ok(f64::from(value.is_true()).into()),
        _ => changed(&parsed(value), std::convert::identity),
    }
}

fn is_singular(count: &Value, locale: &Locale) -> Result<bool, Error> {
    let count = match bare(count).len() {
        Some(length) if bare(count).as_str().is_none() => Some(length as f64),
        _ => operand(count)?,
    };
    Ok(count.is_some_and(|count| count == 1.0 || (locale.code() == "fr" && count.abs() < 2.0)))
}

fn p_statement(scope: &Scope, value: &Value, _: Option<&Value>) -> Filtered {
    let Some(p) = operand(value)? else {
        return Ok(value.clone());
    };
    let text = number(scope, value, Format::PValue)?.to_string();
    let relation = if text.starts_with('<') { "" } else { "=\u{a0}" };
    Ok(printed(
        format!("p\u{a0}{relation}{text}"),
        vec![p],
        std::slice::from_ref(value),
        Format::PValue,
    ))
}

fn interval(scope: &Scope, value: &Value, format: Option<&Value>) -> Filtered {
    let is_pair = value.kind() == ValueKind::Seq
        && value.len() == Some(2)
        && value.get_item_by_index(0)?.kind() != ValueKind::Map;
    let ends = if is_pair {
        value.try_iter()?.collect()
    } else {
        vec![value.get_attr("lower")?, value.get_attr("upper")?]
    };
    together(scope, &ends, format, |words| {
        range(scope, &words[0], &words[1])
    })
}

fn estimate(scope: &Scope, row: &Value, format: Option<&Value>) -> Filtered {
    let cells = [
        row.get_attr("estimate")?,
        row.get_attr("lower")?,
        row.get_attr("upper")?,
    ];
    together(scope, &cells, format, |words| {
        format!("{} ({})", words[0], range(scope, &words[1], &words[2]))
    })
}

fn range(scope: &Scope, lower: &str, upper: &str) -> String {
    scope.locale.text(
        &Text::phrase("range")
            .with("lower", lower)
            .with("upper", upper),
    )
}

/// Numbers in one format.
fn together(
    scope: &Scope,
    values: &[Value],
    format: Option<&Value>,
    join: impl Fn(&[String]) -> String,
) -> Filtered {
    let numbers: Vec<f64> = values
        .iter()
        .map(|value| Ok(operand(value)?.unwrap_or(f64::NAN)))
        .collect::<Result<_, Error>>()?;
    if values.iter().any(is_hidden) {
        return Ok(Datum::computed(hidden(scope.marker()), None, origin_of(values)).into());
    }
    if numbers.iter().all(|number| number.is_nan()) {
        return Ok(values[0].clone());
    }
    let Some(format) = format.map_or(Some(Format::Auto), |written| {
        Format::parse(&written.to_string())
    }) else {
        return Err(refusal(
            "unknown format",
            "write a number of decimals, or a format such as \"pct(1)\"",
        ));
    };
    let settled = format.suited_to(numbers.iter().copied());
    let words: Vec<String> = numbers
        .iter()
        .map(|&number| scope.locale.number(number, settled))
        .collect();
    Ok(printed(join(&words), numbers, values, format))
}

fn term(scope: &Scope, word: &Value, _: Option<&Value>) -> Filtered {
    match bare(word).as_str() {
        Some(text) => {
            Ok(Datum::computed(scope.locale.term(text).into(), None, origin_of([word])).into())
        }
        None if word.is_undefined() => Err(undefined()),
        None => Ok(word.clone()),
    }
}
