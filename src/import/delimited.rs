//! CSV and its kin. The start and the end of a file are studied; what lies between is read in parallel.

use encoding_rs::UTF_8;
use rayon::prelude::*;

use super::chunks::{Chunk, Chunks};
use super::delimiter;
use super::layout::Layout;
use super::record::{records, split};
use super::settings::Settings;
use super::sheet::{Batch, Draft, Sheet};
use super::stream::Stream;
use crate::diagnostic::{Diagnostic, Result};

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
    let delimiter = settings
        .delimiter
        .or_else(|| delimiter::stated(start))
        .unwrap_or_else(|| delimiter::detect(start));
    let separator = char::from(delimiter).to_string();
    let mut sheet = match chunks.next(HEAD, delimiter)? {
        Some(head) => {
            let head = records(&head, delimiter)?;
            let layout = Layout::find(file, &separator, &head, settings)?;
            let mut draft = Draft::new(&layout);
            draft.append(vec![Batch::of(&layout, &head)?])?;
            draft.reserve(chunks.expected_growth());
            read_middle(&mut chunks, delimiter, &layout, &mut draft)?;
            draft.finish(records(&chunks.rest(delimiter)?, delimiter)?, encoding)?
        }
        None => {
            let all = records(&chunks.rest(delimiter)?, delimiter)?;
            let layout = Layout::find(file, &separator, &all, settings)?;
            Draft::new(&layout).finish(all, encoding)?
        }
    };
    sheet.findings.encoding = file_encoding.or(sheet.findings.encoding);
    sheet.findings.delimiter = Some(delimiter).filter(|&delimiter| delimiter != delimiter::NONE);
    Ok(sheet)
}

/// Reads the next chunks while the last ones are being split.
fn read_middle(
    chunks: &mut Chunks<'_>,
    delimiter: u8,
    layout: &Layout,
    draft: &mut Draft<'_>,
) -> Result<()> {
    let mut round = next_round(chunks, delimiter)?;
    while !round.is_empty() {
        let (next, appended) = rayon::join(
            || next_round(chunks, delimiter),
            || draft.append(batches(round, delimiter, layout)?),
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
fn batches(round: Vec<Chunk>, delimiter: u8, layout: &Layout) -> Result<Vec<Batch<'_>>> {
    let batches: Vec<_> = round
        .into_par_iter()
        .with_max_len(1)
        .map(|chunk| batch(&chunk, delimiter, layout))
        .collect();
    batches.into_iter().collect()
}

fn batch<'a>(chunk: &Chunk, delimiter: u8, layout: &'a Layout) -> Result<Batch<'a>> {
    let mut batch = Batch::new(layout);
    split(chunk, delimiter, |row| batch.push(row))?;
    Ok(batch)
}
