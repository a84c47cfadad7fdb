//! A guard against workbooks that unpack to far more than they weigh.

use std::io::{self, Read};

use flate2::bufread::DeflateDecoder;
use memchr::memmem;

use super::bytes::short;
use crate::diagnostic::{Place, Result};
use crate::import::limits;

/// The local header of a zip entry, from PKWARE's APPNOTE: where its fields lie, and its length up to the name.
const METHOD_AT: usize = 8;
const NAME_LENGTH_AT: usize = 26;
const EXTRA_LENGTH_AT: usize = 28;
const HEADER_LENGTH: usize = 30;
/// The number of that method of compression.
const DEFLATED: u16 = 8;
/// Starting a decoder takes time, so countless tiny entries must reach the limit too. Our own choice, in bytes.
const LEAST_COST_OF_ENTRY: u64 = 1 << 12;

/// Unpacks each entry of a zip file, since the sizes that it states may be lies.
pub fn check_unpacked_size(file: &str, bytes: &[u8]) -> Result<()> {
    let limit = limits::unpacked_bytes(bytes.len() as u64).min(limits::WORKBOOK_BYTES);
    let mut spent = 0;
    for start in memmem::find_iter(bytes, b"PK\x03\x04") {
        let header = &bytes[start..];
        let (Some(DEFLATED), Some(name), Some(extra)) = (
            short(header, METHOD_AT),
            short(header, NAME_LENGTH_AT).map(usize::from),
            short(header, EXTRA_LENGTH_AT).map(usize::from),
        ) else {
            continue;
        };
        let mut entry = DeflateDecoder::new(
            header
                .get(HEADER_LENGTH + name + extra..)
                .unwrap_or_default(),
        );
        // A damaged entry is for the workbook's reader to report.
        let _ = io::copy(&mut entry.by_ref().take(limit - spent + 1), &mut io::sink());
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
    }
    Ok(())
}
