//! The chart that a `figure` block asks for.

use super::form::Form;
use super::plan::Plan;
use super::{axes, order, shares};
use crate::blocks::api::View;
use crate::blocks::shared::shown;
use crate::diagnostic::Result;
use crate::exhibit::Exhibit;
use crate::exhibit::figure::{
    Chart, Classes, Labels, Layer, Mark, Panels, Place, Rule, Shading, Weight,
};
use crate::locale::{Format, Text};
use crate::options::{Choices, Options, choices};
use crate::table::{Column, Table};
use crate::values::Value;

pub const LABELS: Choices<Labels> =
    choices!["flagged" => Labels::Flagged, "all" => Labels::All, "none" => Labels::None];
/// Whether each panel has its own x axis, and its own y axis.
pub const SCALES: Choices<[bool; 2]> = choices![
    "fixed" => [false, false], "free" => [true, true], "free-x" => [true, false], "free-y" => [false, true],
];

/// Up to this many points or lines are all named by default. Our own choice: more names crowd each other.
const MOST_NAMED: usize = 25;
/// About this many shades in a heat map. Our own choice: more are hard to tell apart.
const HEATMAP_CLASSES: usize = 8;

pub fn exhibit(view: &View) -> Result<Exhibit> {
    let (mut plan, mut rows): (Plan, _) = (view.state()?, view.table("rows")?);
    let named = plan.y.iter().chain(&plan.x).chain(&plan.colour);
    let title = shown::title(named.filter_map(|name| rows.get(name)));
    if plan.is_in_shares {
        rows = shares::add(view, &mut plan, &rows)?;
    }
    Ok(Exhibit::figure(title, build(view.options(), &plan, &rows)?))
}

pub fn build(options: &Options, plan: &Plan, rows: &Table) -> Result<Chart> {
    let mut chart = match plan.summary(options) {
        Some(summary) => plan.sample().chart(summary, rows)?,
        None => Chart {
            layers: layers(options, plan, rows)?,
            ..Chart::new()
        },
    };
    chart.hidden = plan.hidden;
    chart.joins_gaps = !options.need("gaps")?;
    if let Some(labels) = options.choice("labels", &LABELS) {
        for layer in &mut chart.layers {
            layer.labels = labels;
        }
    }
    // The keys of an axis follow the column, also where the values were given as `x`.
    let keys = if plan.is_swapped && !plan.form.shows_one_column() {
        ["y", "x"]
    } else {
        ["x", "y"]
    };
    chart.swaps_keys = Some(keys[0] == "y");
    chart.is_mirrored = plan.form.is_mirrored();
    chart.x.reversed = plan.form == Form::Pyramid && has_categories(plan, rows);
    if plan.is_in_shares {
        chart.y = chart.y.min(0.0).max(1.0).format(Format::Percent(0));
    }
    let is_turned = keys[0] == "y"
        || plan.form == Form::Caterpillar
        || chart.is_horizontal
        || chart.is_mirrored;
    chart.is_horizontal = options.get("horizontal").unwrap_or(is_turned);
    chart.stays_upright = options.get("horizontal") == Some(false);
    order::apply(options, plan, rows, &mut chart)?;
    let main = chart.layers_by_importance()[0];
    let (x, y) = (
        rows.get(&main.x),
        main.y.as_ref().and_then(|name| rows.get(name)),
    );
    let value_key = if matches!(plan.form, Form::Histogram | Form::Density) {
        "x"
    } else {
        keys[1]
    };
    let log = if options.get("log") == Some(true) {
        Some(value_key)
    } else {
        options.get("log")
    };
    chart.x = axes::configured(options, keys[0], chart.x, x, log)?;
    chart.y = axes::configured(options, keys[1], chart.y, y, log)?;
    chart.rules.extend(
        axes::lines(options, keys[0], &chart.x, x)?
            .into_iter()
            .map(Rule::x),
    );
    chart.rules.extend(
        axes::lines(options, keys[1], &chart.y, y)?
            .into_iter()
            .map(Rule::y),
    );
    if options.need("diagonal")? {
        chart
            .rules
            .retain(|rule| !matches!(rule.place, Place::Slope { .. }));
        chart.rules.push(Rule::diagonal());
    }
    let mut free = options.need_choice("scales", &SCALES)?;
    free.rotate_left(usize::from(keys[0] == "y"));
    chart.panels = plan.panel.as_deref().map(|column| Panels {
        free_x: free[0],
        free_y: free[1],
        across: options.get("across"),
        naming: order::naming(options, plan, rows.get(column)),
        ..Panels::by(column)
    });
    order::rank_within_panels(options, plan, rows, &mut chart)?;
    Ok(chart)
}

