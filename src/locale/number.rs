//! Rounding and writing numbers.

use serde::{Deserialize, Serialize};

use super::Locale;

/// More decimals than a number holds only print noise.
const MOST_DECIMALS: u8 = 15;
/// A smaller p-value prints as a bound, as is usual in medical journals.
pub const LEAST_P_VALUE: f64 = 0.001;

/// How a value is printed. Stored values never depend on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Format {
    /// Digits to suit the values; see [`Format::suited_to`].
    #[default]
    Auto,
    /// As stored and without a thousands separator: years, codes and settings.
    Plain,
    Decimals(u8),
    Significant(u8),
    /// A share of 1 as a percentage, with this many decimals.
    Percent(u8),
    /// A share of 1 as a percentage with the decimals that it needs, for levels such as 99.8%.
    Level,
    PValue,
    /// 1 and 0 as yes and no. JSON and templates see true and false.
    YesNo,
    /// A word of Yearbook's own, such as a flag, printed in the report's language.
    Term,
}

impl Format {
    /// A format as authors write it: `2`, `num(2)`, `pct(1)`, or a pattern such as `0.00` or `0.0%`.
    pub fn parse(written: &str) -> Option<Format> {
        let (name, digits) = match written
            .strip_suffix(')')
            .and_then(|call| call.split_once('('))
        {
            Some((name, digits)) => (name, Some(digits.trim().parse::<u8>().ok()?)),
            None => (written, None),
        };
        let pattern = name.strip_suffix('%').unwrap_or(name);
        let is_pattern =
            pattern.contains('0') && pattern.chars().all(|c| matches!(c, '0' | '#' | ',' | '.'));
        let places = pattern.split_once('.').map_or(0, |(_, places)| {
            places.len().min(MOST_DECIMALS.into()) as u8
        });
        Some(match name {
            "num" => digits.map_or(Format::Auto, Format::Decimals),
            "int" => Format::Decimals(0),
            "pct" | "percent" => Format::Percent(digits.unwrap_or(1)),
            "sig" => Format::Significant(digits.unwrap_or(3)),
            "pvalue" => Format::PValue,
            "plain" => Format::Plain,
            _ if is_pattern && name.ends_with('%') => Format::Percent(places),
            _ if is_pattern => Format::Decimals(places),
            _ => Format::Decimals(name.parse().ok()?),
        })
    }

    /// `value` with only the digits that are printed. A p-value that prints as a bound becomes 0.
    pub fn rounded(self, value: f64) -> f64 {
        match self {
            _ if !value.is_finite() || value == 0.0 => value,
            Format::Auto | Format::Term => Format::Auto.suited_to([value]).rounded(value),
            Format::Plain | Format::YesNo => value,
            Format::Decimals(decimals) => round_half_away(value, decimals.min(MOST_DECIMALS)),
            Format::Percent(decimals) => round_half_away(value, decimals.min(MOST_DECIMALS) + 2),
            Format::Level => round_half_away(value, 6),
            Format::PValue if value < LEAST_P_VALUE => 0.0,
            Format::PValue => round_half_away(value, 3),
            Format::Significant(digits) => {
                let size = Decimal::of(value.abs());
                with_digits(
                    value,
                    size.rounded(i32::from(digits.clamp(1, MOST_DECIMALS)) - 1 - size.exponent),
                )
            }
        }
    }

    /// Settles `Auto` on one number of decimals for values that are read together: none for whole numbers,
    /// else about three significant digits for a typical value, and no more than the values have.
    pub fn suited_to(self, values: impl IntoIterator<Item = f64>) -> Format {
        if self != Format::Auto {
            return self;
        }
        let mut sizes: Vec<f64> = values
            .into_iter()
            .filter(|x| x.is_finite() && *x != 0.0)
            .map(f64::abs)
            .collect();
        if sizes.iter().all(|x| x.fract() == 0.0) {
            return Format::Decimals(0);
        }
        let quartile = sizes.len() * 3 / 4;
        let typical = *sizes.select_nth_unstable_by(quartile, f64::total_cmp).1;
        let wanted = 2 - Decimal::of(typical).exponent;
        if wanted > 9 {
            return Format::Significant(3);
        }
        let (wanted, mut needed) = (wanted.max(i32::from(typical < 1000.0)), 0);
        let needs_all = sizes.iter().any(|&x| {
            needed = needed.max(Decimal::of(x).decimals());
            needed >= wanted
        });
        Format::Decimals(if needs_all { wanted } else { needed } as u8)
    }
}

/// `value` as an integer, if it is one exactly.
pub fn as_whole(value: f64) -> Option<i64> {
    (value.fract() == 0.0 && value.abs() <= (1u64 << 53) as f64).then_some(value as i64)
}

