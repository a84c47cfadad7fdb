//! What a cell holds. Text is never read as a formula or a number.

use crate::book::Disclosure;
use crate::locale::{Format, LEAST_P_VALUE, Locale, to_digits};
use crate::table::{Column, Mark};
use crate::values::{ColumnType, Value};

/// Excel keeps no more.
const DIGITS: i32 = 15;

#[derive(Clone)]
pub enum Cell {
    Empty,
    Text(String),
    /// Stands for a number, and is aligned as one.
    Marker(String),
    /// With its format in Excel's code.
    Number(f64, String),
    /// To the sheet of this name.
    Link(String),
}

impl Cell {
    pub fn of(column: &Column, row: usize, locale: &Locale, rules: &Disclosure) -> Self {
        let is_word = matches!(column.format, Format::Term | Format::YesNo);
        let is_code = matches!(column.column_type, ColumnType::Code(_));
        match column.get(row) {
            _ if column.is_hidden(row) => Self::Marker(rules.marker.clone()),
            value if value.is_missing() => Self::Empty,
            // Under protection it has lost its digits, and would read as zero.
            Value::Number(p)
                if column.format == Format::PValue && p < LEAST_P_VALUE && rules.is_active() =>
            {
                Self::Marker(column.print(row, column.format, locale))
            }
            Value::Number(number) if number.is_finite() && !is_word && !is_code => {
                let mut code = number_format(number, column.format);
                if column.mark(row) == Mark::Unreliable {
                    code += &format!("\" {}\"", rules.unreliable_marker.replace('"', ""));
                }
                Self::Number(to_digits(number, DIGITS), code)
            }
            _ => Self::Text(column.print(row, column.format, locale)),
        }
    }

    /// A cell that the author typed is a number if the report's language would print that number just so.
    pub fn typed(text: String, locale: &Locale) -> Self {
        let (digits, is_percent) = text
            .strip_suffix('%')
            .map_or((&text[..], false), |own| (own.trim_end(), true));
        let plain = digits
            .replace(locale.thousands_mark(), "")
            .replace(locale.decimal_mark(), ".")
            .replace('−', "-");
        let decimals = plain
            .split_once('.')
            .map_or(0, |(_, places)| places.len().min(15) as u8);
        let number = plain
            .parse::<f64>()
            .ok()
            .filter(|own| own.is_finite() && plain.len() <= DIGITS as usize);
        let found = number.and_then(|number| {
            let mut formats = [Format::Decimals(decimals), Format::Plain].into_iter();
            Some((
                number,
                formats.find(|&own| locale.number(number, own) == digits.replace('-', "−"))?,
            ))
        });
        match found {
            Some((number, _)) if is_percent => Self::Number(
                to_digits(number / 100.0, DIGITS),
                number_format(0.0, Format::Percent(decimals)),
            ),
            Some((number, format)) => Self::Number(number, number_format(number, format)),
            None if text.is_empty() => Self::Empty,
            None => Self::Text(text),
        }
    }

    /// About how many characters it shows.
    pub fn width(&self) -> usize {
        match self {
            Self::Empty => 0,
            Self::Text(text) | Self::Marker(text) | Self::Link(text) => text.chars().count(),
            Self::Number(number, code) => {
                format!("{number:.0}").len() * 4 / 3 + code.trim_start_matches("#,##").len()
            }
        }
    }
}

/// It shows the digits that the page prints. Excel puts in the reader's own marks.
fn number_format(number: f64, format: Format) -> String {
    let printed = Locale::default().number(number, format);
    if printed.contains('×') {
        return "0.00E+00".to_owned();
    }
    let places = printed.split_once('.').map_or(0, |(_, rest)| {
        rest.bytes().take_while(u8::is_ascii_digit).count()
    });
    let decimals = if places > 0 {
        format!(".{}", "0".repeat(places))
    } else {
        String::new()
    };
    match format {
        Format::Plain => format!("0{decimals}"),
        // So many digits are those of a stored value, and no way of printing it.
        Format::Significant(7..) => "General".to_owned(),
        Format::PValue if number < LEAST_P_VALUE => {
            format!("[<{LEAST_P_VALUE}]\"< \"0.0\"01\";0.000")
        }
        Format::Percent(_) | Format::Level => format!("0{decimals}%"),
        _ => format!("#,##0{decimals}"),
    }
}
