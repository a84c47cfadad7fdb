//! SAS data sets and their catalogue of formats, through the `sas7bdat` crate; transport files, through `sas_xport`.

use std::collections::HashMap;
use std::io::{BufReader, Cursor};
use std::ops::ControlFlow;

use encoding_rs::{UTF_8, WINDOWS_1252};
use sas_xport::sas::SasVariableType;
use sas_xport::sas::xport::{XportDataset, XportReader, XportValue};
use sas7bdat::catalog::{normalize_format_name, parse_catalog};
use sas7bdat::{CellValue, Dataset, LabelSet, LogicalType, TemporalDecodeOptions, ValueKey};

use super::content::{Content, Fault, Outcome, check_size};
use super::field::{Cell, Field, mark_spare};
use super::meaning::Meaning;
use crate::book::File;
use crate::diagnostic::{Diagnostic, Place, quoted_list};
use crate::import::settings::Settings;
use crate::values::{Value, folded, is_listed};

// The formats that show a number as a moment, a date or a time of day. Some take a letter for their separator.
const MOMENTS: &str = "DATETIME DATEAMPM DTDATE DTMONYY DTWKDATX DTYEAR DTYYQC MDYAMPM NLDATM EURDFDT \
    B8601DN B8601DT B8601DZ E8601DN E8601DT E8601DZ IS8601DT IS8601DZ";
const DATES: &str = "DATE DAY DOWNAME JULDAY JULIAN MONNAME MONTH MONYY QTR QTRR WEEKDATE WEEKDATX WEEKDAY WEEKU WEEKV WEEKW \
    WORDDATE WORDDATX YEAR YYMON NLDATE EURDFDD EURDFDE EURDFMY EURDFWDX EURDFWKX B8601DA E8601DA IS8601DA";
const DATES_WITH_SEPARATOR: &str = "DDMMYY MMDDYY YYMMDD MMYY YYMM YYQ YYQR";
const TIMES: &str = "TIME TIMEAMPM TOD HHMM HOUR MMSS NLTIME B8601TM E8601TM IS8601TM";

/// What a data set says of one variable.
struct Variable<'a> {
    name: &'a str,
    label: &'a str,
    is_text: bool,
    format: &'a str,
    format_width: u16,
    decimals: u16,
}

/// The value labels, by the name of their format.
struct Catalogue(HashMap<String, LabelSet>);

impl Catalogue {
    fn of(settings: &Settings) -> Outcome<Self> {
        let Some(file) = &settings.catalogue else {
            return Ok(Self(HashMap::new()));
        };
        let layout = parse_catalog(&mut Cursor::new(file.bytes()?)).map_err(|error| {
            let error = Diagnostic::error(format!(
                "this catalogue of SAS formats cannot be read: {error}"
            ));
            error
                .at(Place::file(file.name()))
                .hint("name the `.sas7bcat` file that came with the data")
        })?;
        Ok(Self(
            layout
                .label_sets
                .into_iter()
                .map(|set| (normalize_format_name(&set.name), set))
                .collect(),
        ))
    }

    fn field(&self, variable: &Variable<'_>) -> Field {
        let format = normalize_format_name(variable.format);
        let format = format.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
        let stem = format
            .strip_suffix(['B', 'C', 'D', 'N', 'P', 'S'])
            .unwrap_or(format);
        let meaning = match format {
            _ if variable.is_text => Meaning::Text,
            "" => Meaning::Number,
            "Z" if variable.decimals == 0 => Meaning::Code(variable.format_width.min(32).into()),
            _ if is_listed(format, MOMENTS) => Meaning::seconds_since(1960, 1, 1),
            _ if is_listed(format, DATES)
                || [format, stem]
                    .iter()
                    .any(|own| is_listed(own, DATES_WITH_SEPARATOR)) =>
            {
                Meaning::days_since(1960, 1, 1)
            }
            _ if is_listed(format, TIMES) => Meaning::Time,
            _ => Meaning::Number,
        };
        let mut field = Field::new(variable.name, meaning);
        variable.label.clone_into(&mut field.heading);
        for entry in self.0.get(format).into_iter().flat_map(|set| &set.labels) {
            let code = match &entry.key {
                ValueKey::Numeric(number) => Value::from(*number),
                ValueKey::Integer(number) => f64::from(*number).into(),
                ValueKey::String(text) => text.as_str().into(),
                ValueKey::Tagged(_) => Value::Missing,
            };
            field.value_labels.insert(code, entry.label.clone());
        }
        field
    }
}

