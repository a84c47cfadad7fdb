//! visual

use super::api::Kind;

pub const KINDS: &[&Kind] = &[];
