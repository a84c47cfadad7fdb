//! Counts by unit and stratum. Strata are matched by their labels, and age bands by their meaning.

use std::collections::{BTreeMap, BTreeSet};

use super::counts::{Counts, Exposure, is_incomplete, warn_units};
use super::results::quoted;
use crate::blocks::api::{Job, View};
use crate::diagnostic::{Result, quoted_list};
use crate::locale::Text;
use crate::options::{Key, Type};
use crate::stats::estimate::Count;
use crate::table::{Admit, Column, Groups, Table};
use crate::values::age::Interval;
use crate::values::{AgeBand, ColumnType, Value};

pub const STRATA: Key = Key::optional(
    "strata",
    Type::List(&Type::Column),
    "The columns to standardise for, such as age and sex. Age bands are matched by meaning: `<1` is `0`.",
);

/// What one label of a stratum means.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Meaning {
    Age(AgeBand),
    Label(String),
}

/// A meaning for each of the `strata` columns.
pub type Stratum = Vec<Meaning>;

impl Meaning {
    pub fn age(&self) -> Option<AgeBand> {
        if let Self::Age(band) = self {
            Some(*band)
        } else {
            None
        }
    }

    /// The meanings of the distinct labels of a column. It holds ages only if every label with a digit is
    /// an age, a number or an interval, so that stages such as "1a" and "1b" stay apart.
    pub fn of_levels(column_type: &ColumnType, levels: &[Value]) -> Vec<Self> {
        let labels: Vec<String> = levels
            .iter()
            .map(|level| level.to_string().trim().to_owned())
            .collect();
        let bands = column_type.as_ages(levels);
        let holds_ages = labels
            .iter()
            .zip(&bands)
            .all(|(label, band)| band.is_some() || may_stand_among_ages(label));
        let mut meanings = Vec::with_capacity(labels.len());
        for (label, band) in labels.into_iter().zip(bands) {
            meanings.push(match band {
                Some(band) if holds_ages => Self::Age(band),
                _ => Self::Label(label),
            });
        }
        meanings
    }
}

fn may_stand_among_ages(label: &str) -> bool {
    label.parse::<f64>().is_ok()
        || !label.contains(|c: char| c.is_ascii_digit())
        || Interval::read(label).is_some()
}

impl std::fmt::Display for Meaning {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            Self::Label(ref label) => f.write_str(label),
            Self::Age(AgeBand {
                from,
                until: AgeBand::OPEN,
            }) => write!(f, "{from}+"),
            Self::Age(AgeBand { from, until }) if until == from + 1 => write!(f, "{from}"),
            Self::Age(AgeBand { from, until }) => write!(f, "{from}–{}", until - 1),
        }
    }
}

fn name(stratum: &Stratum) -> String {
    stratum
        .iter()
        .map(Meaning::to_string)
        .collect::<Vec<_>>()
        .join(", ")
}

/// The `strata` columns, for method text.
pub fn in_words(view: &View) -> Text {
    Text::list(
        view.options()
            .list::<&str>("strata")
            .into_iter()
            .map(|name| quoted(Text::Heading(name.to_owned()))),
    )
}

/// `0` and `<1` are one age, but two numbers of drinks.
fn warn_of_pooled_labels(job: &Job<'_>, column: &Column) {
    if column.column_type.is_age() {
        return;
    }
    let (levels, mut seen) = (column.levels(), BTreeMap::new());
    let mut meanings = Meaning::of_levels(&column.column_type, &levels)
        .into_iter()
        .zip(&levels);
    if let Some((one, other)) =
        meanings.find_map(|(meaning, label)| Some((seen.insert(meaning, label)?, label)))
    {
        job.warn(format!(
            "`{one}` and `{other}` in column `{}` are read as the same ages, and pooled; if they differ, rename one with `replace`",
            column.name
        ));
    }
}

/// The distinct strata of some label columns, in order, and the one that each row belongs to.
fn distinct(columns: &[Column]) -> (Vec<Stratum>, Vec<usize>) {
    let groups = Groups::of(
        columns.first().map_or(0, Column::len),
        &columns.iter().collect::<Vec<_>>(),
    );
    let mut strata = vec![Stratum::new(); groups.first_rows.len()];
    for column in columns {
        let labels = column.take(&groups.first_rows);
        let levels = Groups::of(labels.len(), &[&labels]);
        let meanings = Meaning::of_levels(
            &column.column_type,
            &labels.take(&levels.first_rows).iter().collect::<Vec<_>>(),
        );
        for (stratum, level) in strata.iter_mut().zip(levels.of_row) {
            stratum.push(meanings[level as usize].clone());
        }
    }
    let (merged, positions) = merge(strata);
    (
        merged,
        groups
            .of_row
            .into_iter()
            .map(|group| positions[group as usize])
            .collect(),
    )
}

/// The distinct ones of `strata`, in order, and where each went.
fn merge(strata: Vec<Stratum>) -> (Vec<Stratum>, Vec<usize>) {
    let mut merged = strata.clone();
    merged.sort();
    merged.dedup();
    let positions = strata
        .iter()
        .map(|stratum| merged.partition_point(|other| other < stratum))
        .collect();
    (merged, positions)
}

