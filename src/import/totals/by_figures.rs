//! Finding a total by its numbers alone: the name of the country among its regions, or `9` among the sexes.
//!
//! A total is exactly half of the sum of itself and its parts. One such agreement can be chance, so a label counts
//! as a total only if it has several, in two columns or in several units, and their numbers are large enough.

use std::collections::BTreeSet;

use crate::table::cells::Coded;
use crate::table::{Column, Groups, Table};
use crate::values::ColumnType;

/// Larger tables hold persons, not counts with their totals.
const MOST_ROWS: usize = 200_000;
/// A column with more values than this does not divide the rows of a unit.
const MOST_CATEGORIES: usize = 1 << 12;
/// Sums of fractions are equal if they differ by no more than this share.
const ROUNDING: f64 = 1e-9;
/// Our choices: a sum this large, or odds this long against all agreements, are not put down to chance.
const LARGE_SUM: f64 = 500.0;
const LONG_ODDS: f64 = 20_000.0;

/// One label of a column.
#[derive(Clone, Copy)]
struct Label<'a> {
    column: &'a Column,
    cells: &'a Coded,
    code: usize,
}

/// Whether a total could show in the numbers of `amount`. The 0 and 1 of patients cannot.
pub fn can_show_total(table: &Table, amount: &Column) -> bool {
    table.len() <= MOST_ROWS && amount.lineage.is_additive() && has_three_values(amount)
}

/// The column and first row of a label that has exactly the sums of all others: either one of the `units`,
/// or one in another column that has them within each unit.
pub fn find<'a>(table: &'a Table, units: &'a Column) -> Option<(&'a Column, usize)> {
    let unit_codes = units.as_coded().filter(|_| !table.is_empty())?;
    let amounts: Vec<&Column> = table
        .amounts(units)
        .filter(|amount| can_show_total(table, amount))
        .collect();
    if amounts.is_empty() {
        return None;
    }
    match total_of_units(table, units, unit_codes, &amounts) {
        Some(row) => Some((units, row)),
        None => total_within_units(table, units, unit_codes, &amounts),
    }
}

/// Fewer cannot be a total and its parts.
fn has_three_values(column: &Column) -> bool {
    column
        .as_coded()
        .is_none_or(|coded| coded.dictionary.values.len() > 2)
}

fn total_of_units(
    table: &Table,
    units: &Column,
    codes: &Coded,
    amounts: &[&Column],
) -> Option<usize> {
    // Two must agree, so one of them is not the last.
    let (_, first_amounts) = amounts.split_last()?;
    if !has_three_values(units) || !first_amounts.iter().any(|amount| has_half(codes, amount)) {
        return None;
    }
    let groups = Groups::of(table.len(), &[units]);
    let sums: Vec<Vec<f64>> = amounts.iter().map(|amount| groups.sums(amount)).collect();
    for group in sums.iter().filter_map(|sums| half(sums)) {
        if is_beyond_chance(
            sums.iter()
                .filter_map(|sums| Agreement::of(sums, group))
                .collect(),
        ) {
            return Some(groups.first_rows[group]);
        }
    }
    None
}

fn has_half(labels: &Coded, amount: &Column) -> bool {
    let mut sums = vec![0.0; labels.dictionary.values.len()];
    labels.codes.zip(amount.iter_numbers(), 0, |number, code| {
        sums[code] += number
    });
    half(&sums).is_some()
}

fn total_within_units<'a>(
    table: &'a Table,
    units: &Column,
    unit_codes: &Coded,
    amounts: &[&Column],
) -> Option<(&'a Column, usize)> {
    // One unit rules out nearly every label, which spares grouping the whole table.
    let mut samples = vec![Sample::of_unit(0, unit_codes, amounts)];
    if !samples[0].would_show_total() {
        samples.push(Sample::of_unit(table.len() - 1, unit_codes, amounts));
    }
    for sample in &samples {
        for label in table
            .columns()
            .iter()
            .flat_map(|column| sample.candidates(column, amounts))
        {
            let frequency = label
                .cells
                .codes
                .frequencies(label.cells.dictionary.values.len())[label.code];
            // Cases that are matched with controls of two kinds have as many rows as those.
            if frequency * 2 < table.len() && sums_up_units(table, units, label, amounts) {
                return Some((label.column, label.cells.first_of([label.code])?));
            }
        }
    }
    None
}

/// The rows of one unit, and their numbers for each amount.
struct Sample {
    rows: Vec<usize>,
    numbers: Vec<Vec<f64>>,
}

impl Sample {
    fn of_unit(row: usize, units: &Coded, amounts: &[&Column]) -> Self {
        let (unit, mut rows) = (units.codes.get(row), Vec::new());
        units.codes.zip(0..units.codes.len(), 0, |row, code| {
            if code == unit {
                rows.push(row);
            }
        });
        let numbers = amounts
            .iter()
            .map(|amount| rows.iter().map(|&row| amount.number(row)).collect())
            .collect();
        Self { rows, numbers }
    }

