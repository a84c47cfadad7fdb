//! The type of a column that has just been read or made, from its heading and its distinct values.
//!
//! This is the one place that guesses a type. All later steps take it from the column.

use super::names;
use crate::locale::Format;
use crate::table::{Column, Totalling};
use crate::values::age::Interval;
use crate::values::period::{Hints, Numbering, Period, PeriodType, Unit, series};
use crate::values::{
    self, AgeBands, CodeStyle, ColumnType, EXACT_DIGITS, Total, Value, has_digit, is_digits,
};

/// The years that a column with a heading like `year` can hold.
const NAMED_YEARS: std::ops::Range<f64> = 1500.0..2500.0;
/// The years that are believed without such a heading.
const LIKELY_YEARS: std::ops::Range<f64> = 1900.0..2100.0;
/// So many values in even steps, or in the form `202312`, are hardly counts by chance.
const FEWEST_WITHOUT_HEADING: usize = 4;
/// A column with more distinct labels holds identifiers. This is each day of five centuries.
const MOST_PERIODS: usize = 200_000;
/// Each pair of ages up to 60 has room.
const MOST_BANDS: usize = 2000;
/// If none of so many labels is a period, the others are not tried.
const SAMPLE: usize = 8;

pub fn column_type(column: &Column, hints: &Hints) -> ColumnType {
    if column.has_numbers() || column.is_numeric() {
        return of_numbers(column);
    }
    of_labels(&column.name, &column.texts(), hints)
}

/// The type of these distinct texts.
pub fn of_labels(name: &str, labels: &[&str], hints: &Hints) -> ColumnType {
    if holds_ages(name) && labels.iter().any(|label| values::is_mangled_band(label)) {
        return of_other_labels(name, labels);
    }
    match periods(name, labels, hints) {
        Some(periods) => ColumnType::Period(periods.into()),
        None => of_other_labels(name, labels),
    }
}

/// As [`of_labels`], for texts that are no periods.
pub fn of_other_labels(name: &str, labels: &[&str]) -> ColumnType {
    if let Some(bands) = age_bands(name, labels) {
        ColumnType::AgeBand(bands.into())
    } else if let Some(style) = digit_codes(labels) {
        ColumnType::Code(style)
    } else if names::is_code(name) {
        ColumnType::Code(CodeStyle::Text)
    } else if are_bands(labels) || are_numbered_periods(name, labels) {
        ColumnType::Band
    } else {
        ColumnType::Text
    }
}

/// What the heading adds to `hints`.
pub fn with_heading(name: &str, hints: &Hints) -> Hints {
    Hints {
        numbering: names::numbering(name),
        is_named: hints.is_named || names::is_time(name) || names::is_year(name),
        ..hints.clone()
    }
}

/// For a column that the reader has made dates of. Excel makes them of age bands, too.
pub fn of_dates(column: &Column) -> ColumnType {
    if holds_ages(&column.name) {
        return of_other_labels(&column.name, &column.texts());
    }
    ColumnType::Period(PeriodType::iso(Unit::Day).into())
}

fn holds_ages(name: &str) -> bool {
    names::is_age(name) && !names::is_time(name)
}

/// Whether these are months such as `10.2020`, which as numbers would lose their last zero.
pub fn are_months_with_points<'a>(name: &str, texts: impl Iterator<Item = &'a str>) -> bool {
    let mut figures = texts.filter(|text| has_digit(text)).peekable();
    let months = PeriodType::usual(Unit::MONTH);
    names::numbering(name) == Some(Numbering::Months)
        && figures.peek().is_some()
        && figures.all(|text| {
            text.contains('.')
                && months.read(&text.into()).is_some_and(|period| {
                    period.unit == Unit::MONTH && LIKELY_YEARS.contains(&(period.years().0 as f64))
                })
        })
}

pub fn of_numbers(column: &Column) -> ColumnType {
    let named = by_heading(column);
    let may_be_periods = match named {
        ColumnType::Number => !names::is_count(&column.name),
        ColumnType::Code(_) => names::is_time(&column.name),
        _ => false,
    };
    if may_be_periods && let Some(periods) = compact_periods(column) {
        ColumnType::Period(periods.into())
    } else if may_be_periods && named == ColumnType::Number && are_years(column) {
        ColumnType::Year
    } else {
        named
    }
}

/// The kind of number that the heading says, if the values allow it.
pub fn by_heading(column: &Column) -> ColumnType {
    let name = column.name.as_str();
    if names::is_count(name) && all_numbers(column, |x| x >= 0.0) {
        ColumnType::Count
    } else if names::is_year(name)
        && all_numbers(column, |x| x.fract() == 0.0 && NAMED_YEARS.contains(&x))
    {
        ColumnType::Year
    } else if names::is_code(name) && all_numbers(column, |x| x.fract() == 0.0 && x >= 0.0) {
        ColumnType::Code(CodeStyle::Number)
    } else if names::is_age(name) {
        ColumnType::Age
    } else {
        ColumnType::Number
    }
}

