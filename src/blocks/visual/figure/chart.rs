//! The chart that a `figure` block asks for.

use std::collections::BTreeMap;

use super::plan::Plan;
use super::{Form, LABELS, SCALES};
use crate::blocks::api::View;
use crate::diagnostic::Result;
use crate::exhibit::Exhibit;
use crate::exhibit::figure::{
    Axis, Chart, Classes, Labels, Layer, Mark, Naming, Panels, Place, Rule, Scale, Shading, Weight, dates,
};
use crate::locale::{Format, Text};
use crate::options::Options;
use crate::table::{Column, Table, Value};

/// Up to this many points or lines are all named by default.
const FEW: usize = 25;

pub fn exhibit(view: &View) -> Result<Exhibit> {
    let chart = chart(view.options(), &view.state()?, &view.table("rows")?)?;
    Ok(Exhibit::figure(Text::Heading(view.name().to_owned()), chart))
}

/// Brings out faults in the keys when the block runs, whether or not it is shown.
pub fn check(options: &Options, plan: &Plan, rows: &Table) -> Result<()> {
    chart(options, plan, rows)?;
    let listed: Vec<Value> = if options.get::<&str>("order").is_some_and(|word| super::ORDERS.contains(&word))
    {
        Vec::new()
    } else {
        options.list("order")
    };
    let ordered = [&plan.x, &plan.colour, &plan.panel]
        .into_iter()
        .flatten()
        .chain(&plan.y[..usize::from(plan.form == Form::Heatmap)]);
    let known: Vec<String> = ordered
        .filter_map(|name| rows.get(name))
        .filter(|_| !listed.is_empty())
        .flat_map(Column::levels)
        .map(|value| value.to_string())
        .collect();
    // With `by` or `where`, a category may well be absent.
    let is_whole = !options.given("by") && !options.given("where");
    match listed.iter().map(Value::to_string).find(|name| is_whole && !known.contains(name)) {
        Some(name) => Err(options
            .error("order", format!("there is no category `{name}`"))
            .suggest(&name, &known)
            .into()),
        None => Ok(()),
    }
}

fn chart(options: &Options, plan: &Plan, rows: &Table) -> Result<Chart> {
    let mut chart = match plan.summary(options) {
        Some(summary) => plan.sample().chart(summary, rows)?,
        None => Chart { layers: layers(options, plan, rows)?, ..Chart::new() },
    };
    chart.hidden = plan.hidden;
    if let Some(labels) = options.choice("labels", &LABELS) {
        chart.layers.iter_mut().for_each(|layer| layer.labels = labels);
    }
    // The keys of an axis follow the column, also where the values were given as `x`.
    let values_stand = matches!(plan.form, Form::Histogram | Form::Density | Form::Qq);
    let keys = if plan.is_swapped && !values_stand { ["y", "x"] } else { ["x", "y"] };
    let is_turned = keys[0] == "y" || plan.form == Form::Caterpillar || chart.is_horizontal;
    chart.is_horizontal = options.get("horizontal").unwrap_or(is_turned);
    chart.stays_upright = options.get("horizontal") == Some(false);
    order(options, plan, rows, &mut chart)?;
    let main = chart.layers_by_importance()[0];
    let (x, y) = (rows.get(&main.x), main.y.as_ref().and_then(|name| rows.get(name)));
    let value_key = if matches!(plan.form, Form::Histogram | Form::Density) { "x" } else { keys[1] };
    let log = if options.get("log") == Some(true) { Some(value_key) } else { options.get("log") };
    chart.x = axis(options, keys[0], chart.x, x, log)?;
    chart.y = axis(options, keys[1], chart.y, y, log)?;
    chart.rules.extend(lines(options, keys[0], x)?.into_iter().map(Rule::x));
    chart.rules.extend(lines(options, keys[1], y)?.iter().map(|value| Rule::y(value.number())));
    if options.need("diagonal")? {
        chart.rules.retain(|rule| !matches!(rule.place, Place::Slope { .. }));
        chart.rules.push(Rule::diagonal());
    }
    let mut free = options.need_choice("scales", &SCALES)?;
    free.rotate_left(usize::from(keys[0] == "y"));
    chart.panels = plan.panel.as_deref().map(|column| Panels {
        free_x: free[0],
        free_y: free[1],
        across: options.get("across"),
        naming: naming(options, rows.get(column)),
        ..Panels::by(column)
    });
    Ok(chart)
}

