//! Fan charts, the Lexis heat map, maps by period and the coverage table.

use crate::blocks::api::View;
use crate::blocks::shared::bayesian::estimate::INNER_BANDS;
use crate::blocks::shared::bayesian::exhibits::{lacking, measure, outlines};
use crate::blocks::shared::columns::interval_name;
use crate::blocks::shared::standard::standard_name;
use crate::diagnostic::Result;
use crate::exhibit::figure::{
    Axis, Chart, Classes, Ink, Layer, Map, Panels, Rule, Shading, Weight,
};
use crate::exhibit::{Exhibit, Listing};
use crate::locale::{Format, Text};
use crate::table::{Column, Table};

/// Our choice: about as many shades of one hue as the eye tells apart.
const RATE_CLASSES: usize = 7;

/// The posterior as nested bands, with the column `points` as points.
fn fan(view: &View, table: &Table, points: &str, title: Text) -> Chart {
    let mut bands = vec![(view.level(), ["lower", "upper"])];
    bands.extend(
        INNER_BANDS
            .iter()
            .filter(|(level, _)| *level < view.level()),
    );
    let mut chart = Chart::new();
    for (level, bounds) in bands {
        chart = chart.layer(Layer::band(table, "period", bounds).named(interval_name(level)));
    }
    let observed = Layer::points(table, "period", points)
        .ink(Ink::Dark)
        .weight(Weight::Light);
    let chart = chart
        .layer(Layer::lines(table, "period", "estimate").named(Text::phrase("apc-median")))
        .layer(observed.named(Text::Heading("observed".to_owned())))
        .y(Axis::new().titled(title).including(0.0));
    let last_fitted = view.summary("last_fitted");
    if last_fitted < view.summary("last_period") {
        chart.rule(Rule::x(last_fitted).named(Text::phrase("apc-last-fitted")))
    } else {
        chart
    }
}

fn rate_fan(view: &View, table: &Table) -> Result<Chart> {
    Ok(fan(view, table, "crude", measure(view)?))
}

fn with_standard(view: &View, exhibit: Exhibit) -> Exhibit {
    exhibit.note(Text::phrase("direct-note").with("standard", standard_name(view).0))
}

/// Says so if the table ends before the forecast does.
fn with_horizon(view: &View, table: &Table, exhibit: Exhibit) -> Result<Exhibit> {
    let is_cut = table.column("period")?.iter().max() < Some(view.summary("last_period"));
    Ok(if is_cut {
        exhibit.note(Text::phrase("apc-population-note"))
    } else {
        exhibit
    })
}

pub fn by_age(view: &View) -> Result<Exhibit> {
    let chart = rate_fan(view, &view.table("by_age")?)?.panels(Panels::by("age").free_y());
    Ok(Exhibit::figure(Text::phrase("apc-by-age-title"), chart)
        .note(Text::phrase("apc-by-age-note")))
}

pub fn total(view: &View) -> Result<Exhibit> {
    let table = view.table("totals")?;
    with_horizon(
        view,
        &table,
        Exhibit::figure(Text::phrase("apc-total-title"), rate_fan(view, &table)?),
    )
}

pub fn standardised(view: &View) -> Result<Exhibit> {
    let chart = rate_fan(view, &view.table("standardised")?)?;
    Ok(with_standard(
        view,
        Exhibit::figure(Text::phrase("apc-standardised-title"), chart),
    ))
}

pub fn counts(view: &View) -> Result<Exhibit> {
    let table = view.table("counts")?;
    let chart = fan(view, &table, "observed", Text::Heading("events".to_owned()));
    with_horizon(
        view,
        &table,
        Exhibit::figure(Text::phrase("apc-counts-title"), chart),
    )
}

fn areas(view: &View) -> Result<Table> {
    view.get("by_unit")
        .ok_or_else(|| lacking("areas", "name them in `unit`").into())
}

pub fn by_unit(view: &View) -> Result<Exhibit> {
    let chart = rate_fan(view, &areas(view)?)?.panels(Panels::by("unit"));
    Ok(with_standard(
        view,
        Exhibit::figure(Text::phrase("apc-by-unit-title"), chart),
    ))
}

fn rate_shading(view: &View) -> Result<Shading> {
    Ok(Shading::new("estimate", Classes::Quantiles(RATE_CLASSES)).titled(measure(view)?))
}

/// Areas without outlines become the rows of a heat map.
pub fn map(view: &View) -> Result<Exhibit> {
    let table = areas(view)?;
    let title = Text::phrase("apc-by-unit-title");
    let outlines = outlines(view)?;
    let exhibit = if outlines.is_empty() {
        let tiles = Layer::tiles(&table, "period", "unit", rate_shading(view)?)
            .tooltip(&["lower", "upper"]);
        Exhibit::figure(title, Chart::new().layer(tiles).y(Axis::categories()))
    } else {
        let map =
            Map::new(outlines, &table, "unit", rate_shading(view)?).panels(Panels::by("period"));
        Exhibit::figure(title, map.tooltip(&["lower", "upper"]))
    };
    Ok(with_standard(view, exhibit))
}

pub fn lexis(view: &View) -> Result<Exhibit> {
    let tiles = Layer::tiles(&view.table("by_age")?, "period", "age", rate_shading(view)?);
    Ok(Exhibit::figure(
        Text::phrase("apc-lexis-title"),
        Chart::new().layer(tiles.tooltip(&["lower", "upper", "stage"])),
    ))
}

pub fn coverage(view: &View) -> Result<Exhibit> {
    let periods = view
        .get("coverage")
        .ok_or_else(|| lacking("held-out periods", "set `holdout`"))?;
    let scores: Vec<&str> = periods.columns()[1..]
        .iter()
        .map(|column| column.name.as_str())
        .collect();
    let overall = view
        .table("summary")?
        .select(&scores)?
        .with(Column::keys("period", ["all-periods"]));
    let table = Table::stack(&[periods.clone(), overall]);
    let labels = table
        .column("period")?
        .map(|_, value| value.to_string().into())
        .format(Format::Term);
    let exhibit = Exhibit::table(
        Text::phrase("apc-coverage-title"),
        Listing::new(table.with(labels)),
    );
    Ok(exhibit.note(Text::phrase("apc-coverage-note")))
}
