//! The tables about the chains of a fit: diagnostics, traces and densities.

use std::collections::BTreeMap;

use super::convergence::{ess_column, rhat_column};
use super::effect::{balance_name, effect_column};
use super::fit::BayesFit;
use crate::blocks::api::ResultTable;
use crate::stats::latent::Quantity;
use crate::stats::mcmc::Convergence;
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
