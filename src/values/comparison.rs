//! Which comparisons make sense for a type, and what they give. SQL and prose both follow these rules.

use std::cmp::Ordering;

use super::column_type::{CodeStyle, ColumnType};
use super::markers::boolean;
use super::period::{Date, Period, PeriodType, Unit};
use super::text::{has_digit, is_digits, shortened};
use super::value::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    /// Equal or not.
    Equality,
    /// Less or greater.
    Order,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// Numbers by size, and text by its letters.
    AsStored,
    /// By [`compare`].
    ByMeaning,
}

/// Why a comparison makes no sense. `fault` follows the name of the first side.
#[derive(Debug)]
pub struct Mismatch {
    pub fault: String,
    pub remedy: String,
}

/// How cells of a type are compared with a value that the author wrote.
pub fn with_constant(
    of_cells: &ColumnType,
    constant: &Value,
    test: Test,
) -> Result<Rule, Mismatch> {
    if constant.is_missing() {
        return Ok(Rule::AsStored);
    }
    let has_place = of_cells.position(constant).is_some();
    let text = constant.text();
    let is_word = text.is_some_and(|text| !has_digit(text));
    let remedy = match of_cells {
        ColumnType::Period(periods) => match period_rule(periods, constant, test) {
            Ok(rule) => return Ok(rule),
            Err(remedy) => remedy,
        },
        ColumnType::Code(CodeStyle::Filled { width, has_longer }) => {
            return Ok(text.map_or(Rule::ByMeaning, |text| filled_rule(text, *width, *has_longer, test)));
        }
        ColumnType::AgeBand(bands) if bands.is_empty() && text.is_some() => return Ok(Rule::AsStored),
 ColumnType::Ordered(_) | ColumnType::AgeBand(_) | ColumnType::Band if has_place => return Ok(Rule::ByMeaning),
        ColumnType::Ordered(levels) => format!("write one of '{}'", levels.join("', '")),
        ColumnType::AgeBand(_) | ColumnType::Band if test == Test::Order => "compare it with a number, or with one of its bands".to_owned(),
        ColumnType::Boolean if is_word && text != Some("") => match text.and_then(boolean) {
            Some(answer) => format!("write `{answer}`, without quotes"),
            None => "write `true` or `false`, without quotes".to_owned(),
        },
        _ if test == Test::Equality => return Ok(Rule::AsStored),
        ColumnType::Text | ColumnType::Flag(_) if text.is_none() => {
            "if its cells are numbers, ages or periods, say so with `types` or `replace` in the `data` block".to_owned()
        }
        _ if of_cells.is_numeric() && text.is_some_and(|text| !text.is_empty() && text.trim().parse::<f64>().is_err()) => {
            "compare it with a number, or give it another type with `types` in the `data` block".to_owned()
        }
        _ => return Ok(Rule::AsStored),
    };
    let written = match text {
        Some(text) => format!("'{}'", shortened(text)),
        None => format!("the number {constant}"),
    };
    Err(mismatch(of_cells, &written, remedy))
}

/// How the cells of two columns are compared. It is the same whichever comes first.
pub fn between(left: &ColumnType, right: &ColumnType, test: Test) -> Result<Rule, Mismatch> {
    let Some(rule) = rule_of_pair(left, right, test).or_else(|| rule_of_pair(right, left, test))
    else {
        let remedy = "give both the same type, with `types` in their `data` blocks".to_owned();
        return Err(mismatch(
            left,
            &format!("the type {}", right.name()),
            remedy,
        ));
    };
    Ok(rule)
}

/// The types that read the two sides. Periods and ages each have their own spelling. Otherwise the type that says
/// more reads both, so that they are placed on one scale.
pub fn readers<'a>(left: &'a ColumnType, right: &'a ColumnType) -> [&'a ColumnType; 2] {
    match (left, right) {
        (ColumnType::Period(_), ColumnType::Period(_))
        | (ColumnType::AgeBand(_), ColumnType::AgeBand(_)) => [left, right],
        _ if precedence(right) > precedence(left) => [right; 2],
        _ => [left; 2],
    }
}

