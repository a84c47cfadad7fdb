//! One column of a typed file while it is read, with each distinct cell once.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8};
use rustc_hash::FxHashMap;

use super::meaning::Meaning;
use crate::diagnostic::Result;
use crate::import::decode::Texts;
use crate::import::draft::Decoder;
use crate::import::names::of_column;
use crate::import::settings::{Declared, Settings, Storage};
use crate::import::sheet::{Known, Piece, SMALLEST_LONG_NUMBER, Sheet, Unread};
use crate::import::usage::MOST_LABELS;
use crate::import::words::Words;
use crate::import::{decode, detect};
use crate::table::cells::MOST_CODED_NUMBERS;
use crate::table::codes::Codes;
use crate::values::period::Hints;
use crate::values::{ColumnType, STORED, Value, shortened};

#[derive(Clone, Copy)]
pub enum Cell<'a> {
    Missing,
    Number(f64),
    Whole(i128),
    Text(&'a [u8]),
}

/// Tells each field whether the report needs it.
pub fn mark_spare(fields: &mut [Field], settings: &Settings) {
    let spare = settings
        .usage
        .spare(fields.iter().map(|field| field.name.as_str()));
    fields
        .iter_mut()
        .zip(spare)
        .for_each(|(field, is_spare)| field.is_spare = is_spare);
}

pub struct Field {
    pub name: String,
    /// The variable's label.
    pub heading: String,
    pub meaning: Meaning,
    pub value_labels: BTreeMap<Value, String>,
    /// Of its texts; `None` if the file does not say.
    pub encoding: Option<&'static Encoding>,
    pub codes: Codes,
    /// The report does not need it, so it is given up once it has too many values to be labels.
    pub is_spare: bool,
    /// Only its labels were read, and no rows.
    pub is_skimmed: bool,
    words: Words,
    numbers: Vec<f64>,
    /// By the bits of the number. Once they are many, further ones are not looked for again.
    index: FxHashMap<u64, u32>,
}

impl Field {
    pub fn new(name: &str, meaning: Meaning) -> Self {
        Self {
            name: decode::clean(name).into_owned(),
            heading: String::new(),
            meaning,
            value_labels: BTreeMap::new(),
            encoding: Some(UTF_8),
            codes: Codes::default(),
            is_spare: false,
            is_skimmed: false,
            words: Words::default(),
            numbers: Vec::new(),
            index: FxHashMap::default(),
        }
    }

    pub fn push(&mut self, cell: Cell<'_>) {
        if !self.is_given_up() {
            let code = self.code(cell);
            self.codes.push(code as usize);
        }
    }

    pub fn is_given_up(&self) -> bool {
        self.is_spare && self.words.len() + self.numbers.len() > MOST_LABELS
    }

    /// The code of a cell that is in some row.
    pub fn code(&mut self, cell: Cell<'_>) -> u32 {
        match (cell, self.meaning.is_text()) {
            (Cell::Text(text), true) => self.words.merge_word(text),
            (Cell::Whole(whole), true) => self.words.merge_word(whole.to_string().as_bytes()),
            (Cell::Number(number), true) => self
                .words
                .merge_word(Value::from(number).to_string().as_bytes()),
            (Cell::Missing, true) => self.words.merge_word(b""),
            (Cell::Whole(whole), _)
                if self.meaning == Meaning::Number
                    && (whole as f64).abs() >= SMALLEST_LONG_NUMBER =>
            {
                self.become_text();
                self.code(cell)
            }
            (Cell::Whole(whole), _) => self.code_of_number(whole as f64),
            (Cell::Number(number), _) => self.code_of_number(number),
            (Cell::Missing | Cell::Text(_), _) => self.code_of_number(f64::NAN),
        }
    }

    fn code_of_number(&mut self, number: f64) -> u32 {
        let next = self.numbers.len() as u32;
        let code = match self.index.len() > MOST_CODED_NUMBERS {
            true => next,
            false => *self.index.entry(number.to_bits()).or_insert(next),
        };
        if code == next {
            self.numbers.push(number);
        }
        code
    }

    /// Numbers too long to be held exactly are identifiers.
    fn become_text(&mut self) {
        for number in std::mem::take(&mut self.numbers) {
            self.words.add(Value::from(number).to_string().as_bytes());
        }
        self.meaning = Meaning::Text;
    }

