//! What a block reports about its chains.

use std::collections::BTreeMap;

use super::effect::effect_column;
use super::exhibits::across;
use super::fit::BayesFit;
use super::tables::balance_name;
use crate::blocks::api::{Job, ResultTable, View};
use crate::diagnostic::Result;
use crate::exhibit::figure::{Axis, Chart, Figure, Layer, Weight};
use crate::exhibit::{Exhibit, Listing};
use crate::locale::{Format, Text};
use crate::stats::latent::Quantity;
use crate::stats::mcmc::{Convergence, Diagnostic, MAX_RHAT, MIN_ESS, Run};
use crate::stats::summary::{default_bandwidth, kernel_density, sorted};
use crate::table::{Column, Role, Table};
use crate::values::Value;

const MOST_TRACED: usize = 12;
const TRACE_POINTS: usize = 100;
const DENSITY_POINTS: usize = 50;

pub const DIAGNOSTICS: ResultTable = ResultTable {
    name: "diagnostics",
    help: "A row for each group of quantities whose convergence was checked.",
    columns: &[
        (
            "quantity, effect",
            "`estimates`, `coefficients`, or an effect's `levels` or `hyperparameters`.",
        ),
        ("n_quantities", "How many there are."),
        (
            "max_rhat, min_ess",
            "The largest R-hat and the smallest bulk effective sample size.",
        ),
    ],
};

fn rhat_column(name: &str, values: impl IntoIterator<Item = f64>) -> Column {
    Column::numbers(name, values)
        .format(Format::Decimals(3))
        .public()
}

fn ess_column(name: &str, values: impl IntoIterator<Item = f64>) -> Column {
    Column::numbers(name, values)
        .format(Format::Decimals(0))
        .public()
}

/// `rhat` and `ess`, with a row for each quantity.
pub fn diagnostic_columns(each: &[Diagnostic]) -> [Column; 2] {
    [
        rhat_column("rhat", each.iter().map(|it| it.rhat)),
        ess_column("ess", each.iter().map(|it| it.ess)),
    ]
}

/// `min_ess`, `max_rhat` and `converged`, for a summary.
pub fn verdict_columns(convergence: &Convergence) -> [Column; 3] {
    [
        ess_column("min_ess", [convergence.min_ess()]),
        rhat_column("max_rhat", [convergence.max_rhat()]),
        Column::booleans("converged", [convergence.converged()]).public(),
    ]
}

/// Fills the gaps `rhat` and `ess`.
pub fn with_diagnostics(text: Text, rhat: f64, ess: f64) -> Text {
    text.with("rhat", Text::Number(rhat, Format::Decimals(3)))
        .with("ess", Text::Number(ess, Format::Decimals(0)))
}

fn with_limits(text: Text) -> Text {
    text.with("most", Text::Number(MAX_RHAT, Format::Plain))
        .with("least", MIN_ESS)
}

pub fn caution_unless_converged(job: &Job<'_>, run: &Run) {
    if !run.convergence.converged() {
        let text = with_limits(Text::phrase("bayes-not-converged")).with("draws", run.iterations);
        job.caution(with_diagnostics(
            text,
            run.convergence.max_rhat(),
            run.convergence.min_ess(),
        ));
    }
}

pub fn diagnostics(fit: &BayesFit<'_>) -> Table {
    let group = |quantity: &Quantity| match *quantity {
        Quantity::Predictor(_) => (None, "estimates"),
        Quantity::Coefficient(_) => (None, "coefficients"),
        Quantity::Precision { effect } | Quantity::Balance { effect } => {
            (Some(effect), "hyperparameters")
        }
        Quantity::Level { effect, .. } | Quantity::Curvature { effect, .. } => {
            (Some(effect), "levels")
        }
    };
    let mut groups = BTreeMap::new();
    for (quantity, &diagnostic) in fit
        .posterior
        .quantities()
        .iter()
        .zip(&fit.posterior.run().convergence.quantities)
    {
        groups
            .entry(group(quantity))
            .or_insert(Convergence {
                quantities: Vec::new(),
            })
            .quantities
            .push(diagnostic);
    }
    Table::new([
        effect_column(
            groups
                .keys()
                .map(|key| key.0.map(|effect| fit.effects[effect].name.as_str())),
        ),
        Column::terms("quantity", groups.keys().map(|key| key.1)).role(Role::Key),
        Column::numbers(
            "n_quantities",
            groups.values().map(|group| group.quantities.len() as f64),
        )
        .public(),
        rhat_column("max_rhat", groups.values().map(Convergence::max_rhat)),
        ess_column("min_ess", groups.values().map(Convergence::min_ess)),
    ])
}

