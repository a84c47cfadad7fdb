//! The filters of prose.

use std::sync::Arc;

use minijinja::value::{Kwargs, Value, ValueKind};
use minijinja::{Environment, Error, ErrorKind, State};

use super::Scope;
use super::pieces::{Printed, printed};
use super::trail::Touch;
use super::values::{from_number, hidden, is_failed, is_hidden, refuse_total, to_cell, to_number};
use super::verdicts::selects;
use crate::locale::{Format, Language, Text, round_half_away};

/// Each of Yearbook's own filters, with what it gives.
pub const FILTERS: &[(&str, &str)] = &[
    (
        "num(decimals)",
        "A number: `1,234.57`. Without `decimals`, about three significant digits.",
    ),
    (
        "pct(decimals)",
        "A share of 1 as a percentage: `2.2%`. One decimal by default; also called `percent`.",
    ),
    (
        "sig(digits)",
        "A number to so many significant digits, three by default.",
    ),
    (
        "plain",
        "A number as stored, without a thousands separator: a year or a code.",
    ),
    ("pvalue", "`0.012` or `< 0.001`."),
    ("p", "`p = 0.012` or `p < 0.001`."),
    (
        "interval(format)",
        "A row's `lower` and `upper`, or a list of two numbers: `1.19 to 1.45`. `format` is as in `table`.",
    ),
    (
        "estimate(format)",
        "A row's estimate with its interval: `1.31 (1.19 to 1.45)`.",
    ),
    (
        "names(column)",
        "Values, or this column of rows (`unit` by default), as `A, B and C`; `none` if there are none.",
    ),
    (
        "term",
        "A flag or another word of Yearbook's own, in the report's language.",
    ),
    (
        "plural(one, many)",
        "`one` if the number, or the length of the list, is 1, and else `many`.",
    ),
    (
        "where(column=value)",
        "The rows that have these values. A value may be a list of several.",
    ),
    (
        "row(column=value)",
        "The one row that has these values; an error unless there is exactly one.",
    ),
    (
        "sort(attribute=column, reverse=true)",
        "In natural order, with missing and hidden values last either way.",
    ),
    (
        "sum(attribute=column)",
        "The sum. Like `min` and `max`, it is missing or hidden if one of the values is.",
    ),
    (
        "round(decimals)",
        "A number to go on computing with, rounded half away from zero. `int` is `round(0)`.",
    ),
];

type Filtered = Result<Value, Error>;

/// An error with a hint, which follows on a second line.
pub fn refusal(message: &str, hint: &str) -> Error {
    Error::new(ErrorKind::InvalidOperation, format!("{message}\n{hint}"))
}

