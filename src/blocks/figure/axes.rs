//! The keys of one axis of a figure.

use crate::diagnostic::Result;
use crate::exhibit::figure::{Axis, Scale, dates};
use crate::locale::{Format, Text};
use crate::options::Options;
use crate::table::Column;
use crate::values::Value;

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
    let refusal =
        |key: &str, message: &str, hint: &str| Err(options.error(key, message).hint(hint).into());
    if log == Some(key) || log == Some("both") {
        if !is_numeric {
            return refusal(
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
                &format,
                &format!("unknown format `{written}`"),
                "write `num(2)`, `pct(1)`, `sig(3)`, `int` or `plain`",
            );
        };
        axis.format = Some(parsed);
    }
    match options.get::<Vec<f64>>(&limits).as_deref() {
        None => Ok(axis),
        Some(_) if !is_numeric => refusal(
            &limits,
            &format!("the axis of `{key}` holds no numbers"),
            "pick rows with `where`",
        ),
        Some(&[a, b]) if axis.scale == Scale::Log && a.min(b) <= 0.0 => refusal(
            &limits,
            "a logarithmic axis cannot reach zero",
            "start it above zero",
        ),
        Some(&[a, b]) if a != b && (a - b).abs() < 1e300 => Ok(Axis {
            reversed: a > b,
            ..axis.min(a.min(b)).max(a.max(b))
        }),
        Some(_) => refusal(
            &limits,
            "an axis needs two different ends",
            "write them as in [0, 100]",
        ),
    }
}

/// The places of reference lines, each of which the axis must be able to show.
pub fn lines(
    options: &Options,
    key: &str,
    axis: &Axis,
    column: Option<&Column>,
) -> Result<Vec<Value>> {
    let key = format!("{key}-line");
    let is_date = |value: &Value| value.text().and_then(dates::parse).is_some();
    let is_slotted = axis.scale == Scale::Categories;
    let least = if axis.scale == Scale::Log {
        0.0
    } else {
        f64::NEG_INFINITY
    };
    let place = |wanted: Value| {
        let found = match column.filter(|column| is_slotted || !column.is_numeric()) {
            Some(column)
                if !is_slotted && is_date(&wanted) && column.position(is_date).is_some() =>
            {
                Some(wanted.clone())
            }
            Some(column) => column.iter().find(|value| value.names_same(&wanted)),
            None => Some(wanted.clone()).filter(|wanted| wanted.number() > least),
        };
        found.ok_or_else(|| {
            let error = options.error(&key, format!("the axis has no place for `{wanted}`"));
            error
                .hint("give a number, a date or a category, as the axis has")
                .into()
        })
    };
    options.list::<Value>(&key).into_iter().map(place).collect()
}
