//! `areas`.

mod edges;
mod features;
mod matching;

use serde::{Deserialize, Serialize};

use super::api::{Input, Job, Kind, Output, ResultTable, View};
use crate::diagnostic::{Diagnostic, Result, quoted_list};
use crate::exhibit::figure::{Map, Outline, Shading};
use crate::geo::mesh::Contiguity;
use crate::geo::outlines::Coordinates;
use crate::options::{Choices, Key, Type, choices};
use crate::stats::latent::Graph;
use crate::table::{Column, Table};
use crate::values::Value;

const CONTIGUITIES: Choices<Contiguity> =
    choices!["queen" => Contiguity::Queen, "rook" => Contiguity::Rook];
const COORDINATES: Choices<Coordinates> = choices![
    "auto" => Coordinates::Auto, "degrees" => Coordinates::Degrees, "projected" => Coordinates::Projected,
];

pub const KIND: Kind = Kind {
    name: "areas",
    summary: "Reads the outlines of areas and finds their neighbours, for maps and spatial models.",
    input: Input::Own,
    keys: &[&[
        Key::optional(
            "file",
            Type::File,
            "A GeoJSON file, or a shapefile's `.shp` with its `.dbf` beside it.",
        ),
        Key::optional(
            "id",
            Type::Text,
            "The property in `file`, or the column in `data`, that identifies an area.",
        ),
        Key::optional(
            "label",
            Type::Text,
            "A property with the names to show on maps, if `id` is a code.",
        ),
        Key::with_default(
            "contiguity",
            Type::Choice(CONTIGUITIES.words),
            "'queen'",
            "Neighbours share a point (`queen`), or a stretch of border (`rook`).",
        ),
        Key::optional(
            "snap",
            Type::Between(0.0, f64::INFINITY),
            "Borders this close, in the file's units, touch. By default, a millionth of the map's size.",
        ),
        Key::with_default(
            "coordinates",
            Type::Choice(COORDINATES.words),
            "'auto'",
            "`degrees` of longitude and latitude are projected; `auto` takes for degrees whatever could be.",
        ),
        Key::optional(
            "edges",
            Type::Table,
            "A table with a row per pair of neighbours. With `file`, it adds links such as ferries.",
        ),
        Key::with_default(
            "from",
            Type::Text,
            "'from'",
            "The column of `edges` with one area.",
        ),
        Key::with_default(
            "to",
            Type::Text,
            "'to'",
            "The column of `edges` with the other.",
        ),
        Key::optional(
            "data",
            Type::Table,
            "Without `file`, a table that has every area, also those with no neighbour.",
        ),
    ]],
    tables: &[
        ResultTable {
            name: "units",
            help: "A row per area.",
            columns: &[
                ("unit", "Its `id`."),
                ("label", "Its name, with `label`."),
                (
                    "n_neighbours",
                    "How many neighbours it has; none for an island.",
                ),
                (
                    "component",
                    "The connected part of the map that it lies in, from 1 for the largest.",
                ),
            ],
        },
        ResultTable {
            name: "links",
            help: "A row per pair of neighbours.",
            columns: &[("from, to", "The two areas, in sorted order.")],
        },
        ResultTable {
            name: "summary",
            help: "One row.",
            columns: &[
                (
                    "n_units, n_links",
                    "The numbers of areas, and of pairs of neighbours.",
                ),
                (
                    "n_components",
                    "The number of connected parts; an island is one.",
                ),
                ("n_islands", "The number of areas with no neighbour."),
            ],
        },
    ],
    exhibits: &[],
    example: include_str!("example.md"),
    run,
    method: None,
};

/// The result of an `areas` block.
#[derive(Serialize, Deserialize)]
pub struct Areas {
    /// In sorted order.
    pub names: Vec<Value>,
    /// Each pair of neighbours once, the lower index first.
    pub links: Vec<(usize, usize)>,
    /// One for each name; none if the areas came from an edge list.
    pub outlines: Vec<Outline>,
}

impl Areas {
    pub fn of(view: &View) -> Result<Self> {
        view.state()
    }

    /// A map of `data`, whose column `unit` names the areas.
    pub fn map(self, data: &Table, unit: &str, shading: Shading) -> Result<Map> {
        self.need_outlines()?;
        Ok(Map::new(self.outlines, data, unit, shading))
    }

