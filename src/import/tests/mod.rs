//! Seeded random tests. `YEARBOOK_FUZZ=1000` makes each run a thousand times as long.

pub mod fuzz;
mod layouts;
mod round_trip;

use super::{Reading, Settings};
use crate::book::File;
use crate::diagnostic::Result;

fn rounds(usual: u64) -> std::ops::Range<u64> {
    0..usual
        * std::env::var("YEARBOOK_FUZZ")
            .ok()
            .and_then(|factor| factor.parse().ok())
            .unwrap_or(1)
}

fn read(bytes: &[u8]) -> Result<Reading> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    super::read(
        &[File::named_by_user(file.path())?],
        &Settings::default(),
        &|_, _| (),
    )
}
