//! Cells that are merged over several rows. A label holds for each of them, but a figure counts once.

use std::collections::BTreeSet;

use super::grid::{Budget, Grid};
use super::looks::{Area, cell_name};
use crate::import::figures::{YEARS, is_figure, is_year};
use crate::import::fill::LABEL_COLUMNS;
use crate::import::layout::Layout;
use crate::import::names;
use crate::values::Numeral;

/// Empties the cells that lie under merged ones, and copies the words down. Gives a warning if a figure is lost.
pub fn settle_words(grid: &mut Grid, budget: &mut Budget) -> Option<Option<String>> {
    let mut lost = None;
    for area in grid
        .looks
        .merged
        .clone()
        .iter()
        .filter(|area| !area.rows.is_empty())
    {
        let Some(shown) = grid.get(area.start()).map(str::to_owned) else {
            continue;
        };
        for (&row, cells) in grid.rows.range_mut(area.rows.clone()) {
            budget.spend(1)?;
            let covered = cells.extract_if(.., |(column, _)| {
                area.contains((row, *column)) && (row, *column) != area.start()
            });
            let others = covered.filter(|(_, text)| *text != shown && is_figure(text));
            lost = others.last().map(|(column, _)| (row, column)).or(lost);
        }
        if !is_figure(&shown) {
            copy_down(grid, area, budget)?;
        }
    }
    grid.rows.retain(|_, cells| !cells.is_empty());
    Some(lost.map(|at| {
        format!(
            "{} has a figure of its own under a merged cell, which is left out",
            cell_name(at)
        )
    }))
}

/// The merged cells that hold a number and span rows.
pub fn with_numbers(grid: &Grid) -> Vec<Area> {
    let tall = grid
        .looks
        .merged
        .iter()
        .filter(|area| area.rows.end() > area.rows.start());
    tall.filter(|area| grid.get(area.start()).is_some_and(is_figure))
        .cloned()
        .collect()
}

/// Copies down those numbers that are labels. Gives the headings of the columns where that is not clear.
pub fn settle_numbers(
    grid: &mut Grid,
    areas: &[Area],
    layout: &Layout,
    budget: &mut Budget,
) -> Option<BTreeSet<String>> {
    let (headings, mut unclear) = (layout.header.row().texts(), BTreeSet::new());
    let first = headings
        .iter()
        .position(|heading| !heading.is_empty())
        .unwrap_or(0);
    for area in areas {
        let (at, column) = (area.start(), area.start().1 as usize);
        let (heading, text) = (
            headings.get(column).map_or("", String::as_str),
            grid.get(at).unwrap_or_default(),
        );
        let is_code =
            grid.codes.contains(&at) || Numeral::read(text).is_some_and(|numeral| numeral.is_code);
        let is_early_year = column < first + LABEL_COLUMNS && is_year(text);
        let is_years = is_early_year && (heading.is_empty() || are_years(grid, areas, at.1));
        if is_code
            || names::is_label(heading)
            || ((column <= first || is_years) && !names::is_amount(heading))
        {
            copy_down(grid, area, budget)?;
        } else if !names::is_amount(heading) && at.0 as usize >= layout.header.line {
            unclear.insert(heading.to_owned());
        }
    }
    Some(unclear)
}

/// Whether the merged numbers of a column follow each other as years do, and 2000 and 2100 beds do not.
fn are_years(grid: &Grid, areas: &[Area], column: u32) -> bool {
    const LONGEST_STEP: u16 = 10;
    let own = areas
        .iter()
        .filter(|area| area.start().1 == column)
        .take(YEARS.len());
    let years: Option<BTreeSet<u16>> = own
        .map(|area| grid.get(area.start())?.parse().ok())
        .collect();
    let years = Vec::from_iter(years.unwrap_or_default());
    years.len() > 1
        && years
            .windows(2)
            .all(|pair| pair[1] - pair[0] <= LONGEST_STEP)
}

fn copy_down(grid: &mut Grid, area: &Area, budget: &mut Budget) -> Option<()> {
    let (text, column) = (
        grid.get(area.start()).unwrap_or_default().to_owned(),
        area.start().1,
    );
    let rows = Vec::from_iter(
        grid.rows
            .range(area.rows.clone())
            .skip(1)
            .map(|(&row, _)| row),
    );
    rows.into_iter()
        .try_for_each(|row| grid.add((row, column), text.clone(), budget))
}
