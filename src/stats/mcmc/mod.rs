//! Running Markov chains, and judging whether they have converged.

mod diagnostics;
mod draws;
mod driver;
pub mod variate;

pub use diagnostics::{Convergence, Diagnostic, MAX_RHAT, MIN_ESS};
pub use draws::Draws;
pub use driver::{Chain, Length, Monitor, Progress, Run, Settings, run};
