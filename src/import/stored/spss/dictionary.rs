//! The header and the records that describe the variables.

use std::collections::HashMap;
use std::io::{self, Read};
use std::ops::Range;

use encoding_rs::Encoding;

use super::input::{Input, Order};
use crate::import::limits;

const VARIABLE: i32 = 2;
const VALUE_LABELS: i32 = 3;
const DOCUMENT: i32 = 6;
const EXTENSION: i32 = 7;
const END: i32 = 999;

// The kinds of extension.
const MACHINE: i32 = 3;
const LONG_NAMES: i32 = 13;
const VERY_LONG_TEXTS: i32 = 14;
const ENCODING: i32 = 20;
const LABELS_OF_LONG_TEXTS: i32 = 21;
const MISSING_LONG_TEXTS: i32 = 22;

#[derive(Default)]
pub struct Variable {
    pub name: Vec<u8>,
    pub label: Vec<u8>,
    pub is_text: bool,
    pub format: i32,
    pub slots: Range<usize>,
    /// The values that are declared missing. With `has_missing_range`, the first two are its ends.
    pub missing: Vec<Vec<u8>>,
    pub has_missing_range: bool,
    /// Its value labels, as a position in `Dictionary::label_sets`.
    pub label_set: Option<usize>,
}

#[derive(Default)]
pub struct Dictionary {
    pub compression: i32,
    /// What a code of the compression exceeds its number by.
    pub bias: f64,
    pub rows: Option<usize>,
    /// The slot of the variable that weights the cases.
    pub weight: Option<usize>,
    pub encoding: Option<&'static Encoding>,
    pub slots: usize,
    pub variables: Vec<Variable>,
    /// Pairs of a value and its label.
    pub label_sets: Vec<Vec<(Vec<u8>, Vec<u8>)>>,
}

impl Dictionary {
    pub fn read(input: &mut Input<impl Read>) -> io::Result<Self> {
        let (mut dictionary, mut extensions) = (Self::header(input)?, HashMap::new());
        loop {
            match input.integer()? {
                VARIABLE => dictionary.add_variable(input)?,
                VALUE_LABELS => dictionary.add_labels(input)?,
                DOCUMENT => {
                    let lines = input.count()?;
                    input.bytes(lines.saturating_mul(80))?;
                }
                EXTENSION => {
                    let (kind, length) = (
                        input.integer()?,
                        input.count()?.saturating_mul(input.count()?),
                    );
                    extensions.insert(kind, input.bytes(length)?);
                }
                END => break,
                other => {
                    return Err(io::Error::other(format!(
                        "it has a record of the unknown type {other}"
                    )));
                }
            }
        }
        input.integer()?;
        let extension = |kind| Input {
            reader: extensions.get(&kind).map_or(&[][..], Vec::as_slice),
            order: input.order,
        };
        dictionary.encoding = Encoding::for_label_no_replacement(extension(ENCODING).reader)
            .or_else(|| code_page(extension(MACHINE)));
        dictionary.join_parts(extension(VERY_LONG_TEXTS).reader);
        dictionary.rename(extension(LONG_NAMES).reader);
        dictionary.add_long_labels(extension(LABELS_OF_LONG_TEXTS))?;
        dictionary.add_long_missing(extension(MISSING_LONG_TEXTS))?;
        if dictionary.variables.is_empty() {
            return Err(io::Error::other("it has no variables"));
        }
        Ok(dictionary)
    }

    fn header(input: &mut Input<impl Read>) -> io::Result<Self> {
        // The mark and the program; then a 2 or 3 that shows the order of bytes; then the slots, which may be wrong.
        input.array::<64>()?;
        if !matches!(input.integer()?, 2 | 3) {
            input.order = Order::Big;
        }
        input.integer()?;
        let header = Self {
            compression: input.integer()?,
            weight: input.count().ok().and_then(|slot| slot.checked_sub(1)),
            rows: usize::try_from(input.integer()?).ok(),
            bias: input.order.number(&input.array::<8>()?),
            ..Self::default()
        };
        // The date, the time and the file's label.
        input.array::<84>()?;
        Ok(header)
    }

