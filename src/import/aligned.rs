//! Text whose columns are aligned with spaces.
//!
//! Two spaces or more part the cells of a line. The rows with figures show where each column lies.
//! A shorter row has a gap, or two cells with one space between them, and its words go by their places.

use std::ops::Range;

use super::delimiter::LINES_SAMPLED;
use super::figures::is_figure;
use super::layout::{commonest, is_rule};
use super::record::Record;
use crate::values::{is_missing_marker, is_withheld};

struct Field {
    bytes: Range<usize>,
    /// In characters.
    place: Range<usize>,
}

struct Line<'a> {
    bytes: &'a [u8],
    words: Vec<Field>,
}

impl<'a> Line<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        let is_utf8 = str::from_utf8(bytes).is_ok();
        let (mut words, mut place) = (Vec::<Field>::new(), 0);
        for (at, &byte) in bytes.iter().enumerate() {
            let goes_on = is_utf8 && byte & 0xc0 == 0x80;
            let next = place + usize::from(!goes_on);
            match words.last_mut() {
                _ if byte == b' ' => {}
                Some(word) if word.bytes.end == at => {
                    (word.bytes.end, word.place.end) = (at + 1, next)
                }
                _ => words.push(Field {
                    bytes: at..at + 1,
                    place: place..next,
                }),
            }
            place = next;
        }
        Self { bytes, words }
    }

    /// The words between which there is one space.
    fn runs(&self) -> impl Iterator<Item = &[Field]> {
        self.words
            .chunk_by(|left, right| right.bytes.start == left.bytes.end + 1)
    }

    fn fields(&self) -> Vec<Field> {
        self.runs().map(joined).collect()
    }

    fn cells(&self, by_words: bool) -> Vec<Field> {
        if by_words {
            self.words.chunks(1).map(joined).collect()
        } else {
            self.fields()
        }
    }

    fn text(&self, field: &Field) -> &'a str {
        str::from_utf8(&self.bytes[field.bytes.clone()]).unwrap_or("?")
    }

    /// Whether it has several cells, of which a later one is a figure, and no other delimiter between them.
    fn is_row(&self) -> bool {
        let texts = Vec::from_iter(self.fields().iter().map(|field| self.text(field)));
        let is_value = |text: &&str| {
            text.split(' ')
                .all(|word| is_figure(word) || is_missing_marker(word) || is_withheld(word))
                || is_figure(text)
        };
        !self.bytes.iter().any(|byte| b"\t;|\"".contains(byte))
            && !texts
                .iter()
                .any(|text| text.starts_with(',') || text.ends_with(','))
            && texts
                .iter()
                .skip(1)
                .any(|text| is_value(text) && !is_rule(text))
    }

    /// The cells by their places; `None` if a word lies in no column or in two.
    fn placed(&self, columns: &[Range<usize>]) -> Option<Vec<Range<usize>>> {
        let mut cells = vec![0..0; columns.len()];
        let mut put = |field: &Field| {
            let mut met =
                (0..columns.len()).filter(|&index| overlap(&columns[index], &field.place));
            let (index, None) = (met.next()?, met.next()) else {
                return None;
            };
            let start = if cells[index].is_empty() {
                field.bytes.start
            } else {
                cells[index].start
            };
            cells[index] = start..field.bytes.end;
            Some(())
        };
        for run in self.runs() {
            put(&joined(run)).or_else(|| run.iter().try_for_each(&mut put))?;
        }
        Some(cells)
    }
}

fn joined(words: &[Field]) -> Field {
    let (first, last) = (&words[0], &words[words.len() - 1]);
    Field {
        bytes: first.bytes.start..last.bytes.end,
        place: first.place.start..last.place.end,
    }
}

fn overlap(one: &Range<usize>, other: &Range<usize>) -> bool {
    one.start < other.end && other.start < one.end
}

fn lines(text: &[u8]) -> impl Iterator<Item = Line<'_>> {
    text.split(|&byte| byte == b'\n').map(Line::new)
}

