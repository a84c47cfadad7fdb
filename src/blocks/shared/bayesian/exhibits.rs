//! The tables and figures that all three kinds share.

use super::convergence::with_limits;
use super::effect::{EffectInfo, Shape};
use super::observations::family;
use crate::blocks::api::{ExhibitKind, View};
use crate::blocks::areas::Areas;
use crate::blocks::shared::columns::{INTERVAL, interval_name, level_text, ranked};
use crate::diagnostic::{Diagnostic, Result};
use crate::exhibit::figure::{
    Axis, Chart, Classes, Figure, Layer, Outline, Panels, Rule, Shading, Weight,
};
use crate::exhibit::{Exhibit, Listing};
use crate::locale::{Format, Text};
use crate::stats::latent::Family;
use crate::table::{Column, Role, Table};

/// With more levels than this, their names do not fit along an axis.
const MOST_NAMED: usize = 30;

pub const PARAMETERS: ExhibitKind = ExhibitKind {
    name: "parameters",
    help: "The coefficients and hyperparameters.",
    build: parameters,
};
pub const EFFECTS: ExhibitKind = ExhibitKind {
    name: "effects",
    help: "Each effect on one column, with its interval.",
    build: effects,
};
pub const INTERACTION: ExhibitKind = ExhibitKind {
    name: "interaction",
    help: "The course of each area's interaction.",
    build: interaction,
};
pub const SURFACE: ExhibitKind = ExhibitKind {
    name: "surface",
    help: "The lattice effects as maps.",
    build: surface,
};
pub const SUMMARY: ExhibitKind = ExhibitKind {
    name: "summary",
    help: "DIC, WAIC and convergence.",
    build: summary,
};
pub const DIAGNOSTICS: ExhibitKind = ExhibitKind {
    name: "diagnostics",
    help: "R-hat and effective sample sizes.",
    build: diagnostics_exhibit,
};
pub const TRACE: ExhibitKind = ExhibitKind {
    name: "trace",
    help: "The chains of up to 12 hyperparameters and coefficients.",
    build: trace_exhibit,
};
pub const DENSITY: ExhibitKind = ExhibitKind {
    name: "density",
    help: "The density of the same in each chain.",
    build: density_exhibit,
};

/// What the estimates of the rows are: "Rate per 100,000".
pub fn measure(view: &View) -> Result<Text> {
    let family = family(view.options())?;
    let what = if view.options().given("expected") {
        Text::phrase("bayes-relative-risk")
    } else if family == Family::Poisson {
        Text::Heading("rate".to_owned())
    } else {
        Text::phrase("bayes-risk")
    };
    Ok(if view.per() == 1.0 {
        what
    } else {
        Text::phrase("per")
            .with("what", what)
            .with("per", view.per())
    })
}

pub fn medians_note(view: &View) -> Text {
    Text::phrase("bayes-medians-note").with("level", level_text(view.level()))
}

/// The error for an exhibit of something that the model does not have.
pub fn lacking(what: &str, remedy: &str) -> Diagnostic {
    Diagnostic::error(format!("this model has no {what} to show")).hint(remedy)
}

/// The outlines of the block's `areas`, if it has any.
pub fn outlines(view: &View) -> Result<Vec<Outline>> {
    let Some(name) = view.options().get("areas") else {
        return Ok(Vec::new());
    };
    Ok(Areas::of(&view.input(name)?)?.outlines)
}

/// The rows whose `column` holds `value`.
pub fn rows_with(table: &Table, column: &str, value: &str) -> Result<Table> {
    let column = table.column(column)?;
    Ok(table.filter(|row| column.get(row).text() == Some(value)))
}

fn parameters(view: &View) -> Result<Exhibit> {
    let mut parts = Vec::new();
    for (name, key, kind) in [
        ("terms", "term", "coefficient"),
        ("precisions", "effect", "precision"),
    ] {
        let table = view.table(name)?;
        parts.push(parameter_rows(
            &table,
            key,
            Column::terms("parameter", vec![kind; table.len()]).role(Role::Key),
        )?);
    }
    if let Some(table) = view.get("parameters") {
        parts.push(parameter_rows(
            &table,
            "effect",
            table.column("parameter")?.clone(),
        )?);
    }
    let listing = Listing::new(Table::stack(&parts)).interval(INTERVAL, view.level());
    Ok(Exhibit::table(Text::phrase("bayes-parameters-title"), listing).note(medians_note(view)))
}