    pub fn add_to(self, sheet: &mut Sheet, settings: &Settings) -> Result<()> {
        let name = of_column(&self.name, sheet.pieces.len() + sheet.unread.len());
        if self.is_given_up() || self.is_skimmed {
            let labels = self
                .words
                .iter()
                .filter(|_| !self.is_given_up())
                .map(String::from_utf8_lossy);
            sheet.unread.push(Unread {
                name,
                texts: labels.collect(),
                has_too_many: self.is_given_up(),
            });
            return Ok(());
        }
        let mut piece = Piece::new(&name, Texts::default(), Codes::default());
        piece.known = Known {
            storage: Some(self.meaning.storage()),
            heading: Some(decode::clean(&self.heading).into_owned())
                .filter(|heading| !heading.is_empty()),
            ..Known::default()
        };
        if self.meaning.is_text() {
            piece.texts = Decoder::new(self.encoding, self.words.iter()).column(
                &self.words,
                &self.codes,
                &sheet.source,
            )?;
        } else if self.meaning == Meaning::Number
            && self.numbers.len() > MOST_CODED_NUMBERS
            && self.numbers.iter().all(|number| !number.is_infinite())
        {
            piece.numbers = self.numbers;
        } else {
            piece.texts = self
                .numbers
                .iter()
                .map(|&number| self.meaning.spell(number))
                .collect();
        }
        piece.codes = self.codes;
        let wants_codes = matches!(
            settings.declared(&name),
            Some(
                Declared::Number
                    | Declared::Count
                    | Declared::Code
                    | Declared::Year
                    | Declared::Boolean
            )
        );
        if !wants_codes && !self.value_labels.is_empty() {
            let is_replaced = settings
                .replacements
                .iter()
                .any(|rule| rule.column.as_ref().is_none_or(|own| piece.is_named(own)));
            let doubt = label(&mut piece, &self.value_labels, self.meaning);
            sheet
                .findings
                .warnings
                .extend(doubt.filter(|_| !is_replaced));
        }
        sheet.pieces.push(piece);
        Ok(())
    }
}

/// Puts the labels in place of the codes, if most values have one. Otherwise the column holds figures, and a
/// warning tells of one that has a label, as 999 for "unknown" has.
fn label(piece: &mut Piece, labels: &BTreeMap<Value, String>, meaning: Meaning) -> Option<String> {
    let named = named_codes(labels, meaning);
    let by_code: HashMap<&str, &str> = named
        .iter()
        .map(|(code, label)| (code.as_str(), label.as_str()))
        .collect();
    let (labelled, others): (Vec<&str>, Vec<&str>) = piece
        .texts
        .iter()
        .filter(|text| !text.is_empty())
        .partition(|text| by_code.contains_key(text));
    if labelled.len() <= others.len() {
        let (code, name) = (
            labelled.first().filter(|_| meaning == Meaning::Number)?,
            &piece.name,
        );
        let (label, code) = (shortened(by_code[code]), shortened(code));
        return Some(format!(
            "{code} in column `{name}` has the label `{label}`, but counts as a number; \
             write `missing = {{ {name:?} = {code} }}` if it is none, or else `types = {{ {name:?} = \"number\" }}`"
        ));
    }
    let mut levels = Vec::from_iter(named.iter().map(|(_, label)| label.as_str()));
    let is_plain = detect::of_labels(&piece.name, &levels, &Hints::default()) == ColumnType::Text;
    levels.extend(others.iter().map(|code| code.trim_start_matches(STORED)));
    // Age bands and months have an order of their own.
    piece.known.column_type =
        is_plain.then(|| ColumnType::Ordered(levels.into_iter().map(Arc::from).collect()));
    piece.known.storage = Some(Storage::Text);
    piece.texts = piece
        .texts
        .iter()
        .map(|text| by_code.get(text).copied().unwrap_or(text))
        .collect();
    None
}

/// In the order of the codes. Two codes with one label stay two categories.
fn named_codes(labels: &BTreeMap<Value, String>, meaning: Meaning) -> Vec<(String, String)> {
    let mut uses: HashMap<&str, usize> = HashMap::new();
    labels
        .values()
        .for_each(|label| *uses.entry(label.trim()).or_default() += 1);
    let mut named = Vec::new();
    for (code, label) in labels
        .iter()
        .filter(|(code, label)| !code.is_missing() && !label.trim().is_empty())
    {
        let spelling = code.text().map_or_else(
            || meaning.spell(code.number()),
            |text| decode::clean(text).into_owned(),
        );
        let clean = decode::clean(label);
        named.push((
            spelling,
            if uses[label.trim()] > 1 {
                format!("{clean} ({code})")
            } else {
                clean.into_owned()
            },
        ));
    }
    named
}