/// `value` rounded as it is printed.
pub fn round_half_away(value: f64, decimals: u8) -> f64 {
    if !value.is_finite() {
        return value;
    }
    let quick = rounded_in_binary(value.abs(), decimals);
    with_digits(
        value,
        quick.unwrap_or_else(|| Decimal::of(value.abs()).rounded(decimals.into())),
    )
}

/// The number that has these digits before and after the point, and the sign of `value`.
fn with_digits(value: f64, (whole, fraction): (String, String)) -> f64 {
    format!("{whole}.{fraction}0")
        .parse()
        .map_or(value, |size: f64| size.copysign(value) + 0.0)
}

fn superscript(digit: u8) -> Option<char> {
    "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(usize::from(digit - b'0'))
}

/// The quick way for the many cells of a table, where a number is nowhere near a tie.
fn rounded_in_binary(size: f64, decimals: u8) -> Option<(String, String)> {
    let unit = 10u64
        .checked_pow(decimals.into())
        .filter(|_| decimals < 10)?;
    let scaled = size * unit as f64;
    // Below 1e10, binary noise is far under this margin around a tie.
    if scaled > 1e10 || (scaled.fract() - 0.5).abs() < 1e-3 {
        return None;
    }
    let rounded = scaled.round() as u64;
    // Adding the unit pads the fraction with zeros.
    Some((
        (rounded / unit).to_string(),
        (unit + rounded % unit).to_string().split_off(1),
    ))
}

/// `value` to so many significant digits, for storing. That leaves out the noise in which processors differ.
pub fn to_digits(value: f64, digits: i32) -> f64 {
    if as_whole(value).is_some() || !value.is_finite() {
        return value;
    }
    let decimals = digits - 1 - libm::log10(value.abs()).floor() as i32;
    // Powers of ten are exact only so far.
    match u32::try_from(decimals)
        .ok()
        .and_then(|decimals| 10u64.checked_pow(decimals))
    {
        Some(unit) => (value * unit as f64).round() / unit as f64,
        None => format!("{value:.*e}", digits as usize - 1)
            .parse()
            .unwrap_or(value),
    }
}

/// A magnitude to 15 significant digits. That drops binary noise, so 2436.845 is the tie that it was typed as.
struct Decimal {
    digits: Vec<u8>,
    /// The power of ten of the first digit.
    exponent: i32,
}

impl Decimal {
    fn of(size: f64) -> Self {
        let is_exact_whole = as_whole(size).is_some();
        let text = if is_exact_whole {
            format!("{size:e}")
        } else {
            format!("{size:.14e}")
        };
        let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        let digits = mantissa
            .trim_end_matches(['0', '.'])
            .bytes()
            .filter(u8::is_ascii_digit)
            .collect();
        Self {
            digits,
            exponent: exponent.parse().unwrap_or(0),
        }
    }

    fn decimals(&self) -> i32 {
        (self.digits.len() as i32 - 1 - self.exponent).max(0)
    }

    fn shifted(self, places: i32) -> Self {
        Self {
            exponent: self.exponent + places,
            ..self
        }
    }

    /// The digit that stands for 10^`power`.
    fn digit(&self, power: i32) -> u8 {
        let index = usize::try_from(self.exponent - power).ok();
        index
            .and_then(|index| self.digits.get(index))
            .copied()
            .unwrap_or(b'0')
    }

    /// The digits before and after the point. Negative `decimals` round to tens, hundreds and so on.
    fn rounded(&self, decimals: i32) -> (String, String) {
        let top = self.exponent.max(-decimals).max(0) + 1;
        let mut kept: Vec<u8> = (-decimals..=top)
            .rev()
            .map(|power| self.digit(power))
            .collect();
        if self.digit(-decimals - 1) >= b'5' {
            let last_below_nine = kept.iter().rposition(|&d| d != b'9').unwrap_or(0);
            kept[last_below_nine] += 1;
            kept[last_below_nine + 1..].fill(b'0');
        }
        kept.resize(kept.len() + (-decimals).max(0) as usize, b'0');
        let text = String::from_utf8_lossy(&kept);
        let (whole, fraction) = text.split_at(text.len() - decimals.max(0) as usize);
        let whole = whole.trim_start_matches('0');
        (
            if whole.is_empty() { "0" } else { whole }.to_owned(),
            fraction.to_owned(),
        )
    }
}

