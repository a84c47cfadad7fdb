//! How a lock writes hashes, places and lineage.

use crate::book::digest;
use crate::diagnostic::Span;
use crate::table::{Column, Input};
use crate::verify::lock::Reads;

/// Enough to tell a change; these hashes guard against accidents, and the values themselves against all else.
pub const HASH_LENGTH: usize = 16;
/// Far finer than the tolerance.
pub const DIGITS: i32 = 10;

pub fn hash(bytes: impl AsRef<[u8]>) -> String {
    digest(bytes)[..HASH_LENGTH].to_owned()
}

/// For a hash that only helps to name the cause of a change.
pub fn brief(hash: u64) -> String {
    format!("{:08x}", hash as u32)
}

pub fn place(span: &Span) -> String {
    format!("{}:{}", span.file.name, span.line())
}

/// What the values of these columns are computed from, and what has picked their rows.
pub fn reads<'a>(columns: impl IntoIterator<Item = &'a Column>) -> Reads {
    let lineages = columns.into_iter().map(|column| &column.lineage);
    let inputs = lineages.flat_map(|own| own.inputs.iter().chain(own.selectors.iter()));
    inputs.map(Input::full_name).collect()
}
