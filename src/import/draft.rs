//! Collecting the rows of a text file or a workbook, each distinct cell of a column once.

use std::collections::HashMap;

use encoding_rs::Encoding;
use rayon::prelude::*;

use super::decode::{self, Texts};
use super::layout::{Layout, Survey};
use super::limits;
use super::record::{Record, Row};
use super::sheet::{Findings, Piece, Sheet, Unread, repeated_name};
use super::usage::MOST_LABELS;
use super::words::Words;
use crate::diagnostic::{Diagnostic, Place, Result};
use crate::table::codes::Codes;
use crate::table::origin::{Lines, Source};
use crate::values::shortened;

/// Of an unread column. Our own choice: enough to show its decimal mark.
const WORDS_SAMPLED: usize = 2000;

/// Some rows of a file, coded without regard to the others.
pub struct Batch<'a> {
    layout: &'a Layout,
    /// Each with its position in the file.
    columns: Vec<(usize, Words, Vec<u32>)>,
    lines: Lines,
}

impl Batch<'_> {
    #[inline]
    pub fn push(&mut self, row: Row<'_>) -> Result<()> {
        if self.layout.admits(row)? {
            self.lines.push(row.line);
            for (position, words, codes) in &mut self.columns {
                codes
                    .push(words.code(row.bytes, row.cells.get(*position).cloned().unwrap_or(0..0)));
            }
        }
        Ok(())
    }
}

/// The rows of a file so far.
pub struct Draft<'a> {
    layout: &'a Layout,
    /// Each with its position in the file.
    columns: Vec<(usize, Words, Codes)>,
    unread: Vec<Unread>,
    lines: Lines,
}

impl<'a> Draft<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        Self {
            layout,
            columns: (0..layout.width)
                .map(|position| (position, Words::default(), Codes::default()))
                .collect(),
            unread: Vec::new(),
            lines: Lines::default(),
        }
    }

    /// An empty one, for the columns that are still read.
    pub fn batch(&self) -> Batch<'a> {
        Batch {
            layout: self.layout,
            columns: self
                .columns
                .iter()
                .map(|(position, ..)| (*position, Words::default(), Vec::new()))
                .collect(),
            lines: Lines::default(),
        }
    }

    pub fn append_records(&mut self, records: &[Record]) -> Result<()> {
        let mut batch = self.batch();
        records
            .iter()
            .try_for_each(|record| batch.push(record.row()))?;
        self.append(vec![batch])
    }

    pub fn append(&mut self, batches: Vec<Batch<'_>>) -> Result<()> {
        let mut parts: Vec<Vec<_>> = self.columns.iter().map(|_| Vec::new()).collect();
        for batch in batches {
            self.lines.append(&batch.lines);
            parts
                .iter_mut()
                .zip(batch.columns)
                .for_each(|(parts, part)| parts.push(part));
        }
        self.columns
            .par_iter_mut()
            .zip(parts)
            .for_each(|((_, words, codes), parts)| {
                for (_, more_words, more_codes) in parts {
                    codes.append(&Codes::Four(more_codes), &words.merge(&more_words));
                }
            });
        let layout = self.layout;
        let identifiers = self.columns.extract_if(.., |(position, words, _)| {
            layout.spare[*position] && words.len() > MOST_LABELS
        });
        self.unread
            .extend(identifiers.map(|(position, words, _)| unread(layout, position, &words)));
        limits::check_table(&layout.file, self.lines.rows(), self.columns.len())
    }

    /// Makes room at once, since a column that grows leaves its smaller copies behind in memory.
    pub fn reserve(&mut self, growth: f64) {
        // Our own choice, in case later rows are shorter than the first.
        const MARGIN: f64 = 1.1;
        let rows = (self.lines.rows() as f64 * growth * MARGIN) as usize;
        self.columns
            .iter_mut()
            .for_each(|(.., codes)| codes.reserve(rows.min(limits::CELLS / self.layout.width)));
    }

    /// Adds the `last` rows, without the notes among them. `encoding` is that of the words, if it is known.
    pub fn finish(
        mut self,
        mut last: Vec<Record>,
        encoding: Option<&'static Encoding>,
    ) -> Result<Sheet> {
        let notes = self.layout.remove_notes(&mut last);
        self.append_records(&last)?;
        self.decoded(encoding, notes)
    }

    fn decoded(self, encoding: Option<&'static Encoding>, notes: Survey) -> Result<Sheet> {
        let Self {
            layout,
            columns,
            unread,
            lines,
        } = self;
        let header = layout.header.row();
        let all_words = header
            .raw_cells()
            .chain(columns.iter().flat_map(|(_, words, _)| words.iter()));
        let decoder = Decoder::new(encoding, all_words);
        let source = Source {
            file: layout.file.clone(),
            sheet: String::new(),
            is_turned: false,
            has_unread: false,
            separator: layout.separator.clone(),
            lines,
        };
        if source.lines.rows() == 0 {
            let error = Diagnostic::error("this file has a header but no rows of data")
                .at(layout.place(header));
            return Err(error
                .hint("if this row is not the header, set `header-row` in the `data` block")
                .into());
        }
        let names = decoder.texts(header.raw_cells(), |_| {
            Place::line(&source.file, header.line)
        })?;
        let pieces: Vec<_> = columns
            .into_par_iter()
            .map(|(index, words, codes)| {
                let texts = decoder.column(&words, &codes, &source)?;
                Ok(Piece::headed(index, &names, texts, codes))
            })
            .collect();
        let mut pieces = pieces
            .into_iter()
            .filter_map(Result::transpose)
            .collect::<Result<Vec<Piece>>>()?;
        let renamed = tell_cases_apart(&mut pieces);
        if let Some(name) = repeated_name(&pieces) {
            return Err(Diagnostic::error(format!("two columns are called `{}`", shortened(name)))
                .at(layout.place(header))
                .hint("rename or remove one of them, or set `header-row`; for a header of several lines, write it like `header-row = [3, 5]`")
                .into());
        }
        let survey = layout.survey(&source.lines, notes);
        let doubts = survey
            .doubts
            .iter()
            .map(|(line, doubt)| format!("{}:{line}: {doubt}", source.file));
        let findings = Findings {
            encoding: Some(decoder.encoding),
            header_line: header.line,
            warnings: doubts.chain(renamed).collect(),
            regions: survey.regions,
            ..Findings::default()
        };
        Ok(Sheet {
            source,
            pieces,
            unread,
            findings,
        })
    }
}

