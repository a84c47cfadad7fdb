//! The result tables that all three kinds share.

use super::chains::{diagnostics, traces_and_densities};
use super::convergence::{diagnostic_columns, verdict_columns};
use super::effect::{NamedEffect, balance_name, effect_column};
use super::estimate::{Estimate, Estimates};
use super::fit::BayesFit;
use crate::blocks::api::{Output, ResultTable};
use crate::blocks::shared::columns::single;
use crate::locale::Format;
use crate::stats::latent::{Family, Prior, Quantity};
use crate::table::{Column, Role, Table};

pub const ESTIMATE: (&str, &str) = (
    "estimate, lower, upper, se",
    "The posterior median, central interval and standard deviation.",
);
pub const P_EXCEED: (&str, &str) = (
    "p_exceed",
    "The probability of a ratio above 1, or of a rate above the pooled one.",
);
const DIAGNOSED: (&str, &str) = ("rhat, ess", "R-hat and the bulk effective sample size.");
const RATIO: (&str, &str) = (
    "ratio, ratio_lower, ratio_upper",
    "The same as a rate ratio or odds ratio; not with the probit link.",
);

pub const ROWS: ResultTable = ResultTable {
    name: "rows",
    help: "The input rows, each with its rate, risk or ratio times `per`.",
    columns: &[
        ESTIMATE,
        P_EXCEED,
        ("predicted", "Whether the model saw no count in this row."),
    ],
};

pub const TERMS: ResultTable = ResultTable {
    name: "terms",
    help: "A row per fixed coefficient, on the scale of the link.",
    columns: &[
        ("term", "Its name."),
        ESTIMATE,
        RATIO,
        ("p_exceed", "The probability that it is positive."),
        DIAGNOSED,
    ],
};

pub const EFFECTS: ResultTable = ResultTable {
    name: "effects",
    help: "A row per level of each effect, on the scale of the link.",
    columns: &[
        ("effect", "Its name."),
        (
            "level, unit, x, y",
            "What applies of: the category or time, the area, and the centre of a lattice's cell.",
        ),
        (
            "quantity",
            "`level`, or `second-difference` for a walk whose trend the data cannot identify.",
        ),
        (
            "observed",
            "The events that the model saw at this level; not for a lattice.",
        ),
        ESTIMATE,
        RATIO,
        ("p_exceed", "The probability that it is positive."),
        DIAGNOSED,
    ],
};

pub const PRECISIONS: ResultTable = ResultTable {
    name: "precisions",
    help: "A row per effect. The higher its precision, the less it varies.",
    columns: &[("effect", "Its name."), ESTIMATE, DIAGNOSED],
};

pub const PARAMETERS: ResultTable = ResultTable {
    name: "parameters",
    help: "A row per anisotropic lattice or BYM2 effect, if there are any.",
    columns: &[
        ("effect", "Its name."),
        (
            "parameter",
            "`anisotropy`, from 0 to 2 and above 1 if smoother along x; or `mixing`, the spatial share of the variance.",
        ),
        ESTIMATE,
        DIAGNOSED,
    ],
};

pub const SIZES: (&str, &str) = (
    "n_rows, observed, n_predicted",
    "The fitted rows and their events, and the rows that were only predicted.",
);
pub const THRESHOLD: (&str, &str) = ("threshold", "What `p_exceed` compares with, times `per`.");
pub const DIC: (&str, &str) = (
    "deviance, p_d, dic",
    "The mean deviance against the saturated model, the effective parameters, and their sum.",
);
pub const WAIC: (&str, &str) = (
    "waic, p_waic",
    "The widely applicable information criterion and its effective parameters.",
);
pub const LENGTH: (&str, &str) = (
    "chains, draws",
    "The chains, and the draws of each after the warm-up.",
);
pub const VERDICT: (&str, &str) = (
    "min_ess, max_rhat, converged",
    "The worst diagnostics of all that is reported, and whether they pass.",
);

pub const SUMMARY: ResultTable = ResultTable {
    name: "summary",
    help: "One row.",
    columns: &[SIZES, THRESHOLD, DIC, WAIC, LENGTH, VERDICT],
};

