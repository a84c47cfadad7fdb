//! The counts, and the model that is asked for.

/// Counts of several units at evenly spaced times.
#[derive(Clone, Debug)]
pub struct Series {
    /// For each time, each unit's whole count, if it is known.
    pub counts: Vec<Vec<Option<f64>>>,
    /// For each time, each unit's positive share of the population.
    pub shares: Vec<Vec<f64>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Model {
    pub endemic: Endemic,
    pub overdispersion: Overdispersion,
    /// The number of last times that the fit does not see. At least four times must remain.
    pub holdout: usize,
}

/// What is negative binomial, with the size ψ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Overdispersion {
    None,
    /// The epidemic part. Then only a large λ can explain counts that vary much.
    Epidemic,
    Total,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Endemic {
    Constant,
    /// With an effect for each of several units, and pairs of sine and cosine waves over a season of so many steps.
    Varying {
        trend: bool,
        season: f64,
        harmonics: usize,
    },
}

impl Series {
    pub fn n_units(&self) -> usize {
        self.shares[0].len()
    }

    pub fn n_times(&self) -> usize {
        self.counts.len()
    }

    /// A count and the one before it, if both are known.
    pub fn transition(&self, time: usize, unit: usize) -> Option<(f64, f64)> {
        Some((self.counts.get(time)?[unit]?, self.counts[time - 1][unit]?))
    }
}