fn precedence(column_type: &ColumnType) -> u8 {
    match column_type {
        ColumnType::Ordered(_) => 5,
        ColumnType::Period(_) => 4,
        ColumnType::Band => 3,
        ColumnType::AgeBand(_) => 2,
        other => other.has_meaning().into(),
    }
}

/// Compares by meaning. Words are above all else.
pub fn compare(left: (&ColumnType, &Value), right: (&ColumnType, &Value)) -> Ordering {
    let [left_type, right_type] = readers(left.0, right.0);
    if let (Some(a), Some(b)) = (left_type.period(left.1), right_type.period(right.1))
        && !is_among_shorter(left_type, a, b)
        && let Some(order) = a.compare(b)
    {
        return order;
    }
    match (left_type.position(left.1), right_type.position(right.1)) {
        (Some(a), Some(b)) => a.partial_cmp(&b).unwrap_or(Ordering::Equal),
        (Some(_), None) => Ordering::Less,
        (None, Some(_)) => Ordering::Greater,
        (None, None) => left.1.cmp(right.1),
    }
}

/// Why `cell operator constant` may not give what the author means, though it has an answer. `column` names the cell.
pub fn warning(
    of_cells: &ColumnType,
    column: &str,
    cell: &Value,
    operator: &str,
    constant: &Value,
) -> Option<String> {
    match (of_cells, constant) {
        // `age >= 62` cannot be answered from the band `60-64`.
        (ColumnType::AgeBand(bands), Value::Number(number)) => {
            let edge = match operator {
                ">=" | "<" => *number,
                ">" | "<=" => number.floor() + 1.0,
                _ => return None,
            };
            bands
                .edges(cell)
                .filter(|&(from, until)| from < edge && edge < until)?;
            Some(format!(
                "`{operator} {constant}` cuts through the band `{cell}` of column `{column}`, which is kept or left out whole; compare with the edge of a band"
            ))
        }
        // Other programs compare the letters, and so take `2023` for the moment at which that year begins.
        (ColumnType::Period(periods), Value::Text(bound))
            if periods.is_iso
                && [">", "<="].contains(&operator)
                && cell.text()?.len() > bound.len() =>
        {
            cell.text().filter(|cell| cell.starts_with(&**bound))?;
            let effect = if operator == ">" {
                "leaves out"
            } else {
                "keeps"
            };
            Some(format!(
                "`{operator} '{bound}'` {effect} all of {bound}; to be clear, write `>=` or `<` with the period that follows"
            ))
        }
        // Nor can `month >= '2023-01-15'` be answered from January.
        (ColumnType::Period(periods), _)
            if periods.unit > Unit::Day && periods.unit.is_dated() && !periods.is_mixed =>
        {
            let bound = periods
                .read(constant)
                .filter(|bound| bound.unit < periods.unit)?;
            let edge = match operator {
                ">=" | "<" => bound.start,
                ">" | "<=" => bound.end,
                _ => return None,
            };
            periods
                .read(cell)
                .filter(|own| own.start < edge && edge < own.end)?;
            Some(format!(
                "`{operator} '{constant}'` cuts through `{cell}` of column `{column}`, which is kept or left out whole; compare with a {}",
                periods.unit.name()
            ))
        }
        _ => None,
    }
}

/// The operator for the sides in the other order.
pub fn mirrored(operator: &str) -> &str {
    match operator {
        "<" => ">",
        "<=" => ">=",
        ">" => "<",
        ">=" => "<=",
        other => other,
    }
}

/// A year among quarters does not equal the second quarter, or a range of quarters would take it in.
fn is_among_shorter(column_type: &ColumnType, own: Period, other: Period) -> bool {
    matches!(column_type, ColumnType::Period(periods) if periods.is_mixed) && own.unit > other.unit
}

/// Whether quoted digits in a range mean the first digits of codes: `fips >= '06'`, or `icd < '460'` beside `4101`.
pub fn is_prefix(text: &str, width: usize, has_longer: bool) -> bool {
    has_longer || (text.starts_with('0') && text.len() < width)
}

fn mismatch(of_cells: &ColumnType, other: &str, remedy: String) -> Mismatch {
    Mismatch {
        fault: format!(
            "has the type {}, and cannot be compared with {other}",
            of_cells.name()
        ),
        remedy,
    }
}

