//! From the variables of a formula to its design matrix.
//!
//! All columns are listed before any is filled, so a model that is too large is refused cheaply.

use std::collections::BTreeSet;
use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::coding::{Coding, Parts};

use super::scope::Scope;
use super::terms::{Formula, Term};
use super::variable::Variable;
use crate::diagnostic::{Diagnostic, Errors, Result};
use crate::stats::regression::Matrix;
use crate::values::Value;

pub const INTERCEPT: &str = "(Intercept)";
/// Our choice: the time of a fit grows with the square of the columns.
const MOST_COLUMNS: usize = 1000;
/// Of the entries that are not zero: two and a half gigabytes.
const MOST_ENTRIES: usize = 250_000_000;

/// The right-hand side of a formula, evaluated in every row of a table.
pub struct Frame<'a> {
    formula: &'a Formula,
    variables: Vec<Variable>,
    offset: Vec<f64>,
}

#[derive(Clone, Debug, Default)]
pub struct Design {
    /// The name of each column, as in R. [`INTERCEPT`] comes first, if the formula has it.
    pub names: Vec<String>,
    /// A row for each of the chosen rows.
    pub matrix: Matrix,
    pub coding: Coding,
    /// The label and columns of each term but the intercept. A factor of one level has no columns.
    pub terms: Vec<(String, Range<usize>)>,
    /// The sum of the `offset()` terms in each of the chosen rows.
    pub offset: Vec<f64>,
    pub baseline: Baseline,
}

/// What the coefficients are contrasts with.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Baseline {
    /// The columns that are no contrast: the intercept, or without one the levels of the first factor.
    pub columns: BTreeSet<usize>,
    /// Each factor that has dropped a level, and that level.
    pub references: Vec<(String, String)>,
}

impl<'a> Frame<'a> {
    pub fn new(formula: &'a Formula, scope: Scope) -> Result<Self> {
        let mut errors = Errors::default();
        let evaluated: Vec<_> = formula
            .variables
            .par_iter()
            .map(|variable| variable.evaluate(scope))
            .collect();
        let variables = evaluated
            .into_iter()
            .filter_map(|variable| errors.keep(variable))
            .map(|variable| match variable {
                Variable::Conditions(_) => Variable::Factor(variable.into_factor()),
                other => other,
            })
            .collect();
        let offset = errors.keep(formula.offset(scope)).unwrap_or_default();
        errors.finish().map(|()| Self {
            formula,
            variables,
            offset,
        })
    }

    /// For a prediction: with each variable of the kind that it was in the fit that has this `coding`.
    pub fn like(formula: &'a Formula, scope: Scope, coding: &Coding) -> Result<Self> {
        let mut frame = Self::new(formula, scope)?;
        for (index, variable) in frame.variables.iter_mut().enumerate() {
            match (coding.levels(index), &variable) {
                (Some(_), Variable::Numbers(_)) => {
                    *variable = Variable::Factor(variable.clone().into_factor())
                }
                (None, Variable::Factor(_)) => {
                    *variable = Variable::Numbers(formula.variables[index].numbers(scope)?)
                }
                _ => {}
            }
        }
        Ok(frame)
    }

    /// Where one of `rows` has a level that the fit did not see: the index of the variable, the level and the row.
    pub fn new_levels(&self, coding: &Coding, rows: &[usize]) -> Vec<(usize, Value, usize)> {
        let mut found = Vec::new();
        for (index, variable) in self.variables.iter().enumerate() {
            if let (Some(known), Variable::Factor(factor)) = (coding.levels(index), variable) {
                let places = factor.places_among(&known);
                let new = rows.iter().filter(|&&row| {
                    factor.codes[row].is_some_and(|code| places[code as usize].is_none())
                });
                found.extend(new.map(|&row| (index, factor.value(row), row)));
            }
        }
        found
    }

    /// All that the model reads in a row.
    pub fn keys(&self, row: usize) -> impl Iterator<Item = f64> {
        self.variables
            .iter()
            .map(move |variable| variable.key(row))
            .chain([self.offset[row]])
    }

    pub fn is_complete(&self, row: usize) -> bool {
        self.keys(row).all(|key| !key.is_nan())
    }

