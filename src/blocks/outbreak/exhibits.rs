//! The figures and tables of an outbreak model.

use crate::blocks::api::{ExhibitKind, View};
use crate::blocks::shared::columns::{INTERVAL, interval_name, level_text};
use crate::diagnostic::{Diagnostic, Result};
use crate::exhibit::figure::{Axis, Chart, Figure, Ink, Labels, Layer, Panels, Rule, Weight};
use crate::exhibit::{Exhibit, Listing};
use crate::locale::{Format, Text};
use crate::table::{Column, Role, Table};
use crate::values::period::Unit;
use crate::values::{ColumnType, Value};

/// The plot of predictions has panels for this many units, those with the most cases.
const MOST_PANELS: usize = 6;

pub const EXHIBITS: &[ExhibitKind] = &[
    ExhibitKind {
        name: "split",
        help: "The endemic and epidemic cases over time.",
        build: split,
    },
    ExhibitKind {
        name: "predictions",
        help: "Counts, prediction limits and alarms in the six units with the most cases; with `holdout`, in those times.",
        build: predictions,
    },
    ExhibitKind {
        name: "alarms",
        help: "A table of the alarms.",
        build: alarms,
    },
    ExhibitKind {
        name: "forecast",
        help: "A table of the predictions for the last time of `forecast`.",
        build: forecast,
    },
    ExhibitKind {
        name: "terms",
        help: "A table of the parameters.",
        build: terms,
    },
    ExhibitKind {
        name: "units",
        help: "The endemic rate of each unit against a typical one.",
        build: units,
    },
    ExhibitKind {
        name: "endemic",
        help: "The trend and the season, with bands.",
        build: endemic,
    },
];

fn limits_name(view: &View) -> Text {
    Text::phrase("outbreak-limits").with("level", level_text(view.level()))
}

fn has_holdout(view: &View) -> bool {
    view.options().get("holdout") != Some(0usize)
}

/// Numbers and dates make an axis; other labels are drawn by their number.
fn time_axis(table: &Table) -> Result<&'static str> {
    let time = table.column("time")?;
    let is_axis = match &time.column_type {
        ColumnType::Period(periods) => {
            (periods.unit == Unit::Day || periods.is_numeric)
                && time.iter().all(|cell| periods.read(&cell).is_some())
        }
        other => other.is_numeric(),
    };
    Ok(if is_axis { "time" } else { "step" })
}

fn split(view: &View) -> Result<Exhibit> {
    let times = view.table("times")?;
    let x = time_axis(&times)?;
    let mut parts = Vec::new();
    for name in ["endemic", "epidemic"] {
        let part = Column::terms("part", vec![name; times.len()])
            .role(Role::Key)
            .labelled("");
        let cases = times
            .column(name)?
            .clone()
            .named("value")
            .labelled(Text::phrase("outbreak-cases"));
        parts.push(times.select(&[x])?.with(part).with(cases));
    }
    let parts = Table::stack(&parts);
    Ok(Exhibit::figure(
        Text::phrase("outbreak-split-title"),
        Chart::new().layer(Layer::areas(&parts, x, "value").colour("part")),
    ))
}

fn predictions(view: &View) -> Result<Exhibit> {
    let rows = view.table(if has_holdout(view) {
        "forecast"
    } else {
        "rows"
    })?;
    let (units, observed) = (rows.column("unit")?, rows.column("observed")?);
    let mut groups: Vec<Vec<usize>> = rows
        .group_rows(&[units])
        .into_iter()
        .map(|(_, rows)| rows)
        .collect();
    let n_units = groups.len();
    groups.sort_by_cached_key(|rows| {
        Value::from(
            -rows
                .iter()
                .map(|&row| observed.number(row).max(0.0))
                .sum::<f64>(),
        )
    });
    groups.truncate(MOST_PANELS);
    let (rows, x) = (rows.take(&groups.concat()), time_axis(&rows)?);
    let alarm = rows.column("alarm")?;
    let alarms = rows.filter(|row| alarm.number(row) == 1.0);
    let mut chart = Chart::new()
        .layer(Layer::band(&rows, x, ["lower", "upper"]).named(limits_name(view)))
        .layer(
            Layer::lines(&rows, x, "observed")
                .ink(Ink::Dark)
                .weight(Weight::Light)
                .named(observed.heading()),
        )
        .layer(
            Layer::points(&alarms, x, "observed")
                .flag("alarm")
                .labels(Labels::None)
                .tooltip(&["upper"]),
        )
        .y(Axis::new()
            .titled(Text::phrase("outbreak-cases"))
            .including(0.0));
    if n_units > 1 {
        chart = chart.panels(Panels::by("unit").free_y().across(2));
    }
    let exhibit = Exhibit::figure(Text::phrase("outbreak-predictions-title"), chart);
    Ok(if n_units > MOST_PANELS {
        exhibit.note(
            Text::phrase("outbreak-largest")
                .with("shown", MOST_PANELS)
                .with("all", n_units),
        )
    } else {
        exhibit
    })
}

