//! Risk adjustment: regression, adjusted proportions, and standardisation from margins.

mod adjusted;
mod glm;
mod marginal;
mod margins;
mod rake;

use super::api::Kind;

pub const KINDS: &[&Kind] = &[&glm::KIND, &adjusted::KIND, &rake::KIND, &marginal::KIND];