    pub fn need_outlines(&self) -> Result<()> {
        if self.outlines.is_empty() {
            let error = Diagnostic::error(
                "these areas come from an edge list, and have no outlines to draw",
            );
            return Err(error
                .hint("give the `areas` block a GeoJSON file or a shapefile as `file`")
                .into());
        }
        Ok(())
    }

    /// The members of each connected part, the largest first.
    fn components(&self) -> Vec<Vec<usize>> {
        let mut components = Graph::new(self.names.len(), self.links.iter().copied()).parts();
        components
            .iter_mut()
            .for_each(|members| members.sort_unstable());
        components.sort_by_key(|members| std::cmp::Reverse(members.len()));
        components
    }

    fn quoted(&self, areas: impl IntoIterator<Item = usize>) -> String {
        quoted_list(
            &areas
                .into_iter()
                .map(|area| self.names[area].to_string())
                .collect::<Vec<_>>(),
        )
    }
}

fn run(job: &Job<'_>) -> Result<Output> {
    let options = job.options;
    let mut areas = if options.given("file") {
        options.refuse(&["data"], "with `file`")?;
        features::areas(job)?
    } else if options.given("edges") {
        options.refuse(
            &["label", "contiguity", "snap", "coordinates"],
            "without `file`",
        )?;
        Areas {
            names: edges::names(job)?,
            links: Vec::new(),
            outlines: Vec::new(),
        }
    } else {
        let error = options.error("file", "this block needs `file` or `edges`");
        return Err(error
            .hint("name a GeoJSON file or a shapefile, or a table of neighbours")
            .into());
    };
    if options.given("edges") {
        edges::add(job, &mut areas)?;
    } else {
        options.refuse(&["from", "to"], "without `edges`")?;
    }
    let components = areas.components();
    let (islands, parts): (Vec<_>, Vec<_>) =
        components.iter().partition(|members| members.len() == 1);
    if !islands.is_empty() && areas.names.len() > 1 {
        job.warn(format!(
            "these areas are islands, with no neighbour: {}",
            areas.quoted(islands.iter().map(|members| members[0]))
        ));
    }
    for members in parts.into_iter().skip(1) {
        job.warn(format!(
            "these areas form a separate component, cut off from the rest: {}",
            areas.quoted(members.iter().copied())
        ));
    }
    Ok(tables(&areas, &components).state(&areas))
}

fn tables(areas: &Areas, components: &[Vec<usize>]) -> Output {
    let (mut degrees, mut parts) = (vec![0.0; areas.names.len()], vec![0.0; areas.names.len()]);
    areas
        .links
        .iter()
        .flat_map(|&(a, b)| [a, b])
        .for_each(|area| degrees[area] += 1.0);
    for (index, members) in components.iter().enumerate() {
        members
            .iter()
            .for_each(|&area| parts[area] = index as f64 + 1.0);
    }
    let n_islands = degrees.iter().filter(|&&degree| degree == 0.0).count();
    let mut units = Table::new([Column::keys("unit", areas.names.clone())]);
    if areas.outlines.iter().any(|outline| outline.label.is_some()) {
        units = units.with(Column::keys(
            "label",
            areas.outlines.iter().map(|outline| outline.label.clone()),
        ));
    }
    let units = units
        .with(Column::numbers("n_neighbours", degrees).public())
        .with(Column::numbers("component", parts).public());
    let end = |name, pick: fn(&(usize, usize)) -> usize| {
        Column::keys(
            name,
            areas
                .links
                .iter()
                .map(|link| areas.names[pick(link)].clone()),
        )
    };
    let counts = [
        ("n_units", areas.names.len()),
        ("n_links", areas.links.len()),
        ("n_components", components.len()),
        ("n_islands", n_islands),
    ];
    Output::new()
        .table("units", units)
        .table(
            "links",
            Table::new([end("from", |link| link.0), end("to", |link| link.1)]),
        )
        .table(
            "summary",
            Table::new(counts.map(|(name, count)| Column::numbers(name, [count as f64]).public())),
        )
}

/// Numbers if all are, as in a data file; a code with a leading zero is none.
fn as_names(texts: Vec<String>) -> Vec<Value> {
    let number = |text: &String| {
        text.parse::<f64>()
            .ok()
            .filter(|x| x.is_finite() && x.to_string() == *text)
            .map(Value::from)
    };
    texts
        .iter()
        .map(number)
        .collect::<Option<_>>()
        .unwrap_or_else(|| texts.into_iter().map(Value::from).collect())
}
