//! Which columns each term has, so that any rows, also those of another table, can be coded alike.
//!
//! Each variable of a term offers parts: its numbers, or an indicator for each level that is kept. The term
//! gets a column for every way to take one part from each variable, and the column is the product of these
//! parts. As in R, the first variable changes fastest.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::variable::{Factor, Variable};
use crate::stats::regression::Matrix;
use crate::values::Value;

const ROWS_PER_TASK: usize = 2048;
/// The results of so many tasks are held at once, beside the matrix that they join.
const TASKS_PER_ROUND: usize = 32;

#[derive(Clone, Debug, Default)]
pub struct Coding {
    pub(super) has_intercept: bool,
    /// For each term, its variables by their index in the formula.
    pub(super) terms: Vec<Vec<(usize, Parts)>>,
}

#[derive(Clone, Debug)]
pub(super) enum Parts {
    /// So many columns of numbers.
    Numbers(usize),
    Levels {
        kept: Vec<Value>,
        reference: Option<Value>,
    },
}

/// A variable, ready to give its parts in any row.
enum Reader<'a> {
    Numbers(&'a [Vec<f64>]),
    /// With the part of each of its levels.
    Levels(&'a Factor, Vec<Option<usize>>),
}

/// A term's first column, and for each of its variables the index, the stride and the reader.
type TermReader<'a> = (usize, Vec<(usize, usize, Reader<'a>)>);

/// What a [`Reader`] found in some rows.
enum Gathered {
    Numbers(Vec<Vec<f64>>),
    Levels(Vec<Option<usize>>),
}

impl Parts {
    pub fn len(&self) -> usize {
        match self {
            Self::Numbers(count) => *count,
            Self::Levels { kept, .. } => kept.len(),
        }
    }

    /// What each part adds to the name of its variable.
    pub fn suffixes(&self) -> Vec<String> {
        match self {
            Self::Numbers(1) => vec![String::new()],
            Self::Numbers(count) => (1..=*count).map(|part| part.to_string()).collect(),
            Self::Levels { kept, .. } => kept.iter().map(Value::to_string).collect(),
        }
    }

    fn reader<'a>(&self, variable: &'a Variable) -> Reader<'a> {
        match (self, variable) {
            (Self::Levels { kept, reference }, Variable::Factor(factor)) => {
                let known = Vec::from_iter(kept.iter().chain(reference).cloned());
                let parts = factor.places_among(&known).into_iter();
                Reader::Levels(
                    factor,
                    parts
                        .map(|part| part.filter(|&part| part < kept.len()))
                        .collect(),
                )
            }
            (_, Variable::Numbers(numbers) | Variable::Conditions(numbers)) => {
                Reader::Numbers(std::slice::from_ref(numbers))
            }
            (_, Variable::Curves(_, columns)) => Reader::Numbers(columns),
            (Self::Numbers(_), Variable::Factor(_)) => Reader::Numbers(&[]),
        }
    }
}

impl Factor {
    /// Where each of its levels stands among `others`, which another file may spell in another way.
    pub fn places_among(&self, others: &[Value]) -> Vec<Option<usize>> {
        let exact: FxHashMap<&Value, usize> = others.iter().zip(0..).collect();
        let places = self.levels.iter().map(|level| {
            exact
                .get(level)
                .copied()
                .or_else(|| others.iter().position(|other| other.names_same(level)))
        });
        places.collect()
    }
}

impl Coding {
    /// The levels of a variable that the fit saw, if it is a factor in some term.
    pub(super) fn levels(&self, variable: usize) -> Option<Vec<Value>> {
        self.terms.iter().flatten().find_map(|own| match own {
            (index, Parts::Levels { kept, reference }) if *index == variable => {
                Some(reference.iter().chain(kept).cloned().collect())
            }
            _ => None,
        })
    }

    /// Each variable is read from the row that `source` gives for it.
    pub(super) fn matrix(
        &self,
        variables: &[Variable],
        rows: &[usize],
        source: impl Fn(usize, usize) -> usize + Sync,
    ) -> Matrix {
        let (mut width, mut terms) = (usize::from(self.has_intercept), Vec::new());
        for term in &self.terms {
            let (mut stride, mut readers) = (1, Vec::new());
            for (index, parts) in term {
                readers.push((*index, stride, parts.reader(&variables[*index])));
                stride *= parts.len();
            }
            terms.push((width, readers));
            width += stride;
        }
        let mut matrix = Matrix::new(width);
        for round in rows.chunks(ROWS_PER_TASK * TASKS_PER_ROUND) {
            let tasks = round
                .par_chunks(ROWS_PER_TASK)
                .map(|rows| self.code(width, &terms, rows, &source));
            for part in tasks.collect::<Vec<_>>() {
                matrix.append(&part);
            }
        }
        matrix
    }

    fn code(
        &self,
        width: usize,
        terms: &[TermReader],
        rows: &[usize],
        source: impl Fn(usize, usize) -> usize,
    ) -> Matrix {
        let mut gathered = Vec::new();
        for (first_column, readers) in terms {
            let variables = readers.iter().map(|(index, stride, reader)| {
                (
                    *stride,
                    reader.gather(rows.iter().map(|&row| source(*index, row))),
                )
            });
            gathered.push((*first_column, Vec::from_iter(variables)));
        }
        let (mut matrix, mut entries) = (Matrix::new(width), Vec::new());
        for row in 0..rows.len() {
            entries.extend(self.has_intercept.then_some((0, 1.0)));
            for (first_column, variables) in &gathered {
                let start = entries.len();
                entries.push((*first_column, 1.0));
                for (stride, variable) in variables {
                    variable.multiply(&mut entries, start, *stride, row);
                }
            }
            matrix.push(entries.drain(..));
        }
        matrix
    }
}

impl Reader<'_> {
    /// The rows lie anywhere in the table. Loops as short as these can wait for many of them at once.
    fn gather(&self, rows: impl Iterator<Item = usize> + Clone) -> Gathered {
        match self {
            Self::Levels(factor, parts) => {
                Gathered::Levels(rows.map(|row| parts[factor.codes[row]? as usize]).collect())
            }
            Self::Numbers(columns) => {
                let columns = columns
                    .iter()
                    .map(|column| rows.clone().map(|row| column[row]).collect());
                Gathered::Numbers(columns.collect())
            }
        }
    }
}

impl Gathered {
    /// Replaces the `entries` from `start` on by their products with each part in this row. Parts lie `stride` apart.
    #[inline]
    fn multiply(&self, entries: &mut Vec<(usize, f64)>, start: usize, stride: usize, row: usize) {
        match self {
            Self::Levels(parts) => match parts[row] {
                Some(part) => entries[start..]
                    .iter_mut()
                    .for_each(|entry| entry.0 += part * stride),
                None => entries.truncate(start),
            },
            Self::Numbers(columns) if columns.len() == 1 => entries[start..]
                .iter_mut()
                .for_each(|entry| entry.1 *= columns[0][row]),
            Self::Numbers(columns) => {
                let end = entries.len();
                for (part, column) in columns.iter().enumerate() {
                    for at in start..end {
                        entries.push((entries[at].0 + part * stride, entries[at].1 * column[row]));
                    }
                }
                entries.drain(start..end);
            }
        }
    }
}
