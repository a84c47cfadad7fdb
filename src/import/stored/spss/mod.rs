//! SPSS's `.sav` and `.zsav`. The crates that read them bring all of Arrow or of Cairo with them.
//!
//! A file is a header, a dictionary of records, and then the cases, each a run of slots of eight bytes. The
//! numbers here are those of the format, as GNU PSPP's manual for developers describes it.

mod cases;
mod dictionary;
mod input;

use std::io::BufReader;

use super::content::{Content, Fault, Outcome, check_size};
use super::field::{Cell, Field, mark_spare};
use super::meaning::Meaning;
use crate::book::File;
use crate::import::settings::Settings;
use crate::import::{decode, limits};
use crate::values::Value;
use cases::Cases;
use dictionary::{Dictionary, Variable};
use input::{Input, Order, SYSTEM_MISSING, Slot};

impl From<std::io::Error> for Fault {
    fn from(error: std::io::Error) -> Self {
        match error.kind() {
            std::io::ErrorKind::UnexpectedEof => Self::damaged("it ends too early"),
            _ => Self::damaged(error),
        }
    }
}

pub fn read(file: &File, settings: &Settings) -> Outcome<Content> {
    let mut input = Input::new(BufReader::new(file.open()?));
    let dictionary = Dictionary::read(&mut input)?;
    let variables = &dictionary.variables;
    check_size(file, dictionary.rows.unwrap_or(0), variables.len())?;
    let encoding = settings.encoding.or(dictionary.encoding);
    let text = |bytes: &[u8]| match encoding {
        Some(encoding) => encoding.decode_without_bom_handling(bytes).0.into_owned(),
        None => decode::guessed(bytes).into_owned(),
    };
    let mut content = Content::default();
    for variable in variables {
        let mut field = Field::new(&text(&variable.name), meaning(variable));
        (field.heading, field.encoding) = (text(&variable.label), encoding);
        for (code, label) in variable
            .label_set
            .iter()
            .flat_map(|&set| &dictionary.label_sets[set])
        {
            let code = match variable.cell(code, input.order) {
                Cell::Number(number) => number.into(),
                Cell::Text(bytes) => text(bytes).into(),
                _ => Value::Missing,
            };
            field.value_labels.insert(code, text(label));
        }
        content.fields.push(field);
    }
    mark_spare(&mut content.fields, settings);
    if let Some(weight) = variables
        .iter()
        .find(|variable| Some(variable.slots.start) == dictionary.weight)
    {
        let (file, name) = (file.name(), text(&weight.name));
        content.warnings.push(format!("SPSS weights the cases of `{file}` by `{name}`, but here each counts once; name that column where weights are meant"));
    }
    let order = input.order;
    let mut cases = Cases::new(input, &dictionary, limits::unpacked_bytes(file.size()?))?;
    let (mut case, mut joined) = (vec![Slot::default(); dictionary.slots], Vec::new());
    while Some(content.rows) != dictionary.rows && cases.next(&mut case)? {
        for (field, variable) in content.fields.iter_mut().zip(variables) {
            field.push(variable.cell(variable.bytes(&case, &mut joined), order));
        }
        content.rows += 1;
        check_size(file, content.rows, dictionary.slots.min(limits::COLUMNS))?;
    }
    match dictionary.rows {
        Some(stated) if stated != content.rows => Err(Fault::damaged(format!(
            "it has {} of its {stated} cases",
            content.rows
        ))),
        _ => Ok(content),
    }
}

fn meaning(variable: &Variable) -> Meaning {
    let [_, kind, width, decimals] = variable.format.to_be_bytes();
    match kind {
        _ if variable.is_text => Meaning::Text,
        16 if decimals == 0 => Meaning::Code(width.into()),
        20 | 22..=24 | 28..=30 | 38 | 39 | 41 => Meaning::seconds_since(1582, 10, 14),
        21 | 25 | 40 => Meaning::Time,
        _ => Meaning::Number,
    }
}

impl Variable {
    /// A very long text is stored in parts of 255 bytes, each in 256.
    fn bytes<'a>(&self, case: &'a [Slot], joined: &'a mut Vec<u8>) -> &'a [u8] {
        let bytes = case[self.slots.clone()].as_flattened();
        if bytes.len() <= 256 {
            return bytes;
        }
        joined.clear();
        bytes
            .chunks(256)
            .for_each(|part| joined.extend(&part[..part.len().min(255)]));
        joined
    }

    fn cell<'a>(&self, bytes: &'a [u8], order: Order) -> Cell<'a> {
        if self.is_text {
            let text = bytes.trim_ascii_end();
            let is_missing = self
                .missing
                .iter()
                .any(|code| code.trim_ascii_end() == text);
            return if is_missing {
                Cell::Missing
            } else {
                Cell::Text(text)
            };
        }
        let number = order.number(bytes);
        let (range, codes) = self
            .missing
            .split_at(if self.has_missing_range { 2 } else { 0 });
        let is_missing = number == SYSTEM_MISSING
            || codes.iter().any(|code| order.number(code) == number)
            || matches!(range, [low, high] if (order.number(low)..=order.number(high)).contains(&number));
        if is_missing {
            Cell::Missing
        } else {
            Cell::Number(number)
        }
    }
}
