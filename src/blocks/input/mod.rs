//! Blocks that bring data into a report and reshape it.

mod data;
mod sql;

use super::api::Kind;

pub const KINDS: &[&Kind] = &[&data::KIND, &sql::KIND];