/// The shared tables. `extra` are a kind's own columns of the summary.
pub fn output(fit: &BayesFit<'_>, extra: impl IntoIterator<Item = Column>) -> Output {
    let [traces, densities] = traces_and_densities(fit);
    let output = Output::new()
        .table("rows", rows(fit))
        .table("terms", terms(fit))
        .table("effects", effects(fit))
        .table("precisions", precisions(fit))
        .table("summary", extra.into_iter().fold(summary(fit), Table::with))
        .table("diagnostics", diagnostics(fit))
        .table("traces", traces)
        .table("densities", densities)
        .state(&fit.about);
    match parameters(fit) {
        Some(table) => output.table("parameters", table),
        None => output,
    }
}

fn rows(fit: &BayesFit<'_>) -> Table {
    let (job, cells) = (fit.job, Vec::from_iter(0..fit.posterior.cells()));
    let of_cell = Estimates::of(&cells, job.level(), fit.threshold, |&cell| {
        fit.posterior.means(cell)
    })
    .rows;
    let missing = Estimate::new(&[], job.level(), fit.threshold);
    let rows = fit.cells[..job.data.len()]
        .iter()
        .map(|cell| cell.map_or(missing, |cell| of_cell[cell]));
    let estimates = Estimates {
        rows: rows.collect(),
        scale: job.per(),
    };
    let predicted = (0..job.data.len()).map(|row| is_predicted(fit, row));
    estimates
        .add_to(job.data.clone())
        .with(estimates.p_exceed())
        .with(Column::booleans("predicted", predicted).public())
}

fn is_fitted(fit: &BayesFit<'_>, row: usize) -> bool {
    fit.cells[row].is_some() && fit.observations.count(row).is_some()
}

fn is_predicted(fit: &BayesFit<'_>, row: usize) -> bool {
    fit.cells[row].is_some() && !is_fitted(fit, row)
}

fn select(
    fit: &BayesFit<'_>,
    wanted: impl Fn(Quantity) -> Option<usize>,
) -> (Vec<Quantity>, Vec<usize>) {
    fit.posterior
        .quantities()
        .iter()
        .filter_map(|&quantity| Some((quantity, wanted(quantity)?)))
        .unzip()
}

/// `keys` with the estimates and diagnostics of `quantities`. Those on the scale of the link get more columns.
fn with_estimates(
    fit: &BayesFit<'_>,
    keys: Table,
    quantities: &[Quantity],
    on_link_scale: bool,
) -> Table {
    let estimates = Estimates::of(quantities, fit.job.level(), 0.0, |&quantity| {
        fit.posterior.series(quantity)
    });
    let mut table = estimates.add_to(keys);
    if on_link_scale && fit.observations.family != Family::Probit {
        table = table
            .with(ratio_column("ratio", &estimates, |row| row.median))
            .with(ratio_column("ratio_lower", &estimates, |row| {
                row.interval[0]
            }))
            .with(ratio_column("ratio_upper", &estimates, |row| {
                row.interval[1]
            }));
    }
    if on_link_scale {
        table = table.with(estimates.p_exceed());
    }
    let diagnostics: Vec<_> = quantities
        .iter()
        .filter_map(|&quantity| fit.posterior.diagnostic(quantity))
        .collect();
    diagnostic_columns(&diagnostics)
        .into_iter()
        .fold(table, Table::with)
}

fn ratio_column(name: &str, estimates: &Estimates, value: fn(&Estimate) -> f64) -> Column {
    Column::numbers(name, estimates.rows.iter().map(|row| libm::exp(value(row))))
}

fn terms(fit: &BayesFit<'_>) -> Table {
    let (quantities, terms) = select(fit, |it| {
        if let Quantity::Coefficient(term) = it {
            Some(term)
        } else {
            None
        }
    });
    let keys = Table::new([Column::keys(
        "term",
        terms.iter().map(|&term| fit.terms[term].as_str()),
    )]);
    with_estimates(fit, keys, &quantities, true)
}

fn precisions(fit: &BayesFit<'_>) -> Table {
    let quantities: Vec<Quantity> = (0..fit.effects.len())
        .map(|effect| Quantity::Precision { effect })
        .collect();
    let keys = Table::new([effect_column(
        fit.effects.iter().map(|effect| effect.name.as_str()),
    )]);
    with_estimates(fit, keys, &quantities, false)
}

