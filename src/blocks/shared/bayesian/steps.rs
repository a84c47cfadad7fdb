//! Evenly spaced levels, such as years, of which the data may skip some.

use std::cmp::Ordering;

use crate::diagnostic::{Diagnostic, Result};

/// Our choice: so many steps point to a stray value or a measurement, not to groups.
const MOST_LEVELS: f64 = 5000.0;
/// A number of steps this near to a whole one is whole. Our choice: it allows for binary fractions alone.
pub const STEP_TOLERANCE: f64 = 1e-6;

#[derive(Clone, Copy, Debug)]
pub struct Steps {
    first: f64,
    pub step: f64,
    pub levels: usize,
}

impl Steps {
    /// The steps through ascending, distinct `values` of the column `name`; the smallest gap is one step.
    pub fn through(values: &[f64], name: &str) -> Result<Self> {
        let Some(closest) = values.windows(2).min_by(compare_gaps) else {
            return Ok(Self {
                first: values.first().copied().unwrap_or_default(),
                step: 1.0,
                levels: values.len(),
            });
        };
        let step = gap(closest);
        let steps = ((values[values.len() - 1] - values[0]) / step).round();
        for pair in values.windows(2) {
            let multiple = gap(pair) / step;
            if (multiple - multiple.round()).abs() > STEP_TOLERANCE {
                return Err(uneven(name, closest, pair).into());
            }
        }
        if steps >= MOST_LEVELS
            && let Some(widest) = values.windows(2).max_by(compare_gaps)
        {
            return Err(uneven(name, closest, widest).into());
        }
        Ok(Self {
            first: values[0],
            step,
            levels: steps as usize + 1,
        })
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

fn gap(pair: &[f64]) -> f64 {
    pair[1] - pair[0]
}

fn compare_gaps(a: &&[f64], b: &&[f64]) -> Ordering {
    gap(a).total_cmp(&gap(b))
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
