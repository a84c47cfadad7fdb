//! Numbers as they are written, with either decimal mark.

use super::text::{STORED, is_digits};

const LONGEST: usize = 64;
/// More digits than this cannot be held exactly.
pub const EXACT_DIGITS: usize = 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    pub fn symbol(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }
}

/// What a cell means under each convention; at least one makes it a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Numeral {
    pub with_point: Option<f64>,
    pub with_comma: Option<f64>,
    pub is_percentage: bool,
    /// It has a leading zero, or more digits than a number can hold.
    pub is_code: bool,
}

impl Numeral {
    pub fn read(text: &str) -> Option<Self> {
        if let Some(stored) = text.strip_prefix(STORED) {
            let number = stored.parse().ok();
            return number.map(|_| Self {
                with_point: number,
                with_comma: number,
                is_percentage: false,
                is_code: false,
            });
        }
        let (text, is_percentage) = text
            .strip_suffix('%')
            .map_or((text, false), |rest| (rest.trim_end(), true));
        let (size, sign) = match text.strip_prefix(['-', '−', '–']) {
            Some(size) => (size, -1.0),
            None => (text.strip_prefix('+').unwrap_or(text), 1.0),
        };
        if size.len() > LONGEST || !size.ends_with(|c: char| c.is_ascii_digit()) {
            return None;
        }
        let read = |mark| Some(sign * magnitude(size, mark, is_percentage)?);
        let with_point = read('.');
        let with_comma = if size.contains(['.', ',']) {
            read(',')
        } else {
            with_point
        };
        let is_code = matches!(size.as_bytes(), [b'0', b'0'..=b'9', ..])
            || (size.len() > EXACT_DIGITS && is_digits(size));
        with_point.or(with_comma).map(|_| Self {
            with_point,
            with_comma,
            is_percentage,
            is_code,
        })
    }

    pub fn under(&self, mark: DecimalMark) -> Option<f64> {
        if mark == DecimalMark::Point {
            self.with_point
        } else {
            self.with_comma
        }
    }
}

fn magnitude(text: &str, mark: char, is_percentage: bool) -> Option<f64> {
    let is_plain = text
        .bytes()
        .all(|byte| byte.is_ascii_digit() || byte == b'.' && mark == '.');
    if is_plain && !is_percentage {
        return text.parse().ok();
    }
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
    if !fraction.bytes().all(|byte| byte.is_ascii_digit())
        || !is_grouped(whole)
        || digits.is_empty()
    {
        return None;
    }
    // Moving the exponent gives the nearest number to 0.123, which dividing 12.3 by 100 does not.
    let exponent = i32::from(exponent.parse::<i16>().ok()?) - if is_percentage { 2 } else { 0 };
    let whole: String = whole.chars().filter(char::is_ascii_digit).collect();
    format!("0{whole}.{fraction}e{exponent}")
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
}

/// Whether these are digits, alone or in threes with one kind of separator.
fn is_grouped(whole: &str) -> bool {
    let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit()) else {
        return true;
    };
    let mut groups = whole.split(separator);
    ".,'’‘`´ʼ \u{a0}\u{202f}\u{2009}".contains(separator)
        && groups
            .next()
            .is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'))
        && groups.all(|group| group.len() == 3 && is_digits(group))
}

#[cfg(test)]
mod tests {
    use super::Numeral;

    fn readings(text: &str) -> (Option<f64>, Option<f64>) {
        Numeral::read(text).map_or((None, None), |numeral| {
            (numeral.with_point, numeral.with_comma)
        })
    }

    #[test]
    fn reads_under_each_convention() {
        assert_eq!(readings("316.995"), (Some(316.995), Some(316_995.0)));
        assert_eq!(readings("0.995"), (Some(0.995), None));
        assert_eq!(readings("1.224.734,5"), (None, Some(1_224_734.5)));
        assert_eq!(readings("−1’377"), (Some(-1377.0), Some(-1377.0)));
        assert_eq!(readings("12,3 %"), (None, Some(0.123)));
        assert_eq!(readings("1e+05"), (Some(1e5), Some(1e5)));
    }

    #[test]
    fn refuses_what_only_resembles_a_number() {
        for text in [
            "2O8", "1,22,333", "10 14", "1-4", "5.", "e5", "1e999", "inf", "(12)", "1.2.3", "--1",
            "%",
        ] {
            assert_eq!(readings(text), (None, None), "{text}");
        }
    }
}
