//! The sizes beyond which a file is refused. `docs/data-files.md` states them.
//!
//! They keep a wrong or damaged file from using up memory or time. Unless a source is given they are our own
//! choice, and leave room for text files of well over ten million rows.

use crate::diagnostic::{Diagnostic, Place, Result};

pub const TEXT_BYTES: u64 = 4 << 30;
pub const ALIGNED_BYTES: usize = 128 << 20;
pub const ROW_BYTES: usize = 4 << 20;
/// Holds Excel's longest cell, 32,767 characters, at four bytes each.
pub const CELL_BYTES: usize = 128 << 10;
/// As many as a sheet of Excel has.
pub const COLUMNS: usize = 16_384;
pub const ROWS: usize = 200_000_000;
pub const CELLS: usize = 2_000_000_000;
/// Of the rectangle that holds all filled cells of a sheet.
pub const WORKBOOK_CELLS: usize = 30_000_000;
/// Unpacked. Writers cut their groups of rows at an eighth of this, for all columns together.
pub const PARQUET_CHUNK_BYTES: usize = 1 << 30;
pub const WORKBOOK_BYTES: u64 = 1 << 30;
const LARGEST_PACKING_RATIO: u64 = 100;
/// Allowed at any ratio, since a small, repetitive file can shrink by more and do no harm.
const HARMLESS_BYTES: u64 = 256 << 20;

/// How large a compressed file of this size may turn out to be. Real data shrinks far less.
pub fn unpacked_bytes(packed: u64) -> u64 {
    packed
        .saturating_mul(LARGEST_PACKING_RATIO)
        .clamp(HARMLESS_BYTES, TEXT_BYTES)
}

pub fn exceeded(place: Place, what: &str, limit: usize, unit: &str) -> Diagnostic {
    Diagnostic::error(format!("{what} is beyond the limit of {limit} {unit}")).at(place).hint(
        "check that this is the right file; if so, export only the rows and columns that the report needs",
    )
}

pub fn check_table(file: &str, rows: usize, columns: usize) -> Result<()> {
    let sizes = [
        (rows, ROWS, "rows"),
        (rows.saturating_mul(columns), CELLS, "cells"),
    ];
    match sizes.into_iter().find(|(size, limit, _)| size > limit) {
        Some((_, limit, unit)) => {
            Err(exceeded(Place::file(file), "this table", limit, unit).into())
        }
        None => Ok(()),
    }
}

pub fn too_many_cells(workbook: &str) -> Diagnostic {
    exceeded(
        Place::file(workbook),
        "this workbook",
        WORKBOOK_CELLS,
        "cells",
    )
}
