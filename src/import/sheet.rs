//! The cells of one file as words, before they have a type.

use std::collections::HashSet;
use std::sync::Arc;

use encoding_rs::Encoding;
use rustc_hash::FxHashMap;

use super::decode::{self, Texts};
use super::format::Format;
use super::layout::Region;
use super::names;
use super::settings::{Delimiter, Replacement, Storage};
use crate::diagnostic::{Diagnostic, Place, Result};
use crate::table::codes::Codes;
use crate::table::origin::Source;
use crate::values::{ColumnType, DateOrder, DecimalMark, Numeral, STORED, Value, folded, lowered};

/// The first whole number with more than the 15 digits that a float always keeps.
pub const SMALLEST_LONG_NUMBER: f64 = 1e15;

/// What was detected in a file, or set for it.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    /// `None` for text and workbooks.
    pub format: Option<Format>,
    pub sheet: Option<String>,
    /// The other sheets that hold a table.
    pub other_sheets: Vec<String>,
    pub encoding: Option<&'static Encoding>,
    pub delimiter: Option<Delimiter>,
    pub decimal: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
    pub header_line: usize,
    pub regions: Vec<Region>,
    pub warnings: Vec<String>,
}

pub struct Sheet {
    pub source: Source,
    pub pieces: Vec<Piece>,
    pub unread: Vec<Unread>,
    pub findings: Findings,
}

/// A column that the report does not need.
pub struct Unread {
    pub name: String,
    /// Its labels; or, if it has too many, a sample that may show how the file writes numbers and dates.
    pub texts: Texts,
    pub has_too_many: bool,
}

/// A column of one file. Each of its texts is in some row, and two may be equal.
pub struct Piece {
    pub name: String,
    pub texts: Texts,
    /// In place of `texts`, for a typed file's column of very many numbers.
    pub numbers: Vec<f64>,
    pub codes: Codes,
    pub known: Known,
}

/// What need not be detected.
#[derive(Clone, Default)]
pub struct Known {
    pub storage: Option<Storage>,
    pub column_type: Option<ColumnType>,
    pub heading: Option<String>,
    /// Shown only where it is named.
    pub is_extra: bool,
    /// It names the rows, so `wide` does not turn it.
    pub is_key: bool,
    /// It holds the flags of another column, so a file without flags lacks it.
    pub is_flags: bool,
}

impl Piece {
    pub fn new(name: &str, texts: Texts, codes: Codes) -> Self {
        Self {
            name: name.to_owned(),
            texts,
            numbers: Vec::new(),
            codes,
            known: Known::default(),
        }
    }

    /// With the same text in each row.
    pub fn constant(name: &str, text: &str, rows: usize) -> Self {
        Self::new(
            name,
            [text].into_iter().collect(),
            Codes::One(vec![0; rows]),
        )
    }

    pub fn of_flags(name: String, texts: Texts, codes: Codes) -> Self {
        let known = Known {
            storage: Some(Storage::Text),
            column_type: Some(ColumnType::Text),
            is_flags: true,
            ..Known::default()
        };
        Self {
            known,
            ..Self::new(&name, texts, codes)
        }
    }

    /// Gives it texts for its `numbers`, as all steps but the last one need.
    pub fn spell_out(&mut self) {
        for number in std::mem::take(&mut self.numbers) {
            self.texts.push(&spelt(&number.into()));
        }
    }

    /// Removes the texts that are in no row any more.
    pub fn forget_unused(&mut self) {
        let (mut texts, mut renumbered) = (Texts::default(), Vec::new());
        for (text, rows) in self
            .texts
            .iter()
            .zip(self.codes.frequencies(self.texts.len()))
        {
            renumbered.push(texts.len() as u32);
            if rows > 0 {
                texts.push(text);
            }
        }
        let mut codes = Codes::default();
        codes.append(&self.codes, &renumbered);
        (self.texts, self.codes) = (texts, codes);
    }

    /// The column at `index`, with a name even if its heading is blank; `None` if its cells are blank too.
    pub fn headed(index: usize, headings: &Texts, texts: Texts, codes: Codes) -> Option<Self> {
        let heading = if index < headings.len() {
            headings.get(index)
        } else {
            ""
        };
        let is_blank =
            heading.trim_start_matches(STORED).trim().is_empty() && texts.iter().all(str::is_empty);
        (!is_blank).then(|| Self::new(&names::of_column(heading, index), texts, codes))
    }