/// The data of a standardisation.
pub struct Stratified {
    pub units: Vec<Value>,
    pub strata: Vec<Stratum>,
    /// For each unit, the counts that it has, with their stratum.
    cells: Vec<Vec<(usize, Count)>>,
}

impl Stratified {
    /// The unit's column, then those of the strata.
    pub fn key_columns<'a>(job: &'a Job<'_>) -> Result<Vec<&'a Column>> {
        if job.options.need::<Vec<&str>>("strata")?.is_empty() {
            return Err(job
                .options
                .error("strata", "`strata` is empty")
                .hint("name at least one column")
                .into());
        }
        let (unit, strata) = (job.labels("unit")?, job.all_labels("strata")?);
        for column in &strata {
            warn_of_pooled_labels(job, column);
        }
        Ok([vec![unit], strata].concat())
    }

    /// From sums over [`Stratified::key_columns`].
    pub fn new(counts: &Counts) -> Self {
        let (strata, of_cell) = distinct(&counts.keys[1..]);
        let units = Groups::of(counts.cells.len(), &[&counts.keys[0]]);
        let mut cells = of_cell.into_iter().zip(counts.cells.iter().copied());
        let cells = units
            .sizes
            .iter()
            .map(|&size| cells.by_ref().take(size).collect())
            .collect();
        Self {
            units: counts.keys[0].take(&units.first_rows).iter().collect(),
            strata,
            cells,
        }
    }

    pub fn read(job: &Job<'_>, exposure: Exposure) -> Result<Self> {
        Ok(Self::new(&Counts::read(
            job,
            &Self::key_columns(job)?,
            exposure,
        )?))
    }

    /// Pools the strata under `new` labels, one for each, and adds `empty` ones.
    pub fn relabel(&mut self, new: Vec<Stratum>, empty: impl IntoIterator<Item = Stratum>) {
        let (strata, positions) = merge(new.into_iter().chain(empty).collect());
        for (stratum, _) in self.cells.iter_mut().flatten() {
            *stratum = positions[*stratum];
        }
        self.strata = strata;
    }

    /// A unit's counts in every stratum.
    pub fn unit(&self, unit: usize) -> Vec<Count> {
        self.sum_over([unit])
    }

    fn sum_over(&self, units: impl IntoIterator<Item = usize>) -> Vec<Count> {
        let mut sums = vec![Count::default(); self.strata.len()];
        for &(stratum, count) in units.into_iter().flat_map(|unit| &self.cells[unit]) {
            sums[stratum] = sums[stratum] + count;
        }
        sums
    }

    pub fn totals(&self) -> Vec<Count> {
        self.cells
            .iter()
            .map(|cells| cells.iter().map(|cell| cell.1).sum())
            .collect()
    }

    /// The counts in every stratum, of all units that lack none.
    pub fn pooled(&self) -> Vec<Count> {
        let totals = self.totals();
        self.sum_over((0..totals.len()).filter(|&unit| !is_incomplete(totals[unit])))
    }

    /// Warns of the units with a stratum that `is_fault`, and names both.
    pub fn warn(&self, job: &Job<'_>, what: &str, is_fault: impl Fn(usize, Count) -> bool) {
        let (mut units, mut strata) = (vec![false; self.units.len()], BTreeSet::new());
        for (unit, has_fault) in units.iter_mut().enumerate() {
            for (stratum, count) in self.unit(unit).into_iter().enumerate() {
                if is_fault(stratum, count) {
                    *has_fault = true;
                    strata.insert(stratum);
                }
            }
        }
        let names: Vec<String> = strata
            .into_iter()
            .map(|stratum| name(&self.strata[stratum]))
            .collect();
        warn_units(
            job,
            &self.units,
            &format!("{what} ({})", quoted_list(&names)),
            |unit| units[unit],
        );
    }
}

/// The sums of `amounts` in each stratum of the table that `key` names.
pub fn outside(
    job: &Job<'_>,
    key: &str,
    table: &Table,
    strata: &[&str],
    amounts: &[&str],
) -> Result<BTreeMap<Stratum, Vec<f64>>> {
    let labels = strata
        .iter()
        .map(|name| table.labels(name))
        .collect::<Result<Vec<_>>>();
    let numbers = amounts
        .iter()
        .map(|name| table.numbers(name, Admit::NonNegative))
        .collect::<Result<Vec<_>>>();
    let (labels, numbers) = (job.blame(key, labels)?, job.blame(key, numbers)?);
    let tally = table.tally(&labels, &numbers.iter().collect::<Vec<_>>());
    let (strata, of_row) = distinct(
        &labels
            .iter()
            .map(|label| label.take(&tally.first_rows))
            .collect::<Vec<_>>(),
    );
    let mut sums = vec![vec![0.0; amounts.len()]; strata.len()];
    for (row, stratum) in of_row.into_iter().enumerate() {
        for (amount, column) in tally.sums.iter().enumerate() {
            if column[row].is_nan() {
                let message = format!(
                    "`{}` is missing for the stratum `{}`",
                    amounts[amount],
                    name(&strata[stratum])
                );
                let error = table.cell_error(tally.first_rows[row], amounts[amount], message);
                return job.blame(key, Err(error.hint("fill it in, or remove the row").into()));
            }
            sums[stratum][amount] += column[row];
        }
    }
    Ok(strata.into_iter().zip(sums).collect())
}
