//! The titles and ends of a chart's axes, and the height of a figure.

use crate::diagnostic::Result;
use crate::exhibit::figure::{Axis, Chart, Scale};
use crate::locale::Text;
use crate::options::Options;
use crate::plot;
use crate::table::Column;
use crate::values::Value;

/// Near the largest float, with room for the arithmetic of ticks and margins.
const LONGEST_AXIS: f64 = 1e300;
/// A figure is about 14.4 cm wide in the PDF.
const PIXELS_PER_UNIT: [(&str, f64); 4] = [("cm", 47.2), ("mm", 4.72), ("in", 120.0), ("px", 1.0)];
const LEAST_HEIGHT: f64 = 100.0;

/// The names that the author has for the axis of positions, and for that of values.
pub fn keys_of(chart: &Chart) -> [&'static str; 2] {
    if chart.swaps_keys.unwrap_or(chart.is_horizontal) {
        ["y", "x"]
    } else {
        ["x", "y"]
    }
}

/// The columns of the main layer along those two axes.
pub fn columns_of(chart: &Chart) -> [Option<Column>; 2] {
    let Some(&main) = chart.layers_by_importance().first() else {
        return [None, None];
    };
    [Some(&main.x), main.y.as_ref()].map(|name| main.data.get(name?).cloned())
}

/// The labels of `layout` are printed.
pub fn apply(layout: &Options, chart: &mut Chart) -> Result<()> {
    let ([x_key, y_key], [x, y]) = (keys_of(chart), columns_of(chart));
    configure(layout, x_key, &mut chart.x, x.as_ref())?;
    configure(layout, y_key, &mut chart.y, y.as_ref())?;
    if let Some(most) = chart.y.max.filter(|_| chart.is_mirrored) {
        (chart.y.min, chart.y.reversed) = (Some(-most), false);
    }
    Ok(())
}

fn configure(layout: &Options, key: &str, axis: &mut Axis, column: Option<&Column>) -> Result<()> {
    let title = layout.get::<&str>(&format!("{key}-label"));
    axis.title = title.map(Text::from).or(axis.title.take());
    let limits = format!("{key}-limits");
    let Some(ends) = layout.get::<Vec<f64>>(&limits) else {
        return Ok(());
    };
    let ends = Vec::from_iter(ends.into_iter().map(|end| axis.end_at(column, end)));
    let (message, hint) = match ends[..] {
        _ if !axis.has_numbers(column) => (
            format!("the axis of `{key}` holds no numbers"),
            "pick rows with `where`",
        ),
        [a, b] if axis.scale == Scale::Log && a.min(b) <= 0.0 => (
            "a logarithmic axis cannot reach zero".to_owned(),
            "start it above zero",
        ),
        [a, b] if a != b && (a - b).abs() < LONGEST_AXIS => {
            (axis.min, axis.max, axis.reversed) = (Some(a.min(b)), Some(a.max(b)), a > b);
            return Ok(());
        }
        _ => (
            "an axis needs two different ends".to_owned(),
            "write them as in [0, 100]",
        ),
    };
    Err(layout.error(&limits, message).hint(hint).into())
}

/// In pixels.
pub fn height(layout: &Options) -> Result<Option<f64>> {
    let Some(written) = layout.get::<Value>("height").map(|own| own.to_string()) else {
        return Ok(None);
    };
    let mut units = PIXELS_PER_UNIT.iter();
    let unit = units.find_map(|&(unit, pixels)| Some((written.strip_suffix(unit)?, pixels)));
    let (number, pixels) = unit.unwrap_or((&written, 1.0));
    match number
        .trim()
        .replace(',', ".")
        .parse::<f64>()
        .map(|number| number * pixels)
    {
        Ok(height) if (LEAST_HEIGHT..=plot::GREATEST_HEIGHT).contains(&height) => Ok(Some(height)),
        _ => Err(layout
            .error(
                "height",
                format!("a figure cannot have the height `{written}`"),
            )
            .hint("write from \"2.5 cm\" to \"18 cm\", or from 100 to 860 for pixels")
            .into()),
    }
}