    fn add_variable(&mut self, input: &mut Input<impl Read>) -> io::Result<()> {
        let (width, has_label, missing) =
            (input.integer()?, input.integer()? == 1, input.integer()?);
        let (format, _) = (input.integer()?, input.integer()?);
        let mut variable = Variable {
            name: input.array::<8>()?.trim_ascii_end().to_vec(),
            is_text: width != 0,
            format,
            slots: self.slots..self.slots + 1,
            has_missing_range: missing < -1,
            ..Variable::default()
        };
        if has_label {
            variable.label = input.counted()?;
            input.bytes(variable.label.len().next_multiple_of(4) - variable.label.len())?;
        }
        for _ in 0..missing.unsigned_abs().min(3) {
            variable.missing.push(input.bytes(8)?);
        }
        self.slots += 1;
        match self.variables.last_mut() {
            // Each further slot of a text has a record of its own.
            Some(text) if width < 0 => text.slots.end = self.slots,
            _ => self.variables.push(variable),
        }
        if self.slots > limits::ROW_BYTES / 8 {
            return Err(io::Error::other(format!(
                "a case is beyond the limit of {} MiB",
                limits::ROW_BYTES >> 20
            )));
        }
        Ok(())
    }

    fn add_labels(&mut self, input: &mut Input<impl Read>) -> io::Result<()> {
        let mut labels = Vec::new();
        for _ in 0..input.count()? {
            let (value, [length]) = (input.bytes(8)?, input.array()?);
            let mut label = input.bytes((usize::from(length) + 1).next_multiple_of(8) - 1)?;
            label.truncate(length.into());
            labels.push((value, label));
        }
        // The record with the variables that they belong to follows at once.
        input.integer()?;
        for _ in 0..input.count()? {
            let slot = input.count()?;
            if let Ok(index) = self
                .variables
                .binary_search_by_key(&slot, |variable| variable.slots.start + 1)
            {
                self.variables[index].label_set = Some(self.label_sets.len());
            }
        }
        self.label_sets.push(labels);
        Ok(())
    }

    /// A text of more than 255 bytes is stored as a variable for each 252.
    fn join_parts(&mut self, widths: &[u8]) {
        let (widths, mut parts_left) = (pairs(widths), 0);
        for variable in std::mem::take(&mut self.variables) {
            match self.variables.last_mut() {
                Some(whole) if parts_left > 0 => {
                    (whole.slots.end, parts_left) = (variable.slots.end, parts_left - 1)
                }
                _ => {
                    let width = widths
                        .get(&variable.name[..])
                        .and_then(|width| str::from_utf8(width).ok()?.parse().ok());
                    parts_left = width.map_or(0, |width: usize| width.saturating_sub(1) / 252);
                    self.variables.push(variable);
                }
            }
        }
    }

    fn rename(&mut self, names: &[u8]) {
        let names = pairs(names);
        for variable in &mut self.variables {
            variable.name = names
                .get(&variable.name[..])
                .copied()
                .unwrap_or(&variable.name)
                .to_vec();
        }
    }

    fn named(&mut self, name: &[u8]) -> Option<&mut Variable> {
        self.variables
            .iter_mut()
            .find(|variable| variable.name.eq_ignore_ascii_case(name))
    }

    fn add_long_labels(&mut self, mut input: Input<&[u8]>) -> io::Result<()> {
        while !input.reader.is_empty() {
            let (name, _width, mut labels) = (input.counted()?, input.integer()?, Vec::new());
            for _ in 0..input.count()? {
                labels.push((input.counted()?, input.counted()?));
            }
            let set = self.label_sets.len();
            self.named(&name)
                .into_iter()
                .for_each(|variable| variable.label_set = Some(set));
            self.label_sets.push(labels);
        }
        Ok(())
    }

    fn add_long_missing(&mut self, mut input: Input<&[u8]>) -> io::Result<()> {
        while !input.reader.is_empty() {
            let (name, [count], length) = (input.counted()?, input.array()?, input.count()?);
            let values = (0..count)
                .map(|_| input.bytes(length))
                .collect::<io::Result<Vec<_>>>()?;
            if let Some(variable) = self.named(&name).filter(|variable| variable.is_text) {
                variable.missing = values;
            }
        }
        Ok(())
    }
}

/// `KEY=value`, parted by tabs.
fn pairs(bytes: &[u8]) -> HashMap<&[u8], &[u8]> {
    let entries = bytes.split(|&byte| byte == b'\t' || byte == 0);
    entries
        .filter_map(|entry| {
            entry
                .iter()
                .position(|&byte| byte == b'=')
                .map(|at| (&entry[..at], &entry[at + 1..]))
        })
        .collect()
}

/// It is the eighth number of the record.
fn code_page(mut machine: Input<&[u8]>) -> Option<&'static Encoding> {
    machine.array::<28>().ok()?;
    codepage::to_encoding_no_replacement(machine.integer().ok()?.try_into().ok()?)
}
