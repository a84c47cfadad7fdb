//! Which character parts the cells.
//!
//! Each candidate cuts the first lines. It scores for the rows that then have the commonest number of cells, and
//! for each of their cells that holds no other candidate. The best must also beat leaving the lines whole.

use super::chunks::{Chunk, Scan};
use super::figures::is_figure;
use super::layout::{commonest, is_rule};
use super::record::{Record, records};
use crate::values::Numeral;

/// Of two that fit equally well the earlier is taken, as it is the less likely to stand in a cell.
const CANDIDATES: [u8; 4] = *b"\t;|,";
/// Stands for no delimiter, in a file of one column. It is ASCII's unit separator, which text does not hold.
pub const NONE: u8 = 0x1f;
/// Our own choice: enough for the rows of data to outvote the titles above them.
pub const LINES_SAMPLED: usize = 200;

/// The delimiter that a first line such as `sep=;` states.
pub fn stated(start: &[u8]) -> Option<u8> {
    let line = start.split(|&byte| byte == b'\n').next()?;
    let (opening, rest) = line
        .strip_prefix(b"\"")
        .unwrap_or(line)
        .split_at_checked("sep=".len())?;
    rest.first()
        .copied()
        .filter(|&byte| opening.eq_ignore_ascii_case(b"sep=") && can_part_cells(byte))
}

pub fn can_part_cells(byte: u8) -> bool {
    byte.is_ascii() && !byte.is_ascii_alphanumeric() && !b"\"\n\r\0".contains(&byte)
}

/// The delimiter that cuts the start of a file into the most cells that make sense.
pub fn detect(start: &[u8]) -> u8 {
    let end = memchr::memchr_iter(b'\n', start)
        .nth(LINES_SAMPLED)
        .unwrap_or(start.len());
    let sample = [above_footer(&start[..end]), b"\n"].concat();
    let lines: Vec<String> = rows(&sample, NONE)
        .iter()
        .map(|line| line.row().text(0))
        .collect();
    // Decimal commas do not make two columns of one.
    if lines.first().is_some_and(|header| !header.contains(','))
        && lines.len() > 1
        && lines[1..].iter().all(|line| Numeral::read(line).is_some())
    {
        return NONE;
    }
    let present = CANDIDATES
        .into_iter()
        .filter(|delimiter| sample.contains(delimiter));
    let scored = present.map(|delimiter| (score(&rows(&sample, delimiter)), delimiter));
    let whole_lines = lines.iter().filter(|line| is_whole(line)).count();
    let best = scored.rev().max_by_key(|&(score, _)| score);
    best.filter(|&(score, _)| score > whole_lines)
        .map_or(NONE, |(_, delimiter)| delimiter)
}

/// The lines above a rule that follows the last figures. The notes below it can outnumber the rows.
fn above_footer(text: &[u8]) -> &[u8] {
    let (mut at, mut footer, mut has_figures) = (0, None, false);
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        let words = String::from_utf8_lossy(line);
        let mut cells = words
            .split(CANDIDATES.map(char::from))
            .map(|cell| cell.trim_end().trim_matches('"'));
        if cells.next().is_some_and(is_rule) {
            footer = footer.or(has_figures.then_some(at));
        } else if cells.any(is_figure) {
            (footer, has_figures) = (None, true);
        }
        at += line.len();
    }
    &text[..footer.unwrap_or(text.len())]
}

fn rows(sample: &[u8], delimiter: u8) -> Vec<Record> {
    let mut chunk = Chunk {
        bytes: sample.to_vec(),
        first_line: 1,
    };
    let end = Scan::of(&mut chunk.bytes, delimiter).end;
    // A stray quotation mark is reported later, and must not spoil the choice.
    if end < chunk.bytes.len() {
        chunk.bytes.retain(|&byte| byte != b'"');
    }
    records(&chunk, delimiter).unwrap_or_default()
}

fn score(rows: &[Record]) -> usize {
    let width = commonest(
        rows.iter()
            .map(|record| record.row().cells.len())
            .filter(|&width| width > 1),
    );
    rows.iter()
        .filter(|record| Some(record.row().cells.len()) == width)
        .map(points)
        .sum()
}

fn points(record: &Record) -> usize {
    let cells = record.row().texts();
    // Commas stand within cells far more often than tabs do.
    if cells.iter().any(|cell| cell.contains('\t')) {
        return 1;
    }
    let whole = cells.iter().filter(|cell| is_whole(cell)).count();
    // It may be a title with commas.
    1 + if record.is_spaced() {
        whole.min(1)
    } else {
        whole
    }
}

/// Whether a cell shows no sign of being several.
fn is_whole(cell: &str) -> bool {
    let mut candidates = cell.match_indices(CANDIDATES.map(char::from));
    // A comma before a space is punctuation.
    candidates.all(|(at, _)| cell[at..].starts_with(", ")) || Numeral::read(cell).is_some()
}