/// These columns, after the unit if the author has named one. Where any count is hidden, `previous` is left
/// out, since it could repeat one that is hidden only to protect another.
fn listed(view: &View, table: &Table, columns: &[&str]) -> Result<Table> {
    let mut names = columns.to_vec();
    if view.options().given("unit") {
        names.insert(0, "unit");
    }
    if view.table("rows")?.column("observed")?.has_hidden() {
        names.retain(|&name| name != "previous");
    }
    table.select(&names)
}

fn alarms(view: &View) -> Result<Exhibit> {
    let alarms = view.table("alarms")?;
    let steps = alarms.column("step")?;
    let mut order: Vec<usize> = (0..alarms.len()).collect();
    order.sort_by_key(|&row| steps.get(row));
    let shown = listed(
        view,
        &alarms.take(&order),
        &["time", "previous", "observed", "upper", "p_value"],
    )?;
    let note = if alarms.is_empty() {
        Text::phrase("outbreak-no-alarms")
    } else {
        Text::phrase("outbreak-alarms-note").with("level", level_text(view.level()))
    };
    Ok(Exhibit::table(Text::phrase("outbreak-alarms-title"), Listing::new(shown)).note(note))
}

fn forecast(view: &View) -> Result<Exhibit> {
    let forecast = view.table("forecast")?;
    let steps = forecast.column("step")?;
    let last = steps.iter_numbers().fold(0.0, f64::max);
    let mut columns = vec!["time", "previous", "expected", "lower", "upper"];
    if has_holdout(view) {
        columns.extend(["observed", "alarm"]);
    }
    let shown = listed(
        view,
        &forecast.filter(|row| steps.number(row) == last),
        &columns,
    )?;
    let listing = Listing::new(shown).range("lower", "upper", limits_name(view));
    Ok(Exhibit::table(
        Text::phrase("outbreak-forecast-title"),
        listing,
    ))
}

fn terms(view: &View) -> Result<Exhibit> {
    let terms = view
        .table("terms")?
        .select(&["term", "estimate", "lower", "upper", "rhat", "ess"])?;
    let shown = terms.map_columns(|column| match column.name.as_str() {
        "term" => column
            .map(|_, name| term_word(&name.to_string()).into())
            .format(Format::Term),
        "estimate" | "lower" | "upper" => column.clone().format(Format::Significant(3)),
        _ => column.clone(),
    });
    let listing = Listing::new(shown).interval(INTERVAL, view.level());
    Ok(Exhibit::table(
        Text::phrase("outbreak-terms-title"),
        listing,
    ))
}

/// The waves need no translation.
fn term_word(name: &str) -> String {
    match name.split_at_checked(3) {
        Some((wave @ ("sin" | "cos"), "1")) => format!("{wave}(2πt/S)"),
        Some((wave @ ("sin" | "cos"), harmonic)) => format!("{wave}({harmonic} × 2πt/S)"),
        _ => format!("outbreak-{}", name.replace('_', "-")),
    }
}

fn units(view: &View) -> Result<Exhibit> {
    let units = view.table("units")?;
    let estimates = units.get("estimate").ok_or_else(|| {
        Diagnostic::error(format!(
            "block `{}` has the same endemic rate in all units",
            view.name()
        ))
        .hint("set `endemic = \"varying\"`")
    })?;
    let mut order: Vec<usize> = (0..units.len()).collect();
    order.sort_by_key(|&row| Value::from(-estimates.number(row)));
    let chart = Chart::new()
        .layer(Layer::intervals(&units.take(&order), "unit", INTERVAL))
        .x(Axis::categories().untitled())
        .y(Axis::log())
        .rule(Rule::y(1.0))
        .horizontal();
    Ok(Exhibit::figure(
        Text::phrase("outbreak-units-title").with("level", level_text(view.level())),
        chart,
    ))
}

fn endemic(view: &View) -> Result<Exhibit> {
    let times = view.table("times")?;
    let x = time_axis(&times)?;
    let charts: Vec<Chart> = ["trend", "season"]
        .into_iter()
        .filter_map(|name| factor_chart(view, &times, x, name))
        .collect();
    if charts.is_empty() {
        let error = Diagnostic::error(format!(
            "block `{}` has neither a trend nor a season",
            view.name()
        ));
        return Err(error.hint("give it `trend = \"rw2\"` or `season`").into());
    }
    let across = charts.len();
    Ok(Exhibit::figure(
        Text::phrase("outbreak-endemic-title"),
        Figure::Grid(charts, across),
    ))
}

/// The factor `name` over time with its band, if the model has it.
fn factor_chart(view: &View, times: &Table, x: &str, name: &str) -> Option<Chart> {
    let heading = times.get(name)?.heading();
    let band = Layer::band(
        times,
        x,
        [&format!("{name}_lower"), &format!("{name}_upper")],
    );
    let chart = Chart::new()
        .layer(band.named(interval_name(view.level())))
        .layer(Layer::lines(times, x, name))
        .y(Axis::log().titled(Text::phrase("outbreak-factor")))
        .rule(Rule::y(1.0))
        .heading(heading);
    Some(chart)
}
