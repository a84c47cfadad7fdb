//! The exhibits of `shrink`.

use crate::blocks::api::{ExhibitKind, View};
use crate::blocks::shared::results;
use crate::diagnostic::Result;
use crate::exhibit::Exhibit;
use crate::exhibit::figure::{Axis, Chart, Layer, Rule};
use crate::locale::Text;

pub const EXHIBITS: &[ExhibitKind] = &[
    ExhibitKind {
        name: "shrinkage",
        help: "Each unit's move from its crude value, against its size.",
        build: shrinkage,
    },
    ExhibitKind {
        name: "table",
        help: "Crude and shrunk values, with intervals.",
        build: table,
    },
    ExhibitKind {
        name: "intervals",
        help: "The estimates in order.",
        build: intervals,
    },
];

fn shrinkage(view: &View) -> Result<Exhibit> {
    let units = view.table("units")?;
    let size = if units.get("expected").is_some() {
        "expected"
    } else {
        "population"
    };
    let what = match size {
        "expected" => Text::phrase("ratio"),
        _ => results::per(Text::Heading("rate".to_owned()), view.per()),
    };
    let chart = Chart::new()
        .layer(Layer::links(&units, size, ["crude", "estimate"]).label("unit"))
        .x(Axis::log())
        .y(Axis::new().titled(what))
        .rule(Rule::y(view.summary("prior_mean").number()));
    Ok(Exhibit::figure(Text::phrase("shrink-title"), chart))
}

fn table(view: &View) -> Result<Exhibit> {
    let shown = [
        "unit",
        "events",
        "population",
        "observed",
        "expected",
        "crude",
        "estimate",
        "lower",
        "upper",
        "flag",
    ];
    results::units_table(view, Text::phrase("shrink-title"), &shown)
}

fn intervals(view: &View) -> Result<Exhibit> {
    let title = view.table("units")?.column("estimate")?.heading();
    results::caterpillar(view, title, view.summary("reference").number())
}
