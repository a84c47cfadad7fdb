//! Colours as authors write them.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rgb(pub [u8; 3]);

impl Rgb {
    pub const WHITE: Self = Self([255; 3]);
    /// Colours nearer than this are easily taken for each other. Our own choice.
    const LEAST_DISTANCE: f64 = 60.0;

    /// `#1d5f9b`, or `#15b` for `#1155bb`.
    pub fn parse(written: &str) -> Option<Self> {
        let digits = written.trim().strip_prefix('#')?.chars();
        let digits: Vec<u8> = digits
            .map(|digit| Some(digit.to_digit(16)? as u8))
            .collect::<Option<_>>()?;
        match digits[..] {
            [red, green, blue] => Some(Self([red, green, blue].map(|digit| 17 * digit))),
            [a, b, c, d, e, f] => Some(Self([16 * a + b, 16 * c + d, 16 * e + f])),
            _ => None,
        }
    }

    /// The contrast ratio of WCAG 2, from 1 to 21.
    pub fn contrast(self, other: Self) -> f64 {
        let [a, b] = [self, other].map(|colour| colour.luminance() + 0.05);
        a.max(b) / a.min(b)
    }

    fn luminance(self) -> f64 {
        let [red, green, blue] = self.0.map(linear);
        0.2126 * red + 0.7152 * green + 0.0722 * blue
    }

    /// By a distance that weighs the channels roughly as the eye does.
    pub fn is_like(self, other: Self) -> bool {
        let [red, green, blue] =
            [0, 1, 2].map(|channel| f64::from(self.0[channel]) - f64::from(other.0[channel]));
        (2.5 * red * red + 4.0 * green * green + 2.5 * blue * blue).sqrt() < Self::LEAST_DISTANCE
    }
}

/// Undoes the transfer curve of sRGB.
fn linear(channel: u8) -> f64 {
    let share = f64::from(channel) / 255.0;
    if share <= 0.04045 {
        share / 12.92
    } else {
        libm::pow((share + 0.055) / 1.055, 2.4)
    }
}

impl fmt::Display for Rgb {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}
