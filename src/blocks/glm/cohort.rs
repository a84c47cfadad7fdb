//! The rows that a model uses, in an order that does not depend on the input's.

use std::ops::Range;

use rayon::prelude::*;

use super::model::read_model;
use super::response::Response;
use crate::blocks::shared::formula::{Baseline, Expression, Factor, Formula, Frame};
use crate::diagnostic::{Diagnostic, Result, quoted_list};

use crate::options::Options;
use crate::stats::regression::{Family, Link, Model, Observations};
use crate::table::{Column, Table};
use crate::values::Value;

/// Our choice: a share far above the rounding error of a sum, and far below one event.
const SUM_TOLERANCE: f64 = 1e-10;

pub struct Cohort<'a> {
    pub model: Model,
    pub formula: &'a Formula,
    pub frame: Frame<'a>,
    /// The rows of the table that are used, unit by unit.
    pub rows: Vec<usize>,
    pub data: Observations,
    /// The name of each design column, and the columns of each term.
    pub names: Vec<String>,
    pub terms: Vec<(String, Range<usize>)>,
    pub baseline: Baseline,
    pub units: Option<Units>,
    pub warnings: Vec<String>,
}

pub struct Units {
    /// The column that names them, without its rows.
    pub source: Column,
    pub names: Vec<Value>,
    /// Each unit's part of [`Cohort::rows`].
    pub ranges: Vec<Range<usize>>,
}

impl<'a> Cohort<'a> {
    pub fn read(options: &Options, formula: &'a Formula, table: &Table) -> Result<Self> {
        let model = read_model(options)?;
        let mut warnings = Vec::new();
        let response = Response::read(options, formula, table, &mut warnings)?;
        let frame = Frame::new(formula, table)?;
        let grouping = grouping(options, formula, table)?;
        let factor = grouping.as_ref().map(|(_, factor)| factor);
        let (mut rows, incomplete): (Vec<usize>, Vec<usize>) = (0..table.len()).partition(|&row| {
            frame.is_complete(row) && unit_of(factor, row).is_some() && response.is_complete(row)
        });
        warnings.extend(incomplete_warning(options, formula, table, &incomplete));
        rows.retain(|&row| response.trials[row] * response.weights[row] > 0.0);
        let empty = table.len() - incomplete.len() - rows.len();
        if empty > 0 {
            warnings.push(format!(
                "{empty} of {} rows have no trials or no weight, and were dropped",
                table.len()
            ));
        }
        if rows.is_empty() {
            let error = Diagnostic::unfit("no complete row is left to fit the model to");
            return Err(error
                .hint(warnings.pop().unwrap_or("check `data` and `where`".into()))
                .into());
        }
        rows.par_sort_unstable_by(|&a, &b| {
            unit_of(factor, a)
                .cmp(&unit_of(factor, b))
                .then_with(|| frame.compare(a, b))
                .then_with(|| response.compare(a, b))
        });
        let design = frame.design(&rows)?;
        let data = Observations {
            columns: design.columns,
            response: rows
                .iter()
                .map(|&row| response.values[row] / response.trials[row])
                .collect(),
            weights: rows
                .iter()
                .map(|&row| response.weights[row] * response.trials[row])
                .collect(),
            trials: rows.iter().map(|&row| response.trials[row]).collect(),
            offset: design.offset,
        };
        let units =
            grouping.map(|(source, factor)| Units::new(source, &factor, &rows, &mut warnings));
        Ok(Self {
            model,
            formula,
            frame,
            rows,
            data,
            names: design.names,
            terms: design.terms,
            baseline: design.baseline,
            units,
            warnings,
        })
    }

    /// The weighted sum of `value` over some of the rows in use.
    pub fn total(
        &self,
        rows: impl IntoIterator<Item = usize>,
        value: impl Fn(usize) -> f64,
    ) -> f64 {
        rows.into_iter()
            .map(|row| self.data.weights[row] * value(row))
            .sum()
    }

    /// What a row's count is a rate of: under `offset(log(years))` its years, and else 1.
    pub fn exposure(&self, row: usize) -> f64 {
        let is_rate = self.model
            == Model {
                family: Family::Poisson,
                link: Link::Log,
            };
        if is_rate {
            libm::exp(self.data.offset[row])
        } else {
            1.0
        }
    }