pub fn install(environment: &mut Environment<'static>, scope: &Arc<Scope>) {
    // `safe` would let data become markup, and `format` rounds in binary and knows no language.
    for name in ["safe", "escape", "e", "format"] {
        environment.remove_filter(name);
    }
    environment.remove_global("debug");
    type Choose = fn(Option<u8>) -> Format;
    let formats: [(&str, Choose); 6] = [
        ("num", |decimals| {
            decimals.map_or(Format::Auto, Format::Decimals)
        }),
        ("pct", |decimals| Format::Percent(decimals.unwrap_or(1))),
        ("percent", |decimals| Format::Percent(decimals.unwrap_or(1))),
        ("sig", |digits| Format::Significant(digits.unwrap_or(3))),
        ("plain", |_| Format::Plain),
        ("pvalue", |_| Format::PValue),
    ];
    for (name, choose) in formats {
        let scope = Arc::clone(scope);
        environment.add_filter(name, move |value: Value, digits: Option<u8>| {
            number(&scope, &value, choose(digits))
        });
    }
    type WithArgument = fn(&Scope, &Value, Option<Value>) -> Filtered;
    let others: [(&str, WithArgument); 5] = [
        ("p", p_statement),
        ("interval", interval),
        ("estimate", estimate),
        ("names", names),
        ("term", term),
    ];
    for (name, filter) in others {
        let scope = Arc::clone(scope);
        environment.add_filter(name, move |value: Value, argument: Option<Value>| {
            filter(&scope, &value, argument)
        });
    }
    type Fold = fn(&Scope, Vec<Value>, &[Value]) -> Filtered;
    let folds: [(&str, Fold); 3] = [
        ("sum", sum),
        ("min", |_, items, keys| extreme(items, keys, true)),
        ("max", |_, items, keys| extreme(items, keys, false)),
    ];
    for (name, fold) in folds {
        let scope = Arc::clone(scope);
        environment.add_filter(
            name,
            move |state: &State<'_, '_>, list: Value, named: Kwargs| {
                let (items, keys) = keyed_items(state, &list, named.get("attribute")?)?;
                named.assert_all_used()?;
                // A total is not the least of counts, nor the greatest of rates.
                let numbers = || keys.iter().filter_map(to_number);
                let has_half = || numbers().fold(0.0, f64::max) > 0.49 * numbers().sum::<f64>();
                if name == "sum" || (name == "max" && has_half()) {
                    refuse_total(&list, &items)?;
                }
                match keys.iter().find(|key| is_hidden(key) || key.is_none()) {
                    _ if keys.iter().any(is_hidden) => Ok(hidden(&scope)),
                    Some(missing) => Ok(missing.clone()),
                    None => fold(&scope, items, &keys),
                }
            },
        );
    }
    environment.add_filter("round", round);
    environment.add_filter("int", |value: Value| {
        round(
            value
                .as_str()
                .and_then(|t| t.parse::<f64>().ok())
                .map_or(value, Value::from),
            None,
        )
    });
    let zero_is_singular = scope.locale.language == Language::French;
    environment.add_filter(
        "plural",
        move |count: Value, one: Value, many: Value| -> Filtered {
            let count = count
                .len()
                .filter(|_| count.as_str().is_none())
                .map_or_else(|| operand(&count), |n| Ok(Some(n as f64)))?;
            Ok(
                if count.is_some_and(|n| n == 1.0 || (zero_is_singular && n.abs() < 2.0)) {
                    one
                } else {
                    many
                },
            )
        },
    );
    type Select = fn(Value, Vec<Value>) -> Filtered;
    let selections: [(&str, Select); 2] =
        [("where", |_, found| Ok(found.into())), ("row", only_row)];
    for (name, select) in selections {
        let scope = Arc::clone(scope);
        environment.add_filter(
            name,
            move |state: &State<'_, '_>, rows: Value, wanted: Kwargs| {
                matching(&scope, state, &rows, &wanted).and_then(|found| select(rows, found))
            },
        );
    }
    let own = Arc::clone(scope);
    environment.add_filter("join", move |list: Value, between: Option<&str>| {
        listed(&own, items_of(&list)?, None, |words| {
            words.join(between.unwrap_or_default())
        })
    });
    for name in ["length", "count"] {
        let scope = Arc::clone(scope);
        environment.add_filter(name, move |value: Value| length(&scope, &value));
    }
    environment.add_filter("sort", sort);
    environment.add_test("hidden", |value: Value| is_hidden(&value));
}