/// How a column with its type makes a total, as far as its heading says.
pub fn totalling(column: &Column) -> Totalling {
    match column.column_type {
        _ if names::is_average(&column.name) => Totalling::Unknown,
        ColumnType::Count => Totalling::Sum,
        ColumnType::Number if names::is_summed(&column.name) => Totalling::Sum,
        ColumnType::Number if !matches!(column.format, Format::Percent(_)) => Totalling::SumIfWhole,
        _ => Totalling::Unknown,
    }
}

fn all_numbers(column: &Column, test: impl Fn(f64) -> bool) -> bool {
    column
        .position(|value| matches!(value, Value::Number(x) if !test(*x)))
        .is_none()
}

fn distinct_numbers(column: &Column) -> Vec<f64> {
    column
        .levels()
        .iter()
        .map(Value::number)
        .filter(|x| !x.is_nan())
        .collect()
}

/// Numbers such as 2019, 2020, 2021, 2022 under a heading that says nothing.
fn are_years(column: &Column) -> bool {
    if names::is_measure(&column.name)
        || !all_numbers(column, |x| x.fract() == 0.0 && LIKELY_YEARS.contains(&x))
    {
        return false;
    }
    let years = distinct_numbers(column);
    let steps: Vec<f64> = years.windows(2).map(|pair| pair[1] - pair[0]).collect();
    // Fewer will do if they follow one another, in enough rows.
    let follow_on = !steps.is_empty()
        && steps.iter().all(|step| *step == 1.0)
        && column.len() + 1 >= FEWEST_WITHOUT_HEADING;
    follow_on || (years.len() >= FEWEST_WITHOUT_HEADING && series::regular_step(&steps).is_some())
}

/// `20231`, `202312` or `20231231`.
fn compact_periods(column: &Column) -> Option<PeriodType> {
    if !all_numbers(column, begins_with_year) {
        return None;
    }
    let digits: Vec<String> = distinct_numbers(column)
        .iter()
        .map(f64::to_string)
        .collect();
    let labels: Vec<&str> = digits.iter().map(String::as_str).collect();
    let hints = with_heading(&column.name, &Hints::default());
    let periods = PeriodType::fitting(&labels, &hints).filter(|periods| !periods.is_mixed)?;
    let read: Vec<Period> = labels
        .iter()
        .map(|label| periods.read(&Value::from(*label)))
        .collect::<Option<_>>()?;
    let is_series = periods.unit == Unit::Day || is_regular(read);
    let is_evident =
        labels.len() >= FEWEST_WITHOUT_HEADING && is_series && !names::is_measure(&column.name);
    let is_named = names::is_time(&column.name)
        || (periods.unit == Unit::Years && names::is_year(&column.name));
    (is_named || is_evident).then(|| periods.numeric())
}

fn begins_with_year(number: f64) -> bool {
    number.fract() == 0.0
        && [10.0, 100.0, 10_000.0]
            .iter()
            .any(|shift| LIKELY_YEARS.contains(&(number / shift)))
}

fn is_regular(mut periods: Vec<Period>) -> bool {
    periods.sort_by(|a, b| a.start.total_cmp(&b.start));
    periods.dedup();
    series::steps(&periods).is_some_and(|steps| series::regular_step(&steps).is_some())
}

fn periods(name: &str, labels: &[&str], hints: &Hints) -> Option<PeriodType> {
    if labels.len() > MOST_PERIODS
        || labels
            .iter()
            .all(|label| is_digits(label) || !has_digit(label))
            && !are_names_or_compact(name, labels)
    {
        return None;
    }
    let hints = with_heading(name, hints);
    // Dates whose order only a later label settles are read in either order here.
    let any_order = Hints {
        date_order: hints.date_order.or(Some(values::DateOrder::DayFirst)),
        ..hints.clone()
    };
    let sample = &labels[..labels.len().min(SAMPLE)];
    PeriodType::fitting(sample, &hints).or_else(|| PeriodType::fitting(sample, &any_order))?;

    let periods = PeriodType::fitting(labels, &hints)?;
    let (mut read, mut others) = (Vec::new(), 0);
    for label in labels {
        match periods.read(&Value::from(*label)) {
            Some(period) => read.push((*label, period)),
            None => others += usize::from(Total::read(label).is_none()),
        }
    }
    // As among numbers, a quarter as many may be typos or words for "unknown", and one beside two or more.
    let is_most = others <= (read.len() / 4).max(usize::from(read.len() > 1));
    (is_most && is_convincing(name, &periods, &read)).then_some(periods)
}

