//! `bym`: the disease map of Besag, York and Mollié.

use super::api::{ExhibitKind, Input, Job, Kind, Output, ResultTable, Sentence, UNIT, View};
use super::shared::bayesian::effect::Geography;
use super::shared::bayesian::estimate::Estimates;
use super::shared::bayesian::exhibits::{caterpillar, lacking, measure, medians_note, outlines};
use super::shared::bayesian::fit::BayesFit;
use super::shared::bayesian::observations::{Observations, size_column, size_key};
use super::shared::bayesian::{chains, exhibits, keys, method, tables};
use super::shared::columns::{INTERVAL, flag_column};
use crate::diagnostic::Result;
use crate::exhibit::figure::{Axis, Classes, Map, Rule, Shading};
use crate::exhibit::{Exhibit, Listing};
use crate::locale::Text;
use crate::options::{Key, Type};
use crate::stats::latent::Count;
use crate::table::{Column, Table};

pub const KIND: Kind = Kind {
    name: "bym",
    summary: "Smooths the rates or ratios of areas towards those of their neighbours and of the whole map.",
    input: Input::Analysis,
    keys: &[
        &[
            UNIT,
            Key::required(
                "areas",
                Type::Block(&["areas"]),
                "The areas and their neighbours.",
            ),
            Key::with_default(
                "prior",
                Type::Choice(&["bym", "bym2"]),
                "'bym'",
                "`bym` gives the effects `space` and `noise` a precision each. `bym2` scales them, and gives \
                 their sum `area` one precision and a spatial share.",
            ),
        ],
        keys::MODEL,
        keys::SAMPLER,
    ],
    tables: &[
        tables::ROWS,
        UNITS,
        tables::TERMS,
        tables::EFFECTS,
        tables::PRECISIONS,
        tables::PARAMETERS,
        tables::SUMMARY,
        chains::DIAGNOSTICS,
    ],
    exhibits: &[
        ExhibitKind {
            name: "map",
            help: "The estimates as a map; ranked, if the areas have no outlines.",
            build: map,
        },
        ExhibitKind {
            name: "exceedance",
            help: "A map of the exceedance probabilities.",
            build: exceedance,
        },
        ExhibitKind {
            name: "ranked",
            help: "The estimates with their intervals, in order.",
            build: ranked,
        },
        ExhibitKind {
            name: "table",
            help: "The areas with their counts and estimates.",
            build: table,
        },
        exhibits::PARAMETERS,
        exhibits::EFFECTS,
        exhibits::SUMMARY,
        exhibits::DIAGNOSTICS,
        exhibits::TRACE,
        exhibits::DENSITY,
    ],
    example: include_str!("example.md"),
    run,
    method: Some(method),
};

const UNITS: ResultTable = ResultTable {
    name: "units",
    help: "A row per area of the map, with or without data. Several rows of an area are averaged by their size.",
    columns: &[
        ("unit", "Its name."),
        (
            "observed, expected, population",
            "The events, and whichever of the other two applies.",
        ),
        ("crude", "Their quotient, times `per`."),
        tables::ESTIMATE,
        tables::P_EXCEED,
        (
            "flag",
            "`high` or `low` if the interval lies above or below the threshold, else `within`.",
        ),
    ],
};

fn run(job: &Job<'_>) -> Result<Output> {
    let mut observations = Observations::read(job)?;
    let mut map = Geography::new(job, job.options, "unit", job.labels("unit")?)?;
    let mut rows_of = vec![Vec::new(); map.units.len()];
    for (row, &area) in map.of_row.iter().enumerate() {
        rows_of[area].push(row);
    }
    let absent: Vec<usize> = (0..map.units.len())
        .filter(|&area| rows_of[area].is_empty())
        .collect();
    for &area in &absent {
        rows_of[area].push(observations.add_row());
        map.of_row.push(area);
    }
    let effects = match job.options.need("prior")? {
        "bym2" => vec![
            map.effect("area")
                .mixed(map.graph.clone(), ["space", "noise"]),
        ],
        _ => vec![
            map.effect("space"),
            map.effect("space").unstructured("noise"),
        ],
    };
    let fit = BayesFit::new(job, observations, effects)?;
    if absent
        .iter()
        .any(|&area| fit.cells[rows_of[area][0]].is_none())
    {
        job.warn("to predict the areas that are not in the data, give each a row with its covariates and an empty count");
    }
    Ok(tables::output(&fit, []).table("units", units(&fit, &map, &rows_of)))
}

