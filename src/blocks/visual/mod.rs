//! Figures, maps and the areas that maps and spatial models share.

mod areas;
mod columns;
mod figure;
mod map;
mod stacking;

pub use areas::Areas;

use super::api::Kind;

pub const KINDS: &[&Kind] = &[&figure::KIND, &areas::KIND, &map::KIND];
