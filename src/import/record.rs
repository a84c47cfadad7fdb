//! Rows of raw cells, and splitting text into them.

use std::ops::Range;

use csv_core::{ReadRecordResult, ReaderBuilder, Terminator};

use super::chunks::Chunk;
use super::{decode, limits};
use crate::diagnostic::Result;

/// A row that is lent for a moment. A row with too many cells is cut short just beyond the limit.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub line: usize,
    pub bytes: &'a [u8],
    pub cells: &'a [Range<usize>],
}

impl Row<'_> {
    /// A cell without its padding. The encoding is not known yet, so this serves only to judge the layout.
    pub fn text(&self, index: usize) -> String {
        let bytes = self
            .cells
            .get(index)
            .map_or(&[][..], |cell| &self.bytes[cell.clone()]);
        decode::clean(&decode::guessed(bytes)).into_owned()
    }

    pub fn raw_cells(&self) -> impl Iterator<Item = &[u8]> {
        self.cells.iter().map(|cell| &self.bytes[cell.clone()])
    }

    pub fn texts(&self) -> Vec<String> {
        (0..self.cells.len())
            .map(|index| self.text(index))
            .collect()
    }

    pub fn is_blank_from(&self, first: usize) -> bool {
        self.cells
            .iter()
            .enumerate()
            .skip(first)
            .all(|(index, cell)| {
                let bytes = &self.bytes[cell.clone()];
                bytes.is_empty()
                    || (!bytes.iter().any(u8::is_ascii_alphanumeric) && self.text(index).is_empty())
            })
    }
}

/// A row that is kept.
#[derive(Clone, Debug, Default)]
pub struct Record {
    pub line: usize,
    /// Later than `line` if a cell of a text file holds a line break.
    pub last_line: usize,
    /// The columns of each cell that a workbook has merged across several.
    pub spans: Vec<Range<usize>>,
    bytes: Vec<u8>,
    cells: Vec<Range<usize>>,
}

impl Record {
    pub fn new<'a>(line: usize, cells: impl IntoIterator<Item = &'a [u8]>) -> Self {
        let mut record = Self {
            line,
            last_line: line,
            ..Self::default()
        };
        for cell in cells {
            record
                .cells
                .push(record.bytes.len()..record.bytes.len() + cell.len());
            record.bytes.extend_from_slice(cell);
        }
        record
    }

    pub fn cell(&self, index: usize) -> &[u8] {
        &self.bytes[self.cells[index].clone()]
    }

    /// Whether a space follows every delimiter, as in a sentence with commas.
    pub fn is_spaced(&self) -> bool {
        self.cells.len() > 1
            && (1..self.cells.len()).all(|index| self.cell(index).starts_with(b" "))
    }

    pub fn row(&self) -> Row<'_> {
        Row {
            line: self.line,
            bytes: &self.bytes,
            cells: &self.cells,
        }
    }
}

pub fn records(chunk: &Chunk, delimiter: u8) -> Result<Vec<Record>> {
    let mut records = Vec::new();
    split(chunk, delimiter, |row| {
        let mut record = Record::new(row.line, row.raw_cells());
        record.last_line += memchr::memchr_iter(b'\n', &record.bytes).count();
        records.push(record);
        Ok(())
    })?;
    Ok(records)
}

/// Calls `visit` for each line that is not empty.
pub fn split(chunk: &Chunk, delimiter: u8, visit: impl FnMut(Row<'_>) -> Result<()>) -> Result<()> {
    match memchr::memchr(b'"', &chunk.bytes) {
        Some(_) => split_quoted(chunk, delimiter, visit),
        None => split_plain(chunk, delimiter, visit),
    }
}

fn split_quoted(
    chunk: &Chunk,
    delimiter: u8,
    mut visit: impl FnMut(Row<'_>) -> Result<()>,
) -> Result<()> {
    let mut reader = ReaderBuilder::new()
        .delimiter(delimiter)
        .terminator(Terminator::Any(b'\n'))
        .build();
    reader.set_line(chunk.first_line as u64);
    let (mut bytes, mut ends) = (vec![0; chunk.bytes.len()], vec![0; limits::COLUMNS + 1]);
    let (mut input, mut cells) = (&chunk.bytes[..], Vec::new());
    loop {
        let line = reader.line() as usize + input.iter().take_while(|&&byte| byte == b'\n').count();
        let (outcome, read, _, count) = reader.read_record(input, &mut bytes, &mut ends);
        if !matches!(
            outcome,
            ReadRecordResult::Record | ReadRecordResult::OutputEndsFull
        ) {
            return Ok(());
        }
        input = &input[read..];
        cells.clear();
        cells.extend(
            ends[..count]
                .iter()
                .scan(0, |start, &end| Some(std::mem::replace(start, end)..end)),
        );
        visit(Row {
            line,
            bytes: &bytes,
            cells: &cells,
        })?;
        if outcome == ReadRecordResult::OutputEndsFull {
            return Ok(());
        }
    }
}

/// Without quotation marks every delimiter ends a cell, so they can be found 64 bytes at a time.
fn split_plain(
    chunk: &Chunk,
    delimiter: u8,
    mut visit: impl FnMut(Row<'_>) -> Result<()>,
) -> Result<()> {
    let bytes = &chunk.bytes[..];
    let (blocks, rest) = bytes.as_chunks::<64>();
    let mut last = [0; 64];
    last[..rest.len()].copy_from_slice(rest);
    let (mut cells, mut start, mut line) = (Vec::new(), 0, chunk.first_line);
    for (index, block) in blocks.iter().chain([&last]).enumerate() {
        let line_ends = positions(block, b'\n');
        let mut ends = line_ends | positions(block, delimiter);
        while ends != 0 {
            let offset = ends.trailing_zeros();
            let end = index * 64 + offset as usize;
            if cells.len() <= limits::COLUMNS {
                cells.push(start..end);
            }
            if line_ends >> offset & 1 == 1 {
                if cells.len() > 1 || start < end {
                    visit(Row {
                        line,
                        bytes,
                        cells: &cells,
                    })?;
                }
                cells.clear();
                line += 1;
            }
            (start, ends) = (end + 1, ends & (ends - 1));
        }
    }
    Ok(())
}

/// A bit for each byte of `block` that is `wanted`.
#[inline]
fn positions(block: &[u8; 64], wanted: u8) -> u64 {
    // Multiplying by this gathers the lowest bits of eight bytes in the highest byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let hits = block.map(|byte| u8::from(byte == wanted));
    let words = hits.as_chunks::<8>().0.iter().enumerate();
    words.fold(0, |bits, (index, word)| {
        bits | u64::from_le_bytes(*word).wrapping_mul(GATHER) >> 56 << (8 * index)
    })
}