    /// The design of these complete rows. Levels that none of them has get no column.
    pub fn design(&self, rows: &[usize]) -> Result<Design> {
        let has_intercept = self.formula.has_intercept;
        let mut design = Design {
            offset: self.offsets(rows),
            ..Design::default()
        };
        design.coding.has_intercept = has_intercept;
        design
            .names
            .extend(has_intercept.then(|| INTERCEPT.to_owned()));
        design.baseline.columns.extend(0..design.names.len());
        let mut entries_per_row = design.names.len();
        for (index, term) in self.formula.terms.iter().enumerate() {
            let parts = Vec::from_iter(
                term.iter()
                    .map(|&variable| (variable, self.parts(index, variable, rows))),
            );
            let start = design.names.len();
            let end = parts
                .iter()
                .map(|own| own.1.len())
                .fold(1, usize::saturating_mul)
                .saturating_add(start);
            let numbers = parts
                .iter()
                .filter(|own| matches!(own.1, Parts::Numbers(_)));
            entries_per_row += numbers
                .map(|own| own.1.len())
                .fold(1, usize::saturating_mul)
                .min(end - start)
                .min(MOST_COLUMNS);
            if end > MOST_COLUMNS || entries_per_row * rows.len() > MOST_ENTRIES {
                return Err(self.too_large(term, end, rows.len()).into());
            }
            if !has_intercept
                && parts.iter().all(|own| {
                    matches!(
                        own.1,
                        Parts::Levels {
                            reference: None,
                            ..
                        }
                    )
                })
            {
                design.baseline.columns.extend(start..end);
            }
            for reference in parts
                .iter()
                .filter_map(|own| self.reference(own))
                .filter(|_| end > start)
            {
                if !design.baseline.references.contains(&reference) {
                    design.baseline.references.push(reference);
                }
            }
            design.names.extend(self.names(&parts));
            design.terms.push((self.formula.label(term), start..end));
            design.coding.terms.push(parts);
        }
        design.matrix = self.matrix(&design.coding, rows, |_, row| row);
        Ok(design)
    }

    /// The columns of `coding`, with each variable (by its index in the formula) read from the row that `source` says.
    pub fn matrix(
        &self,
        coding: &Coding,
        rows: &[usize],
        source: impl Fn(usize, usize) -> usize + Sync,
    ) -> Matrix {
        coding.matrix(&self.variables, rows, source)
    }

    pub fn offsets(&self, rows: &[usize]) -> Vec<f64> {
        rows.iter().map(|&row| self.offset[row]).collect()
    }

    /// R's rule: a factor drops its reference level if the rest of its term is already in the model.
    /// Without an intercept, the first factor keeps all its levels.
    fn parts(&self, index: usize, variable: usize, rows: &[usize]) -> Parts {
        let factor = match &self.variables[variable] {
            Variable::Factor(factor) => factor,
            Variable::Curves(_, columns) => return Parts::Numbers(columns.len()),
            _ => return Parts::Numbers(1),
        };
        let terms = &self.formula.terms;
        let rest = &terms[index] - &Term::from([variable]);
        let is_marginal = rest.is_empty()
            || terms[..index]
                .iter()
                .any(|earlier| earlier.is_superset(&rest));
        let mut mentions = terms
            .iter()
            .enumerate()
            .flat_map(|(index, term)| term.iter().map(move |&each| (index, each)));
        let first_factor =
            mentions.find(|&(_, each)| matches!(self.variables[each], Variable::Factor(_)));
        let has_reference =
            is_marginal && (self.formula.has_intercept || first_factor != Some((index, variable)));
        let mut levels = factor
            .used(rows)
            .into_iter()
            .map(|code| factor.levels[code as usize].clone());
        let reference = if has_reference { levels.next() } else { None };
        Parts::Levels {
            kept: levels.collect(),
            reference,
        }
    }

    /// The name of a factor and the level that it has dropped. A condition's name says what it is set against.
    fn reference(&self, (variable, parts): &(usize, Parts)) -> Option<(String, String)> {
        match (parts, &self.variables[*variable]) {
            (
                Parts::Levels {
                    reference: Some(level),
                    ..
                },
                Variable::Factor(factor),
            ) if factor.levels != ["FALSE".into(), "TRUE".into()] => Some((
                self.formula.variables[*variable].columns().join(", "),
                level.to_string(),
            )),
            _ => None,
        }
    }

    /// The names of the columns of a term.
    fn names(&self, term: &[(usize, Parts)]) -> Vec<String> {
        let mut names = vec![Vec::new()];
        for (variable, parts) in term {
            let expression = &self.formula.variables[*variable];
            let mut longer = Vec::new();
            for suffix in parts.suffixes() {
                longer.extend(
                    names
                        .iter()
                        .map(|name| [&name[..], &[format!("{expression}{suffix}")]].concat()),
                );
            }
            names = longer;
        }
        names.iter().map(|parts| parts.join(":")).collect()
    }

    fn too_large(&self, term: &Term, n_columns: usize, n_rows: usize) -> Diagnostic {
        let label = self.formula.label(term);
        Diagnostic::error(format!(
            "with `{label}` the model has {n_columns} coefficients for {n_rows} rows, which is too large"
        ))
        .hint("merge levels, or give a factor of many levels a random intercept; add up rows that are alike")
    }
}

impl Formula {
    /// The sum of the `offset()` terms in each row.
    pub fn offset(&self, scope: Scope) -> Result<Vec<f64>> {
        let (mut errors, mut sums) = (Errors::default(), vec![0.0; scope.table.len()]);
        for values in self
            .offsets
            .iter()
            .filter_map(|term| errors.keep(term.numbers(scope)))
        {
            sums.iter_mut()
                .zip(values)
                .for_each(|(sum, value)| *sum += value);
        }
        errors.finish().map(|()| sums)
    }
}
