//! `apc`: age-period-cohort models, with forecasts and an optional spatial part.

mod covariate;
mod declaration;
mod effects;
mod exhibits;
mod holdout;
mod lexis;
mod method;
mod projection;
mod run;
mod scales;
mod weights;

pub use declaration::KIND;
