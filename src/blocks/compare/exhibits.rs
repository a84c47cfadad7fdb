//! The tables and figures of a comparison.

use std::collections::BTreeMap;

use super::wide::{Side, Wide};
use crate::blocks::api::{ExhibitKind, View};
use crate::blocks::funnel;
use crate::blocks::shared::columns::has_values;
use crate::blocks::shared::results;
use crate::blocks::shared::results::{block_heading, block_label, with_aliases};
use crate::diagnostic::Result;
use crate::exhibit::figure::{Chart, Figure, Layer, Rule};
use crate::exhibit::{Exhibit, Listing};
use crate::locale::{Format, Text};
use crate::table::{Column, Table};

pub const EXHIBITS: &[ExhibitKind] = &[
    ExhibitKind {
        name: "table",
        help: "Each block's estimate and rank for every unit; `models` if there are no units.",
        build: table,
    },
    ExhibitKind {
        name: "flags",
        help: "The units that any block flags, with the verdict of each.",
        build: flags,
    },
    ExhibitKind {
        name: "pairs",
        help: "Kendall's τ and the agreement of flags.",
        build: pairs,
    },
    ExhibitKind {
        name: "models",
        help: "The fit of the models.",
        build: models,
    },
    ExhibitKind {
        name: "ranks",
        help: "A line per unit across the blocks' rankings.",
        build: ranks,
    },
    ExhibitKind {
        name: "scatter",
        help: "Each block's estimates against those of the first.",
        build: scatter,
    },
    ExhibitKind {
        name: "funnel",
        help: "The first funnel plot, with the flags of each other block.",
        build: on_funnel,
    },
    ExhibitKind {
        name: "funnels",
        help: "The funnel plots among the blocks, on one scale.",
        build: funnels,
    },
];

fn table(view: &View) -> Result<Exhibit> {
    if view.table("pairs")?.is_empty() {
        return models(view);
    }
    let wide = Wide::new(view)?;
    let mut columns = Vec::new();
    for side in &wide.methods {
        columns.extend([
            wide.column(side, "estimate")?.format(Format::Auto),
            wide.ranks(side)?,
        ]);
    }
    let listing = Listing::new(wide.table(columns));
    Ok(Exhibit::table(Text::phrase("compare-title"), listing)
        .note(Text::phrase("compare-rank-note")))
}

fn flags(view: &View) -> Result<Exhibit> {
    let wide = Wide::new(view)?;
    let mut columns = wide
        .methods
        .iter()
        .map(|side| wide.column(side, "flag"))
        .collect::<Result<Vec<_>>>()?;
    columns.retain(has_values);
    let flagged = wide
        .table(columns.clone())
        .filter(|row| is_flagged(&columns, row));
    let exhibit = Exhibit::table(Text::phrase("compare-flags"), Listing::new(flagged));
    Ok(if columns.iter().any(Column::has_hidden) {
        exhibit.note(Text::phrase("hidden-left-out"))
    } else {
        exhibit
    })
}

fn is_flagged(columns: &[Column], row: usize) -> bool {
    columns
        .iter()
        .any(|flags| flags.get(row).text().is_some_and(|flag| flag != "within"))
}

/// The table with labels for the blocks' names in `named`, and without its empty columns.
fn labelled(view: &View, table: &Table, named: &[&str]) -> Listing {
    let mut columns = Vec::new();
    for column in table.columns().iter().filter(|column| has_values(column)) {
        if named.contains(&column.name.as_str()) {
            let labels =
                column.map(|_, name| block_label(view.options(), &name.to_string()).into());
            columns.push(with_aliases(view.options(), labels));
        } else {
            columns.push(column.clone());
        }
    }
    Listing::new(Table::new(columns))
}

fn pairs(view: &View) -> Result<Exhibit> {
    Ok(Exhibit::table(
        Text::phrase("compare-pairs"),
        labelled(view, &view.table("pairs")?, &["a", "b"]),
    ))
}

fn models(view: &View) -> Result<Exhibit> {
    let all = view.table("models")?;
    if all.is_empty() {
        let error = view
            .options()
            .error("of", "none of these blocks is a model with an AIC or a DIC");
        return Err(error.hint("show the exhibit `table` or `pairs`").into());
    }
    let unshown: &[&str] = if all.get("aic").is_some() {
        &["n_rows", "deviance"]
    } else {
        &["n_rows"]
    };
    let shown = all
        .columns()
        .iter()
        .filter(|column| !unshown.contains(&column.name.as_str()))
        .cloned();
    let names = all
        .column("method")?
        .clone()
        .labelled(Text::Heading("model".to_owned()));
    let exhibit = Exhibit::table(
        Text::phrase("compare-models"),
        labelled(view, &Table::new(shown).with(names), &["method"]),
    );
    Ok(if all.get("p_value").is_some() {
        exhibit.note(Text::phrase("compare-test-note"))
    } else {
        exhibit
    })
}