pub fn read(file: &File, settings: &Settings) -> Outcome<Content> {
    let catalogue = Catalogue::of(settings)?;
    let dataset = Dataset::open(file.path()).map_err(|error| {
        Fault::damaged(
            error
                .to_string()
                .replace(&*file.path().to_string_lossy(), file.name()),
        )
    })?;
    let metadata = dataset.metadata();
    let stated = metadata
        .row_count
        .saturating_sub(metadata.deleted_row_count) as usize;
    check_size(file, stated, dataset.columns().len())?;
    let mut content = Content::default();
    for column in dataset.columns() {
        content.fields.push(catalogue.field(&Variable {
            name: &column.name,
            label: column.label.as_deref().unwrap_or_default(),
            is_text: matches!(
                column.logical_type,
                LogicalType::String | LogicalType::Bytes
            ),
            format: column.format.as_deref().unwrap_or_default(),
            format_width: column.format_width,
            decimals: column.format_digits,
        }));
    }
    mark_spare(&mut content.fields, settings);
    let as_numbers = TemporalDecodeOptions::builder()
        .decode_dates(false)
        .decode_datetimes(false)
        .decode_times(false);
    let scan = dataset.scan().with_temporal_options(as_numbers.build());
    let scanned = scan.visit_rows(|row| {
        content
            .fields
            .iter_mut()
            .zip(row.iter())
            .for_each(|(field, value)| field.push(cell(value)));
        content.rows += 1;
        Ok(ControlFlow::Continue(()))
    });
    scanned.map_err(Fault::damaged)?;
    if content.rows < stated {
        return Err(Fault::damaged(format!(
            "it has {} of its {stated} rows",
            content.rows
        )));
    }
    Ok(content)
}

fn cell<'a>(value: &CellValue<'a>) -> Cell<'a> {
    match *value {
        CellValue::Null => Cell::Missing,
        CellValue::Str(text) => Cell::Text(text.as_bytes()),
        CellValue::Bytes(bytes) => Cell::Text(bytes),
        CellValue::Float64(number) => Cell::Number(number),
        CellValue::Int32(number) => Cell::Number(number.into()),
        CellValue::Int64(number) => Cell::Number(number as f64),
        CellValue::Date(date) => Cell::Number(date.days_since_sas_epoch.into()),
        CellValue::DateTime(moment) => Cell::Number(moment.seconds_since_sas_epoch as f64),
        CellValue::Time(time) => Cell::Number(time.seconds_since_midnight.into()),
    }
}

/// A transport file can hold several data sets, which `sheet` chooses from. It does not state its encoding.
pub fn read_transport(file: &File, settings: &Settings) -> Outcome<Content> {
    // Its records are filled up to this length, and nothing else tells that some are lost.
    const RECORD: u64 = 80;
    if !file.size()?.is_multiple_of(RECORD) {
        return Err(Fault::damaged("it ends within a record"));
    }
    let mut options = XportReader::options();
    options
        .encoding(settings.encoding.unwrap_or(UTF_8))
        .add_fallback_encoding(WINDOWS_1252);
    let reader = options.from_file(file.open()?).map_err(Fault::damaged)?;
    let (mut next, mut names, mut content) = (
        reader.next_dataset().map_err(Fault::damaged)?,
        Vec::new(),
        None,
    );
    while let Some(mut dataset) = next {
        names.push(dataset.schema().dataset_name().to_owned());
        let is_wanted = settings.sheet.as_ref().is_none_or(|wanted| {
            wanted.number() == names.len() as f64
                || folded(&wanted.to_string()) == folded(&names[names.len() - 1])
        });
        if is_wanted && content.is_none() {
            content = Some(transported(file, &mut dataset, settings)?);
        }
        next = dataset.next_dataset().map_err(Fault::damaged)?;
    }
    match content {
        Some(content) if settings.sheet.is_some() || names.len() == 1 => Ok(content),
        _ if names.is_empty() => Err(Fault::damaged("it has no data set")),
        _ => Err(Diagnostic::error(format!(
            "it is not clear which data set of `{}` to read",
            file.name()
        ))
        .hint(format!("set `sheet` to one of {}", quoted_list(&names)))
        .into()),
    }
}

fn transported(
    file: &File,
    dataset: &mut XportDataset<BufReader<std::fs::File>>,
    settings: &Settings,
) -> Outcome<Content> {
    let (catalogue, mut content) = (Catalogue::of(settings)?, Content::default());
    for variable in dataset.schema().variables() {
        content.fields.push(catalogue.field(&Variable {
            name: variable.full_name(),
            label: variable.full_label(),
            is_text: variable.value_type() == SasVariableType::Character,
            format: variable.full_format(),
            format_width: variable.format_length(),
            decimals: variable.format_precision(),
        }));
    }
    mark_spare(&mut content.fields, settings);
    while let Some(record) = dataset.next_record().map_err(Fault::damaged)? {
        for (field, value) in content.fields.iter_mut().zip(record.iter()) {
            field.push(match value {
                XportValue::Character(text) => Cell::Text(text.as_bytes()),
                XportValue::Number(number) => Cell::Number(*number),
            });
        }
        content.rows += 1;
        check_size(file, content.rows, content.fields.len())?;
    }
    Ok(content)
}
