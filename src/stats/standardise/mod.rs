//! Direct standardisation, and the standard populations that it uses.

mod band;
pub mod direct;
pub mod standards;

pub use band::AgeBand;