/// Whether most lines with digits at the `start` of a file are such rows. If no other delimiter fits, titles and
/// notes do not count against them.
pub fn is_aligned(start: &[u8], has_rival: bool) -> bool {
    let with_digits = lines(start)
        .take(LINES_SAMPLED)
        .filter(|line| line.bytes.iter().any(u8::is_ascii_digit));
    let are_rows = Vec::from_iter(with_digits.map(|line| line.is_row()));
    let (Some(first), Some(last)) = (
        are_rows.iter().position(|&own| own),
        are_rows.iter().rposition(|&own| own),
    ) else {
        return false;
    };
    let judged = if has_rival || first == last {
        &are_rows[..]
    } else {
        &are_rows[first..=last]
    };
    judged.iter().filter(|&&is_row| is_row).count() * 2 >= judged.len()
}

pub fn records(text: &[u8]) -> Vec<Record> {
    let by_words = has_one_word_to_a_cell(text);
    let columns = columns(text, by_words);
    let mut records = Vec::new();
    for (line, number) in lines(text)
        .zip(1..)
        .filter(|(line, _)| !line.words.is_empty())
    {
        let begins_left = columns
            .first()
            .is_none_or(|first| line.words[0].place.start < first.end);
        let (fields, is_prose) = (
            line.cells(by_words),
            line.fields().len() == 1 && begins_left,
        );
        let is_whole =
            fields.len() == columns.len() && (!is_prose || (by_words && fits(&line, &columns)));
        let placed = (!is_whole && !is_prose)
            .then(|| line.placed(&columns))
            .flatten();
        let fields = if is_whole { fields } else { line.fields() };
        let cells = placed.unwrap_or_else(|| fields.into_iter().map(|field| field.bytes).collect());
        records.push(Record::new(
            number,
            cells.into_iter().map(|cell| &line.bytes[cell]),
        ));
    }
    records
}

/// The places that the rows fill. Where wide cells run into each other, those that the fullest rows fill.
fn columns(text: &[u8], by_words: bool) -> Vec<Range<usize>> {
    let (mut filled, mut of_fullest): (Vec<bool>, Vec<Range<usize>>) = Default::default();
    for cells in lines(text)
        .filter(Line::is_row)
        .map(|line| line.cells(by_words))
    {
        for cell in &cells {
            filled.resize(filled.len().max(cell.place.end), false);
            filled[cell.place.clone()].fill(true);
        }
        if cells.len() > of_fullest.len() {
            of_fullest = cells.into_iter().map(|cell| cell.place).collect();
        } else if cells.len() == of_fullest.len() {
            for (column, cell) in of_fullest.iter_mut().zip(cells) {
                *column = column.start.min(cell.place.start)..column.end.max(cell.place.end);
            }
        }
    }
    let (mut of_all, mut start) = (Vec::new(), 0);
    for run in filled.chunk_by(|left, right| left == right) {
        of_all.extend(run[0].then_some(start..start + run.len()));
        start += run.len();
    }
    if of_all.len() >= of_fullest.len() {
        of_all
    } else {
        of_fullest
    }
}

fn fits(line: &Line<'_>, columns: &[Range<usize>]) -> bool {
    line.words
        .iter()
        .zip(columns)
        .all(|(word, column)| overlap(&word.place, column))
}

/// Whether the rows and the line above them have as many words each, so that one space parts cells too.
fn has_one_word_to_a_cell(text: &[u8]) -> bool {
    let sample = Vec::from_iter(lines(text).take(LINES_SAMPLED));
    let Some(first) = sample.iter().position(Line::is_row) else {
        return false;
    };
    let usual = commonest(
        sample
            .iter()
            .filter(|line| line.is_row())
            .map(|line| line.words.len()),
    );
    let header = sample[..first]
        .iter()
        .rfind(|line| line.words.iter().any(|word| !is_rule(line.text(word))));
    let mut rows = sample.iter().filter(|line| line.is_row()).chain(header);
    let is_tight = sample.iter().any(|line| {
        line.is_row()
            && line
                .fields()
                .iter()
                .any(|field| ends_in_lone_figure(line, field))
    });
    header.is_some() && is_tight && rows.all(|line| Some(line.words.len()) == usual)
}

/// As `Bern 120` or `120 7.5` do, but not `North East` or `1 200`.
fn ends_in_lone_figure(line: &Line<'_>, field: &Field) -> bool {
    let text = line.text(field);
    !is_figure(text)
        && text
            .rsplit_once(' ')
            .is_some_and(|(_, last)| is_figure(last))
}