/// Categories run down the page, and numbers up.
fn has_categories(plan: &Plan, rows: &Table) -> bool {
    let positions = plan.x.as_ref().and_then(|name| rows.get(name));
    positions.is_some_and(|positions| !positions.is_numeric())
}

fn layers(options: &Options, plan: &Plan, rows: &Table) -> Result<Vec<Layer>> {
    let (x, y) = (plan.x.as_deref().unwrap_or_default(), plan.y[0].as_str());
    let mut main = match (plan.form, &plan.bounds, &plan.colour) {
        (Form::Heatmap, _, Some(values)) => {
            let classes = if rows.column(values)?.is_numeric() {
                Classes::Equal(HEATMAP_CLASSES)
            } else {
                Classes::Categories
            };
            return Ok(vec![Layer {
                tooltip: plan.tooltip.clone(),
                ..Layer::tiles(rows, x, y, Shading::new(values, classes))
            }]);
        }
        (Form::Line, ..) => Layer::lines(rows, x, y),
        (Form::Area, ..) => Layer::areas(rows, x, y),
        (Form::Pyramid | Form::BackToBack, ..) => Layer::stacked_bars(rows, x, y),
        (Form::Bar, ..) if plan.is_stacked => Layer::stacked_bars(rows, x, y),
        (Form::Bar, ..) => Layer::bars(rows, x, y),
        (_, Some([lower, upper]), _) => Layer::intervals(rows, x, [y, lower, upper]),
        _ => Layer::points(rows, x, y),
    };
    (main.colour, main.group, main.bounds) =
        (plan.colour.clone(), plan.group.clone(), plan.bounds.clone());
    (main.label, main.flag, main.tooltip) = (
        plan.label.clone().or(plan.group.clone()),
        plan.flag.clone(),
        plan.tooltip.clone(),
    );
    main.judged = plan.judged.as_deref().map(Value::from);
    let named = main.label.as_ref().and_then(|name| rows.get(name));
    let count = named.map(|names| {
        if plan.group.is_some() {
            names.levels().len()
        } else {
            names.len()
        }
    });
    main.labels = if plan.flag.is_none() && count.is_some_and(|count| count <= MOST_NAMED) {
        Labels::All
    } else {
        Labels::Flagged
    };
    if plan.form != Form::Line {
        return Ok(vec![main]);
    }
    let band = plan.bounds.as_ref().map(|[lower, upper]| Layer {
        colour: plan.colour.clone(),
        group: plan.group.clone(),
        ..Layer::band(rows, x, [lower, upper]).named(band_name(options, rows, [lower, upper]))
    });
    let mut points = Layer {
        mark: Mark::Points,
        ..main.clone()
    }
    .weight(Weight::Light);
    if plan.group.is_some() {
        points.labels = Labels::Flagged;
        if count > Some(MOST_NAMED) && plan.flag.is_none() {
            main.labels = Labels::None;
        }
    }
    // A flag belongs to a row, so points carry it.
    let has_points = options.need("points")?
        || plan.flag.is_some()
        || (plan.label.is_some() && plan.group.is_none());
    main.flag = None;
    Ok(band
        .into_iter()
        .chain([main])
        .chain(has_points.then_some(points))
        .collect())
}

/// A table does not say at which level its interval is, so only the author can.
fn band_name(options: &Options, rows: &Table, bounds: [&str; 2]) -> Text {
    match (options.get::<&str>("band-label"), bounds) {
        (Some(label), _) => label.into(),
        (None, ["lower", "upper"]) => Text::phrase("interval"),
        (None, [lower, upper]) => Text::Joined(vec![
            heading(rows, lower),
            " – ".into(),
            heading(rows, upper),
        ]),
    }
}

fn heading(rows: &Table, name: &str) -> Text {
    rows.get(name).map_or_else(|| name.into(), Column::heading)
}