/// Thinned traces and densities of the hyperparameters and first coefficients, for the exhibits.
pub fn traces_and_densities(fit: &BayesFit<'_>) -> [Table; 2] {
    let draws = &fit.posterior.run().draws;
    let (mut traces, mut densities) = (Vec::new(), Vec::new());
    for (quantity, (kind, name)) in traced(fit) {
        let mut series = fit.posterior.series(quantity);
        if kind == "precision" {
            series
                .iter_mut()
                .for_each(|value| *value = libm::log(*value));
        }
        let table = |chain: usize, [x, y]: [&str; 2], points: Vec<(f64, f64)>| {
            let same = |column: &str, value: Value| Column::keys(column, vec![value; points.len()]);
            let keys = [
                same("kind", kind.into()),
                same("name", name.into()),
                same("chain", (chain + 1).to_string().into()),
            ];
            Table::new(keys)
                .with(Column::numbers(x, points.iter().map(|point| point.0)).public())
                .with(Column::numbers(y, points.iter().map(|point| point.1)).public())
        };
        for (chain, own) in series.chunks(draws.per_chain()).enumerate() {
            let numbered = own
                .iter()
                .enumerate()
                .map(|(index, &value)| (((index + 1) * draws.thinning()) as f64, value));
            traces.push(table(
                chain,
                ["draw", "value"],
                numbered.step_by(own.len().div_ceil(TRACE_POINTS)).collect(),
            ));
            let own = sorted(own);
            densities.push(table(
                chain,
                ["value", "density"],
                kernel_density(&own, default_bandwidth(&own), DENSITY_POINTS),
            ));
        }
    }
    [Table::stack(&traces), Table::stack(&densities)]
}

fn traced<'a>(fit: &'a BayesFit<'_>) -> impl Iterator<Item = (Quantity, (&'static str, &'a str))> {
    let label = |quantity: Quantity| match quantity {
        Quantity::Precision { effect } => Some(("precision", fit.effects[effect].name.as_str())),
        Quantity::Balance { effect } => Some((
            balance_name(&fit.effects[effect]),
            fit.effects[effect].name.as_str(),
        )),
        Quantity::Coefficient(term) => Some(("coefficient", fit.terms[term].as_str())),
        _ => None,
    };
    fit.posterior
        .quantities()
        .iter()
        .filter_map(move |&quantity| Some((quantity, label(quantity)?)))
        .take(MOST_TRACED)
}

pub fn diagnostics_exhibit(view: &View) -> Result<Exhibit> {
    let exhibit = Exhibit::table(
        Text::phrase("bayes-diagnostics-title"),
        Listing::new(view.table("diagnostics")?),
    );
    Ok(exhibit.note(with_limits(Text::phrase("bayes-diagnostics-note"))))
}

pub fn trace_exhibit(view: &View) -> Result<Exhibit> {
    let grid = chart_per_parameter(&view.table("traces")?, ["draw", "value"])?;
    Ok(Exhibit::figure(Text::phrase("bayes-trace-title"), grid))
}

pub fn density_exhibit(view: &View) -> Result<Exhibit> {
    let grid = chart_per_parameter(&view.table("densities")?, ["value", "density"])?;
    Ok(Exhibit::figure(Text::phrase("bayes-density-title"), grid))
}

fn chart_per_parameter(table: &Table, [x, y]: [&str; 2]) -> Result<Figure> {
    let mut groups = table.group_rows(&[table.column("kind")?, table.column("name")?]);
    groups.sort_by_key(|(_, rows)| rows[0]);
    let chart = |(key, rows): &(Vec<Value>, Vec<usize>)| {
        let (kind, name) = (key[0].to_string(), key[1].to_string());
        let heading = match kind.as_str() {
            "coefficient" => Text::Plain(name),
            "precision" => Text::phrase("bayes-log-precision").with("effect", Text::Term(name)),
            _ => Text::phrase("bayes-parameter-of")
                .with("parameter", Text::Term(kind))
                .with("effect", Text::Term(name)),
        };
        let lines = Layer::lines(&table.take(rows), x, y)
            .colour("chain")
            .weight(Weight::Light);
        Chart::new()
            .layer(lines)
            .y(Axis::new().untitled())
            .heading(heading)
    };
    Ok(Figure::Grid(
        groups.iter().map(chart).collect(),
        across(groups.len()),
    ))
}