/// The rows of one table of parameters, named by its column `key`, in the form that all of them share.
fn parameter_rows(table: &Table, key: &str, kind: Column) -> Result<Table> {
    let name = table
        .column(key)?
        .clone()
        .named("term")
        .format(Format::Term);
    let numbers = table.select(&["estimate", "lower", "upper", "rhat", "ess"])?;
    let mut columns = vec![kind, name];
    for column in numbers.columns() {
        // Coefficients and precisions differ by orders of magnitude.
        if INTERVAL.contains(&column.name.as_str()) {
            columns.push(column.clone().format(Format::Significant(3)));
        } else {
            columns.push(column.clone());
        }
    }
    Ok(Table::new(columns))
}

fn summary(view: &View) -> Result<Exhibit> {
    let columns = [
        "n_rows",
        "deviance",
        "p_d",
        "dic",
        "waic",
        "chains",
        "draws",
        "min_ess",
        "max_rhat",
        "converged",
    ];
    let listing = Listing::new(view.table("summary")?.select(&columns)?).transposed();
    Ok(Exhibit::table(Text::phrase("bayes-summary-title"), listing))
}

/// The rows of each effect that `wanted` picks.
fn effects_where(
    view: &View,
    wanted: impl Fn(&EffectInfo) -> bool,
) -> Result<Vec<(EffectInfo, Table)>> {
    let (about, table) = (view.state::<Vec<EffectInfo>>()?, view.table("effects")?);
    about
        .into_iter()
        .filter(wanted)
        .map(|it| rows_with(&table, "effect", &it.name).map(|rows| (it, rows)))
        .collect()
}

fn link_scale(view: &View) -> Result<Text> {
    Ok(match family(view.options())? {
        Family::Poisson => Text::phrase("bayes-log-rate"),
        Family::Logit => Text::phrase("bayes-log-odds"),
        Family::Probit => Text::phrase("bayes-probit"),
    })
}

fn effects(view: &View) -> Result<Exhibit> {
    let mut charts = Vec::new();
    let mut has_curvature = false;
    for (about, rows) in effects_where(view, |it| {
        !matches!(it.shape, Shape::Surface | Shape::Interaction)
    })? {
        let keys: Vec<&Column> = rows
            .columns()
            .iter()
            .filter(|it| it.role == Role::Key && !it.get(0).is_missing())
            .collect();
        // The name, and one label: the noise of a table's cells has several.
        let [_, label] = keys[..] else { continue };
        let is_curvature = rows.column("quantity")?.get(0).text() != Some("level");
        has_curvature |= is_curvature;
        let chart = if about.shape == Shape::Walk && !is_curvature {
            let band =
                Layer::band(&rows, "level", ["lower", "upper"]).named(interval_name(view.level()));
            Chart::new()
                .layer(band)
                .layer(Layer::lines(&rows, "level", "estimate"))
                .x(Axis::new().untitled())
        } else if is_curvature || rows.len() <= MOST_NAMED {
            Chart::new()
                .layer(Layer::intervals(&rows, &label.name, INTERVAL))
                .x(Axis::new().untitled())
        } else {
            caterpillar(&rows, &label.name)?
        };
        let title = if is_curvature {
            Text::Term("second-difference".to_owned())
        } else {
            link_scale(view)?
        };
        charts.push(
            chart
                .y(Axis::new().titled(title))
                .rule(Rule::y(0.0))
                .heading(Text::Term(about.name)),
        );
    }
    if charts.is_empty() {
        return Err(lacking(
            "effect on one column",
            "show `parameters`, `surface` or `interaction`",
        )
        .into());
    }
    let across = across(charts.len());
    let exhibit = Exhibit::figure(
        Text::phrase("bayes-effects-title"),
        Figure::Grid(charts, across),
    )
    .note(medians_note(view));
    Ok(if has_curvature {
        exhibit.note(Text::phrase("bayes-curvature-note"))
    } else {
        exhibit
    })
}

/// How many of so many charts stand side by side.
fn across(charts: usize) -> usize {
    if charts == 4 { 2 } else { charts.min(3) }
}

