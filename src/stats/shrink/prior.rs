//! The distribution of the true values.

/// A prior, in a form that stays finite without overdispersion.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Prior {
    pub mean: f64,
    /// 1/ν of a gamma prior, 1/(α + β) of a beta prior, or the variance of a normal one.
    pub dispersion: f64,
}
