//! From the variables of a formula to the columns of its design matrix.
//!
//! Each variable of a term offers parts: its numbers, or an indicator for each level that is kept. The term
//! gets a column for every way to take one part from each variable, and the column is the product of these
//! parts. All columns are listed before any is filled, so a model that is too large is refused cheaply.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::terms::{Formula, Term};
use super::variable::Variable;
use crate::diagnostic::{Diagnostic, Errors, Result};
use crate::table::Table;

pub const INTERCEPT: &str = "(Intercept)";
/// Our choice: the time of a fit grows with the square of the columns.
const MOST_COLUMNS: usize = 1000;
/// Two gigabytes of numbers.
const MOST_CELLS: usize = 250_000_000;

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
    /// A value for each of the chosen rows.
    pub columns: Vec<Vec<f64>>,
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

/// What one variable gives to a column: its numbers, or whether it has a level.
type Part = (usize, Option<u32>);

impl<'a> Frame<'a> {
    pub fn new(formula: &'a Formula, table: &Table) -> Result<Self> {
        let mut errors = Errors::default();
        let evaluated = formula
            .variables
            .iter()
            .filter_map(|variable| errors.keep(variable.evaluate(table)));
        let variables = evaluated
            .map(|variable| match variable {
                Variable::Conditions(_) => Variable::Factor(variable.into_factor()),
                other => other,
            })
            .collect();
        let mut offset = vec![0.0; table.len()];
        for values in formula
            .offsets
            .iter()
            .filter_map(|term| errors.keep(term.numbers(table)))
        {
            for (sum, value) in offset.iter_mut().zip(values) {
                *sum += value;
            }
        }
        errors.finish().map(|()| Self {
            formula,
            variables,
            offset,
        })
    }

    fn keys(&self, row: usize) -> impl Iterator<Item = f64> {
        self.variables
            .iter()
            .map(move |variable| variable.key(row))
            .chain([self.offset[row]])
    }

    pub fn is_complete(&self, row: usize) -> bool {
        self.keys(row).all(|key| !key.is_nan())
    }

    /// Orders two rows by their values. Sums in this order do not depend on the order of the input.
    pub fn compare(&self, a: usize, b: usize) -> Ordering {
        let mut orders = self.keys(a).zip(self.keys(b)).map(|(a, b)| a.total_cmp(&b));
        orders
            .find(|order| order.is_ne())
            .unwrap_or(Ordering::Equal)
    }

    /// The design of these complete rows. Levels that none of them has get no column.
    pub fn design(&self, rows: &[usize]) -> Result<Design> {
        self.design_with(rows, |_, row| row)
    }

    /// The same columns, with each variable (by its index in the formula) read from the row that `source` says.
    pub fn design_with(
        &self,
        rows: &[usize],
        source: impl Fn(usize, usize) -> usize,
    ) -> Result<Design> {
        let mut design = Design {
            offset: rows.iter().map(|&row| self.offset[row]).collect(),
            ..Design::default()
        };
        let mut column_parts: Vec<Vec<Part>> =
            vec![Vec::new(); usize::from(self.formula.has_intercept)];
        design.baseline.columns.extend(0..column_parts.len());
        for (index, term) in self.formula.terms.iter().enumerate() {
            let (parts, references): (Vec<Vec<Part>>, Vec<_>) = term
                .iter()
                .map(|&variable| self.parts(index, variable, rows))
                .unzip();
            let start = column_parts.len();
            let end = parts
                .iter()
                .map(Vec::len)
                .fold(1, usize::saturating_mul)
                .saturating_add(start);
            if end > MOST_COLUMNS || end * rows.len() > MOST_CELLS {
                return Err(self.too_large(term, end, rows.len()).into());
            }
            let has_levels_only = parts.iter().flatten().all(|(_, level)| level.is_some());
            if !self.formula.has_intercept
                && has_levels_only
                && references.iter().all(Option::is_none)
            {
                design.baseline.columns.extend(start..end);
            }
            for reference in references.into_iter().flatten().filter(|_| end > start) {
                if !design.baseline.references.contains(&reference) {
                    design.baseline.references.push(reference);
                }
            }
            column_parts.extend(combinations(&parts));
            design.terms.push((self.formula.label(term), start..end));
        }
        for parts in &column_parts {
            design.names.push(self.name(parts));
            let values = rows.iter().map(|&row| self.product(parts, row, &source));
            design.columns.push(values.collect());
        }
        Ok(design)
    }

    /// The value of one column in one row.
    fn product(&self, parts: &[Part], row: usize, source: &impl Fn(usize, usize) -> usize) -> f64 {
        let mut product = 1.0;
        for &(variable, level) in parts {
            let key = self.variables[variable].key(source(variable, row));
            product *= level.map_or(key, |level| f64::from(key == f64::from(level)));
        }
        product
    }

    /// R's rule: a factor drops its reference level if the rest of its term is already in the model.
    /// Without an intercept, the first factor keeps all its levels. Also names the factor and what it dropped.
    fn parts(
        &self,
        index: usize,
        variable: usize,
        rows: &[usize],
    ) -> (Vec<Part>, Option<(String, String)>) {
        let Variable::Factor(factor) = &self.variables[variable] else {
            return (vec![(variable, None)], None);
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
        let mut levels = factor.used(rows).into_iter();
        let dropped = if has_reference { levels.next() } else { None };
        let parts = levels.map(|level| (variable, Some(level))).collect();
        // A condition's name says what it is set against.
        let is_condition = factor.levels == ["FALSE".into(), "TRUE".into()];
        match dropped {
            Some(level) if !is_condition => {
                let name = self.formula.variables[variable].columns().join(", ");
                let reference = factor.levels[level as usize].to_string();
                (parts, Some((name, reference)))
            }
            _ => (parts, None),
        }
    }

    fn name(&self, parts: &[Part]) -> String {
        if parts.is_empty() {
            return INTERCEPT.to_owned();
        }
        let names: Vec<String> = parts.iter().map(|&part| self.part_name(part)).collect();
        names.join(":")
    }

    fn part_name(&self, (variable, level): Part) -> String {
        let expression = &self.formula.variables[variable];
        match (&self.variables[variable], level) {
            (Variable::Factor(factor), Some(level)) => {
                format!("{expression}{}", factor.levels[level as usize])
            }
            _ => expression.to_string(),
        }
    }

    fn too_large(&self, term: &Term, n_columns: usize, n_rows: usize) -> Diagnostic {
        let label = self.formula.label(term);
        Diagnostic::error(format!(
            "with `{label}` the model has {n_columns} coefficients for {n_rows} rows, which is too large"
        ))
        .hint("merge levels, or give a factor of many levels a random intercept; add up rows that are alike")
    }
}

/// Every way to take one part from each variable. As in R, the first variable changes fastest.
fn combinations(variables: &[Vec<Part>]) -> Vec<Vec<Part>> {
    let mut combinations = vec![Vec::new()];
    for parts in variables {
        let mut longer = Vec::new();
        for &part in parts {
            for combination in &combinations {
                longer.push([combination, &[part][..]].concat());
            }
        }
        combinations = longer;
    }
    combinations
}
