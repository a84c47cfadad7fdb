//! `simulate`: how often the methods of other blocks are right, on data like theirs.

mod exhibits;

use std::sync::atomic::{AtomicUsize, Ordering};

use super::api::{Input, Job, Kind, Output, ResultTable, View};
use super::shared::rerun::Rerun;
use super::shared::results::{block_label, extended, tally, with_aliases};
use super::{funnel, indirect, shrink};
use crate::diagnostic::{Diagnostic, Result, nearest};
use crate::locale::{Format, Text};
use crate::options::{Key, Type};
use crate::stats::simulation::{Performance, Scenario};
use crate::table::{Column, Table};

pub const KIND: Kind = Kind {
    name: "simulate",
    summary: "Runs the methods of other blocks on simulated counts, and says how often each raises a true or a false alarm.",
    input: Input::Blocks("of"),
    keys: &[&[
        Key::required(
            "of",
            Type::List(&Type::Block(&["funnel", "indirect", "shrink"])),
            "The blocks whose methods are tried. They must have the same units.",
        ),
        Key::with_default(
            "ratio",
            Type::List(&Type::Between(0.0, 1000.0)),
            "[1, 2]",
            "The true ratio of one unit in each run. Each value is a study of its own.",
        ),
        Key::with_default(
            "spread",
            Type::Between(0.0, 3.0),
            "0",
            "The standard deviation of the logarithms of the other units' true ratios.",
        ),
        Key::with_default(
            "runs",
            Type::Whole(10, 10_000_000),
            "2000",
            "The simulated data sets for each ratio.",
        ),
        Key::optional(
            "labels",
            Type::Map(&Type::Text),
            "What exhibits call the blocks. Without it they are numbered.",
        ),
    ]],
    tables: &[
        ResultTable {
            name: "methods",
            help: "A row per block and ratio.",
            columns: &[
                (
                    "method, label, ratio",
                    "The block's name, what exhibits call it, and the true ratio of the one unit.",
                ),
                (
                    "power",
                    "The share of runs in which that unit gets the highest flag on the high side.",
                ),
                ("false_alarm", "The share of the other units that get it."),
                (
                    "coverage",
                    "The share of all units' intervals that hold their true ratio. A funnel has no intervals.",
                ),
                (
                    "bias, rmse",
                    "The mean and the root mean square of the estimated less the true ratio, over all units.",
                ),
                (
                    "outlier_coverage, outlier_bias, outlier_rmse",
                    "The same for the one unit.",
                ),
                (
                    "power_se, false_alarm_se, coverage_se, bias_se, rmse_se, outlier_coverage_se, outlier_bias_se, outlier_rmse_se",
                    "Their Monte Carlo errors.",
                ),
            ],
        },
        ResultTable {
            name: "summary",
            help: "One row.",
            columns: &[("n_units, runs", "The units, and the runs for each ratio.")],
        },
    ],
    exhibits: exhibits::EXHIBITS,
    example: include_str!("example.md"),
    run,
    method: Some(exhibits::method),
};

