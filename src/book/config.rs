//! `book.toml`.

/// The rules of small-number protection. By default nothing is hidden or rounded.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Disclosure {
    pub suppress_below: Option<f64>,
    pub keep_zero: bool,
    pub round_to: Option<f64>,
    pub marker: String,
}

impl Disclosure {
    pub fn is_small(&self, count: f64) -> bool {
        self.suppress_below.is_some_and(|threshold| count < threshold) && !(self.keep_zero && count == 0.0)
    }
}