fn parameters(fit: &BayesFit<'_>) -> Option<Table> {
    let (quantities, effects) = select(fit, |it| {
        if let Quantity::Balance { effect } = it {
            Some(effect)
        } else {
            None
        }
    });
    if quantities.is_empty() {
        return None;
    }
    let effects = effects.iter().map(|&effect| &fit.effects[effect]);
    let keys = Table::new([
        effect_column(effects.clone().map(|effect| effect.name.as_str())),
        Column::terms("parameter", effects.map(balance_name)).role(Role::Key),
    ]);
    Some(with_estimates(fit, keys, &quantities, false))
}

fn effects(fit: &BayesFit<'_>) -> Table {
    let (quantities, keys): (Vec<_>, Vec<_>) = (0..fit.effects.len())
        .map(|index| levels_of(fit, index))
        .unzip();
    let (keys, names) = (Table::stack(&keys), effect_column(Vec::<&str>::new()));
    // Stacking puts the labels of later effects behind the other columns.
    let (labels, counts): (Vec<Column>, Vec<Column>) = keys
        .columns()
        .iter()
        .cloned()
        .partition(|c| c.role == Role::Key);
    let keys = if keys.is_empty() {
        Table::new([names])
    } else {
        Table::new(labels.into_iter().chain(counts))
    };
    with_estimates(fit, keys, &quantities.concat(), true)
}

/// What is identified of one effect, and the columns that name and count it.
fn levels_of(fit: &BayesFit<'_>, index: usize) -> (Vec<Quantity>, Table) {
    let (quantities, levels) = select(fit, |quantity| match quantity {
        Quantity::Level { effect, level } | Quantity::Curvature { effect, level }
            if effect == index =>
        {
            Some(level)
        }
        _ => None,
    });
    let effect = &fit.effects[index];
    let observed = events_by_level(fit, effect);
    let name = effect_column(vec![effect.name.as_str(); levels.len()]);
    let keys = Table::new(
        [name]
            .into_iter()
            .chain(effect.labels.take(&levels).columns().iter().cloned()),
    )
    .with(Column::terms("quantity", quantities.iter().map(quantity_word)).public())
    .with(Column::counts(
        "observed",
        levels.iter().map(|level| observed[level % observed.len()]),
    ));
    (quantities, keys)
}

fn quantity_word(quantity: &Quantity) -> &'static str {
    if matches!(quantity, Quantity::Level { .. }) {
        "level"
    } else {
        "second-difference"
    }
}

/// The events that small-number protection judges each level by; the parts of BYM2 share their area's.
/// A lattice has none, since hiding the cells with a case or two would show where those people live.
fn events_by_level(fit: &BayesFit<'_>, effect: &NamedEffect) -> Vec<f64> {
    let mut observed = match &effect.prior {
        Prior::Lattice(_) => return vec![f64::NAN; effect.prior.levels()],
        Prior::Bym2(graph) => vec![f64::NAN; graph.size()],
        other => vec![f64::NAN; other.levels()],
    };
    for row in (0..fit.observations.rows()).filter(|&row| is_fitted(fit, row)) {
        if let Some(level) = effect.level(row) {
            observed[level] = observed[level].max(0.0) + fit.observations.events[row];
        }
    }
    observed
}

fn summary(fit: &BayesFit<'_>) -> Table {
    let (run, criteria) = (fit.posterior.run(), fit.posterior.criteria());
    let rows = 0..fit.job.data.len();
    let fitted: Vec<usize> = rows.clone().filter(|&row| is_fitted(fit, row)).collect();
    let columns = [
        count_column("n_rows", fitted.len()),
        count_column(
            "n_predicted",
            rows.filter(|&row| is_predicted(fit, row)).count(),
        ),
        Column::counts(
            "observed",
            [fitted.iter().map(|&row| fit.observations.events[row]).sum()],
        ),
        single("threshold", fit.threshold * fit.job.per()),
        criterion_column("deviance", criteria.deviance),
        criterion_column("p_d", criteria.p_d),
        criterion_column("dic", criteria.dic()),
        criterion_column("waic", criteria.waic),
        criterion_column("p_waic", criteria.p_waic),
        count_column("chains", run.draws.chains()),
        count_column("draws", run.iterations),
    ];
    Table::new(columns.into_iter().chain(verdict_columns(&run.convergence)))
}

fn count_column(name: &str, count: usize) -> Column {
    single(name, count as f64).public()
}

fn criterion_column(name: &str, value: f64) -> Column {
    single(name, value).format(Format::Decimals(1))
}