    /// Gaps and zeros hide a total.
    fn would_show_total(&self) -> bool {
        self.numbers.iter().all(|numbers| {
            numbers
                .iter()
                .filter(|&&number| number > 0.0)
                .nth(2)
                .is_some()
                && !numbers.iter().any(|x| x.is_nan())
        })
    }

    /// The labels of `column` that have half of some amount in this unit.
    fn candidates<'a>(&self, column: &'a Column, amounts: &[&Column]) -> Vec<Label<'a>> {
        let Some(cells) = column.as_coded() else {
            return Vec::new();
        };
        let size = cells.dictionary.values.len();
        let first = cells.codes.get(self.rows[0]);
        let is_constant = self.rows.iter().all(|&row| cells.codes.get(row) == first);
        if is_constant
            || !(3..=MOST_CATEGORIES).contains(&size)
            || column.column_type == ColumnType::Count
        {
            return Vec::new();
        }
        let (codes, mut halves) = (cells.codes.take(&self.rows), BTreeSet::new());
        for (_, numbers) in amounts
            .iter()
            .zip(&self.numbers)
            .filter(|(amount, _)| amount.name != column.name)
        {
            let mut sums = vec![0.0; size];
            codes.zip(numbers, 0, |number, code| sums[code] += number);
            halves.extend(half(&sums));
        }
        halves
            .into_iter()
            .map(|code| Label {
                column,
                cells,
                code,
            })
            .collect()
    }
}

/// Whether `label` has the sums of the other labels of its column in every unit whose numbers are known.
fn sums_up_units(table: &Table, units: &Column, label: Label<'_>, amounts: &[&Column]) -> bool {
    let groups = Groups::of(table.len(), &[units, label.column]);
    let (mut spans, mut start, mut all_units) = (Vec::new(), 0, 0);
    for rows in groups
        .first_rows
        .chunk_by(|&one, &other| units.get(one) == units.get(other))
    {
        let total = rows
            .iter()
            .position(|&row| label.cells.codes.get(row) == label.code)
            .filter(|_| rows.len() > 1);
        spans.extend(total.map(|total| (start..start + rows.len(), total)));
        (start, all_units) = (start + rows.len(), all_units + 1);
    }
    let (mut agreements, mut agreeing, mut is_contradicted) = (Vec::new(), 0, false);
    for amount in amounts
        .iter()
        .filter(|amount| amount.name != label.column.name)
    {
        let sums = groups.sums(amount);
        let mut known: Vec<(&[f64], usize)> = spans
            .iter()
            .map(|(span, total)| (&sums[span.clone()], *total))
            .collect();
        known.retain(|(sums, _)| !sums.iter().any(|sum| sum.is_nan()));
        if known
            .iter()
            .all(|(sums, total)| is_half(sums[*total], sums.iter().sum()))
        {
            agreements.extend(
                known
                    .iter()
                    .filter_map(|(sums, total)| Agreement::of(sums, *total)),
            );
            agreeing += 1;
        } else {
            is_contradicted |= amount.column_type == ColumnType::Count;
        }
    }
    // The sizes of a trial's arms can add up by design, but its events do not.
    spans.len() * 2 >= all_units
        && (agreeing > 1 || !is_contradicted)
        && is_beyond_chance(agreements)
}

fn is_half(part: f64, whole: f64) -> bool {
    (2.0 * part - whole).abs() <= ROUNDING * whole
}

/// Which of the sums is that of two or more others.
fn half(sums: &[f64]) -> Option<usize> {
    let whole = sums.iter().sum();
    sums.iter()
        .position(|&sum| is_half(sum, whole))
        .filter(|_| sums.iter().filter(|&&sum| sum > 0.0).count() > 2)
}

/// A number that is the sum of several others.
struct Agreement {
    /// The sum without the zeros that all parts end in.
    size: f64,
    parts: usize,
    largest_share: f64,
}

impl Agreement {
    fn of(sums: &[f64], total: usize) -> Option<Self> {
        half(sums).filter(|&half| half == total)?;
        let mut parts = sums.to_vec();
        parts.remove(total);
        parts.retain(|&part| part > 0.0);
        let mut step = 1.0;
        while parts.iter().all(|part| part % (10.0 * step) == 0.0) {
            step *= 10.0;
        }
        let largest_share = parts.iter().copied().fold(0.0, f64::max) / sums[total];
        Some(Self {
            size: sums[total] / step,
            parts: parts.len(),
            largest_share,
        })
    }
}

/// Few, small or round numbers add up by chance, and those in one fixed ratio by design.
fn is_beyond_chance(mut agreements: Vec<Agreement>) -> bool {
    agreements.sort_by(|a, b| {
        a.largest_share
            .total_cmp(&b.largest_share)
            .then(b.size.total_cmp(&a.size))
    });
    agreements.dedup_by(|a, b| (a.largest_share - b.largest_share).abs() < ROUNDING);
    let odds: f64 = agreements
        .iter()
        .map(|one| one.size.max(1.0) * (one.parts - 1) as f64)
        .product();
    agreements.len() > 1 && (odds > LONG_ODDS || agreements.iter().any(|one| one.size > LARGE_SUM))
}