    pub fn is_named(&self, name: &str) -> bool {
        folded(&self.name) == folded(name)
    }

    /// A rule for this column overrules one for all columns.
    fn replace(&mut self, replacements: &[Replacement]) {
        let general = replacements.iter().filter(|rule| rule.column.is_none());
        let own = replacements
            .iter()
            .filter(|rule| rule.column.as_ref().is_some_and(|name| self.is_named(name)));
        let (mut meanings, mut numbers) = (FxHashMap::default(), Vec::new());
        for rule in general.chain(own) {
            let written = decode::clean(&rule.written.to_string()).into_owned();
            if rule.written.text().is_none() {
                numbers.push(written.clone());
            }
            meanings.insert(written, spelt(&rule.meaning));
        }
        if meanings.is_empty() {
            return;
        }
        self.spell_out();
        // Categories may have become numbers.
        let has_numbers = meanings
            .values()
            .any(|meaning| Numeral::read(meaning).is_some());
        let before = self.known.clone();
        let mut texts = Texts::default();
        for text in self.texts.iter() {
            let cell = text.trim_start_matches(STORED);
            let meaning = meanings
                .get(cell)
                .or_else(|| meanings.get(&*lowered(cell)))
                .or_else(|| meanings.get(numbers.iter().find(|number| is_respelt(cell, number))?));
            texts.push(meaning.map_or(text, String::as_str));
        }
        if has_numbers
            && self.texts.iter().ne(texts.iter())
            && before.storage == Some(Storage::Text)
        {
            self.known.storage = None;
        }
        if let Some(ColumnType::Ordered(levels)) = before.column_type {
            let renamed = levels.iter().map(|level| {
                meanings
                    .get(&**level)
                    .map_or(Arc::clone(level), |new| new.as_str().into())
            });
            let levels = renamed.filter(|level| !level.is_empty()).collect();
            self.known.column_type = self.known.storage.map(|_| ColumnType::Ordered(levels));
        }
        self.texts = texts;
    }
}

impl Sheet {
    pub fn header_place(&self) -> Place {
        Place::line(&self.source.file, self.findings.header_line)
    }

    pub fn need(&self, name: &str) -> Result<&Piece> {
        self.pieces
            .iter()
            .find(|piece| piece.is_named(name))
            .ok_or_else(|| {
                let error =
                    Diagnostic::error(format!("`{}` has no column `{name}`", self.source.file));
                error
                    .suggest(name, self.pieces.iter().map(|piece| &piece.name))
                    .into()
            })
    }

    pub fn need_all(&self, names: &[String]) -> Result<()> {
        names.iter().try_for_each(|name| self.need(name).map(drop))
    }

    pub fn replace(&mut self, replacements: &[Replacement]) -> Result<()> {
        for name in replacements.iter().filter_map(|rule| rule.column.as_ref()) {
            self.need(name)?;
        }
        self.pieces
            .iter_mut()
            .for_each(|piece| piece.replace(replacements));
        Ok(())
    }
}

pub fn repeated_name(pieces: &[Piece]) -> Option<&str> {
    let mut seen = HashSet::new();
    let repeated = pieces
        .iter()
        .find(|piece| !seen.insert(folded(&piece.name)));
    repeated.map(|piece| piece.name.as_str())
}

/// Whether `cell` is `number` with a decimal comma or trailing zeros. Three decimals might be thousands.
fn is_respelt(cell: &str, number: &str) -> bool {
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let decimals = cell
        .strip_prefix(whole)
        .and_then(|rest| rest.strip_prefix(['.', ',']));
    decimals
        .is_some_and(|decimals| decimals.len() != 3 && decimals.trim_end_matches('0') == fraction)
}

/// The text that is read as `value` under any convention.
pub fn spelt(value: &Value) -> String {
    match value {
        Value::Number(number) if number.fract() != 0.0 || number.abs() >= SMALLEST_LONG_NUMBER => {
            format!("{STORED}{number}")
        }
        other => other.to_string(),
    }
}
