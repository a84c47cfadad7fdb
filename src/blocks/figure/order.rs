//! The order of a figure's categories, colours and panels.

use std::collections::BTreeMap;

use super::form::Form;
use super::plan::{Order, Plan};
use crate::diagnostic::Result;
use crate::exhibit::figure::{Chart, Naming, Scale};
use crate::options::Options;
use crate::table::{Column, Table};
use crate::values::Value;

pub fn apply(options: &Options, plan: &Plan, rows: &Table, chart: &mut Chart) -> Result<()> {
    let colours = plan.colour.as_ref().and_then(|name| rows.get(name));
    chart.colours = match &plan.stacking {
        Some(naming) => naming.clone(),
        None => naming(options, plan, colours),
    };
    if plan.form == Form::Heatmap {
        chart.y.naming = naming(options, plan, rows.get(&plan.y[0]));
    }
    let Some(x) = plan.x.as_ref().and_then(|name| rows.get(name)) else {
        return Ok(());
    };
    let Some(direction) = direction(options, plan) else {
        if plan.form == Form::Caterpillar || (options.given("order") && plan.form == Form::Bar) {
            chart.x.scale = Scale::Categories;
        }
        chart.x.naming = naming(options, plan, Some(x));
        return Ok(());
    };
    chart.x.scale = Scale::Categories;
    chart.x.naming.order = ranked_rows(plan, &chart.colours, rows, direction)?;
    Ok(())
}

/// 1 or -1, if the categories are sorted by value.
fn direction(options: &Options, plan: &Plan) -> Option<f64> {
    let is_ranked = plan.form == Form::Caterpillar && !options.given("order");
    match plan.order.or(is_ranked.then_some(Order::Ascending))? {
        Order::Ascending => Some(1.0),
        Order::Descending => Some(-1.0),
        Order::Name | Order::Rows => None,
    }
}

/// Gives each panel its own order and names, unless `scales` makes them share these.
pub fn rank_within_panels(
    options: &Options,
    plan: &Plan,
    rows: &Table,
    chart: &mut Chart,
) -> Result<()> {
    let (Some(panels), Some(direction)) = (&mut chart.panels, direction(options, plan)) else {
        return Ok(());
    };
    let can_differ = matches!(plan.form, Form::Bar | Form::Interval | Form::Caterpillar);
    panels.free_x |= can_differ && options.given("order") && !options.given("scales");
    if panels.free_x && plan.x.is_some() {
        for (mut key, own) in rows.group_rows(&[rows.column(&panels.column)?]) {
            let order = ranked_rows(plan, &chart.colours, &rows.take(&own), direction)?;
            panels.orders.push((key.remove(0), order));
        }
    }
    Ok(())
}

fn ranked_rows(plan: &Plan, colours: &Naming, rows: &Table, direction: f64) -> Result<Vec<Value>> {
    let shades = plan.colour.as_ref().and_then(|name| rows.get(name));
    let values = match (plan.form, shades) {
        (Form::Heatmap, Some(shades)) => shades.clone(),
        (Form::Box, _) => rows.column("median")?.clone(),
        // All piles are equally high, so they go by their first part.
        (_, Some(parts)) if plan.is_in_shares => {
            let mut order = colours.order.iter().cloned().chain(parts.iter());
            let first = order.find(|own| parts.position(|part| part.names_same(own)).is_some());
            let is_first = |row| {
                first
                    .as_ref()
                    .is_some_and(|own| parts.get(row).names_same(own))
            };
            let values = rows.column(&plan.y[0])?;
            values.map(|row, value| if is_first(row) { value } else { 0.0.into() })
        }
        _ => rows.column(&plan.y[0])?.clone(),
    };
    let categories = rows.column(plan.x.as_deref().unwrap_or_default())?;
    let by_sum = plan.is_stacked && plan.form != Form::Area || plan.is_in_shares;
    Ok(ranked(categories, &values, direction, by_sum))
}

/// The categories by the mean of their values, or by the sum; those without a value last.
fn ranked(categories: &Column, values: &Column, direction: f64, by_sum: bool) -> Vec<Value> {
    let mut sums: BTreeMap<Value, (f64, f64)> =
        categories.iter().map(|name| (name, (0.0, 0.0))).collect();
    for (name, value) in categories
        .iter()
        .zip(values.iter_numbers())
        .filter(|(_, value)| !value.is_nan())
    {
        sums.entry(name)
            .and_modify(|(sum, count)| (*sum, *count) = (*sum + value, *count + 1.0));
    }
    let mut ranked: Vec<(Value, Value)> = Vec::new();
    for (name, (sum, count)) in sums {
        // Without a value this is 0 / 0 either way, which is missing and sorts last.
        let divisor = if by_sum { count.min(1.0) } else { count };
        ranked.push(((direction * sum / divisor).into(), name));
    }
    ranked.sort();
    ranked.into_iter().map(|(_, name)| name).collect()
}

/// Those that `order` lists, then the rest in the order of their type.
pub fn naming(options: &Options, plan: &Plan, column: Option<&Column>) -> Naming {
    let mut order = listed(options, plan);
    if let Some(column) = column.filter(|_| plan.order != Some(Order::Rows)) {
        order.extend(column.levels());
    }
    Naming {
        order,
        names: Vec::new(),
    }
}

fn listed(options: &Options, plan: &Plan) -> Vec<Value> {
    if plan.order.is_some() {
        Vec::new()
    } else {
        options.list("order")
    }
}

/// Refuses a listed name that is no category. With `by` or `where`, one may well be absent.
pub fn check_listed(options: &Options, plan: &Plan, rows: &Table) -> Result<()> {
    let listed = listed(options, plan);
    if listed.is_empty() || options.given("by") || options.given("where") {
        return Ok(());
    }
    let heatmap_rows = plan.y.first().filter(|_| plan.form == Form::Heatmap);
    let ordered = [&plan.x, &plan.colour, &plan.panel]
        .into_iter()
        .flatten()
        .chain(heatmap_rows);
    let levels = ordered
        .filter_map(|name| rows.get(name))
        .flat_map(Column::levels);
    let known: Vec<String> = levels.map(|level| level.to_string()).collect();
    let Some(name) = listed
        .iter()
        .map(Value::to_string)
        .find(|name| !known.contains(name))
    else {
        return Ok(());
    };
    Err(options
        .error("order", format!("there is no category `{name}`"))
        .suggest(&name, &known)
        .into())
}
