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

/// Our choice: as many small charts as fit on a page.
const MOST_TRACED: usize = 12;
/// Our choice of the points per chain: enough for a small chart, and few enough to publish with it.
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
    let mut groups = BTreeMap::new();
    for (quantity, &diagnostic) in fit
        .posterior
        .quantities()
        .iter()
        .zip(&fit.posterior.run().convergence.quantities)
    {
        groups
            .entry(group_of(*quantity))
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

/// The effect that a quantity belongs to, if any, and the name of its group.
fn group_of(quantity: Quantity) -> (Option<usize>, &'static str) {
    match quantity {
        Quantity::Predictor(_) => (None, "estimates"),
        Quantity::Coefficient(_) => (None, "coefficients"),
        Quantity::Precision { effect } | Quantity::Balance { effect } => {
            (Some(effect), "hyperparameters")
        }
        Quantity::Level { effect, .. } | Quantity::Curvature { effect, .. } => {
            (Some(effect), "levels")
        }
    }
}

/// Thinned traces and densities of the hyperparameters and first coefficients, for the exhibits.
pub fn traces_and_densities(fit: &BayesFit<'_>) -> [Table; 2] {
    let draws = &fit.posterior.run().draws;
    let (mut traces, mut densities) = (Vec::new(), Vec::new());
    let quantities = fit.posterior.quantities().iter();
    let traced = quantities.filter_map(|&quantity| Traced::new(fit, quantity));
    for parameter in traced.take(MOST_TRACED) {
        let mut series = fit.posterior.series(parameter.quantity);
        if parameter.kind == "precision" {
            for value in &mut series {
                *value = libm::log(*value);
            }
        }
        for (chain, own) in series.chunks(draws.per_chain()).enumerate() {
            let numbered = own
                .iter()
                .enumerate()
                .map(|(index, &value)| (((index + 1) * draws.thinning()) as f64, value));
            let trace: Vec<_> = numbered.step_by(own.len().div_ceil(TRACE_POINTS)).collect();
            traces.push(parameter.curve(chain, ["draw", "value"], &trace));
            let own = sorted(own);
            let density = kernel_density(&own, default_bandwidth(&own), DENSITY_POINTS);
            densities.push(parameter.curve(chain, ["value", "density"], &density));
        }
    }
    [Table::stack(&traces), Table::stack(&densities)]
}

/// A parameter whose chains are shown.
struct Traced<'a> {
    quantity: Quantity,
    kind: &'static str,
    name: &'a str,
}

impl<'a> Traced<'a> {
    /// Nothing unless the quantity is a hyperparameter or a coefficient.
    fn new(fit: &'a BayesFit<'_>, quantity: Quantity) -> Option<Self> {
        let (kind, name) = match quantity {
            Quantity::Precision { effect } => ("precision", &fit.effects[effect].name),
            Quantity::Balance { effect } => (
                balance_name(&fit.effects[effect]),
                &fit.effects[effect].name,
            ),
            Quantity::Coefficient(term) => ("coefficient", &fit.terms[term]),
            _ => return None,
        };
        Some(Self {
            quantity,
            kind,
            name,
        })
    }

    /// The points of one chain's line, in the columns `x` and `y`.
    fn curve(&self, chain: usize, [x, y]: [&str; 2], points: &[(f64, f64)]) -> Table {
        let chain = Value::from((chain + 1).to_string());
        Table::new([
            Column::keys("kind", vec![Value::from(self.kind); points.len()]),
            Column::keys("name", vec![Value::from(self.name); points.len()]),
            Column::keys("chain", vec![chain; points.len()]),
        ])
        .with(Column::numbers(x, points.iter().map(|point| point.0)).public())
        .with(Column::numbers(y, points.iter().map(|point| point.1)).public())
    }
}
