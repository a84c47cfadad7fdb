//! What an axis measures, and how its cells become numbers.

use std::sync::Arc;

use crate::exhibit::figure::{Axis, Scale};
use crate::locale::{Format, Locale};
use crate::plot::cells::{Levels, Printer};
use crate::table::Column;
use crate::values::period::{PeriodType, Unit};
use crate::values::{ColumnType, Value};

/// Beyond this, differences overflow.
const LARGEST: f64 = 1e300;

pub enum Domain {
    Linear,
    Log,
    Dates(Arc<PeriodType>),
    Categories(Levels),
}

pub struct Dimension<'a> {
    pub axis: &'a Axis,
    pub domain: Domain,
    pub title: String,
    pub format: Format,
    /// Whether all values are whole numbers, so that the ticks must be.
    pub is_whole: bool,
    /// Whether the values of the first colour run the other way.
    pub is_mirrored: bool,
}

impl<'a> Dimension<'a> {
    /// The first of `columns` gives the title and the format, unless `axis` does.
    pub fn new(axis: &'a Axis, columns: &[&Column], locale: &Locale) -> Self {
        let is_numeric = columns
            .iter()
            .all(|column| column.is_numeric() && column.format != Format::YesNo);
        let domain = match (axis.scale, dates(columns)) {
            (Scale::Auto, Some(periods)) => Domain::Dates(periods),
            (Scale::Log, _) if is_numeric => Domain::Log,
            (Scale::Auto, _) if is_numeric => Domain::Linear,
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
            is_mirrored: false,
            is_whole: is_numeric
                && present_values(columns).all(|value| value.number().fract() == 0.0),
        }
    }

    /// NaN for a missing value.
    pub fn encode(&self, value: &Value) -> f64 {
        match &self.domain {
            Domain::Linear | Domain::Log if value.number().is_infinite() => value.number(),
            Domain::Linear | Domain::Log => value.number().clamp(-LARGEST, LARGEST),
            Domain::Dates(periods) => periods.read(value).map_or(f64::NAN, |period| period.start),
            Domain::Categories(levels) => levels.find(value).map_or(f64::NAN, |index| index as f64),
        }
    }

    /// Whether some range of this axis can show `value`.
    pub fn admits(&self, value: f64) -> bool {
        value.is_finite() && (value > 1.0 / LARGEST || !matches!(self.domain, Domain::Log))
    }

    pub fn is_sequence(&self) -> bool {
        matches!(&self.domain, Domain::Categories(levels) if levels.is_sequence)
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

/// The type of the first column, if all cells are days, weeks or months.
fn dates(columns: &[&Column]) -> Option<Arc<PeriodType>> {
    let ColumnType::Period(periods) = &columns.first()?.column_type else {
        return None;
    };

    let has_other = columns.iter().any(|column| {
        column
            .position(|value| !value.is_missing() && !is_of_unit(periods, value))
            .is_some()
    });
    (periods.unit.is_short() && !has_other).then(|| Arc::clone(periods))
}

fn is_of_unit(periods: &PeriodType, value: &Value) -> bool {
    periods
        .read(value)
        .is_some_and(|period| period.unit.max(Unit::Day) == periods.unit && period.is_on_calendar())
}