fn layers(options: &Options, plan: &Plan, rows: &Table) -> Result<Vec<Layer>> {
    let (x, y) = (plan.x.as_deref().unwrap_or_default(), plan.y[0].as_str());
    let mut main = match (plan.form, &plan.bounds, &plan.colour) {
        (Form::Heatmap, _, Some(values)) => {
            let classes =
                if rows.column(values)?.is_numeric() { Classes::Equal(8) } else { Classes::Categories };
            return Ok(vec![Layer {
                tooltip: plan.tooltip.clone(),
                ..Layer::tiles(rows, x, y, Shading::new(values, classes))
            }]);
        }
        (Form::Line, ..) => Layer::lines(rows, x, y),
        (Form::Area, ..) => Layer::areas(rows, x, y),
        (Form::Bar, ..) if options.need("stack")? => Layer::stacked_bars(rows, x, y),
        (Form::Bar, ..) => Layer::bars(rows, x, y),
        (_, Some([lower, upper]), _) => Layer::intervals(rows, x, [y, lower, upper]),
        _ => Layer::points(rows, x, y),
    };
    (main.colour, main.group, main.bounds) = (plan.colour.clone(), plan.group.clone(), plan.bounds.clone());
    (main.label, main.flag, main.tooltip) =
        (plan.label.clone().or(plan.group.clone()), plan.flag.clone(), plan.tooltip.clone());
    let named = main.label.as_ref().and_then(|name| rows.get(name));
    let count = named.map(|names| if plan.group.is_some() { names.levels().len() } else { names.len() });
    main.labels = if plan.flag.is_none() && count.is_some_and(|count| count <= FEW) {
        Labels::All
    } else {
        Labels::Flagged
    };
    if plan.form != Form::Line {
        return Ok(vec![main]);
    }
    let alike = |mut layer: Layer| {
        (layer.colour, layer.group) = (plan.colour.clone(), plan.group.clone());
        layer
    };
    let band = plan.bounds.as_ref().map(|[lower, upper]| alike(Layer::band(rows, x, [lower, upper])));
    let mut points = Layer { mark: Mark::Points, ..main.clone() }.weight(Weight::Light);
    if plan.group.is_some() {
        (points.labels, main.labels) = (
            Labels::Flagged,
            if count > Some(FEW) && plan.flag.is_none() { Labels::None } else { main.labels },
        );
    }
    // A flag belongs to a row, so points carry it.
    let has_points =
        options.need("points")? || plan.flag.is_some() || (plan.label.is_some() && plan.group.is_none());
    main.flag = None;
    Ok(band.into_iter().chain([main]).chain(has_points.then_some(points)).collect())
}

fn order(options: &Options, plan: &Plan, rows: &Table, chart: &mut Chart) -> Result<()> {
    let colours = plan.colour.as_ref().and_then(|name| rows.get(name));
    chart.colours = if plan.series.order.is_empty() { naming(options, colours) } else { plan.series.clone() };
    if plan.form == Form::Heatmap {
        chart.y.naming = naming(options, rows.get(&plan.y[0]));
    }
    let Some(x) = plan.x.as_ref().and_then(|name| rows.get(name)) else { return Ok(()) };
    let usual = if plan.form == Form::Caterpillar && !options.given("order") { "ascending" } else { "name" };
    let direction = match options.get("order").unwrap_or(usual) {
        "ascending" => 1.0,
        "descending" => -1.0,
        _ => {
            if plan.form == Form::Caterpillar || (options.given("order") && plan.form == Form::Bar) {
                chart.x.scale = Scale::Categories;
            }
            chart.x.naming = naming(options, Some(x));
            return Ok(());
        }
    };
    let values = rows.column(if plan.form == Form::Box { "median" } else { &plan.y[0] })?;
    let mut sums: BTreeMap<Value, (f64, f64)> = x.iter().map(|name| (name, (0.0, 0.0))).collect();
    for (name, value) in x.iter().zip(values.iter_numbers()).filter(|(_, value)| !value.is_nan()) {
        sums.entry(name).and_modify(|(sum, count)| (*sum, *count) = (*sum + value, *count + 1.0));
    }
    let is_stacked: bool = options.need("stack")?;
    let mut ranked: Vec<(Value, Value)> = (sums.into_iter())
        .map(|(name, (sum, count))| {
            (Value::from(direction * sum / if is_stacked { count.min(1.0) } else { count }), name)
        })
        .collect();
    ranked.sort();
    (chart.x.scale, chart.x.naming.order) =
        (Scale::Categories, ranked.into_iter().map(|(_, name)| name).collect());
    Ok(())
}

