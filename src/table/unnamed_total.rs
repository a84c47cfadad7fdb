//! Finding a total by its numbers alone: the name of the country among its regions, or `9` among the sexes.

use std::collections::BTreeSet;

use super::cells::Coded;
use super::group::Groups;
use super::{Column, Table, names};

/// Larger tables hold persons, not counts with their totals.
const MOST_ROWS: usize = 200_000;
/// A column with more values than this does not divide the rows of a unit.
const MOST_CATEGORIES: usize = 1 << 12;

/// The column and first row of a label that has exactly the sums of all others: either one of the `units`,
/// or one in another column that has them within each unit.
pub fn find<'a>(table: &'a Table, units: &'a Column) -> Option<(&'a Column, usize)> {
    let unit_codes = units
        .as_coded()
        .filter(|_| units.origin.is_some() && (1..=MOST_ROWS).contains(&table.len()))?;
    let amounts: Vec<&Column> = table
        .amounts(units)
        .filter(|amount| has_three_values(amount))
        .collect();
    let among_units = || Some((units, total_of_units(table, units, unit_codes, &amounts)?));
    among_units().or_else(|| total_within_units(table, units, unit_codes, &amounts))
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
    let has_half = |amount: &&Column| {
        let mut sums = vec![0.0; codes.dictionary.values.len()];
        codes.codes.zip(amount.iter_numbers(), 0, |number, code| {
            sums[code] += number
        });
        half(&sums).is_some()
    };
    // Two must agree, so one of them is not the last.
    if !has_three_values(units) || !amounts.split_last()?.1.iter().any(has_half) {
        return None;
    }
    let groups = Groups::of(table.len(), &[units]);
    let sums: Vec<Vec<f64>> = amounts.iter().map(|amount| groups.sums(amount)).collect();
    let is_total = |&group: &usize| {
        is_beyond_chance(
            sums.iter()
                .filter_map(|sums| Agreement::of(sums, group))
                .collect(),
        )
    };
    sums.iter()
        .filter_map(|sums| half(sums))
        .find(is_total)
        .map(|group| groups.first_rows[group])
}

fn total_within_units<'a>(
    table: &'a Table,
    units: &Column,
    unit_codes: &Coded,
    amounts: &[&Column],
) -> Option<(&'a Column, usize)> {
    // One unit rules out nearly every label, which spares grouping the whole table.
    let mut samples = vec![Sample::of_unit(0, unit_codes, amounts)];
    if !samples[0].tells() {
        samples.push(Sample::of_unit(table.len() - 1, unit_codes, amounts));
    }
    let suspects = |(Sample { rows, numbers }, column): (&Sample, &'a Column)| {
        let coded = column
            .as_coded()
            .filter(|coded| (3..=MOST_CATEGORIES).contains(&coded.dictionary.values.len()))?;
        let first = coded.codes.get(rows[0]);
        let varies = rows.iter().any(|&row| coded.codes.get(row) != first);
        let codes = (varies && !names::is_count(&column.name)).then(|| coded.codes.take(rows))?;
        let others = amounts
            .iter()
            .zip(numbers)
            .filter(|(amount, _)| amount.name != column.name);
        let halves = others.filter_map(|(_, numbers)| {
            let mut sums = vec![0.0; coded.dictionary.values.len()];
            codes.zip(numbers, 0, |number, code| sums[code] += number);
            half(&sums)
        });
        Some(
            halves
                .collect::<BTreeSet<usize>>()
                .into_iter()
                .map(move |code| (column, coded, code)),
        )
    };
    let pairs = samples
        .iter()
        .flat_map(|sample| table.columns().iter().map(move |column| (sample, column)));
    pairs
        .filter_map(suspects)
        .flatten()
        .find_map(|(column, coded, code)| {
            let frequency = coded.codes.frequencies(coded.dictionary.values.len())[code];
            // Cases that are matched with controls of two kinds have as many rows as those.
            let is_total = frequency * 2 < table.len()
                && sums_up_units(table, units, (column, coded, code), amounts);
            Some((column, coded.first_of([code]).filter(|_| is_total)?))
        })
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

    /// Whether a total would show: gaps and zeros hide it.
    fn tells(&self) -> bool {
        self.numbers.iter().all(|numbers| {
            numbers
                .iter()
                .filter(|&&number| number > 0.0)
                .nth(2)
                .is_some()
                && !numbers.iter().any(|x| x.is_nan())
        })
    }
}

/// Whether the label with this `code` has the sums of the other labels of `column` in every unit that tells.
fn sums_up_units(
    table: &Table,
    units: &Column,
    (column, coded, code): (&Column, &Coded, usize),
    amounts: &[&Column],
) -> bool {
    let groups = Groups::of(table.len(), &[units, column]);
    let (mut spans, mut start, mut all_units) = (Vec::new(), 0, 0);
    for rows in groups
        .first_rows
        .chunk_by(|&one, &other| units.get(one) == units.get(other))
    {
        let total = rows
            .iter()
            .position(|&row| coded.codes.get(row) == code)
            .filter(|_| rows.len() > 1);
        spans.extend(total.map(|total| (start..start + rows.len(), total)));
        (start, all_units) = (start + rows.len(), all_units + 1);
    }
    let (mut agreements, mut agreeing, mut is_contradicted) = (Vec::new(), 0, false);
    for amount in amounts.iter().filter(|amount| amount.name != column.name) {
        let sums = groups.sums(amount);
        let known = spans
            .iter()
            .map(|(span, total)| (&sums[span.clone()], *total))
            .filter(|(sums, _)| !sums.iter().any(|sum| sum.is_nan()));
        if known
            .clone()
            .all(|(sums, total)| is_half(sums[total], sums.iter().sum()))
        {
            agreements.extend(known.filter_map(|(sums, total)| Agreement::of(sums, total)));
            agreeing += 1;
        } else {
            is_contradicted |= names::is_count(&amount.name);
        }
    }
    // The sizes of a trial's arms can add up by design, but its events do not.
    spans.len() * 2 >= all_units
        && (agreeing > 1 || !is_contradicted)
        && is_beyond_chance(agreements)
}

fn is_half(part: f64, whole: f64) -> bool {
    (2.0 * part - whole).abs() <= 1e-9 * whole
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
        let parts = || {
            sums.iter()
                .enumerate()
                .filter(|&(at, &sum)| at != total && sum > 0.0)
                .map(|(_, &sum)| sum)
        };
        let mut step = 1.0;
        while parts().all(|part| part % (10.0 * step) == 0.0) {
            step *= 10.0;
        }
        let largest_share = parts().fold(0.0, f64::max) / sums[total];
        Some(Self {
            size: sums[total] / step,
            parts: parts().count(),
            largest_share,
        })
    }
}

/// Few, small or round numbers add up by chance, and those in one fixed ratio by design.
fn is_beyond_chance(mut agreements: Vec<Agreement>) -> bool {
    const LARGE: f64 = 500.0;
    const LONG_ODDS: f64 = 20_000.0;
    agreements.sort_by(|a, b| {
        a.largest_share
            .total_cmp(&b.largest_share)
            .then(b.size.total_cmp(&a.size))
    });
    agreements.dedup_by(|a, b| (a.largest_share - b.largest_share).abs() < 1e-9);
    let odds: f64 = agreements
        .iter()
        .map(|one| one.size.max(1.0) * (one.parts - 1) as f64)
        .product();
    agreements.len() > 1 && (odds > LONG_ODDS || agreements.iter().any(|one| one.size > LARGE))
}
