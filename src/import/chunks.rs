//! Cuts a stream of text into runs of whole rows, which can be split into cells side by side.
//!
//! A line break inside quotation marks ends no row, so not every one will do for a cut. One thread jumps from mark
//! to mark, which is quick, and cuts after the last line break outside them. If a stretch has none, it is doubled
//! up to the limit for a row.

use std::io::Read;

use memchr::{memchr, memchr_iter, memrchr};

use super::limits;
use super::stream::Stream;
use crate::diagnostic::{Diagnostic, Place, Result};

/// This much is always kept for [`Chunks::rest`], where any notes below the data are looked for.
/// Our own choice, enough for pages of footnotes; `docs/data-files.md` states it.
const TAIL: usize = 32 << 10;
/// A usual page of memory; smaller reads would only be more of them.
const SMALLEST_READ: usize = 4096;
/// The bytes quoted on each side of a fault, which about fill a line of a terminal.
const EXCERPT_REACH: usize = 60;

/// Whole rows, each ended by `\n`.
pub struct Chunk {
    pub bytes: Vec<u8>,
    pub first_line: usize,
}

pub struct Chunks<'a> {
    file: &'a str,
    stream: Stream<'a>,
    /// Read but not yet handed out, with `\n` for every line end.
    pending: Vec<u8>,
    line: usize,
    bytes_read: u64,
    after_return: bool,
}

impl<'a> Chunks<'a> {
    pub fn new(file: &'a str, stream: Stream<'a>) -> Self {
        Self {
            file,
            stream,
            pending: Vec::new(),
            line: 1,
            bytes_read: 0,
            after_return: false,
        }
    }

    /// The next `size` bytes, or fewer at the end.
    pub fn peek(&mut self, size: usize) -> Result<&[u8]> {
        while self.pending.len() < size && self.read(size - self.pending.len())? {}
        Ok(&self.pending[..size.min(self.pending.len())])
    }

    /// How many times the text so far the whole is likely to be.
    pub fn expected_growth(&self) -> f64 {
        self.stream.file_size as f64 / (self.bytes_read - self.pending.len() as u64).max(1) as f64
    }

    /// About `size` bytes, unless the end is near.
    pub fn next(&mut self, mut size: usize, delimiter: u8) -> Result<Option<Chunk>> {
        while self.peek(size + TAIL)?.len() == size + TAIL {
            let scan = Scan::of(&mut self.pending[..size], delimiter);
            if let Some(at) = scan.stray_quote {
                return Err(self.quote_error(at).into());
            }
            if scan.end > 0 {
                return Ok(Some(self.cut(scan.end)));
            }
            if size >= limits::ROW_BYTES {
                let error = match scan.open_quote {
                    Some(at) => self.quote_error(at),
                    None => self.long_row_error(),
                };
                return Err(error.into());
            }
            size = (size * 2).min(limits::ROW_BYTES);
        }
        Ok(None)
    }

    /// What is left once [`Chunks::next`] has no more.
    pub fn rest(mut self, delimiter: u8) -> Result<Chunk> {
        self.pending.push(b'\n');
        let scan = Scan::of(&mut self.pending, delimiter);
        match scan.stray_quote.or(scan.open_quote) {
            Some(at) => Err(self.quote_error(at).into()),
            None => Ok(self.cut(self.pending.len())),
        }
    }

    fn cut(&mut self, end: usize) -> Chunk {
        let rest = self.pending.split_off(end);
        let chunk = Chunk {
            bytes: std::mem::replace(&mut self.pending, rest),
            first_line: self.line,
        };
        self.line += memchr_iter(b'\n', &chunk.bytes).count();
        chunk
    }

    /// Returns whether there was anything to read.
    fn read(&mut self, size: usize) -> Result<bool> {
        let (start, size) = (self.pending.len(), size.max(SMALLEST_READ));
        self.pending.reserve(size);
        let read = self
            .stream
            .input
            .by_ref()
            .take(size as u64)
            .read_to_end(&mut self.pending);
        let length = read.map_err(|error| {
            let error = Diagnostic::error(format!("cannot read this file: {error}"));
            error
                .at(Place::file(self.file))
                .hint("it may be damaged or cut short; save it again")
        })?;
        self.bytes_read += length as u64;
        if self.bytes_read > self.stream.limit {
            let limit = (self.stream.limit >> 20) as usize;
            return Err(limits::exceeded(
                Place::file(self.file),
                "the unpacked file",
                limit,
                "MiB",
            )
            .into());
        }
        self.unify_line_ends(start);
        Ok(length > 0)
    }