fn ranks(view: &View) -> Result<Exhibit> {
    let wide = Wide::new(view)?;
    let ranks = wide
        .methods
        .iter()
        .map(|side| Ok(wide.ranks(side)?.labelled(side.label.clone())));
    results::rank_shifts(wide.units.clone(), ranks.collect::<Result<_>>()?)
}

/// One chart, or a grid of them.
fn figure(view: &View, mut charts: Vec<Chart>, needed: &str) -> Result<Figure> {
    match charts.len() {
        0 => Err(view
            .options()
            .error("of", format!("this exhibit needs {needed}"))
            .hint("add one to `of`")
            .into()),
        1 => Ok(charts.remove(0).into()),
        _ => Ok(Figure::Grid(charts, 2)),
    }
}

fn scatter(view: &View) -> Result<Exhibit> {
    let wide = Wide::new(view)?;
    let charts = wide.methods[1..]
        .iter()
        .map(|side| scatter_chart(&wide, side))
        .collect::<Result<_>>()?;
    Ok(Exhibit::figure(
        Text::phrase("compare-scatter"),
        figure(view, charts, "a second block with estimates per unit")?,
    ))
}

/// One block's estimates against those of the first.
fn scatter_chart(wide: &Wide, side: &Side) -> Result<Chart> {
    let (x, y) = (
        wide.column(&wide.methods[0], "estimate")?,
        wide.column(side, "estimate")?,
    );
    let (disputed, names) = (
        wide.column(side, "disputed")?,
        [x.name.clone(), y.name.clone()],
    );
    let data = wide.table([
        x,
        y,
        disputed
            .named("disputed")
            .labelled(Text::Heading("disputed".to_owned())),
    ]);
    Ok(Chart::new()
        .layer(
            Layer::points(&data, &names[0], &names[1])
                .label("unit")
                .flag("disputed"),
        )
        .rule(Rule::diagonal()))
}

fn on_funnel(view: &View) -> Result<Exhibit> {
    let wide = Wide::new(view)?;
    let blocks = wide
        .methods
        .iter()
        .map(|side| view.input(&side.name))
        .collect::<Result<Vec<_>>>()?;
    let mut charts = Vec::new();
    if let Some(base) = blocks.iter().find(|block| block.get("limits").is_some()) {
        let units = base.table("units")?;
        let position: BTreeMap<String, usize> = wide
            .units
            .iter()
            .map(|unit| unit.to_string())
            .zip(0..)
            .collect();
        let rows: Vec<usize> = units
            .column("unit")?
            .iter()
            .map(|unit| position[&unit.to_string()])
            .collect();
        for side in wide.methods.iter().filter(|side| side.name != base.name()) {
            let flags = wide
                .column(side, "flag")?
                .take(&rows)
                .named("flag")
                .labelled(Text::Heading("flag".to_owned()));
            if view
                .input(&side.name)?
                .table("units")?
                .get("flag")
                .is_some()
            {
                let heading = Text::phrase("compare-flagged-by").with("method", side.label.clone());
                charts.push(funnel::chart(base, &units.clone().with(flags))?.heading(heading));
            }
        }
    }
    Ok(Exhibit::figure(
        Text::phrase("compare-funnel"),
        figure(view, charts, "a funnel block and another block with flags")?,
    ))
}

fn funnels(view: &View) -> Result<Exhibit> {
    let (mut charts, mut estimates) = (Vec::new(), Vec::new());
    for name in view.options().list("of") {
        let block = view.input(name)?;
        if block.get("limits").is_some() {
            let units = block.table("units")?;
            estimates.extend(units.column("estimate")?.iter_numbers());
            charts
                .push(funnel::chart(&block, &units)?.heading(block_heading(view.options(), name)));
        }
    }
    estimates.extend(charts.iter().flat_map(|chart| chart.y.includes.clone()));
    let ends = [f64::min, f64::max].map(|pick| estimates.iter().copied().fold(f64::NAN, pick));
    for chart in &mut charts {
        chart
            .y
            .includes
            .extend(ends.iter().filter(|end| end.is_finite()));
    }
    Ok(Exhibit::figure(
        Text::phrase("compare-funnels"),
        figure(view, charts, "a funnel block")?,
    ))
}
