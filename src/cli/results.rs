//! `yearbook results`.

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::selection::Selection;
use super::{lineage, terminal};
use crate::blocks::api::Finished;

use crate::diagnostic::{Diagnostic, Result};
use crate::document::{Publication, Purpose};
use crate::locale::{Format, as_whole};
use crate::run::{Computed, Progress, Resources};
use crate::table::{Column, Table};
use crate::values::Value;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    selection: Selection,
    /// Only this block; may be repeated
    #[arg(long = "block", value_name = "NAME")]
    blocks: Vec<String>,
    /// Adds the type of each column, what it is computed from, and the lines that each count adds up
    #[arg(long)]
    lineage: bool,
    /// Accepted for symmetry with `build`: results are always computed afresh
    #[arg(long, hide = true)]
    no_cache: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let book = arguments.selection.open()?;
    let progress = Progress::on_terminal();
    let resources = Resources {
        cache: None,
        progress: &progress,
        traces_rows: arguments.lineage,
        printed: Some(&arguments.blocks),
    };
    let Publication {
        editions,
        errors: mut diagnostics,
        ..
    } = arguments
        .selection
        .publish(&book, resources, Purpose::Results)?;
    drop(progress);
    let names: Vec<&String> = editions
        .iter()
        .flat_map(|edition| &edition.computed.blocks)
        .map(|done| &done.result.block.name)
        .collect();
    for wanted in arguments
        .blocks
        .iter()
        .filter(|wanted| !names.contains(wanted))
    {
        diagnostics.push(
            Diagnostic::error(format!("there is no block `{wanted}`")).suggest(wanted, &names),
        );
    }
    terminal::report(&diagnostics.into_warnings()?);

    let reports = Map(editions
        .iter()
        .map(|edition| {
            (
                edition.report.id.as_str(),
                blocks(&edition.computed, arguments),
            )
        })
        .collect());
    terminal::write_out(|out| {
        serde_json::to_writer(&mut *out, &Json { format: 1, reports })?;
        out.write_all(b"\n")
    })
}

/// The blocks that are wanted, or all if none is named.
fn blocks<'a>(computed: &'a Computed, arguments: &Arguments) -> Map<'a, BlockJson<'a>> {
    let (wanted, mut blocks) = (&arguments.blocks, Vec::new());
    for result in computed.results() {
        let name = &result.block.name;
        if wanted.is_empty() || wanted.contains(name) {
            let lineage = arguments
                .lineage
                .then(|| lineage::of_block(result, computed));
            blocks.push((
                name.as_str(),
                BlockJson {
                    lineage,
                    ..BlockJson::of(result)
                },
            ));
        }
    }
    Map(blocks)
}

#[derive(serde::Serialize)]
struct Json<'a> {
    format: u32,
    reports: Map<'a, Map<'a, BlockJson<'a>>>,
}

#[derive(serde::Serialize)]
struct BlockJson<'a> {
    kind: &'a str,
    tables: Map<'a, Rows<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lineage: Option<serde_json::Value>,
}

impl<'a> BlockJson<'a> {
    fn of(result: &'a Finished) -> Self {
        let tables = result
            .tables()
            .map(|(name, table)| (name, Rows(table)))
            .collect();
        Self {
            kind: result.block.kind.name,
            tables: Map(tables),
            lineage: None,
        }
    }
}

/// An object whose keys keep their order.
struct Map<'a, T>(Vec<(&'a str, T)>);

impl<T: Serialize> Serialize for Map<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

/// Written row by row: a table can have millions.
struct Rows<'a>(&'a Table);

impl Serialize for Rows<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq((0..self.0.len()).map(|row| Row(self.0.columns(), row)))
    }
}

struct Row<'a>(&'a [Column], usize);

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        for column in self.0 {
            let value = column.get(self.1);
            match (&value, as_whole(value.number())) {
                (Value::Number(x), _) if column.format == Format::YesNo => {
                    map.serialize_entry(&column.name, &(*x != 0.0))
                }
                (_, Some(whole)) => map.serialize_entry(&column.name, &whole),
                // serde_json writes an infinite number as null.
                (Value::Number(x), _) => map.serialize_entry(&column.name, x),
                (value, _) => map.serialize_entry(&column.name, &value.text()),
            }?;
        }
        map.end()
    }
}
