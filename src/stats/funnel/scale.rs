//! The scales on which normal limits are set.

use std::f64::consts::FRAC_PI_2;

/// A transformation of the indicator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    Identity,
    Sqrt,
    Log,
    /// The arcsine of the square root, for proportions.
    Arcsine,
}

impl Scale {
    pub(super) fn forward(self, y: f64) -> f64 {
        match self {
            Self::Identity => y,
            Self::Sqrt => y.sqrt(),
            Self::Log => libm::log(y),
            Self::Arcsine => libm::asin(y.sqrt()),
        }
    }

    /// The inverse, held at the ends of its range so that a limit cannot fold back.
    pub(super) fn back(self, x: f64) -> f64 {
        match self {
            Self::Identity => x,
            Self::Sqrt => square(x.clamp(0.0, f64::INFINITY)),
            Self::Log => libm::exp(x),
            Self::Arcsine => square(libm::sin(x.clamp(0.0, FRAC_PI_2))),
        }
    }

    /// The delta method: what a variance at `y` becomes on this scale.
    pub(super) fn variance(self, variance: f64, y: f64) -> f64 {
        match self {
            Self::Identity => variance,
            Self::Sqrt => variance / (4.0 * y),
            Self::Log => variance / (y * y),
            Self::Arcsine => variance / (4.0 * y * (1.0 - y)),
        }
    }
}

fn square(x: f64) -> f64 {
    x * x
}