/// Labels without digits can be names of months or days, and digits alone are periods only under such a heading.
fn are_names_or_compact(name: &str, labels: &[&str]) -> bool {
    !labels.iter().any(|label| is_digits(label))
        || ((names::is_time(name) || names::is_year(name))
            && labels
                .iter()
                .any(|label| label.len() > 4 && is_digits(label)))
}

/// Some forms could as well be something else, and need a heading or a whole series to speak for them.
fn is_convincing(name: &str, periods: &PeriodType, read: &[(&str, Period)]) -> bool {
    /// Monday to Friday.
    const FEWEST_WEEKDAYS: usize = 5;
    if names::is_code(name) && !names::is_time(name) {
        return false;
    }
    let has_whole_year = read
        .iter()
        .any(|(label, _)| values::digit_runs(label).any(|digits| digits.len() >= 4));
    let has_letters = read
        .iter()
        .any(|(label, _)| label.contains(char::is_alphabetic));
    let is_named = names::is_time(name) || names::is_year(name);
    let is_series = is_regular(read.iter().map(|(_, period)| *period).collect());
    match periods.unit {
        // `MI` and `SA` are also Italian provinces.
        Unit::Weekday => {
            is_named
                || read.len() >= FEWEST_WEEKDAYS
                || read.iter().any(|(label, _)| label.len() > 3)
        }
        Unit::MonthOfYear => is_named || read.len() > 1,
        // `1500-1999` is also a band of birth weights, and `1.2.10` a number in a list.
        Unit::Years => {
            is_named
                || read
                    .iter()
                    .all(|(_, period)| LIKELY_YEARS.contains(&(period.years().0 as f64)))
        }
        Unit::Day => {
            has_whole_year
                || has_letters
                || is_named
                || read.iter().all(|(label, _)| label.len() >= 8)
        }
        // `Jan 10` is also a day, and `T1-23` a code.
        _ => {
            has_whole_year
                || (periods.unit == Unit::YEAR && is_named)
                || periods.unit == Unit::FinancialQuarter
                || is_series
                || matches!(
                    names::numbering(name),
                    Some(Numbering::Months | Numbering::Quarters)
                )
        }
    }
}

fn age_bands(name: &str, labels: &[&str]) -> Option<AgeBands> {
    if labels.len() > MOST_BANDS {
        return None;
    }
    let with_digits: Vec<&str> = labels
        .iter()
        .copied()
        .filter(|label| has_digit(label))
        .collect();
    if names::is_age(name) {
        return Some(AgeBands::read(&with_digits, true));
    }
    let bands = AgeBands::read(&with_digits, false);
    let are_all_read = with_digits
        .iter()
        .all(|label| bands.has(label) || Total::read(label).is_some());
    // `Y35` alone may be a diagnosis.
    (are_all_read && bands.has_ranges() && !names::is_code(name)).then_some(bands)
}

/// The style of labels of which at least half are digits alone.
pub fn digit_codes(labels: &[&str]) -> Option<CodeStyle> {
    let digits: Vec<&str> = labels
        .iter()
        .copied()
        .filter(|label| is_digits(label))
        .collect();
    let width = digits
        .iter()
        .map(|code| code.len())
        .min()
        .filter(|_| digits.len() * 2 >= labels.len())?;
    let longest = digits.iter().map(|code| code.len()).max()?;
    let has_other_zeros = digits
        .iter()
        .any(|code| code.len() > width && code.starts_with('0'));
    let has_fractions = labels
        .iter()
        .any(|label| label.contains('.') && label.parse::<f64>().is_ok());
    if has_other_zeros || has_fractions || longest > EXACT_DIGITS {
        return Some(CodeStyle::Text);
    }
    Some(CodeStyle::Filled {
        width,
        has_longer: longest > width,
    })
}

/// `KW 9` and `KW 10`, of no year. Like bands, they go by their number.
fn are_numbered_periods(name: &str, labels: &[&str]) -> bool {
    let mut numbered = labels.iter().filter(|label| has_digit(label)).peekable();
    names::numbering(name).is_some()
        && numbered.peek().is_some()
        && numbered.all(|label| values::digit_runs(label).count() == 1 && !label.contains('-'))
}

fn are_bands(labels: &[&str]) -> bool {
    labels.len() <= MOST_BANDS
        && labels
            .iter()
            .any(|label| values::is_numbered_band(label) || Interval::read(label).is_some())
        && labels
            .iter()
            .all(|label| values::may_stand_among_bands(label))
}
