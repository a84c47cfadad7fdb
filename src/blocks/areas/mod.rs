//! Areas with their neighbours and outlines, from a boundary file or a table of neighbours.

mod edges;
mod features;
mod matching;
mod result;

use self::features::{CONTIGUITIES, COORDINATES};
pub use self::result::Areas;
use super::api::{Input, Job, Kind, Output, ResultTable};
use crate::diagnostic::Result;
use crate::geo::outlines::Projection;
use crate::options::{Key, Type};
use crate::table::{Column, Table};

pub const KIND: Kind = Kind {
    name: "areas",
    summary: "Reads the outlines of areas and finds their neighbours, for maps and spatial models.",
    input: Input::Own,
    keys: &[&[
        Key::optional(
            "file",
            Type::File,
            "A GeoJSON or TopoJSON file, or a shapefile's `.shp` with its `.dbf` beside it.",
        ),
        Key::optional(
            "layer",
            Type::Text,
            "The object of a TopoJSON file, if several hold areas.",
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

fn run(job: &Job<'_>) -> Result<Output> {
    let options = job.options;
    let mut areas = if options.given("file") {
        options.refuse(&["data"], "with `file`")?;
        features::areas(job)?
    } else if options.given("edges") {
        options.refuse(
            &["layer", "label", "contiguity", "snap", "coordinates"],
            "without `file`",
        )?;
        Areas {
            names: edges::names(job)?,
            links: Vec::new(),
            outlines: Vec::new(),
            projection: Projection::default(),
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
    for &(a, b) in &areas.links {
        degrees[a] += 1.0;
        degrees[b] += 1.0;
    }
    for (index, members) in components.iter().enumerate() {
        for &area in members {
            parts[area] = index as f64 + 1.0;
        }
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
    let from = areas.links.iter().map(|&(a, _)| areas.names[a].clone());
    let to = areas.links.iter().map(|&(_, b)| areas.names[b].clone());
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
            Table::new([Column::keys("from", from), Column::keys("to", to)]),
        )
        .table(
            "summary",
            Table::new(counts.map(|(name, count)| Column::numbers(name, [count as f64]).public())),
        )
}
