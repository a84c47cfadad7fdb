//! The jobs of `bayes`.

use crate::harness::{Line, Result};

pub fn run() -> Result<Vec<Line>> {
    Ok(Vec::new())
}
