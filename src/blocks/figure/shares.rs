//! Bars that are parts of something: of a pile of 100%, or of a pyramid.

use super::plan::Plan;
use crate::blocks::api::{Job, View};
use crate::blocks::shared::results;
use crate::diagnostic::Result;
use crate::locale::{Format, Text};
use crate::table::{Groups, Table};

/// Refuses what would be drawn as something else.
pub fn check(job: &Job<'_>, plan: &Plan, rows: &Table) -> Result<()> {
    if !plan.is_in_shares && !plan.form.is_mirrored() {
        return Ok(());
    }
    let colours = plan.colour.as_ref().and_then(|name| rows.get(name));
    let count = colours.map_or(0, |colours| colours.levels().len());
    let (message, hint) = if rows
        .column(&plan.y[0])?
        .position(|y| y.number() < 0.0)
        .is_some()
    {
        (
            "this chart cannot show a negative value".to_owned(),
            "give each side or part as it is; the chart turns and scales them itself",
        )
    } else if colours.is_none() {
        (
            "this chart needs groups to compare".to_owned(),
            "name them in `colour`, or give several columns in `y`",
        )
    } else if plan.form.is_mirrored() && count > 2 {
        (
            format!("this chart has two sides, and there are {count} groups"),
            "pick two with `where`, and draw others with `panel`",
        )
    } else {
        return Ok(());
    };
    Err(job.options.error("y", message).hint(hint).into())
}

/// Adds each row's share of its pile, which the plan then draws.
pub fn add(view: &View, plan: &mut Plan, rows: &Table) -> Result<Table> {
    let places = [&plan.panel, &plan.x].into_iter().flatten();
    let places = Vec::from_iter(places.filter_map(|name| rows.get(name)));
    let (piles, values) = (Groups::of(rows.len(), &places), rows.column(&plan.y[0])?);
    let mut sets = vec![Vec::new(); piles.sizes.len()];
    for (row, &pile) in piles.of_row.iter().enumerate() {
        sets[pile as usize].push(row);
    }
    // Rounded parts must fill their pile, so the true total is used only where a part is hidden.
    let has_hidden = |rows: &Vec<usize>| rows.iter().any(|&row| values.is_hidden(row));
    let totals = view
        .sums(values, &sets)
        .map(|pile, total| match &sets[pile] {
            rows if has_hidden(rows) => total,
            rows => rows
                .iter()
                .map(|&row| values.number(row))
                .sum::<f64>()
                .into(),
        });
    let of_rows = Vec::from_iter(piles.of_row.iter().map(|&pile| pile as usize));
    let mut name = "share".to_owned();
    while rows.get(&name).is_some() {
        name.push_str("_of_pile");
    }
    let shares = results::shares(values, &totals.take(&of_rows))
        .named(&name)
        .format(Format::Percent(1))
        .labelled(Text::phrase("share"));
    plan.tooltip.push(std::mem::replace(&mut plan.y[0], name));
    Ok(rows.clone().with(shares))
}
