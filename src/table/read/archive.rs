//! A guard against workbooks that unpack to far more than they weigh.

use std::io::{self, Read};

use flate2::bufread::DeflateDecoder;

use super::limits;
use crate::diagnostic::{Place, Result};

/// Unpacks each entry of a zip file into nothing, since the sizes that it states may be lies.
pub fn check_unpacked_size(file: &str, bytes: &[u8]) -> Result<()> {
    const DEFLATED: usize = 8;
    let limit = limits::unpacked_bytes(bytes.len() as u64).min(limits::WORKBOOK_BYTES);
    let mut spent = 0;
    for start in memchr::memmem::find_iter(bytes, b"PK\x03\x04") {
        let field =
            |at: usize| Some(usize::from(u16::from_le_bytes(*bytes.get(start + at..)?.first_chunk()?)));
        let (Some(DEFLATED), Some(name), Some(extra)) = (field(8), field(26), field(28)) else { continue };
        let mut entry = DeflateDecoder::new(bytes.get(start + 30 + name + extra..).unwrap_or_default());
        // A damaged entry is for the workbook's reader to report.
        let _ = io::copy(&mut entry.by_ref().take(limit - spent + 1), &mut io::sink());
        spent += entry.total_out().max(entry.total_in()).max(1 << 12);
        if spent > limit {
            return Err(limits::exceeded(
                Place::file(file),
                "the unpacked workbook",
                (limit >> 20) as usize,
                "MiB",
            )
            .into());
        }
    }
    Ok(())
}
