//! Opens a file by what it holds, whatever its name: unpacks it, and turns wide encodings into UTF-8.

use std::io::{self, Cursor, Read};
use std::sync::atomic::{AtomicU64, Ordering};

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use flate2::read::MultiGzDecoder;

use super::limits;
use super::settings::Settings;
use crate::book::File;
use crate::diagnostic::{Diagnostic, Place, Result};

const GZIP: &[u8] = b"\x1f\x8b";
const WORKBOOKS: [&[u8]; 2] = [b"PK\x03\x04", b"\xd0\xcf\x11\xe0"];

type Input<'a> = Box<dyn Read + Send + 'a>;

pub enum Content<'a> {
    Text(Stream<'a>),
    Workbook,
}

/// Text in which every ASCII character is its one byte.
pub struct Stream<'a> {
    pub input: Input<'a>,
    /// The size of the file, which is that of the text unless it is packed or transcoded.
    pub file_size: u64,
    /// The most bytes that it may yield.
    pub limit: u64,
    /// The encoding of the file, if known by now.
    pub encoding: Option<&'static Encoding>,
    /// Whether `input` has been turned from that encoding into UTF-8.
    pub is_transcoded: bool,
}

/// Counts the bytes read from all files of a table.
pub struct Meter<'a> {
    done: AtomicU64,
    total: u64,
    report: &'a (dyn Fn(u64, u64) + Sync),
}

impl<'a> Meter<'a> {
    pub fn new(total: u64, report: &'a (dyn Fn(u64, u64) + Sync)) -> Self {
        Self {
            done: AtomicU64::new(0),
            total,
            report,
        }
    }
}

struct Metered<'a>(std::fs::File, &'a Meter<'a>);

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (length, meter) = (self.0.read(buffer)?, self.1);
        (meter.report)(
            meter.done.fetch_add(length as u64, Ordering::Relaxed) + length as u64,
            meter.total,
        );
        Ok(length)
    }
}

pub fn open<'a>(file: &File, settings: &Settings, meter: &'a Meter<'a>) -> Result<Content<'a>> {
    let (size, place) = (file.size()?, Place::file(file.name()));
    if size > limits::TEXT_BYTES {
        return Err(limits::exceeded(
            place,
            "this file",
            (limits::TEXT_BYTES >> 20) as usize,
            "MiB",
        )
        .into());
    }
    let peek = |input| peeked(input).map_err(|error| file.unreadable(&error));
    let (mut start, mut input) = peek(Box::new(Metered(file.open()?, meter)))?;
    if is_workbook(&start) {
        return Ok(Content::Workbook);
    }
    let mut limit = limits::TEXT_BYTES;
    if start.starts_with(GZIP) {
        (start, input) = peek(Box::new(MultiGzDecoder::new(input)))?;
        limit = limits::unpacked_bytes(size);
    }
    let marked = Encoding::for_bom(&start);
    let encoding = marked
        .map(|(encoding, _)| encoding)
        .or(settings.encoding)
        .or_else(|| unmarked_utf16(&start));
    let is_transcoded =
        encoding.is_some_and(|encoding| encoding != UTF_8 && !encoding.is_single_byte());
    if let Some(kind) = foreign_kind(&start).filter(|_| !is_transcoded) {
        let error = Diagnostic::error(format!("this file holds {kind}, not a table")).at(place);
        return Err(error
            .hint("save the data as CSV or as an Excel workbook")
            .into());
    }
    let mark_length = marked.map_or(0, |(_, length)| length);
    input
        .read_exact(&mut vec![0; mark_length])
        .map_err(|error| file.unreadable(&error))?;
    if let Some(encoding) = encoding.filter(|_| is_transcoded) {
        let decoder = Some(encoding.new_decoder_without_bom_handling());
        input = Box::new(Transcoded {
            input,
            decoder,
            ready: Cursor::default(),
        });
    }
    Ok(Content::Text(Stream {
        input,
        file_size: size,
        limit,
        encoding,
        is_transcoded,
    }))
}

fn is_workbook(start: &[u8]) -> bool {
    WORKBOOKS.iter().any(|magic| start.starts_with(magic))
}

/// The first bytes, and the whole input again.
fn peeked(mut input: Input<'_>) -> io::Result<(Vec<u8>, Input<'_>)> {
    let mut start = Vec::new();
    input.by_ref().take(1024).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(input))))
}

/// Latin text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let zeros = |first: usize| {
        start
            .iter()
            .skip(first)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let is_half =
        |first: usize| zeros(first) * 3 > start.len() && zeros(1 - first) * 20 < start.len();
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|&(first, _)| is_half(first))
        .map(|(_, encoding)| encoding)
}

fn foreign_kind(start: &[u8]) -> Option<&'static str> {
    let text = start
        .strip_prefix(b"\xef\xbb\xbf")
        .unwrap_or(start)
        .trim_ascii_start()
        .to_ascii_lowercase();
    let opens = |openings: &[&str]| {
        openings
            .iter()
            .any(|opening| text.starts_with(opening.as_bytes()))
    };
    let controls = start
        .iter()
        .filter(|&&byte| byte < 8 || (14..26).contains(&byte))
        .count();
    if start.starts_with(GZIP) || is_workbook(start) {
        Some("an archive inside an archive")
    } else if opens(&["<!doctype", "<html", "<?xml", "<table"]) {
        Some("a web page or XML")
    } else if opens(&["{\"", "[{", "{\n", "[\n", "{\r", "[\r"]) {
        Some("JSON")
    } else if opens(&["version https://git-lfs"]) {
        Some("a Git LFS pointer (run `git lfs pull`)")
    } else {
        (opens(&["%pdf-"]) || controls > 2 + start.len() / 32).then_some("binary data")
    }
}

struct Transcoded<'a> {
    input: Input<'a>,
    /// `None` after the end.
    decoder: Option<Decoder>,
    ready: Cursor<String>,
}

impl Read for Transcoded<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let length = self.ready.read(buffer)?;
            let Some(decoder) = self
                .decoder
                .as_mut()
                .filter(|_| length == 0 && !buffer.is_empty())
            else {
                return Ok(length);
            };
            let mut bytes = Vec::new();
            let is_last = self.input.by_ref().take(1 << 16).read_to_end(&mut bytes)? == 0;
            let mut text = String::with_capacity(
                decoder
                    .max_utf8_buffer_length(bytes.len())
                    .unwrap_or_default(),
            );
            if decoder.decode_to_string(&bytes, &mut text, is_last).2 {
                let name = decoder.encoding().name();
                return Err(io::Error::other(format!(
                    "it is not whole {name} text; check `encoding`"
                )));
            }
            self.ready = Cursor::new(text);
            self.decoder.take_if(|_| is_last);
        }
    }
}
