//! The functions that a query may call. Those of mathematics are libm's, and so the same on every system.

use rusqlite::types::Value as SqlValue;
use rusqlite::{Connection, Result};

use super::sqlite_values::{PURE, number, owned, result};
use super::{aggregates, dates};
use crate::locale::round_half_away;

/// SQLite's own functions that depend on nothing but their arguments.
const BUILT_IN: &str = "abs char coalesce concat concat_ws format glob hex if ifnull iif instr length like ltrim max \
    min nullif printf quote replace rtrim sign substr substring trim typeof unicode avg count group_concat \
    string_agg sum total row_number rank dense_rank percent_rank cume_dist ntile lag lead first_value last_value \
    nth_value";

type Formula = fn(&[f64]) -> f64;

/// Each with its number of arguments.
const MATHEMATICS: &[(&str, i32, Formula)] = &[
    ("ln", 1, |x| logarithm(libm::log, x[0])),
    ("log", 1, |x| logarithm(libm::log10, x[0])),
    ("log", 2, |x| {
        logarithm(libm::log, x[1]) / logarithm(libm::log, x[0])
    }),
    ("log10", 1, |x| logarithm(libm::log10, x[0])),
    ("log2", 1, |x| logarithm(libm::log2, x[0])),
    ("exp", 1, |x| libm::exp(x[0])),
    ("sqrt", 1, |x| x[0].sqrt()),
    ("power", 2, |x| libm::pow(x[0], x[1])),
    ("pow", 2, |x| libm::pow(x[0], x[1])),
    ("floor", 1, |x| x[0].floor()),
    ("ceil", 1, |x| x[0].ceil()),
    ("ceiling", 1, |x| x[0].ceil()),
    ("trunc", 1, |x| x[0].trunc()),
    ("round", 1, |x| round(x[0], 0.0)),
    ("round", 2, |x| round(x[0], x[1])),
    ("mod", 2, |x| x[0] % x[1]),
    ("pi", 0, |_| std::f64::consts::PI),
    ("sin", 1, |x| libm::sin(x[0])),
    ("cos", 1, |x| libm::cos(x[0])),
    ("tan", 1, |x| libm::tan(x[0])),
    ("asin", 1, |x| libm::asin(x[0])),
    ("acos", 1, |x| libm::acos(x[0])),
    ("atan", 1, |x| libm::atan(x[0])),
    ("atan2", 2, |x| libm::atan2(x[0], x[1])),
    ("radians", 1, |x| x[0].to_radians()),
    ("degrees", 1, |x| x[0].to_degrees()),
];

type Recase = fn(&str) -> String;

/// SQLite's own know only the letters of ASCII.
const CASES: [(&str, Recase); 2] = [("upper", str::to_uppercase), ("lower", str::to_lowercase)];

pub fn names() -> impl Iterator<Item = &'static str> {
    let own = MATHEMATICS
        .iter()
        .map(|(name, ..)| *name)
        .chain(CASES.map(|(name, _)| name));
    BUILT_IN
        .split(' ')
        .chain(own)
        .chain(aggregates::names())
        .chain(dates::NAMES)
}

pub fn register(connection: &Connection) -> Result<()> {
    for &(name, count, formula) in MATHEMATICS {
        connection.create_scalar_function(name, count, PURE, move |context| {
            let mut arguments = [0.0; 2];
            for (index, slot) in arguments.iter_mut().enumerate().take(context.len()) {
                let Some(argument) = number(context, index)? else {
                    return Ok(SqlValue::Null);
                };
                *slot = argument;
            }
            Ok(result(formula(&arguments)))
        })?;
    }
    for (name, recase) in CASES {
        connection.create_scalar_function(name, 1, PURE, move |context| {
            let value = owned(context.get_raw(0));
            Ok((!value.is_missing()).then(|| recase(&value.to_string())))
        })?;
    }
    Ok(())
}

/// Missing at zero too, as in SQLite.
fn logarithm(function: fn(f64) -> f64, x: f64) -> f64 {
    if x > 0.0 { function(x) } else { f64::NAN }
}

fn round(x: f64, decimals: f64) -> f64 {
    let step = libm::pow(10.0, (-decimals.trunc()).max(0.0));
    round_half_away(x / step, decimals as u8) * step
}
