//! Kinds that only put something on the page.

mod claim;
mod table;

use super::api::Kind;

pub const KINDS: &[&Kind] = &[&table::KIND, &claim::KIND];