/// Intervals in the order of their estimates.
pub fn caterpillar(rows: &Table, label: &str) -> Result<Chart> {
    let layer = Layer::intervals(&ranked(rows)?, "rank", INTERVAL);
    Ok(Chart::new().layer(layer.label(label).weight(Weight::Light)))
}

fn interaction(view: &View) -> Result<Exhibit> {
    let Some((_, rows)) = effects_where(view, |it| it.shape == Shape::Interaction)?
        .into_iter()
        .next()
    else {
        return Err(lacking("interaction", "add one to the model").into());
    };
    let chart = Chart::new()
        .layer(Layer::band(&rows, "level", ["lower", "upper"]).named(interval_name(view.level())))
        .layer(Layer::lines(&rows, "level", "estimate"))
        .x(Axis::new().untitled())
        .y(Axis::new().titled(link_scale(view)?))
        .rule(Rule::y(0.0))
        .panels(Panels::by("unit"));
    Ok(Exhibit::figure(Text::phrase("bayes-interaction-title"), chart).note(medians_note(view)))
}

fn surface(view: &View) -> Result<Exhibit> {
    let surfaces: Vec<Table> = effects_where(view, |it| it.shape == Shape::Surface)?
        .into_iter()
        .map(|it| it.1)
        .collect();
    if surfaces.is_empty() {
        return Err(lacking("lattice", "add an effect with `prior = \"lattice\"`").into());
    }
    let shading = match family(view.options())? {
        Family::Poisson => {
            Shading::new("ratio", Classes::around(1.0)).titled(Text::phrase("bayes-relative-risk"))
        }
        Family::Logit => {
            Shading::new("ratio", Classes::around(1.0)).titled(Text::phrase("glm-odds-ratio"))
        }
        Family::Probit => Shading::new("estimate", Classes::around(0.0)).titled(link_scale(view)?),
    };
    let tiles = Layer::tiles(&Table::stack(&surfaces), "x", "y", shading).tooltip(&["p_exceed"]);
    let chart = Chart::new().layer(tiles).equal_scales();
    let chart = if surfaces.len() > 1 {
        chart.panels(Panels::by("effect"))
    } else {
        chart
    };
    Ok(Exhibit::figure(Text::phrase("bayes-surface-title"), chart))
}

fn diagnostics_exhibit(view: &View) -> Result<Exhibit> {
    let exhibit = Exhibit::table(
        Text::phrase("bayes-diagnostics-title"),
        Listing::new(view.table("diagnostics")?),
    );
    Ok(exhibit.note(with_limits(Text::phrase("bayes-diagnostics-note"))))
}

fn trace_exhibit(view: &View) -> Result<Exhibit> {
    let grid = chart_per_parameter(&view.table("traces")?, ["draw", "value"])?;
    Ok(Exhibit::figure(Text::phrase("bayes-trace-title"), grid))
}

fn density_exhibit(view: &View) -> Result<Exhibit> {
    let grid = chart_per_parameter(&view.table("densities")?, ["value", "density"])?;
    Ok(Exhibit::figure(Text::phrase("bayes-density-title"), grid))
}

fn chart_per_parameter(table: &Table, [x, y]: [&str; 2]) -> Result<Figure> {
    let mut groups = table.group_rows(&[table.column("kind")?, table.column("name")?]);
    groups.sort_by_key(|(_, rows)| rows[0]);
    let mut charts = Vec::new();
    for (key, rows) in &groups {
        let lines = Layer::lines(&table.take(rows), x, y)
            .curve()
            .colour("chain")
            .weight(Weight::Light);
        let heading = parameter_heading(key[0].to_string(), key[1].to_string());
        charts.push(
            Chart::new()
                .layer(lines)
                .y(Axis::new().untitled())
                .heading(heading),
        );
    }
    Ok(Figure::Grid(charts, across(groups.len())))
}

fn parameter_heading(kind: String, name: String) -> Text {
    match kind.as_str() {
        "coefficient" => Text::Plain(name),
        "precision" => Text::phrase("bayes-log-precision").with("effect", Text::Term(name)),
        _ => Text::phrase("bayes-parameter-of")
            .with("parameter", Text::Term(kind))
            .with("effect", Text::Term(name)),
    }
}