/// A life table has `lx` and `Lx`, which are one name to blocks and queries. Gives a warning for each new name.
fn tell_cases_apart(pieces: &mut [Piece]) -> Vec<String> {
    let (mut seen, mut warnings) = (HashMap::new(), Vec::new());
    for piece in pieces {
        let first: &String = seen
            .entry(piece.name.to_lowercase())
            .or_insert_with(|| piece.name.clone());
        if *first != piece.name && first.eq_ignore_ascii_case("lx") {
            warnings.push(format!(
                "`{first}` and `{0}` differ only in case, so the second is called `{0}_2`",
                piece.name
            ));
            piece.name += "_2";
        }
    }
    warnings
}

fn unread(layout: &Layout, position: usize, words: &Words) -> Unread {
    let sample = words
        .iter()
        .take(WORDS_SAMPLED)
        .map(|word| decode::clean(&decode::guessed(word)).into_owned());
    Unread {
        name: layout.names[position].clone(),
        texts: sample.collect(),
        has_too_many: true,
    }
}

pub struct Decoder {
    encoding: &'static Encoding,
    is_detected: bool,
}

impl Decoder {
    /// Without an `encoding`, it is detected from the `words`.
    pub fn new<'w>(
        encoding: Option<&'static Encoding>,
        words: impl Iterator<Item = &'w [u8]>,
    ) -> Self {
        Self {
            encoding: encoding.unwrap_or_else(|| decode::detect(words)),
            is_detected: encoding.is_none(),
        }
    }

    /// An error names the first row that has the word.
    pub fn column(&self, words: &Words, codes: &Codes, source: &Source) -> Result<Texts> {
        self.texts(words.iter(), |code| {
            source.place(codes.position(|other| other == code).unwrap_or(0))
        })
    }

    fn texts<'w>(
        &self,
        words: impl Iterator<Item = &'w [u8]>,
        place: impl Fn(usize) -> Place,
    ) -> Result<Texts> {
        let mut texts = Texts::default();
        for (code, word) in words.enumerate() {
            if word.len() > limits::CELL_BYTES {
                return Err(limits::exceeded(
                    place(code),
                    "a cell in this row",
                    limits::CELL_BYTES >> 10,
                    "KiB",
                )
                .into());
            }
            let Some(text) = decode::decoded(word, self.encoding, self.is_detected) else {
                let shown = shortened(&String::from_utf8_lossy(word));
                return Err(Diagnostic::error(format!("`{shown}` is not text in the encoding {}", self.encoding.name()))
                    .at(place(code))
                    .hint("save the file as \"CSV UTF-8\", or set `encoding`, such as \"windows-1252\" or \"macintosh\"")
                    .into());
            };
            texts.push(&decode::clean(&text));
        }
        Ok(texts)
    }
}
