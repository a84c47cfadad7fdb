//! Reading the dBASE table of a shapefile. The `shapefile` crate's own reader takes only UTF-8, and official
//! boundary files are often older than that.
//!
//! A table has a header, a descriptor for each field, and then records of one length. A record is a mark
//! and its cells as padded text. All constants here are fixed by that format.

use std::ops::Range;

use encoding_rs::Encoding;

use crate::values::Value;

const HEADER_LENGTH: usize = 32;
const DESCRIPTOR_LENGTH: usize = 32;

// Places in the header.
const RECORD_COUNT: Range<usize> = 4..8;
const RECORDS_START: Range<usize> = 8..10;
const RECORD_LENGTH: Range<usize> = 10..12;

// Places in a descriptor.
const FIELD_NAME: Range<usize> = 0..11;
const FIELD_TYPE: usize = 11;
const FIELD_WIDTH: usize = 16;

const END_OF_DESCRIPTORS: u8 = b'\r';
const DELETED: u8 = b'*';

pub type Record = Vec<(String, Value)>;

/// The rows, with `None` for a deleted one; `None` as a whole if the table is damaged.
pub fn records(bytes: &[u8], encoding: &'static Encoding) -> Option<Vec<Option<Record>>> {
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
        let record = record(cells, &fields, encoding)?;
        records.push((mark != DELETED).then_some(record));
    }
    Some(records)
}

fn record(mut cells: &[u8], fields: &[&[u8]], encoding: &'static Encoding) -> Option<Record> {
    let mut record = Record::new();
    for field in fields {
        let width = usize::from(field[FIELD_WIDTH]);
        let written = text(cells.split_off(..width)?, encoding);
        let is_numeric = matches!(field[FIELD_TYPE], b'N' | b'F');
        let value = if is_numeric {
            written.parse::<f64>().ok().into()
        } else {
            written.into()
        };
        record.push((text(&field[FIELD_NAME], encoding), value));
    }
    Some(record)
}

fn little_endian(bytes: &[u8]) -> usize {
    bytes
        .iter()
        .rfold(0, |sum, &byte| sum << 8 | usize::from(byte))
}

/// Without its padding. `encoding` applies only to what is not valid UTF-8.
fn text(bytes: &[u8], encoding: &'static Encoding) -> String {
    let bytes = bytes
        .split(|&byte| byte == 0)
        .next()
        .unwrap_or_default()
        .trim_ascii();
    match str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => encoding.decode_without_bom_handling(bytes).0.into_owned(),
    }
}
