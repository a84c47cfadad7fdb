//! The data that a model is fitted to.

/// The complete rows of a regression.
#[derive(Clone, Debug, Default)]
pub struct Observations {
    /// The design matrix, column by column.
    pub columns: Vec<Vec<f64>>,
    /// The response; a proportion in the binomial family.
    pub response: Vec<f64>,
    /// Positive prior weights; in the binomial family these include the trials.
    pub weights: Vec<f64>,
    /// The binomial denominators; 1 in the other families.
    pub trials: Vec<f64>,
    pub offset: Vec<f64>,
}

impl Observations {
    pub fn n_rows(&self) -> usize {
        self.response.len()
    }
}