/// `None` for a missing or hidden value, which passes through every filter.
fn operand(value: &Value) -> Result<Option<f64>, Error> {
    match to_number(value) {
        None if value.is_undefined() => Err(Error::from(ErrorKind::UndefinedError)),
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

fn number(scope: &Scope, value: &Value, format: Format) -> Filtered {
    if format == Format::PValue && operand(value)?.is_some_and(|p| !(0.0..=1.0).contains(&p)) {
        return Err(refusal(
            &format!("{value} is not a p-value"),
            "a p-value lies between 0 and 1",
        ));
    }
    note_scale(scope, format, &Vec::from_iter(to_number(value)));
    let printed = |number| {
        Value::from_object(Printed {
            text: scope.locale.number(number, format),
            numbers: vec![number],
        })
    };
    Ok(operand(value)?.map_or_else(|| value.clone(), printed))
}

/// A rate that `per` has scaled is no share of 1.
fn note_scale(scope: &Scope, format: Format, numbers: &[f64]) {
    let trail = &mut scope.state().trail;
    let shown = trail
        .cell
        .as_ref()
        .filter(|touch| numbers.contains(&touch.number));
    trail.scaled_twice |=
        matches!(format, Format::Percent(_)) && shown.is_some_and(Touch::is_scaled);
}

fn round(value: Value, decimals: Option<u8>) -> Filtered {
    Ok(operand(&value)?.map_or(value, |number| {
        from_number(round_half_away(number, decimals.unwrap_or(0)))
    }))
}

fn p_statement(scope: &Scope, value: &Value, _: Option<Value>) -> Filtered {
    let Some(p) = operand(value)? else {
        return Ok(value.clone());
    };
    let text = number(scope, value, Format::PValue)?.to_string();
    let relation = if text.starts_with('<') { "" } else { "=\u{a0}" };
    Ok(Value::from_object(Printed {
        text: format!("p\u{a0}{relation}{text}"),
        numbers: vec![p],
    }))
}

fn interval(scope: &Scope, value: &Value, format: Option<Value>) -> Filtered {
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

fn estimate(scope: &Scope, row: &Value, format: Option<Value>) -> Filtered {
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
    format: Option<Value>,
    join: impl Fn(&[String]) -> String,
) -> Filtered {
    let numbers: Vec<f64> = values
        .iter()
        .map(|value| Ok(operand(value)?.unwrap_or(f64::NAN)))
        .collect::<Result<_, Error>>()?;
    if values.iter().any(is_hidden) {
        return Ok(hidden(scope));
    }
    if numbers.iter().all(|number| number.is_nan()) {
        return Ok(values[0].clone());
    }
    let format = format.map_or(Some(Format::Auto), |written| {
        Format::parse(&written.to_string())
    });
    let format = format.ok_or_else(|| {
        refusal(
            "unknown format",
            "write a number of decimals, or a format such as \"pct(1)\"",
        )
    })?;
    note_scale(scope, format, &numbers);
    let format = format.suited_to(numbers.iter().copied());
    let words: Vec<String> = numbers
        .iter()
        .map(|&number| scope.locale.number(number, format))
        .collect();
    Ok(Value::from_object(Printed {
        text: join(&words),
        numbers,
    }))
}

fn names(scope: &Scope, list: &Value, column: Option<Value>) -> Filtered {
    listed(
        scope,
        items_of(list)?,
        Some(column.unwrap_or_else(|| "unit".into())),
        |words| scope.locale.list(words),
    )
}

/// Values, or `column` of rows, each printed as it would be alone.
fn listed(
    scope: &Scope,
    items: Vec<Value>,
    column: Option<Value>,
    join: impl Fn(&[String]) -> String,
) -> Filtered {
    let (mut words, mut numbers) = (Vec::new(), Vec::new());
    for item in items {
        let value = match &column {
            Some(column) if item.kind() == ValueKind::Map => item.get_item(column)?,
            _ => item,
        };
        let touch = scope.state().trail.cell.take();
        let value = printed(scope, &value, touch.as_ref())?;
        scope.state().trail.cell = touch;
        words.push(value.text);
        numbers.extend(value.numbers);
    }
    Ok(Value::from_object(Printed {
        text: join(&words),
        numbers,
    }))
}

fn term(scope: &Scope, word: &Value, _: Option<Value>) -> Filtered {
    match word.as_str() {
        None if word.is_undefined() => Err(Error::from(ErrorKind::UndefinedError)),
        text => Ok(text.map_or_else(|| word.clone(), |word| Value::from(scope.locale.term(word)))),
    }
}

fn items_of(list: &Value) -> Result<Vec<Value>, Error> {
    match list.kind() {
        ValueKind::Undefined => Err(Error::from(ErrorKind::UndefinedError)),
        ValueKind::Seq | ValueKind::Iterable => list.try_iter()?.checked().collect(),
        _ if is_failed(list) => Ok(Vec::new()),
        // A column of one row reads as its value.
        _ => Ok(vec![list.clone()]),
    }
}

/// The items, and for each the value of `attribute`, or else the item itself.
fn keyed_items(
    state: &State<'_, '_>,
    list: &Value,
    attribute: Option<&str>,
) -> Result<(Vec<Value>, Vec<Value>), Error> {
    let items = items_of(list)?;
    state.consume_fuel(items.len() as u64 / 8)?;
    let key = |item: &Value| match attribute
        .map_or_else(|| Ok(item.clone()), |name| item.get_attr(name))?
    {
        key if key.is_undefined() => Err(Error::from(ErrorKind::UndefinedError)),
        key => Ok(key),
    };
    let keys = items.iter().map(key).collect::<Result<_, Error>>()?;
    Ok((items, keys))
}

fn sum(scope: &Scope, _: Vec<Value>, keys: &[Value]) -> Filtered {
    let mut numbers: Vec<f64> = keys
        .iter()
        .map(|key| Ok(operand(key)?.unwrap_or(f64::NAN)))
        .collect::<Result<_, Error>>()?;
    // In one order, whatever the order of the rows.
    numbers.sort_by(f64::total_cmp);
    let sum = numbers.iter().sum();
    scope.state().trail.amount = Some(sum);
    Ok(from_number(sum))
}

fn length(scope: &Scope, value: &Value) -> Result<usize, Error> {
    let trail = &mut scope.state().trail;
    let length = match trail.whole_column.take() {
        // A column of one row reads as its value, and the length of a name is not what was asked for.
        Some(only) if only == *value => 1,
        _ if value.is_undefined() => return Err(Error::from(ErrorKind::UndefinedError)),
        _ => value.len().ok_or_else(|| {
            refusal(
                "this has no length",
                "count the rows of a table, or the items of a list",
            )
        })?,
    };
    trail.amount = Some(length as f64);
    Ok(length)
}

fn extreme(items: Vec<Value>, keys: &[Value], least: bool) -> Filtered {
    let keyed = keys.iter().map(to_cell).zip(items);
    let found = if least {
        keyed.min_by(|a, b| a.0.cmp(&b.0))
    } else {
        keyed.rev().max_by(|a, b| a.0.cmp(&b.0))
    };
    Ok(found.map_or(Value::from(()), |(_, item)| item))
}

fn sort(state: &State<'_, '_>, list: Value, named: Kwargs) -> Filtered {
    let (items, keys) = keyed_items(state, &list, named.get("attribute")?)?;
    let reverse = named.get::<Option<bool>>("reverse")?.unwrap_or(false);
    named.assert_all_used()?;
    let mut keyed: Vec<_> = keys.iter().map(to_cell).zip(items).collect();
    keyed.sort_by(|(a, _), (b, _)| {
        if reverse && !a.is_missing() && !b.is_missing() {
            b.cmp(a)
        } else {
            a.cmp(b)
        }
    });
    Ok(keyed.into_iter().map(|(_, item)| item).collect())
}

fn matching(
    scope: &Scope,
    state: &State<'_, '_>,
    rows: &Value,
    wanted: &Kwargs,
) -> Result<Vec<Value>, Error> {
    let mut rows = items_of(rows)?;
    for column in wanted.args() {
        state.consume_fuel(rows.len() as u64 / 8)?;
        let (allowed, mut kept) = (items_of(&wanted.get(column)?)?, Vec::new());
        for row in rows {
            let cell = row.get_attr(column)?;
            let fits = allowed.iter().try_fold(false, |fits, value| {
                Ok::<_, Error>(selects(scope, &cell, "==", value)? || fits)
            })?;
            kept.extend(fits.then_some(row));
        }
        rows = kept;
    }
    Ok(rows)
}

fn only_row(rows: Value, found: Vec<Value>) -> Filtered {
    match &found[..] {
        [] if is_failed(&rows) => Ok(rows),
        [only] => Ok(only.clone()),
        _ => Err(refusal(
            &format!("{} rows have these values, not one", found.len()),
            "check their spelling, or name further columns",
        )),
    }
}
