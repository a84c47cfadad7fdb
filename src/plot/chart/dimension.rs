//! What an axis measures, and how its cells become numbers.

use crate::exhibit::figure::{Axis, Scale, dates};
use crate::locale::{Format, Locale};
use crate::plot::cells::{Levels, Printer};
use crate::table::Column;
use crate::values::{Value, natural_order};

/// Beyond this, differences overflow.
const LARGEST: f64 = 1e300;

pub enum Domain {
    Linear,
    Log,
    Dates,
    Categories(Levels),
}

pub struct Dimension<'a> {
    pub axis: &'a Axis,
    pub domain: Domain,
    pub title: String,
    pub format: Format,
    /// Whether all values are whole numbers, so that the ticks must be.
    pub is_whole: bool,
}

impl<'a> Dimension<'a> {
    /// The first of `columns` gives the title and the format, unless `axis` does.
    pub fn new(axis: &'a Axis, columns: &[&Column], locale: &Locale) -> Self {
        let is_numeric = columns
            .iter()
            .all(|column| column.is_numeric() && column.format != Format::YesNo);
        let domain = match axis.scale {
            Scale::Log if is_numeric => Domain::Log,
            Scale::Auto if is_numeric => Domain::Linear,
            Scale::Auto
                if all_texts(columns, |text| dates::parse(text).is_some())
                    && !all_texts(columns, dates::spans_two_years) =>
            {
                Domain::Dates
            }
            _ => Domain::Categories(Levels::of(columns, &axis.naming, false, locale)),
        };
        let main = columns.first().map(|column| Printer::new(column, locale));
        let title = axis.title.as_ref().map(|title| locale.text(title));
        Self {
            axis,
            domain,
            format: axis
                .format
                .or(main.as_ref().map(|main| main.format))
                .unwrap_or_default(),
            title: title.or(main.map(|main| main.heading)).unwrap_or_default(),
            is_whole: is_numeric
                && present_values(columns).all(|value| value.number().fract() == 0.0),
        }
    }

    /// NaN for a missing value.
    pub fn encode(&self, value: &Value) -> f64 {
        match &self.domain {
            Domain::Linear | Domain::Log if value.number().is_infinite() => value.number(),
            Domain::Linear | Domain::Log => value.number().clamp(-LARGEST, LARGEST),
            Domain::Dates => value.text().and_then(dates::parse).unwrap_or(f64::NAN),
            Domain::Categories(levels) => levels.find(value).map_or(f64::NAN, |index| index as f64),
        }
    }

    /// Whether some range of this axis can show `value`.
    pub fn admits(&self, value: f64) -> bool {
        value.is_finite() && (value > 1.0 / LARGEST || !matches!(self.domain, Domain::Log))
    }

    pub fn names(&self) -> Option<&[String]> {
        if let Domain::Categories(levels) = &self.domain {
            Some(&levels.names)
        } else {
            None
        }
    }
}

fn present_values(columns: &[&Column]) -> impl Iterator<Item = Value> {
    columns
        .iter()
        .flat_map(|column| column.iter())
        .filter(|value| !value.is_missing())
}

fn all_texts(columns: &[&Column], test: fn(&str) -> bool) -> bool {
    present_values(columns).all(|value| value.text().is_some_and(test))
}

/// Whether names are steps such as ages or weeks, so that readers can tell those that are left out.
pub fn is_sequence(names: &[String]) -> bool {
    let steps = names.get(1..).unwrap_or_default();
    steps
        .iter()
        .all(|name| name.len() <= 12 && name.contains(|c: char| c.is_ascii_digit()))
        && steps.is_sorted_by(|a, b| natural_order(a, b).is_le())
}
