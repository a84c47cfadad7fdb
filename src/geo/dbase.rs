//! Reading the dBASE table of a shapefile. The `shapefile` crate's own reader takes only UTF-8, and official
//! boundary files are often older than that.
//!
//! A table has a header, a descriptor for each field, and then records of one length. A record is a mark
//! and its cells as padded text. All constants here are fixed by that format.

use std::ops::Range;

use super::code_page::CodePage;
use crate::values::Value;

const HEADER_LENGTH: usize = 32;
const DESCRIPTOR_LENGTH: usize = 32;

// Places in the header.
const RECORD_COUNT: Range<usize> = 4..8;
const RECORDS_START: Range<usize> = 8..10;
const RECORD_LENGTH: Range<usize> = 10..12;
pub const LANGUAGE_DRIVER: usize = 29;

// Places in a descriptor.
const FIELD_NAME: Range<usize> = 0..11;
const FIELD_TYPE: usize = 11;
const FIELD_WIDTH: usize = 16;

const END_OF_DESCRIPTORS: u8 = b'\r';
const DELETED: u8 = b'*';

pub type Record = Vec<(String, Value)>;

/// The rows, with `None` for a deleted one; `None` as a whole if the table is damaged, or needs a code page
/// that is not known.
pub fn records(bytes: &[u8], code_page: &CodePage) -> Option<Vec<Option<Record>>> {
    let count = little_endian(bytes.get(RECORD_COUNT)?);
    let start = little_endian(bytes.get(RECORDS_START)?);
    let length = little_endian(bytes.get(RECORD_LENGTH)?);
    let fields: Vec<&[u8]> = bytes
        .get(HEADER_LENGTH..start)?
        .chunks_exact(DESCRIPTOR_LENGTH)
        .take_while(|field| field[0] != END_OF_DESCRIPTORS)
        .collect();
    let mut records = Vec::new();
    for index in 0..count {
        let row = bytes.get(start + index * length..)?.get(..length)?;
        let (&mark, cells) = row.split_first()?;
        let record = record(cells, &fields, code_page)?;
        records.push((mark != DELETED).then_some(record));
    }
    Some(records)
}

fn record(mut cells: &[u8], fields: &[&[u8]], code_page: &CodePage) -> Option<Record> {
    let mut record = Record::new();
    for field in fields {
        let width = usize::from(field[FIELD_WIDTH]);
        let written = text(cells.split_off(..width)?, code_page)?;
        let is_numeric = matches!(field[FIELD_TYPE], b'N' | b'F');
        let value = if is_numeric {
            written.parse::<f64>().ok().into()
        } else {
            written.into()
        };
        record.push((text(&field[FIELD_NAME], code_page)?, value));
    }
    Some(record)
}

fn little_endian(bytes: &[u8]) -> usize {
    bytes
        .iter()
        .rfold(0, |sum, &byte| sum << 8 | usize::from(byte))
}

/// Without its padding.
fn text(bytes: &[u8], code_page: &CodePage) -> Option<String> {
    code_page.decode(bytes.split(|&byte| byte == 0).next()?.trim_ascii())
}
