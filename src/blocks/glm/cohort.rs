//! The data that a model is fitted to.

use std::ops::Range;

use super::groups::{Groups, Membership, intercept_of_units};
use super::model::{OF_RATES, read_model};
use super::response::Response;
use super::selection::{Reading, exposed_rows};
use crate::blocks::shared::formula::{Baseline, Coding, Formula, Frame, Scope};
use crate::diagnostic::{Diagnostic, Result};
use crate::options::Options;
use crate::stats::regression::{Family, Grouping, Model, Observations};
use crate::table::Table;

/// Our choice: a share far above the rounding error of a sum, and far below one event.
const SUM_TOLERANCE: f64 = 1e-10;

pub struct Cohort<'a> {
    pub model: Model,
    pub formula: &'a Formula,
    /// The rows of the table that are used, unit by unit.
    pub rows: Vec<usize>,
    pub data: Observations,
    /// The name of each design column, and the columns of each term.
    pub names: Vec<String>,
    pub terms: Vec<(String, Range<usize>)>,
    pub baseline: Baseline,
    pub coding: Coding,
    pub units: Option<Groups>,
    /// The groups of each random intercept, and which of these are the units.
    pub intercepts: Vec<Groups>,
    pub intercept_of_units: Option<usize>,
    pub clusters: Option<Grouping>,
    pub warnings: Vec<String>,
}

impl<'a> Cohort<'a> {
    pub fn read(options: &Options, formula: &'a Formula, table: &Table) -> Result<Self> {
        let (model, scope) = (read_model(options)?, Scope::of(table));
        let mut warnings = Vec::new();
        let response = Response::read(options, formula, scope, &mut warnings)?;
        let is_exposed = exposed_rows(model, formula, scope, &response);
        let frame = Frame::new(formula, scope.only(&is_exposed))?;
        let intercepts = formula
            .groups
            .iter()
            .map(|group| Membership::of_group(group, scope));
        let intercepts = intercepts.collect::<Result<Vec<_>>>()?;
        let intercept_of_units = intercept_of_units(options, formula)?;
        let units = match intercept_of_units {
            Some(place) => Some(intercepts[place].clone()),
            None => Membership::of_key(options, "unit", table)?,
        };
        let clusters = Membership::of_key(options, "cluster", table)?;
        let reading = Reading {
            frame: &frame,
            response: &response,
            memberships: units.iter().chain(&intercepts).chain(&clusters).collect(),
            is_exposed: &is_exposed,
        };
        let rows = reading.rows(options, formula, table, &mut warnings);
        if rows.is_empty() {
            let error = Diagnostic::unfit("no complete row is left to fit the model to");
            return Err(error
                .hint(warnings.pop().unwrap_or("check `data` and `where`".into()))
                .into());
        }
        let (design, data) = rayon::join(|| frame.design(&rows), || response.observations(&rows));
        let design = design?;
        let kept = units.as_ref().map(|units| units.among(&rows));
        warnings.extend(
            units
                .zip(kept.as_ref())
                .and_then(|(all, kept)| all.lost_warning(kept)),
        );
        Ok(Self {
            model,
            formula,
            data: Observations {
                design: design.matrix,
                offset: design.offset,
                ..data
            },
            names: design.names,
            terms: design.terms,
            baseline: design.baseline,
            coding: design.coding,
            units: kept,
            intercepts: intercepts
                .iter()
                .map(|groups| groups.among(&rows))
                .collect(),
            intercept_of_units,
            clusters: clusters.map(|clusters| clusters.among(&rows).grouping),
            rows,
            warnings,
        })
    }

    /// The variables of the formula again, in the `table` that was read.
    pub fn frame(&self, table: &Table) -> Result<Frame<'a>> {
        let mut is_used = vec![false; table.len()];
        self.rows.iter().for_each(|&row| is_used[row] = true);
        Frame::new(self.formula, Scope::of(table).only(&is_used))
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

    pub fn exposure(&self, row: usize) -> f64 {
        exposure(self.model, self.data.offset[row])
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

/// What a row's count is a rate of: under `offset(log(years))` its years, and else 1.
pub fn exposure(model: Model, offset: f64) -> f64 {
    if model == OF_RATES {
        libm::exp(offset)
    } else {
        1.0
    }
}
