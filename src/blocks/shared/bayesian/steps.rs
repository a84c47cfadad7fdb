//! Evenly spaced levels, such as years, of which the data may skip some.

use crate::diagnostic::{Diagnostic, Result};

const MOST_LEVELS: f64 = 5000.0;

#[derive(Clone, Copy, Debug)]
pub struct Steps {
    first: f64,
    pub step: f64,
    pub levels: usize,
}

impl Steps {
    /// The steps through ascending, distinct `values` of the column `name`; the smallest gap is one step.
    pub fn through(values: &[f64], name: &str) -> Result<Self> {
        let gaps = || values.windows(2).map(|pair| (pair[1] - pair[0], pair));
        let Some((step, closest)) = gaps().min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return Ok(Self {
                first: values.first().copied().unwrap_or_default(),
                step: 1.0,
                levels: values.len(),
            });
        };
        let steps = ((values[values.len() - 1] - values[0]) / step).round();
        let is_uneven = |(gap, _): &(f64, _)| (gap / step - (gap / step).round()).abs() > 1e-6;
        let widest = || {
            gaps()
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .filter(|_| steps >= MOST_LEVELS)
        };
        match gaps().find(is_uneven).or_else(widest) {
            Some((_, other)) => Err(uneven(name, closest, other).into()),
            None => Ok(Self {
                first: values[0],
                step,
                levels: steps as usize + 1,
            }),
        }
    }

    pub fn index(&self, value: f64) -> usize {
        ((value - self.first) / self.step).round() as usize
    }

    /// The value of a level, which may lie beyond the last, without the noise of binary fractions.
    pub fn value(&self, index: usize) -> f64 {
        let value = self.first + index as f64 * self.step;
        format!("{value:.11e}").parse().unwrap_or(value)
    }
}

/// The error for two pairs of neighbouring values whose gaps do not go together.
pub fn uneven(name: &str, one: &[f64], other: &[f64]) -> Diagnostic {
    Diagnostic::error(format!(
        "the steps of `{name}` are uneven: from {} to {}, but from {} to {}",
        one[0], one[1], other[0], other[1]
    ))
    .hint("a random walk needs groups of equal width: regroup them in SQL, or leave some out with `where`")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gaps_are_filled_and_fractions_stay_clean() {
        let steps = Steps::through(&[0.1, 0.2, 0.5], "dose").unwrap();
        assert_eq!(
            (steps.levels, steps.index(0.5), steps.value(2)),
            (5, 4, 0.3)
        );
        assert!(Steps::through(&[1990.0, 1995.0, 1998.0], "year").is_err());
        assert!(Steps::through(&[0.0, 1.0, 1e9], "year").is_err());
    }
}
