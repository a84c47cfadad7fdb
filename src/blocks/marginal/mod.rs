//! `marginal`: the standardised ratio of a unit that publishes only its margins.

mod exhibits;
mod input;

use rayon::prelude::*;

use super::api::{Input, Job, Kind, Output, ResultTable, UNIT};
use super::shared::columns::{flag_column, population_column, single};
use super::shared::margins::COVARIATES;
use crate::diagnostic::{Diagnostic, Result};
use crate::locale::{Format, Text};
use crate::options::{Key, Type};
use crate::stats::margins::{
    Bound, Calibration, Case, Interval, LeaveOneOut, Simulation, Unraked, fixed_interval,
};
use crate::stats::summary::mean;
use crate::table::{Column, Table};
use input::{IndexUnit, References};

/// Our choice: an expected count of at most this share of the pooled one is taken as none at all.
const NEGLIGIBLE_SHARE: f64 = 1e-6;

pub const KIND: Kind = Kind {
    name: "marginal",
    summary: "Compares units that publish only the margins of their case mix with reference units that publish it all.",
    input: Input::Analysis,
    keys: &[&[
        UNIT,
        COVARIATES,
        Key::required(
            "events",
            Type::CountColumn,
            "The events, in `data` and in `totals`.",
        ),
        Key::optional(
            "population",
            Type::BaseColumn,
            "The people, in `data` and in `totals`; without it, each row of `data` is one.",
        ),
        Key::required(
            "margins",
            Type::Table,
            "The units to judge: the `unit` column, `covariate`, `category` and `count`.",
        ),
        Key::required(
            "totals",
            Type::Table,
            "Their totals: the `unit`, `events` and `population` columns.",
        ),
        Key::optional(
            "concentration",
            Type::Between(1e-6, 1e9),
            "The Dirichlet concentration; smaller gives wider intervals. By default it is calibrated by leave-one-out.",
        ),
        Key::with_default(
            "draws",
            Type::Whole(100, 1_000_000),
            "50000",
            "The draws behind each interval.",
        ),
    ]],
    tables: TABLES,
    exhibits: exhibits::EXHIBITS,
    example: include_str!("example.md"),
    run,
    method: Some(exhibits::method),
};

const TABLES: &[ResultTable] = &[
    ResultTable {
        name: "units",
        help: "A row per unit of `margins`.",
        columns: &[
            (
                "unit, population, observed",
                "The unit, its people and its events.",
            ),
            (
                "expected, expected_min, expected_max",
                "The mean, least and greatest of the expected counts that the reference units suggest.",
            ),
            (
                "estimate, se, lower, upper",
                "The ratio of observed to expected: the mean, deviation and quantiles of its draws.",
            ),
            (
                "flag",
                "low, within or high, as the interval lies against 1.",
            ),
            (
                "expected_pooled, estimate_pooled, lower_pooled, upper_pooled",
                "The same with a fixed denominator, from the pooled table.",
            ),
        ],
    },
    ResultTable {
        name: "cells",
        help: "A row per combination of the covariates, which head the table.",
        columns: &[(
            "population, events, estimate",
            "The pooled reference patients, their events, and the risk times `per`.",
        )],
    },
    ResultTable {
        name: "summary",
        help: "One row.",
        columns: &[
            (
                "n_units, n_references, n_cells, n_empty_cells",
                "The units of both kinds, and the cells with and without reference patients.",
            ),
            (
                "concentration, on_bound",
                "The concentration used, and whether calibration ended on 0.01 or 1,000.",
            ),
            (
                "coverage, coverage_pooled",
                "The mean leave-one-out coverage of the interval, and of that with a fixed denominator.",
            ),
        ],
    },
];

fn run(job: &Job<'_>) -> Result<Output> {
    let references = References::read(job)?;
    let index_units = IndexUnit::read_all(job, &references)?;
    let study =
        LeaveOneOut::new(&references.model, job.level(), job.seed()).map_err(|(unit, error)| {
            Diagnostic::unfit(not_raked(
                &references,
                &references.names[unit].to_string(),
                error,
            ))
            .at(job.options.span("covariates"))
            .hint("merge categories, so that fewer cells are empty")
        })?;
    let calibration = match job.options.get("concentration") {
        Some(concentration) => Calibration {
            concentration,
            coverage: study.coverage(concentration),
            bound: None,
        },
        None => study.calibrate(),
    };
    if let Some(bound) = calibration.bound {
        let phrase = if bound == Bound::Lowest {
            Text::phrase("marginal-lowest")
        } else {
            Text::phrase("marginal-highest")
        };
        job.caution(phrase.with(
            "coverage",
            Text::Number(calibration.coverage, Format::Percent(1)),
        ));
    }
    let (concentration, draws) = (calibration.concentration, job.options.need("draws")?);
    let simulation = Simulation {
        concentration,
        draws,
        level: job.level(),
        seed: job.seed().wrapping_add(1),
    };
    let summary = Table::new([
        single("n_units", index_units.len() as f64),
        single("n_references", references.names.len() as f64),
        single("n_cells", references.table.len() as f64),
        single("n_empty_cells", references.n_empty_cells),
        single("concentration", concentration).format(Format::Significant(2)),
        Column::booleans("on_bound", [calibration.bound.is_some()]),
        single("coverage", calibration.coverage).format(Format::Percent(1)),
        single("coverage_pooled", study.pooled_coverage()).format(Format::Percent(1)),
    ]);
    let units = units(job, &references, &index_units, &simulation)?;
    Ok(Output::new()
        .table("units", units)
        .table("cells", references.table)
        .table("summary", summary))
}

