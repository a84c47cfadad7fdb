//! The keys of one axis of a figure.

use crate::diagnostic::Result;
use crate::exhibit::figure::{Axis, Scale};
use crate::locale::{Format, Text};
use crate::options::Options;
use crate::table::Column;
use crate::values::{ColumnType, Value};

/// Near the largest float, with room for the arithmetic of ticks and margins.
const LONGEST_AXIS: f64 = 1e300;

/// `axis` with what the keys for `key`, `x` or `y`, ask of it. `log` names the logarithmic axes.
pub fn configured(
    options: &Options,
    key: &str,
    mut axis: Axis,
    column: Option<&Column>,
    log: Option<&str>,
) -> Result<Axis> {
    let [label, limits, format] =
        ["label", "limits", "format"].map(|suffix| format!("{key}-{suffix}"));
    let is_numeric = axis.scale != Scale::Categories && column.is_none_or(Column::is_numeric);
    if log == Some(key) || log == Some("both") {
        if !is_numeric {
            return refusal(
                options,
                "log",
                &format!("the axis of `{key}` holds no numbers"),
                "make only the axis of the values logarithmic",
            );
        }
        axis.scale = Scale::Log;
    }
    axis.title = options.get::<&str>(&label).map(Text::from).or(axis.title);
    if let Some(written) = options.get::<Value>(&format) {
        let Some(parsed) = Format::parse(&written.to_string()) else {
            return refusal(
                options,
                &format,
                &format!("unknown format `{written}`"),
                "write `num(2)`, `pct(1)`, `sig(3)`, `int` or `plain`",
            );
        };
        axis.format = Some(parsed);
    }
    let ends = options
        .get::<Vec<f64>>(&limits)
        .map(|ends| Vec::from_iter(ends.into_iter().map(|end| end_on(&axis, column, end))));
    match ends.as_deref() {
        None => Ok(axis),
        Some(_) if !is_numeric => refusal(
            options,
            &limits,
            &format!("the axis of `{key}` holds no numbers"),
            "pick rows with `where`",
        ),
        Some(&[a, b]) if axis.scale == Scale::Log && a.min(b) <= 0.0 => refusal(
            options,
            &limits,
            "a logarithmic axis cannot reach zero",
            "start it above zero",
        ),
        Some(&[a, b]) if a != b && (a - b).abs() < LONGEST_AXIS => Ok(Axis {
            reversed: a > b,
            ..axis.min(a.min(b)).max(a.max(b))
        }),
        Some(_) => refusal(
            options,
            &limits,
            "an axis needs two different ends",
            "write them as in [0, 100]",
        ),
    }
}

fn refusal(options: &Options, key: &str, message: &str, hint: &str) -> Result<Axis> {
    Err(options.error(key, message).hint(hint).into())
}

/// The places of reference lines, each of which the axis must be able to show.
pub fn lines(
    options: &Options,
    key: &str,
    axis: &Axis,
    column: Option<&Column>,
) -> Result<Vec<Value>> {
    let key = format!("{key}-line");
    let mut places = Vec::new();
    for wanted in options.list::<Value>(&key) {
        let Some(place) = place_on(axis, column, &wanted) else {
            let error = options.error(&key, format!("the axis has no place for `{wanted}`"));
            return Err(error
                .hint("give a number, a date or a category, as the axis has")
                .into());
        };
        places.push(place);
    }
    Ok(places)
}

fn place_on(axis: &Axis, column: Option<&Column>, wanted: &Value) -> Option<Value> {
    let has_categories = axis.scale == Scale::Categories;
    let Some(column) = column.filter(|column| has_categories || !column.is_numeric()) else {
        let least = if axis.scale == Scale::Log {
            0.0
        } else {
            f64::NEG_INFINITY
        };
        return (wanted.number() > least).then(|| wanted.clone());
    };
    let column_type = &column.column_type;
    let place = column_type
        .position(wanted)
        .filter(|_| column_type.has_meaning());
    let same = column.iter().find(|value| {
        value.names_same(wanted) || (place.is_some() && column_type.position(value) == place)
    });
    same.or_else(|| {
        (!has_categories && is_dated(column_type) && place.is_some()).then(|| wanted.clone())
    })
}

/// Whether a column of this type is drawn on a calendar, which has a place for any date.
fn is_dated(column_type: &ColumnType) -> bool {
    matches!(column_type, ColumnType::Period(periods) if periods.unit.is_short())
}

/// An end of an axis as the chart counts it: 202301 is a day on a calendar.
fn end_on(axis: &Axis, column: Option<&Column>, end: f64) -> f64 {
    let dated = column.filter(|column| axis.scale == Scale::Auto && is_dated(&column.column_type));
    let Some(column_type) = dated.map(|column| &column.column_type) else {
        return end;
    };
    // A round end such as 202300 or 202313 is no period, and stands for the nearest one.
    let mut near = [0.0, 1.0, -1.0]
        .into_iter()
        .chain((2..100).map(|less| -f64::from(less)));
    near.find_map(|shift| column_type.period(&(end + shift).into()))
        .map_or(end, |period| period.start)
}
