//! CSV and its kin. The start and the end of a file are studied; what lies between is read in parallel.

use encoding_rs::{Encoding, UTF_8};
use rayon::prelude::*;

use super::chunks::{Chunk, Chunks};
use super::draft::{Batch, Draft};
use super::figures::is_figure;
use super::layout::Layout;
use super::record::{records, split};
use super::settings::{Delimiter, Settings};
use super::sheet::Sheet;
use super::stream::Stream;
use super::{aligned, delimiter, limits};
use crate::diagnostic::{Diagnostic, Place, Result};

/// Where titles and the header are looked for. Our own choice; `docs/data-files.md` states it.
const HEAD: usize = 64 << 10;
/// Our own choice: enough rows to outweigh the merging of their words, and few enough to stay in a core's cache.
const CHUNK: usize = 256 << 10;
/// Fixed, so that the same one of two faults is reported with any number of threads.
const CHUNKS_AT_ONCE: usize = 16;

pub fn read<'a>(file: &'a str, stream: Stream<'a>, settings: &Settings) -> Result<Sheet> {
    if settings.sheet.is_some() {
        let error = Diagnostic::error(format!("`{file}` is text, not a workbook with sheets"));
        return Err(error.hint("remove `sheet`").into());
    }
    let file_encoding = stream.encoding;
    let encoding = if stream.is_transcoded {
        Some(UTF_8)
    } else {
        file_encoding
    };
    let mut chunks = Chunks::new(file, stream);
    let start = chunks.peek(HEAD)?;
    let stated = delimiter::stated(start).map(Delimiter::Byte);
    let delimiter = settings
        .delimiter
        .or(stated)
        .unwrap_or_else(|| detected(start));
    let mut sheet = match delimiter {
        Delimiter::Byte(byte) => read_parted(file, chunks, byte, settings, encoding)?,
        Delimiter::Spaces => read_aligned(file, chunks, settings, encoding)?,
    };
    if settings.delimiter.is_none() && looks_parted_by_spaces(&sheet) {
        let warning = format!(
            "`{file}` is read as one column; if single spaces part its cells, add `delimiter = \"space\"`"
        );
        sheet.findings.warnings.push(warning);
    }
    sheet.findings.encoding = file_encoding.or(sheet.findings.encoding);
    sheet.findings.delimiter =
        Some(delimiter).filter(|&own| own != Delimiter::Byte(delimiter::NONE));
    Ok(sheet)
}

fn looks_parted_by_spaces(sheet: &Sheet) -> bool {
    let has_cells =
        |text: &str| text.split(' ').count() > 2 && text.split(' ').skip(1).any(is_figure);
    matches!(&sheet.pieces[..], [only] if only.name.contains(' ') && only.texts.iter().all(has_cells))
}

fn detected(start: &[u8]) -> Delimiter {
    let byte = delimiter::detect(start);
    if aligned::is_aligned(start, byte != delimiter::NONE) {
        Delimiter::Spaces
    } else {
        Delimiter::Byte(byte)
    }
}

fn read_parted(
    file: &str,
    mut chunks: Chunks<'_>,
    delimiter: u8,
    settings: &Settings,
    encoding: Option<&'static Encoding>,
) -> Result<Sheet> {
    let separator = char::from(delimiter).to_string();
    let Some(head) = chunks.next(HEAD, delimiter)? else {
        let all = records(&chunks.rest(delimiter)?, delimiter)?;
        let layout = Layout::find(file, &separator, &all, settings)?;
        return Draft::new(&layout).finish(all, encoding);
    };
    let head = records(&head, delimiter)?;
    let layout = Layout::find(file, &separator, &head, settings)?;
    let mut draft = Draft::new(&layout);
    draft.append_records(&head)?;
    draft.reserve(chunks.expected_growth());
    read_middle(&mut chunks, delimiter, &mut draft)?;
    draft.finish(records(&chunks.rest(delimiter)?, delimiter)?, encoding)
}

/// All rows together show where the columns lie, so the text is not streamed.
fn read_aligned(
    file: &str,
    mut chunks: Chunks<'_>,
    settings: &Settings,
    encoding: Option<&'static Encoding>,
) -> Result<Sheet> {
    let text = chunks.peek(limits::ALIGNED_BYTES + 1)?;
    if text.len() > limits::ALIGNED_BYTES {
        let what = "this text with aligned columns";
        return Err(
            limits::exceeded(Place::file(file), what, limits::ALIGNED_BYTES >> 20, "MiB").into(),
        );
    }
    let all = aligned::records(text);
    let layout = Layout::find(file, "  ", &all, settings)?;
    Draft::new(&layout).finish(all, encoding)
}

/// Reads the next chunks while the last ones are being split.
fn read_middle(chunks: &mut Chunks<'_>, delimiter: u8, draft: &mut Draft<'_>) -> Result<()> {
    let mut round = next_round(chunks, delimiter)?;
    while !round.is_empty() {
        let (next, appended) = rayon::join(
            || next_round(chunks, delimiter),
            || batches(round, delimiter, draft).and_then(|batches| draft.append(batches)),
        );
        round = appended.and(next)?;
    }
    Ok(())
}

fn next_round(chunks: &mut Chunks<'_>, delimiter: u8) -> Result<Vec<Chunk>> {
    let mut round = Vec::new();
    while round.len() < CHUNKS_AT_ONCE
        && let Some(chunk) = chunks.next(CHUNK, delimiter)?
    {
        round.push(chunk);
    }
    Ok(round)
}

/// Splits the chunks in parallel. Of several errors, the first in the file is given.
fn batches<'a>(round: Vec<Chunk>, delimiter: u8, draft: &Draft<'a>) -> Result<Vec<Batch<'a>>> {
    let batches: Vec<_> = round
        .into_par_iter()
        .with_max_len(1)
        .map(|chunk| batch(&chunk, delimiter, draft))
        .collect();
    batches.into_iter().collect()
}

fn batch<'a>(chunk: &Chunk, delimiter: u8, draft: &Draft<'a>) -> Result<Batch<'a>> {
    let mut batch = draft.batch();
    split(chunk, delimiter, |row| batch.push(row))?;
    Ok(batch)
}