fn not_raked(references: &References, unit: &str, error: Unraked) -> String {
    let source = error.reference.map_or("the pooled table".into(), |unit| {
        format!("`{}`", references.names[unit])
    });
    format!(
        "raking {source} to the margins of `{unit}` does not converge: {}",
        references.cells.describe_gap(error.unmet)
    )
}

/// The expected counts by each reference unit and by the pooled table, or why there are none.
fn expectations(references: &References, index: &IndexUnit) -> Result<(Vec<f64>, f64), String> {
    let (model, target) = (&references.model, &index.target);
    let name = index.name.to_string();
    let pooled_risk = model
        .pooled_risk(&target.shares)
        .map_err(|error| not_raked(references, &name, error))?;
    let pooled = target.total * pooled_risk;
    let risks = model
        .candidates(&target.shares)
        .map_err(|error| not_raked(references, &name, error))?;
    let candidates: Vec<f64> = risks.iter().map(|risk| target.total * risk).collect();
    // A mixture can come as near as it likes to its smallest candidate, so the ratio would have no mean.
    if candidates
        .iter()
        .any(|&candidate| candidate <= NEGLIGIBLE_SHARE * pooled)
    {
        return Err(format!(
            "`{name}` could have all its patients in cells without reference events"
        ));
    }
    Ok((candidates, pooled))
}

fn units(
    job: &Job<'_>,
    references: &References,
    index_units: &[IndexUnit],
    simulation: &Simulation,
) -> Result<Table> {
    let found: Vec<_> = index_units
        .par_iter()
        .map(|index| expectations(references, index))
        .collect();
    let (mut cases, mut pooled) = (Vec::new(), Vec::new());
    for (index, found) in index_units.iter().zip(found) {
        let (candidates, expected_pooled) = found.unwrap_or_else(|reason| {
            job.warn(format!("{reason}; it gets no ratio"));
            (vec![f64::NAN; references.names.len()], f64::NAN)
        });
        cases.push(Case {
            observed: index.observed,
            candidates,
        });
        pooled.push(expected_pooled);
    }
    let drawn = simulation.intervals(&cases);
    let fixed: Vec<Interval> = cases
        .iter()
        .zip(&pooled)
        .map(|(case, &pooled)| fixed_interval(case.observed, pooled, job.level()))
        .collect();
    Ok(Table::new([
        job.column("unit")?
            .as_keys("unit", index_units.iter().map(|index| index.name.clone())),
        population_column(index_units.iter().map(|index| index.target.total)),
        Column::counts("observed", cases.iter().map(|case| case.observed)),
        expected_column("expected", &cases, mean),
        expected_column("expected_min", &cases, |candidates| {
            candidates.iter().copied().fold(f64::NAN, f64::min)
        }),
        expected_column("expected_max", &cases, |candidates| {
            candidates.iter().copied().fold(f64::NAN, f64::max)
        }),
        interval_column("estimate", &drawn, |each| each.estimate)
            .labelled(Text::phrase("observed-over-expected")),
        interval_column("se", &drawn, |each| each.se),
        interval_column("lower", &drawn, |each| each.lower),
        interval_column("upper", &drawn, |each| each.upper),
        flag_column(drawn.iter().map(|each| [each.lower, each.upper]), 1.0),
        Column::numbers("expected_pooled", pooled).public(),
        interval_column("estimate_pooled", &fixed, |each| each.estimate),
        interval_column("lower_pooled", &fixed, |each| each.lower)
            .labelled(Text::Heading("lower".into())),
        interval_column("upper_pooled", &fixed, |each| each.upper)
            .labelled(Text::Heading("upper".into())),
    ]))
}

/// A summary of each unit's candidates for the expected count.
fn expected_column(name: &str, cases: &[Case], summarise: fn(&[f64]) -> f64) -> Column {
    Column::numbers(name, cases.iter().map(|case| summarise(&case.candidates))).public()
}

fn interval_column(name: &str, intervals: &[Interval], read: fn(&Interval) -> f64) -> Column {
    Column::numbers(name, intervals.iter().map(read))
}