impl Locale {
    /// Rounds half away from zero, in decimal. A missing value is a dash.
    pub fn number(&self, value: f64, format: Format) -> String {
        if value.is_nan() {
            return "–".to_owned();
        }
        if value.is_infinite() {
            return if value > 0.0 { "∞" } else { "−∞" }.to_owned();
        }
        if let Format::Decimals(decimals) = format
            && let Some(digits) = rounded_in_binary(value.abs(), decimals)
        {
            return self.digits(value < 0.0, digits, true);
        }
        let size = Decimal::of(value.abs());
        let negative = value < 0.0;
        match format {
            Format::Auto | Format::Term => self.number(value, Format::Auto.suited_to([value])),
            Format::Plain => self.digits(negative, size.rounded(size.decimals()), false),
            Format::Decimals(decimals) => self.digits(
                negative,
                size.rounded(decimals.min(MOST_DECIMALS).into()),
                true,
            ),
            Format::Significant(digits) => {
                self.significant(value, digits.clamp(1, MOST_DECIMALS).into())
            }
            Format::Percent(decimals) => {
                let digits = size.shifted(2).rounded(decimals.min(MOST_DECIMALS).into());
                self.digits(negative, digits, true) + self.percent_sign()
            }
            Format::Level => {
                let percent = size.shifted(2);
                self.digits(negative, percent.rounded(percent.decimals().min(4)), true)
                    + self.percent_sign()
            }
            Format::PValue if value < LEAST_P_VALUE => {
                format!("<\u{a0}{}", self.number(LEAST_P_VALUE, Format::Plain))
            }
            Format::PValue => self.digits(negative, size.rounded(3), false),
            Format::YesNo => self.term(if value == 0.0 { "no" } else { "yes" }),
        }
    }

    fn significant(&self, value: f64, digits: i32) -> String {
        let size = Decimal::of(value.abs());
        let mantissa = Decimal {
            digits: size.digits.clone(),
            exponent: 0,
        };
        let carries = mantissa.rounded(digits - 1).0.len() > 1;
        let exponent = size.exponent + i32::from(carries);
        if exponent >= -9 {
            return self.digits(value < 0.0, size.rounded(digits - 1 - exponent), true);
        }
        let power: String = (-exponent)
            .to_string()
            .bytes()
            .filter_map(superscript)
            .collect();
        format!(
            "{}×10⁻{power}",
            self.digits(
                value < 0.0,
                size.shifted(-exponent).rounded(digits - 1),
                false
            )
        )
    }

    fn digits(&self, negative: bool, (whole, fraction): (String, String), grouped: bool) -> String {
        let mut text = String::new();
        if negative
            && whole
                .bytes()
                .chain(fraction.bytes())
                .any(|digit| digit != b'0')
        {
            text.push('−');
        }
        for (index, digit) in whole.chars().enumerate() {
            if grouped && index > 0 && (whole.len() - index) % 3 == 0 {
                text.push(self.thousands_mark());
            }
            text.push(digit);
        }
        if !fraction.is_empty() {
            text.push(self.decimal_mark());
            text.push_str(&fraction);
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(tag: &str, value: f64, format: Format) -> String {
        Locale::built_in(tag).unwrap().number(value, format)
    }

    #[test]
    fn rounds_half_away_from_zero_in_decimal() {
        for (value, decimals, expected) in [
            (2436.845, 2, "2,436.85"),
            (12.5, 0, "13"),
            (-12.5, 0, "−13"),
            (1.005 * 100.0, 0, "101"),
            (999.995, 2, "1,000.00"),
            (-0.04, 1, "0.0"),
            (0.0005, 3, "0.001"),
            (0.0, 2, "0.00"),
            (1e-300, 2, "0.00"),
        ] {
            assert_eq!(written("en", value, Format::Decimals(decimals)), expected);
        }
        assert_eq!(round_half_away(-2436.845, 2), -2436.85);
        assert_eq!(
            [to_digits(-2.0 / 3.0, 4), to_digits(1.23456e-30, 3)],
            [-0.6667, 1.23e-30]
        );
        for (size, decimals) in (0..20_000).map(|step| (f64::from(step) * 0.0125, (step % 5) as u8))
        {
            let exact = Decimal::of(size).rounded(decimals.into());
            assert!(
                rounded_in_binary(size, decimals).is_none_or(|quick| quick == exact),
                "{size}"
            );
        }
    }

    #[test]
    fn follows_the_region() {
        for (tag, expected) in [
            ("en", "1,234.5"),
            ("de", "1.234,5"),
            ("de-CH", "1’234.5"),
            ("fr", "1\u{202f}234,5"),
            ("nl", "1.234,5"),
        ] {
            assert_eq!(written(tag, 1234.5, Format::Decimals(1)), expected);
        }
    }

    #[test]
    fn writes_each_format() {
        for (value, format, expected) in [
            (2024.0, Format::Plain, "2024"),
            (0.1, Format::Plain, "0.1"),
            (0.998, Format::Level, "99.8%"),
            (0.0, Format::Level, "0%"),
            (0.02245, Format::Percent(2), "2.25%"),
            (0.0004, Format::PValue, "<\u{a0}0.001"),
            (12345.0, Format::Significant(2), "12,000"),
            (0.9996, Format::Significant(3), "1.00"),
            (3.216e-12, Format::Auto, "3.22×10⁻¹²"),
            (1.568249, Format::Auto, "1.57"),
            (0.036329, Format::Auto, "0.0363"),
            (0.5, Format::Auto, "0.5"),
        ] {
            assert_eq!(written("en", value, format), expected);
        }
    }
}
