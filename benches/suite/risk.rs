//! The jobs of `risk`.

use crate::harness::{Line, Result};

pub fn run() -> Result<Vec<Line>> {
    Ok(Vec::new())
}
