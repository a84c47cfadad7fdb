//! Opens a file by what it holds, whatever its name: unpacks it, and turns wide encodings into UTF-8.

use std::io::{self, Cursor, Read};
use std::sync::atomic::{AtomicU64, Ordering};

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use flate2::read::MultiGzDecoder;

use super::format::Format;
use super::limits;
use super::settings::Settings;
use crate::book::File;
use crate::diagnostic::{Diagnostic, Place, Result};

/// The first bytes of gzip; and of zip (xlsx, ods) and Microsoft's compound files (xls).
const GZIP: &[u8] = b"\x1f\x8b";
const WORKBOOKS: [&[u8]; 2] = [b"PK\x03\x04", b"\xd0\xcf\x11\xe0"];

/// The bytes by which a file is judged. Our own choice: enough for the shares below to mean something.
const START_LENGTH: u64 = 1024;
/// Text in UTF-16 has zeros at more than a third of its bytes, all on one side but for a twentieth. Pure Latin
/// text has a half and none; the slack is our own choice, for other scripts.
const UTF16_ZEROS_ONE_IN: usize = 3;
const UTF16_OTHER_ZEROS_ONE_IN: usize = 20;
/// Text may have this many control characters, and one in so many bytes more. Our own choice: random bytes have
/// one in 13.
const CONTROLS_ALLOWED: usize = 2;
const CONTROLS_ONE_IN: usize = 32;
/// The bytes that are transcoded at once; any size gives the same text.
const TRANSCODED_AT_ONCE: u64 = 1 << 16;

type Input<'a> = Box<dyn Read + Send + 'a>;

pub enum Content<'a> {
    Text(Stream<'a>),
    Workbook,
    Stored(Format),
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

    pub fn add(&self, bytes: u64) {
        (self.report)(
            self.done.fetch_add(bytes, Ordering::Relaxed) + bytes,
            self.total,
        );
    }
}

struct Metered<'a>(std::fs::File, &'a Meter<'a>);

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        self.1.add(length as u64);
        Ok(length)
    }
}

pub fn open<'a>(file: &File, settings: &Settings, meter: &'a Meter<'a>) -> Result<Content<'a>> {
    let (size, place) = (file.size()?, Place::file(file.name()));
    let (mut start, mut input) = peeked(file, Box::new(Metered(file.open()?, meter)))?;
    if let Some(format) = Format::of(&start) {
        return Ok(Content::Stored(format));
    }
    if size > limits::TEXT_BYTES {
        return Err(limits::exceeded(
            place,
            "this file",
            (limits::TEXT_BYTES >> 20) as usize,
            "MiB",
        )
        .into());
    }

    if is_workbook(&start) {
        return Ok(Content::Workbook);
    }
    let mut limit = limits::TEXT_BYTES;
    if start.starts_with(GZIP) {
        (start, input) = peeked(file, Box::new(MultiGzDecoder::new(input)))?;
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
            .hint("save the data as CSV, as an Excel workbook or as Parquet")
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
fn peeked<'a>(file: &File, mut input: Input<'a>) -> Result<(Vec<u8>, Input<'a>)> {
    let mut start = Vec::new();
    input
        .by_ref()
        .take(START_LENGTH)
        .read_to_end(&mut start)
        .map_err(|error| file.unreadable(&error))?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(input))))
}

/// Latin text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let (even, odd) = (alternate_zeros(start, 0), alternate_zeros(start, 1));
    for (zeros, others, encoding) in [(odd, even, UTF_16LE), (even, odd, UTF_16BE)] {
        if zeros * UTF16_ZEROS_ONE_IN > start.len()
            && others * UTF16_OTHER_ZEROS_ONE_IN < start.len()
        {
            return Some(encoding);
        }
    }
    None
}

/// The zeros among every other byte from `first`.
fn alternate_zeros(bytes: &[u8], first: usize) -> usize {
    bytes
        .iter()
        .skip(first)
        .step_by(2)
        .filter(|&&byte| byte == 0)
        .count()
}

fn foreign_kind(start: &[u8]) -> Option<&'static str> {
    let text = start
        .strip_prefix(b"\xef\xbb\xbf")
        .unwrap_or(start)
        .trim_ascii_start()
        .to_ascii_lowercase();
    // Backspace to carriage return, and the old end-of-file mark and those above it, do occur in text.
    let controls = start
        .iter()
        .filter(|&&byte| byte < 8 || (14..26).contains(&byte))
        .count();
    if Format::of(start).is_some() {
        Some("a packed Parquet, SPSS, Stata or SAS file (unpack it)")
    } else if start.starts_with(GZIP) || is_workbook(start) {
        Some("an archive inside an archive")
    } else if opens_with(&text, &["<!doctype", "<html", "<?xml", "<table"]) {
        Some("a web page or XML")
    } else if opens_with(&text, &["{\"", "[{", "{\n", "[\n", "{\r", "[\r"]) {
        Some("JSON")
    } else if opens_with(&text, &["version https://git-lfs"]) {
        Some("a Git LFS pointer (run `git lfs pull`)")
    } else {
        (opens_with(&text, &["%pdf-"])
            || controls > CONTROLS_ALLOWED + start.len() / CONTROLS_ONE_IN)
            .then_some("binary data")
    }
}

fn opens_with(text: &[u8], openings: &[&str]) -> bool {
    openings
        .iter()
        .any(|opening| text.starts_with(opening.as_bytes()))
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
            let is_last = self
                .input
                .by_ref()
                .take(TRANSCODED_AT_ONCE)
                .read_to_end(&mut bytes)?
                == 0;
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
