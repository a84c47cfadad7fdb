//! The likelihood with the effects integrated out. An effect is written σz, with z standard normal.

/// The logarithm of the integral, against the saturated model, and its derivatives.
pub struct Integral {
    pub value: f64,
    /// The most probable z of each effect.
    pub modes: Vec<f64>,
    pub by_predictor: Vec<f64>,
    pub by_sigmas: Vec<f64>,
    pub by_log_dispersion: f64,
}

impl Integral {
    /// That of the next unit's rows joins this one.
    pub fn then(mut self, next: Self) -> Self {
        self.value += next.value;
        self.modes.extend(next.modes);
        self.by_predictor.extend(next.by_predictor);
        self.by_sigmas[0] += next.by_sigmas[0];
        self.by_log_dispersion += next.by_log_dispersion;
        self
    }
}
