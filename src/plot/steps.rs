//! Round numbers at even steps.

use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordi64;

use crate::locale::{Format, Locale};

/// 1, 2 or 5 times a power of ten.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    pub factor: i64,
    pub power: i32,
}

impl Step {
    /// The least that cuts a positive `span` into fewer than `most` parts.
    pub fn dividing(span: f64, most: usize) -> Self {
        // Key points of whole numbers are exact, and so the same on every machine.
        let mut power = libm::log10(span).floor() as i32 - 2;
        let units = (span / decimal(1, power)).round().clamp(100.0, 1000.0) as i64;
        let points = RangedCoordi64::from(0..units).key_points(most.max(3));
        let mut factor = points.get(1).copied().unwrap_or(500);
        while factor % 10 == 0 {
            (factor, power) = (factor / 10, power + 1);
        }
        Self { factor, power }
    }

    pub fn whole(self) -> Self {
        if self.power < 0 {
            Self {
                factor: 1,
                power: 0,
            }
        } else {
            self
        }
    }

    pub fn times(self, count: i64) -> f64 {
        decimal(count.saturating_mul(self.factor), self.power)
    }

    /// The greatest multiple that is not above `value`, as a count of steps.
    pub fn below(self, value: f64) -> i64 {
        // The allowance keeps a multiple from falling short by a rounding error.
        (value / self.times(1) + 1e-9).floor() as i64
    }

    pub fn above(self, value: f64) -> i64 {
        -self.below(-value)
    }

    pub fn within(self, min: f64, max: f64) -> Vec<f64> {
        (self.above(min)..=self.below(max))
            .map(|count| self.times(count))
            .collect()
    }
}

/// `digits` × 10^`power`, as it would be read from a file.
pub fn decimal(digits: i64, power: i32) -> f64 {
    format!("{digits}e{power}").parse().unwrap_or(f64::NAN)
}

/// A round number whose last digit stands for 10^`power`, in the manner of `format`.
pub fn print(value: f64, power: i32, format: Format, locale: &Locale) -> String {
    // Written in full, these would be too long for a tick.
    if value != 0.0 && (value.abs() >= 1e13 || (value.abs() < 1e-6 && power < -7)) {
        return scientific(value, locale);
    }
    match format {
        Format::Percent(_) | Format::Level => {
            locale.number(value, Format::Percent(decimals(power + 2)))
        }
        Format::Plain if power >= 0 => locale.number(value, Format::Plain),
        _ if value == 0.0 => locale.number(value, Format::Plain),
        _ => locale.number(value, Format::Decimals(decimals(power))),
    }
}

/// How many show a last digit of 10^`power`; a number holds no more than 15.
fn decimals(power: i32) -> u8 {
    (-power).clamp(0, 15) as u8
}

fn scientific(value: f64, locale: &Locale) -> String {
    let written = format!("{value:e}");
    let (mantissa, power) = written.split_once('e').unwrap_or((&written, "0"));
    let mantissa = locale.number(mantissa.parse().unwrap_or(f64::NAN), Format::Plain);
    format!(
        "{mantissa}×10{}",
        power.chars().map(superscript).collect::<String>()
    )
}

/// Of a digit or a minus sign.
fn superscript(c: char) -> char {
    c.to_digit(10)
        .and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize))
        .unwrap_or('⁻')
}

/// The power of ten of the last digit that is not zero.
pub fn last_power(value: f64) -> i32 {
    let written = format!("{:e}", value.abs());
    let (digits, power) = written.split_once('e').unwrap_or((&written, "0"));
    power.parse().unwrap_or(0) - digits.len().saturating_sub(2) as i32
}
