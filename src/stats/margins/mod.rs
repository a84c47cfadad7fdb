//! Raking, and indirect standardisation of a unit that publishes only its margins
//! (Wang, Tancredi and Miglioretti 2019).

mod calibration;
mod mixture;
mod rake;
mod reference;
#[cfg(test)]
mod tests;

pub use calibration::{Bound, Calibration, LeaveOneOut};
pub use mixture::{Case, Interval, Simulation, fixed_interval};
pub use rake::{Covariate, Grid, Margins, Unmet};
pub use reference::{Reference, Unraked};