    /// The events in some of the rows in use.
    pub fn events(&self, rows: impl IntoIterator<Item = usize>) -> f64 {
        self.as_count(self.total(rows, |row| self.data.response[row]))
    }

    /// A sum of trials times proportions can miss its whole number by rounding.
    pub fn as_count(&self, sum: f64) -> f64 {
        let is_whole = self.model.family != Family::Gaussian
            && (sum - sum.round()).abs() < SUM_TOLERANCE * sum;
        if is_whole { sum.round() } else { sum }
    }

    /// Whether each row is one yes or no.
    pub fn is_binary(&self) -> bool {
        self.model.family == Family::Binomial
            && self.data.trials.iter().all(|&trials| trials == 1.0)
    }

    /// Whether each row counts the events of several people.
    pub fn holds_counts(&self) -> bool {
        self.model.family != Family::Gaussian && !self.is_binary()
    }
}

impl Units {
    fn new(source: Column, factor: &Factor, rows: &[usize], warnings: &mut Vec<String>) -> Self {
        let mut units = Self {
            source,
            names: Vec::new(),
            ranges: Vec::new(),
        };
        for own in rows.chunk_by(|&a, &b| factor.codes[a] == factor.codes[b]) {
            let start = units.ranges.last().map_or(0, |range| range.end);
            units.names.push(factor.value(own[0]));
            units.ranges.push(start..start + own.len());
        }
        if units.names.len() < factor.levels.len() {
            let lost = factor
                .levels
                .iter()
                .filter(|level| !units.names.contains(level))
                .map(Value::to_string);
            warnings.push(format!(
                "no row is left of the units {}",
                quoted_list(&lost.collect::<Vec<_>>())
            ));
        }
        units
    }
}

/// The code of a row's unit. Without units, all rows share one.
fn unit_of(units: Option<&Factor>, row: usize) -> Option<u32> {
    units.map_or(Some(0), |factor| factor.codes[row])
}

fn grouping(
    options: &Options,
    formula: &Formula,
    table: &Table,
) -> Result<Option<(Column, Factor)>> {
    let unit = options.get::<&str>("unit");
    let Some(group) = &formula.group else {
        let column = unit
            .map(|name| table.labels(name))
            .transpose()
            .map_err(|error| error.or_at(options.span("unit")))?;
        return Ok(column.map(|column| (column.take(&[]), Factor::of(column))));
    };
    if unit.is_some_and(|unit| group.columns() != [unit]) {
        let error = options.error(
            "unit",
            format!("the units of this model are those of `(1 | {group})`"),
        );
        return Err(error.hint("remove `unit`").into());
    }
    let column = group.columns().first().and_then(|name| table.get(name));
    // Rows without a unit are dropped, as in R; a complete column must pass as names of units.
    if let Some(column) = column.filter(|column| column.position(Value::is_missing).is_none()) {
        table.labels(&column.name)?;
    }
    let source = column.map_or_else(|| Column::numbers("unit", []), |column| column.take(&[]));
    let levels = group.labels(table)?.into_factor();
    let units = Factor::of(&Column::keys(
        "unit",
        (0..table.len()).map(|row| levels.value(row)),
    ));
    Ok(Some((source, units)))
}

fn incomplete_warning(
    options: &Options,
    formula: &Formula,
    table: &Table,
    rows: &[usize],
) -> Option<String> {
    if rows.is_empty() {
        return None;
    }
    let mut names = formula.columns();
    names.extend(formula.response.iter().flat_map(Expression::columns));
    names.extend(
        ["trials", "weights"]
            .into_iter()
            .filter_map(|key| options.get::<&str>(key)),
    );
    let mut causes = Vec::new();
    for name in names {
        let Some(column) = table.get(name) else {
            continue;
        };
        let count = rows
            .iter()
            .filter(|&&row| column.get(row).is_missing())
            .count();
        if count > 0 {
            causes.push(format!("`{name}` is missing in {count}"));
        }
    }
    Some(format!(
        "{} of {} rows are incomplete and were dropped: {}",
        rows.len(),
        table.len(),
        causes.join(", ")
    ))
}
