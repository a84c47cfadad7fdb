//! Stata's `.dta`, through the `dta` crate.

use std::collections::HashMap;

use dta::stata::dta::dta_error::DtaError;
use dta::stata::dta::dta_reader::DtaReader;
use dta::stata::dta::long_string_ref::LongStringRef;
use dta::stata::dta::long_string_table::LongStringTable;
use dta::stata::dta::value::Value as Stored;
use dta::stata::dta::variable::Variable;
use dta::stata::dta::variable_type::VariableType;
use dta::stata::temporal::TemporalKind;

use super::content::{Content, Fault, Outcome, check_size};
use super::field::{Cell, Field, mark_spare};
use super::meaning::{Meaning, widened};
use crate::book::File;
use crate::import::settings::Settings;
use crate::values::calendar;

impl From<DtaError> for Fault {
    fn from(error: DtaError) -> Self {
        Self::damaged(error)
    }
}

pub fn read(file: &File, settings: &Settings) -> Outcome<Content> {
    let reader = settings
        .encoding
        .map_or_else(DtaReader::new, |own| DtaReader::new().encoding(own));
    let schema = reader.from_file(file.open()?).read_header()?;
    let rows = schema.header().observation_count() as usize;
    check_size(file, rows, schema.header().variable_count() as usize)?;
    let mut characteristics = schema.read_schema()?;
    characteristics.skip_to_end()?;
    let mut records = characteristics.into_record_reader()?;
    let (variables, encoding) = (records.schema().variables().to_vec(), records.encoding());
    let mut fields = Vec::from_iter(variables.iter().map(field));
    mark_spare(&mut fields, settings);
    // Long texts stand after the rows, which only point to them.
    let mut pointers: Vec<Vec<LongStringRef>> = vec![Vec::new(); fields.len()];
    while !fields.is_empty()
        && let Some(record) = records.read_record()?
    {
        for ((field, pointers), value) in fields.iter_mut().zip(&mut pointers).zip(record.values())
        {
            match value {
                Stored::LongStringRef(pointer) => pointers.push(*pointer),
                value => field.push(cell(value)),
            }
        }
    }
    let (mut texts, mut long_texts) = (
        records.into_long_string_reader()?,
        LongStringTable::for_reading(),
    );
    texts.read_remaining_into(&mut long_texts)?;
    for (field, pointers) in fields
        .iter_mut()
        .zip(pointers)
        .filter(|(_, pointers)| !pointers.is_empty())
    {
        field.encoding = Some(encoding);
        for text in pointers.iter().map(|pointer| long_texts.get(pointer)) {
            field.push(
                text.as_ref()
                    .map_or(Cell::Missing, |text| Cell::Text(text.data())),
            );
        }
    }
    let (mut sets, mut labels) = (texts.into_value_label_reader()?, HashMap::new());
    while let Some(set) = sets.read_value_label_set()? {
        labels.insert(set.name().to_owned(), set);
    }
    for (field, variable) in fields.iter_mut().zip(&variables) {
        let entries = labels
            .get(variable.value_label_name())
            .into_iter()
            .flat_map(|set| set.entries());
        let of_values = entries.filter(|entry| entry.value() < FIRST_MISSING);
        field.value_labels.extend(
            of_values.map(|entry| (f64::from(entry.value()).into(), entry.label().to_owned())),
        );
    }
    Ok(Content {
        fields,
        rows,
        ..Content::default()
    })
}

/// From here on, a label is that of `.`, `.a` and so on.
const FIRST_MISSING: i32 = 2_147_483_621;

fn field(variable: &Variable) -> Field {
    let period = |per_year, letter| Meaning::Period { per_year, letter };
    let meaning = match (
        variable.variable_type(),
        TemporalKind::from_format(variable.format()),
    ) {
        (VariableType::FixedString(_) | VariableType::LongString, _) => Meaning::Text,
        (_, Some(TemporalKind::Date)) => Meaning::days_since(1960, 1, 1),
        (_, Some(TemporalKind::DateTime | TemporalKind::DateTimeLeap)) => Meaning::Moment {
            unit: 0.001,
            epoch: calendar::days(1960, 1, 1),
        },
        (_, Some(TemporalKind::Week)) => period(52, "W"),
        (_, Some(TemporalKind::Month)) => period(12, ""),
        (_, Some(TemporalKind::Quarter)) => period(4, "Q"),
        (_, Some(TemporalKind::HalfYear)) => period(2, "H"),
        _ => padded_width(variable.format()).map_or(Meaning::Number, Meaning::Code),
    };
    let mut field = Field::new(variable.name(), meaning);
    variable.label().clone_into(&mut field.heading);
    field
}

/// 5 for `%05.0f`.
fn padded_width(format: &str) -> Option<usize> {
    format
        .strip_prefix("%0")?
        .strip_suffix(".0f")?
        .parse::<u8>()
        .ok()
        .map(usize::from)
}

fn cell<'a>(value: &'a Stored<'_>) -> Cell<'a> {
    let number = match value {
        Stored::String(text) => return Cell::Text(text.as_bytes()),
        Stored::Byte(number) => number.present().map(f64::from),
        Stored::Int(number) => number.present().map(f64::from),
        Stored::Long(number) => number.present().map(f64::from),
        Stored::Float(number) => number.present().map(widened),
        Stored::Double(number) => number.present(),
        Stored::LongStringRef(_) => None,
    };
    number.map_or(Cell::Missing, Cell::Number)
}
