//! Cuts a stream of text into runs of whole rows, which can be split into cells side by side.

use std::io::Read;

use memchr::{memchr, memchr_iter, memrchr};

use super::limits;
use super::stream::Stream;
use crate::diagnostic::{Diagnostic, Place, Result};

/// This much is always kept for [`Chunks::rest`], where any notes below the data are looked for.
const TAIL: usize = 32 << 10;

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
            match (scan.stray_quote, scan.open_quote) {
                (Some(at), _) => return Err(self.quote_error(at).into()),
                _ if scan.end > 0 => return Ok(Some(self.cut(scan.end))),
                _ if size < limits::ROW_BYTES => size = (size * 2).min(limits::ROW_BYTES),
                (_, Some(at)) => return Err(self.quote_error(at).into()),
                _ => {
                    let place = Place::line(self.file, self.line);
                    return Err(limits::exceeded(
                        place,
                        "this row",
                        limits::ROW_BYTES >> 20,
                        "MiB",
                    )
                    .into());
                }
            }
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
        let (start, size) = (self.pending.len(), size.max(4096));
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

    fn quote_error(&self, at: usize) -> Diagnostic {
        let (before, after) = self.pending.split_at(at);
        let start = memrchr(b'\n', before)
            .map_or(0, |end| end + 1)
            .max(at.saturating_sub(60));
        let end = memchr(b'\n', after).unwrap_or(after.len()).min(60);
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
        let ends_cell = |byte: u8| byte == delimiter || byte == b'\n';
        let is_padding = |byte: &&u8| **byte == b' ' && delimiter != b' ';
        let (mut scan, mut at) = (Self::default(), 0);
        loop {
            let quote = find_quote(bytes, at);
            let outside = &bytes[at..quote.unwrap_or(bytes.len())];
            scan.end = outside
                .iter()
                .rposition(|&byte| byte == b'\n')
                .map_or(scan.end, |end| at + end + 1);
            let Some(quote) = quote else { return scan };
            let start = quote - outside.iter().rev().take_while(is_padding).count();
            at = quote + 1;
            if start > 0 && !ends_cell(bytes[start - 1]) {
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
                .find(|byte| !is_padding(byte))
                .is_some_and(|&byte| !ends_cell(byte));
            if runs_on && bytes[start..close].contains(&b'\n') {
                return Self {
                    stray_quote: Some(start),
                    ..scan
                };
            }
        }
    }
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