fn units(fit: &BayesFit<'_>, map: &Geography, rows_of: &[Vec<usize>]) -> Table {
    let (job, threshold) = (fit.job, fit.threshold);
    let totals: Vec<Count> = rows_of
        .iter()
        .map(|rows| fit.observations.total(rows))
        .collect();
    let estimates = Estimates::of(rows_of, job.level(), threshold, |rows| {
        fit.rates(&fit.mixture(rows))
    })
    .times(job.per());
    let flags = flag_column(
        estimates.rows.iter().map(|estimate| estimate.interval),
        threshold,
    );
    let counts = Table::new([
        map.units.clone(),
        Column::counts("observed", totals.iter().map(|total| total.events)),
        size_column(job.options, totals.iter().map(|total| total.size)),
        Column::numbers(
            "crude",
            totals
                .iter()
                .map(|total| job.per() * total.events / total.size),
        ),
    ]);
    estimates
        .add_to(counts)
        .with(estimates.p_exceed())
        .with(flags)
}

fn map(view: &View) -> Result<Exhibit> {
    let outlines = outlines(view)?;
    if outlines.is_empty() {
        return ranked(view);
    }
    let shading = Shading::new(
        "estimate",
        Classes::around(view.summary("threshold").number()),
    )
    .titled(measure(view)?);
    let map = Map::new(outlines, &view.table("units")?, "unit", shading)
        .tooltip(&["lower", "upper", "p_exceed"]);
    Ok(Exhibit::figure(Text::phrase("bym-title"), map))
}

fn exceedance(view: &View) -> Result<Exhibit> {
    let outlines = outlines(view)?;
    if outlines.is_empty() {
        return Err(lacking(
            "outlines",
            "give the `areas` block a `file`, or show `table`",
        )
        .into());
    }
    let map = Map::new(
        outlines,
        &view.table("units")?,
        "unit",
        Shading::new("p_exceed", Classes::Probability),
    );
    let title =
        Text::phrase("bym-exceedance-title").with("threshold", view.summary("threshold").number());
    Ok(Exhibit::figure(title, map.tooltip(&INTERVAL)))
}

fn ranked(view: &View) -> Result<Exhibit> {
    let mut chart = caterpillar(&view.table("units")?, "unit")?;
    chart.layers = chart
        .layers
        .into_iter()
        .map(|layer| layer.flag("flag"))
        .collect();
    let threshold =
        Rule::y(view.summary("threshold").number()).named(Text::Heading("threshold".to_owned()));
    let chart = chart.y(Axis::log().titled(measure(view)?)).rule(threshold);
    Ok(Exhibit::figure(Text::phrase("bym-title"), chart).note(medians_note(view)))
}

fn table(view: &View) -> Result<Exhibit> {
    let size = size_key(view.options());
    let units = view.table("units")?.select(&[
        "unit", "observed", size, "crude", "estimate", "lower", "upper", "p_exceed",
    ])?;
    let estimate = units.column("estimate")?.clone().labelled(measure(view)?);
    let listing = Listing::new(units.with(estimate)).interval(INTERVAL, view.level());
    let listing = listing.alike(&["estimate", "lower", "upper", "crude"]);
    Ok(Exhibit::table(Text::phrase("bym-title"), listing).note(medians_note(view)))
}

fn method(view: &View) -> Result<Vec<Sentence>> {
    method::sentences(
        view,
        vec![Sentence::citing(Text::phrase("bym-method"), &["besag1991"])],
        Vec::new(),
    )
}
