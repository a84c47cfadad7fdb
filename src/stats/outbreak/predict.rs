//! The predictive distribution of one count: the mean over posterior draws of its exact probabilities.

use libm::{exp, log1p};

use super::density::Noise;

/// The counts that a prediction sums over, times its draws, stay near this.
const EFFORT: f64 = 2e5;
const FEWEST_DRAWS: usize = 40;

/// The distribution of a count under one draw.
#[derive(Clone, Copy, Debug)]
pub struct Law {
    pub endemic: f64,
    pub epidemic: f64,
    pub noise: Noise,
}

#[derive(Clone, Copy, Debug)]
pub struct Prediction {
    pub mean: f64,
    pub median: f64,
    pub lower: f64,
    pub upper: f64,
    /// The probability of at least the observed count; NaN without one.
    pub p_value: f64,
}

/// Successive probabilities of a Poisson plus a negative binomial count, which obey
/// (k + 1) pₖ₊₁ = (ν + qψ + qk) pₖ − νq pₖ₋₁. They are kept apart from a scale, since p₀ can underflow.
struct Walk {
    base: f64,
    q: f64,
    drag: f64,
    before: f64,
    now: f64,
    log_scale: f64,
    scale: f64,
}

impl Walk {
    fn new(law: &Law) -> Self {
        let (poisson, other, psi) = match law.noise {
            Noise::Total(psi) => (0.0, law.endemic + law.epidemic, psi),
            Noise::Epidemic(psi) => (law.endemic, law.epidemic, psi),
            Noise::Poisson => (law.endemic + law.epidemic, 0.0, 1.0),
        };
        let (q, log_scale) = (other / (other + psi), -poisson - psi * log1p(other / psi));
        Self {
            base: poisson + q * psi,
            q,
            drag: poisson * q,
            before: 0.0,
            now: 1.0,
            log_scale,
            scale: exp(log_scale),
        }
    }

    /// The probability of `count`, which must be one more than at the last call.
    fn take(&mut self, count: f64) -> f64 {
        const RESCALE: f64 = 100.0;
        let probability = self.now * self.scale;
        let next =
            ((self.base + self.q * count) * self.now - self.drag * self.before) / (count + 1.0);
        (self.before, self.now) = (self.now, next.max(0.0));
        if self.now > 1e50 {
            (self.before, self.now) = (self.before * exp(-RESCALE), self.now * exp(-RESCALE));
            self.log_scale += RESCALE;
            self.scale = exp(self.log_scale);
        }
        probability
    }
}

/// A limit beyond `ceiling` is infinite.
pub fn predict(laws: &[Law], observed: Option<f64>, level: f64, ceiling: f64) -> Prediction {
    let mean = laws
        .iter()
        .map(|law| law.endemic + law.epidemic)
        .sum::<f64>()
        / laws.len() as f64;
    let n_draws = ((EFFORT / mean) as usize).max(FEWEST_DRAWS);
    let mut walks: Vec<Walk> = laws
        .iter()
        .step_by((laws.len() / n_draws).max(1))
        .map(Walk::new)
        .collect();
    let targets = [(1.0 - level) / 2.0, 0.5, (1.0 + level) / 2.0];
    let (mut limits, mut p_value) = ([f64::INFINITY; 3], f64::NAN);
    let (mut count, mut below) = (0.0, 0.0_f64);
    while count <= ceiling
        && (below < targets[2] || observed.is_some_and(|observed| count <= observed))
    {
        if observed == Some(count) {
            p_value = (1.0 - below).max(0.0);
        }
        below += walks.iter_mut().map(|walk| walk.take(count)).sum::<f64>() / walks.len() as f64;
        for (limit, target) in limits.iter_mut().zip(targets) {
            if below >= target {
                *limit = limit.min(count);
            }
        }
        count += 1.0;
    }
    Prediction {
        mean,
        lower: limits[0],
        median: limits[1],
        upper: limits[2],
        p_value,
    }
}