    fn unify_line_ends(&mut self, start: usize) {
        let bytes = &mut self.pending;
        let (mut from, mut to) = (start, start);
        while from < bytes.len() {
            from += usize::from(self.after_return && bytes[from] == b'\n');
            let found = memchr(b'\r', &bytes[from..]);
            let length = found.map_or(bytes.len() - from, |at| at + 1);
            if from != to {
                bytes.copy_within(from..from + length, to);
            }
            (from, to, self.after_return) = (from + length, to + length, found.is_some());
            if self.after_return {
                bytes[to - 1] = b'\n';
            }
        }
        bytes.truncate(to);
    }

    fn long_row_error(&self) -> Diagnostic {
        let place = Place::line(self.file, self.line);
        limits::exceeded(place, "this row", limits::ROW_BYTES >> 20, "MiB")
    }

    fn quote_error(&self, at: usize) -> Diagnostic {
        let (before, after) = self.pending.split_at(at);
        let start = memrchr(b'\n', before)
            .map_or(0, |end| end + 1)
            .max(at.saturating_sub(EXCERPT_REACH));
        let end = memchr(b'\n', after)
            .unwrap_or(after.len())
            .min(EXCERPT_REACH);
        let lead = String::from_utf8_lossy(&before[start..]);
        let excerpt = format!("{lead}{}", String::from_utf8_lossy(&after[..end]));
        let place = Place::line(self.file, self.line + memchr_iter(b'\n', before).count());
        Diagnostic::error("this quotation mark is not closed")
            .at(place.showing(excerpt, lead.len()..lead.len() + 1))
            .hint("close it at the end of the cell, or remove it")
    }
}

/// Where the rows of some text end, given its quotation marks.
#[derive(Default)]
pub struct Scan {
    /// Just after the last whole row.
    pub end: usize,
    open_quote: Option<usize>,
    /// One that is closed only in the middle of a cell on a later line, and so would swallow rows.
    stray_quote: Option<usize>,
}

impl Scan {
    /// Also moves an opening mark in front of any spaces before it, where a CSV parser expects it.
    pub fn of(bytes: &mut [u8], delimiter: u8) -> Self {
        let (mut scan, mut at) = (Self::default(), 0);
        loop {
            let quote = find_quote(bytes, at);
            let outside = &bytes[at..quote.unwrap_or(bytes.len())];
            scan.end = outside
                .iter()
                .rposition(|&byte| byte == b'\n')
                .map_or(scan.end, |end| at + end + 1);
            let Some(quote) = quote else { return scan };
            let start = quote
                - outside
                    .iter()
                    .rev()
                    .take_while(|&&byte| is_padding(byte, delimiter))
                    .count();
            at = quote + 1;
            if start > 0 && !ends_cell(bytes[start - 1], delimiter) {
                continue;
            }
            bytes.swap(start, quote);
            let Some(close) = closing_quote(bytes, at) else {
                return Self {
                    open_quote: Some(start),
                    ..scan
                };
            };
            at = close + 1;
            let runs_on = bytes[at..]
                .iter()
                .find(|&&byte| !is_padding(byte, delimiter))
                .is_some_and(|&byte| !ends_cell(byte, delimiter));
            if runs_on && bytes[start..close].contains(&b'\n') {
                return Self {
                    stray_quote: Some(start),
                    ..scan
                };
            }
        }
    }
}

#[inline]
fn ends_cell(byte: u8, delimiter: u8) -> bool {
    byte == delimiter || byte == b'\n'
}

#[inline]
fn is_padding(byte: u8, delimiter: u8) -> bool {
    byte == b' ' && delimiter != b' '
}

fn closing_quote(bytes: &[u8], mut at: usize) -> Option<usize> {
    loop {
        let quote = find_quote(bytes, at)?;
        if bytes.get(quote + 1) != Some(&b'"') {
            return Some(quote);
        }
        at = quote + 2;
    }
}

fn find_quote(bytes: &[u8], from: usize) -> Option<usize> {
    memchr(b'"', &bytes[from..]).map(|at| from + at)
}