/// A column of `methods`, its format, and how to read it with its Monte Carlo error.
type Measure = (&'static str, Format, fn(&Performance) -> [f64; 2]);

const MEASURES: [Measure; 8] = [
    ("power", Format::Percent(1), |own| own.power.mean()),
    ("false_alarm", Format::Percent(2), |own| {
        own.false_alarm.mean()
    }),
    ("coverage", Format::Percent(1), |own| {
        own.of_all.coverage.mean()
    }),
    ("bias", Format::Decimals(3), |own| own.of_all.bias.mean()),
    ("rmse", Format::Decimals(3), |own| {
        own.of_all.squared_error.root()
    }),
    ("outlier_coverage", Format::Percent(1), |own| {
        own.of_outlier.coverage.mean()
    }),
    ("outlier_bias", Format::Decimals(3), |own| {
        own.of_outlier.bias.mean()
    }),
    ("outlier_rmse", Format::Decimals(3), |own| {
        own.of_outlier.squared_error.root()
    }),
];

fn run(job: &Job<'_>) -> Result<Output> {
    let (views, ratios) = (job.blocks("of")?, job.options.list::<f64>("ratio"));
    check_lists(job, &views, &ratios)?;
    let methods = job.blame("of", views.iter().map(rerun).collect::<Result<Vec<_>>>())?;
    job.blame("of", check_units(&views, &methods))?;
    let (runs, spread, seed) = (
        job.options.need("runs")?,
        job.options.need("spread")?,
        job.seed(),
    );
    let (done, total) = (AtomicUsize::new(0), runs * ratios.len() * methods.len());
    let (mut rows, mut results) = (Vec::new(), Vec::new());
    for (view, method) in views.iter().zip(&methods) {
        for &ratio in &ratios {
            results.push(method.population.simulate(
                &Scenario {
                    ratio,
                    spread,
                    runs,
                    seed,
                },
                &method.judge,
                |count| {
                    job.progress(done.fetch_add(count, Ordering::Relaxed) + count, total);
                },
            ));
            rows.push((view.name(), ratio));
        }
    }
    let summary = Table::new([
        tally("n_units", methods[0].units.len()),
        tally("runs", runs),
    ]);
    Ok(Output::new()
        .table("methods", methods_table(job, &rows, &results))
        .table("summary", summary))
}

fn rerun(view: &View) -> Result<Rerun> {
    match view.kind() {
        "funnel" => funnel::rerun(view),
        "indirect" => indirect::rerun(view),
        _ => shrink::rerun(view),
    }
}

fn check_lists(job: &Job<'_>, views: &[View], ratios: &[f64]) -> Result<()> {
    let names = Vec::from_iter(views.iter().map(View::name));
    for (key, is_sound) in [
        ("of", are_distinct(&names)),
        ("ratio", are_distinct(ratios)),
    ] {
        if !is_sound {
            let error = job.options.error(
                key,
                format!("`{key}` needs one or more values, each only once"),
            );
            return Err(error
                .hint("add the missing value, or remove the repeated one")
                .into());
        }
    }
    for (name, _) in job
        .options
        .map::<&str>("labels")
        .into_iter()
        .filter(|(name, _)| !names.contains(name))
    {
        let hint =
            nearest(name, names.iter().copied()).map(|near| format!("; did you mean `{near}`?"));
        job.warn(format!(
            "`labels` names `{name}`, which is not in `of`{}",
            hint.unwrap_or_default()
        ));
    }
    Ok(())
}

fn are_distinct<T: PartialEq>(values: &[T]) -> bool {
    !values.is_empty()
        && values
            .iter()
            .enumerate()
            .all(|(at, value)| !values[..at].contains(value))
}

fn check_units(views: &[View], methods: &[Rerun]) -> Result<()> {
    let first = &methods[0].units;
    for (
        view,
        Rerun {
            units, population, ..
        },
    ) in views.iter().zip(methods)
    {
        let name = view.name();
        if units.len() < 2 || population.rate == 0.0 {
            let error = Diagnostic::unfit(format!(
                "block `{name}` has too few units or events to simulate"
            ));
            return Err(error
                .hint("it needs two units, and an event or expected counts")
                .into());
        }
        if units.len() != first.len()
            || units
                .iter()
                .zip(first)
                .any(|(own, other)| !own.names_same(other))
        {
            let error = Diagnostic::error(format!(
                "blocks `{}` and `{name}` have different units, so they cannot share draws",
                views[0].name()
            ));
            return Err(error
                .hint("give them the same `data` and `where`, or a `simulate` block each")
                .into());
        }
    }
    Ok(())
}

fn methods_table(job: &Job<'_>, rows: &[(&str, f64)], results: &[Performance]) -> Table {
    let labels = rows.iter().map(|row| block_label(job.options, row.0));
    let keys = Table::new([
        Column::keys("method", rows.iter().map(|row| row.0)),
        with_aliases(job.options, Column::keys("label", labels))
            .labelled(Text::Heading("method".into())),
        Column::keys("ratio", rows.iter().map(|row| row.1))
            .labelled(Text::phrase("simulate-ratio")),
    ]);
    let values = MEASURES.map(|(name, format, read)| {
        Column::numbers(name, results.iter().map(|own| read(own)[0])).format(format)
    });
    let errors = MEASURES.map(|(name, format, read)| {
        let heading = Text::phrase("simulate-error-of").with("what", Text::Heading(name.into()));
        Column::numbers(
            &format!("{name}_se"),
            results.iter().map(|own| read(own)[1]),
        )
        .format(finer(format))
        .labelled(heading)
    });
    extended(keys, values.into_iter().chain(errors))
}

fn finer(format: Format) -> Format {
    match format {
        Format::Percent(decimals) => Format::Percent(decimals + 1),
        Format::Decimals(decimals) => Format::Decimals(decimals + 1),
        other => other,
    }
}
