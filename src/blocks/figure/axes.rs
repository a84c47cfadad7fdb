//! The keys of one axis that only a `figure` block has.

use crate::diagnostic::Result;
use crate::exhibit::figure::{Axis, Scale};
use crate::locale::Format;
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
    if log == Some(key) || log == Some("both") {
        if !axis.has_numbers(column) {
            let error = options.error("log", format!("the axis of `{key}` holds no numbers"));
            return Err(error
                .hint("make only the axis of the values logarithmic")
                .into());
        }
        axis.scale = Scale::Log;
    }
    let format = format!("{key}-format");
    if let Some(written) = options.get::<Value>(&format) {
        let Some(parsed) = Format::parse(&written.to_string()) else {
            let error = options.error(&format, format!("unknown format `{written}`"));
            return Err(error
                .hint("write `num(2)`, `pct(1)`, `sig(3)`, `int` or `plain`")
                .into());
        };
        axis.format = Some(parsed);
    }
    Ok(axis)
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
        let Some(place) = axis.place_of(column, &wanted) else {
            let error = options.error(&key, format!("the axis has no place for `{wanted}`"));
            return Err(error
                .hint("give a number, a date or a category, as the axis has")
                .into());
        };
        places.push(place);
    }
    Ok(places)
}