/// The error is the remedy.
fn period_rule(periods: &PeriodType, constant: &Value, test: Test) -> Result<Rule, String> {
    let label = constant.to_string();
    if periods.is_foreign_date(&label) {
        return Err(date_remedy(&label));
    }
    if periods.read(constant).is_some() {
        return Ok(Rule::ByMeaning);
    }
    // `month < 202313` is sound as arithmetic, and `day <> 'Total'` leaves out a word.
    let is_number = periods.is_numeric && label.parse::<f64>().is_ok();
    let is_other_period = PeriodType::usual(Unit::MonthOfYear)
        .read(constant)
        .is_some();
    let is_word = constant.text().is_some_and(|text| !has_digit(text)) && !is_other_period;
    // So is `day <= '2024-02-31'` or `'9999-12-31'` as text.
    let is_iso_bound = periods.is_iso
        && label.get(..4).is_some_and(is_digits)
        && matches!(label.as_bytes().get(4), None | Some(b'-'));
    if is_number || is_iso_bound || label.is_empty() || (is_word && test == Test::Equality) {
        return Ok(Rule::AsStored);
    }
    Err(format!("write a period, such as '{}'", periods.example()))
}

pub fn date_remedy(text: &str) -> String {
    let mut readings: Vec<String> = Date::read(text)
        .into_iter()
        .flat_map(|date| [date.day_first, date.month_first])
        .flatten()
        .collect();
    readings.dedup();
    let spelling = if readings.is_empty() {
        "as in '2024-01-31'".to_owned()
    } else {
        format!("'{}'", readings.join("' or '"))
    };
    format!("a date is year, month and day, however its file has it: write {spelling}")
}

fn filled_rule(text: &str, width: usize, has_longer: bool, test: Test) -> Rule {
    let has_other_zeros = text.len() > 1 && text.starts_with('0') && text.len() != width;
    let is_by_letter =
        has_other_zeros || (test == Test::Order && is_prefix(text, width, has_longer));
    if is_digits(text) && !is_by_letter {
        Rule::ByMeaning
    } else {
        Rule::AsStored
    }
}

fn rule_of_pair(one: &ColumnType, other: &ColumnType, test: Test) -> Option<Rule> {
    use ColumnType::{Age, AgeBand, Band, Code, Count, Number, Ordered, Period, Text, Year};
    let rule =
        match (one, other) {
            (Period(a), Period(b)) if a.is_iso && b.is_iso && a.unit == b.unit => Rule::AsStored,
            (Period(a), Period(b)) if a.unit.compares_with(b.unit) => Rule::ByMeaning,
            (Period(a), Year) if a.unit.compares_with(Unit::YEAR) => Rule::ByMeaning,
            (Period(a), _) if a.is_numeric && other.is_numeric() && !matches!(other, Period(_)) => {
                Rule::AsStored
            }
            (Period(_), Number | Code(_) | Text) => Rule::ByMeaning,
            (AgeBand(_) | Band, AgeBand(_) | Band | Number | Count | Age | Code(_) | Text) => {
                Rule::ByMeaning
            }
            (Ordered(_), Ordered(_)) if one != other && test == Test::Order => return None,
            (Ordered(_), _) if test == Test::Order => Rule::ByMeaning,
            (Ordered(_), _) => Rule::AsStored,
            (
                Code(CodeStyle::Filled { width, .. }),
                Code(CodeStyle::Filled { width: same, .. }),
            ) if width == same => Rule::ByMeaning,
            (Code(CodeStyle::Filled { .. }), _)
                if other.is_numeric() && !matches!(other, Period(_)) =>
            {
                Rule::ByMeaning
            }
            (Period(_) | AgeBand(_) | Band, _)
            | (_, Period(_) | AgeBand(_) | Band | Ordered(_)) => return None,
            (_, Code(CodeStyle::Filled { .. })) if one.is_numeric() => return None,
            _ if one.is_numeric() != other.is_numeric()
                && test == Test::Order
                && [one, other].contains(&&Text) =>
            {
                return None;
            }
            _ => Rule::AsStored,
        };
    Some(rule)
}
