//! A check of λ that does not rest on the variance of the counts.
//!
//! If only the epidemic part can be overdispersed, a model makes λ large to explain noise. Then each count follows the
//! one before it less than λ says. Least squares measure how much it does: they regress the counts on their
//! predecessors, beside a constant and the endemic mean for each unit.

use crate::stats::dense::{add_scaled, dot};

// Both are our own choices, so that a caution is seldom wrong and never trifling.
/// The standard errors that λ and the slope must lie apart...
const BEYOND_DOUBT: f64 = 3.0;
/// ...and the distance.
const NOTABLE: f64 = 0.1;
/// A regressor of which the others leave less than this share of its square has nothing of its own.
const ALIASED: f64 = 1e-12;

#[derive(Clone, Copy)]
pub struct Transition {
    pub count: f64,
    pub previous: f64,
    pub endemic: f64,
    /// The reciprocal of the count's variance in the model.
    pub weight: f64,
}

/// NaN where the counts do not vary.
#[derive(Clone, Copy, Debug)]
pub struct Autoregression {
    pub slope: f64,
    pub se: f64,
    /// How far below λ the slope lies in short series even if the model is right (Nickell 1981).
    shortfall: f64,
}

impl Autoregression {
    /// Whether a λ with this posterior `deviation` is out of its reach.
    pub fn contradicts(&self, lambda: f64, deviation: f64) -> bool {
        let gap = (lambda - self.shortfall - self.slope).max(self.slope - lambda);
        gap > NOTABLE && gap > BEYOND_DOUBT * (self.se * self.se + deviation * deviation).sqrt()
    }
}

pub fn autoregression(units: &[Vec<Transition>], lambda: f64) -> Autoregression {
    let (mut counts, mut previous, mut n_regressors) = (Vec::new(), Vec::new(), 0);
    for unit in units {
        let readers: [fn(&Transition) -> f64; 4] = [
            |_| 1.0,
            |own| own.endemic,
            |own| own.count,
            |own| own.previous,
        ];
        let mut columns = readers
            .map(|read| Vec::from_iter(unit.iter().map(|own| read(own) * own.weight.sqrt())));
        let squares = columns.each_ref().map(|column| dot(column, column));
        for regressor in 0..2 {
            let (done, later) = columns.split_at_mut(regressor + 1);
            let own = &done[regressor];
            if dot(own, own) > ALIASED * squares[regressor] {
                n_regressors += 1;
                for column in later {
                    let share = dot(own, column) / dot(own, own);
                    add_scaled(column, -share, own);
                }
            }
        }
        counts.extend(&columns[2]);
        previous.extend(&columns[3]);
    }
    let information = dot(&previous, &previous);
    let slope = dot(&previous, &counts) / information;
    let scatter: f64 = previous
        .iter()
        .zip(&counts)
        .map(|(x, y)| (x * (y - slope * x)).powi(2))
        .sum();
    Autoregression {
        slope,
        // The larger of the model's and the robust error: one great outbreak can make the latter far too small.
        se: scatter.max(information).sqrt() / information,
        shortfall: (1.0 + lambda) * f64::from(n_regressors) / counts.len() as f64,
    }
}
