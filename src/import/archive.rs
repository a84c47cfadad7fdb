//! A guard against workbooks that unpack to far more than they weigh.

use std::io::{self, Read};

use flate2::bufread::DeflateDecoder;
use memchr::memmem;

use super::limits;
use crate::diagnostic::{Place, Result};

/// The local header of a zip entry, from PKWARE's APPNOTE: where its fields lie, and its length up to the name.
const METHOD_AT: usize = 8;
const NAME_LENGTH_AT: usize = 26;
const EXTRA_LENGTH_AT: usize = 28;
const HEADER_LENGTH: usize = 30;
/// The number of that method of compression.
const DEFLATED: usize = 8;
/// Starting a decoder takes time, so countless tiny entries must reach the limit too. Our own choice, in bytes.
const LEAST_COST_OF_ENTRY: u64 = 1 << 12;

/// Unpacks each entry of a zip file, since the sizes that it states may be lies.
pub fn check_unpacked_size(file: &str, bytes: &[u8]) -> Result<()> {
    let limit = limits::unpacked_bytes(bytes.len() as u64).min(limits::WORKBOOK_BYTES);
    let mut spent = 0;
    for start in memmem::find_iter(bytes, b"PK\x03\x04") {
        let header = &bytes[start..];
        let (Some(DEFLATED), Some(name), Some(extra)) = (
            field(header, METHOD_AT),
            field(header, NAME_LENGTH_AT),
            field(header, EXTRA_LENGTH_AT),
        ) else {
            continue;
        };
        let mut entry = DeflateDecoder::new(
            header
                .get(HEADER_LENGTH + name + extra..)
                .unwrap_or_default(),
        );
        let (mut limited, mut content) = (entry.by_ref().take(limit - spent + 1), Vec::new());
        // A damaged entry is for the workbook's reader to report.
        let _ = match header.get(HEADER_LENGTH..HEADER_LENGTH + name) {
            Some(b"content.xml") => io::copy(&mut limited, &mut content),
            _ => io::copy(&mut limited, &mut io::sink()),
        };
        spent += entry
            .total_out()
            .max(entry.total_in())
            .max(LEAST_COST_OF_ENTRY);
        if spent > limit {
            let place = Place::file(file);
            return Err(limits::exceeded(
                place,
                "the unpacked workbook",
                (limit >> 20) as usize,
                "MiB",
            )
            .into());
        }
        check_repeats(file, &content)?;
    }
    // An entry may also be stored as it is.
    check_repeats(file, bytes)
}

fn field(header: &[u8], at: usize) -> Option<usize> {
    let bytes = header.get(at..)?.first_chunk()?;
    Some(usize::from(u16::from_le_bytes(*bytes)))
}

/// OpenDocument can say that a row or a cell is repeated, and its reader makes every copy.
fn check_repeats(file: &str, xml: &[u8]) -> Result<()> {
    let (mut cells, mut copied_bytes) = (0.0, 0.0);
    for sheet in elements(xml, &["<table:table ", "<table:table>"]) {
        let (mut rows, mut height, mut width) = (0.0, 0.0, 0.0f64);
        for row in elements(sheet, &["<table:table-row"]) {
            let (row_copies, mut columns) = (copies(row, "number-rows-repeated"), 0.0);
            rows += row_copies;
            for cell in elements(row, &["<table:table-cell", "<table:covered-table-cell"]) {
                let cell_copies = copies(cell, "number-columns-repeated");
                columns += cell_copies;
                if ["value", "formula"]
                    .iter()
                    .any(|word| memmem::find(cell, word.as_bytes()).is_some())
                {
                    (height, width) = (rows, width.max(columns));
                    copied_bytes += row_copies * cell_copies * cell.len() as f64;
                }
            }
        }
        cells += height * width;
    }
    let is_within =
        cells <= limits::WORKBOOK_CELLS as f64 && copied_bytes <= limits::WORKBOOK_BYTES as f64;
    if is_within {
        Ok(())
    } else {
        Err(limits::too_many_cells(file).into())
    }
}

/// The stretches of `xml` from each of these openings to the next.
fn elements<'a>(xml: &'a [u8], openings: &[&str]) -> Vec<&'a [u8]> {
    let mut starts: Vec<usize> = openings
        .iter()
        .flat_map(|opening| memmem::find_iter(xml, opening))
        .collect();
    starts.sort_unstable();
    starts.push(xml.len());
    starts
        .windows(2)
        .map(|pair| &xml[pair[0]..pair[1]])
        .collect()
}

fn copies(element: &[u8], attribute: &str) -> f64 {
    let Some(at) = memmem::find(element, attribute.as_bytes()) else {
        return 1.0;
    };
    let value = element[at..]
        .split(|byte| b"\"'".contains(byte))
        .nth(1)
        .unwrap_or_default();
    f64::from(String::from_utf8_lossy(value).parse().unwrap_or(u32::MAX))
}