/// Those that `order` lists, then the rest by name, with a band such as "<1" first.
fn naming(options: &Options, column: Option<&Column>) -> Naming {
    let mut order: Vec<Value> = options.list("order");
    if let Some(column) = column.filter(|_| options.get("order") != Some("rows")) {
        let mut levels = column.levels();
        levels.sort_by_key(|level| !level.text().is_some_and(|text| text.starts_with(['<', '≤'])));
        order.extend(levels);
    }
    Naming { order, names: Vec::new() }
}

fn axis(
    options: &Options,
    key: &str,
    mut axis: Axis,
    column: Option<&Column>,
    log: Option<&str>,
) -> Result<Axis> {
    let [label, limits, format] = ["label", "limits", "format"].map(|suffix| format!("{key}-{suffix}"));
    let is_numeric = axis.scale != Scale::Categories && column.is_none_or(Column::is_numeric);
    let refusal = |key: &str, message: &str, hint: &str| Err(options.error(key, message).hint(hint).into());
    if log == Some(key) || log == Some("both") {
        if !is_numeric {
            return refusal(
                "log",
                &format!("the axis of `{key}` holds no numbers"),
                "make only the axis of the values logarithmic",
            );
        }
        axis.scale = Scale::Log;
    }
    axis.title = options.get::<&str>(&label).map(Text::from).or(axis.title);
    if let Some(written) = options.get::<Value>(&format) {
        let Some(parsed) = Format::parse(&written.to_string()) else {
            return refusal(
                &format,
                &format!("unknown format `{written}`"),
                "write `num(2)`, `pct(1)`, `sig(3)`, `int` or `plain`",
            );
        };
        axis.format = Some(parsed);
    }
    match options.get::<Vec<f64>>(&limits).as_deref() {
        None => Ok(axis),
        Some(_) if !is_numeric => {
            refusal(&limits, &format!("the axis of `{key}` holds no numbers"), "pick rows with `where`")
        }
        Some(&[a, b]) if axis.scale == Scale::Log && a.min(b) <= 0.0 => {
            refusal(&limits, "a logarithmic axis cannot reach zero", "start it above zero")
        }
        Some(&[a, b]) if a != b && (a - b).abs() < 1e300 => {
            Ok(Axis { reversed: a > b, ..axis.min(a.min(b)).max(a.max(b)) })
        }
        Some(_) => refusal(&limits, "an axis needs two different ends", "write them as in [0, 100]"),
    }
}

/// The places of reference lines, each of which the axis must be able to show.
fn lines(options: &Options, key: &str, column: Option<&Column>) -> Result<Vec<Value>> {
    let key = format!("{key}-line");
    let is_date = |value: &Value| value.text().and_then(dates::parse).is_some();
    let place = |wanted: Value| {
        let found = match column.filter(|column| !column.is_numeric()) {
            Some(column) if is_date(&wanted) && column.iter().any(|value| is_date(&value)) => {
                Some(wanted.clone())
            }
            Some(column) => column.iter().find(|value| value.names_same(&wanted)),
            None => Some(wanted.clone()).filter(|wanted| wanted.text().is_none()),
        };
        found.ok_or_else(|| {
            let error = options.error(&key, format!("the axis has no place for `{wanted}`"));
            error.hint("give a number, a date or a category, as the axis has").into()
        })
    };
    options.list::<Value>(&key).into_iter().map(place).collect()
}
