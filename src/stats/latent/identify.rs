//! Checks that the data pin down every direction that the priors leave flat.

use super::mode::conditional_mode;
use super::model::{FitError, Model, Part};
use super::prior::{Prior, Walk};
use super::sparse::{Entries, Sparse, expand};
use super::system::{Data, System};
use crate::stats::dense::Triangle;

// These are our own lines between a zero with rounding error and a small number, all relative.
/// Of the pivot of a column in the Gram matrix.
const ALIAS_PIVOT: f64 = 1e-10;
/// Of a column's part in an alias.
const ALIAS_WEIGHT: f64 = 1e-7;
/// Of a sum of terms that should cancel.
const CANCELLED: f64 = 1e-6;

/// A basis of the directions in which the prior is flat, and the part that each belongs to.
pub struct FlatDirections {
    pub directions: Sparse,
    pub owners: Vec<Part>,
}

/// Constraints that fix trends which move between effects without changing any linear predictor, such
/// as the trend that age, period and cohort share; and the parts that then depend on this choice.
pub struct Conventions {
    pub constraints: Sparse,
    pub parts: Vec<Part>,
}

pub fn identify(
    model: &Model,
    data: &Data,
    predictors: &Sparse,
    flat: &FlatDirections,
) -> Result<Conventions, FitError> {
    let by_node = flat.directions.transpose();
    let (independent, aliases) = find_aliases(&data.design.times(&by_node).gram());
    let (mut constraints, mut parts) = (Vec::new(), Vec::new());
    let on_predictors = predictors.times(&by_node);
    for alias in aliases {
        let mut involved: Vec<Part> = alias.iter().map(|entry| flat.owners[entry.0]).collect();
        involved.dedup();
        let last = involved[involved.len() - 1];
        // That the areas' trends in an interaction average zero is a centring like any other.
        let is_centring = matches!(prior_of(model, last), Some(Prior::Interaction { .. }));
        let is_shared_trend = prior_of(model, last).is_some()
            && involved.iter().all(|&part| carries_trend(model, part));
        if involved.len() < 2
            || !(is_centring || is_shared_trend)
            || !cancels(&on_predictors, &alias)
        {
            return Err(FitError::Unidentified(involved));
        }
        let in_last: Entries = alias
            .into_iter()
            .filter(|entry| flat.owners[entry.0] == last)
            .collect();
        constraints.push(flat.directions.combine(&in_last));
        if !is_centring {
            parts.extend(involved);
        }
    }
    check_bounded(data, flat, &independent)?;
    Ok(Conventions {
        constraints: Sparse::new(by_node.height(), constraints),
        parts,
    })
}

fn prior_of(model: &Model, part: Part) -> Option<&Prior> {
    match part {
        Part::Effect(index) => Some(&model.effects[index].prior),
        Part::Fixed(_) => None,
    }
}

/// Whether `part` can take a share of a linear trend: the intercept, or a centred second-order walk.
fn carries_trend(model: &Model, part: Part) -> bool {
    match part {
        Part::Fixed(index) => model.intercept() == Some(index),
        Part::Effect(index) => matches!(
            model.effects[index].prior,
            Prior::Walk(Walk {
                order: 2,
                centred: 1..,
                ..
            })
        ),
    }
}

/// From the Gram matrix of some columns: those independent of the columns before them, and for each
/// of the rest a combination that is zero.
fn find_aliases(gram: &Sparse) -> (Vec<usize>, Vec<Entries>) {
    let (mut factor, mut independent, mut aliases) = (Triangle::default(), Vec::new(), Vec::new());
    let mut lengths = Vec::new();
    for (index, row) in gram.rows().enumerate() {
        let row = expand(row, gram.width());
        let products: Vec<f64> = independent.iter().map(|&other| row[other]).collect();
        lengths.push(row[index].sqrt());
        if factor.grow([&products[..], &[row[index]]].concat(), ALIAS_PIVOT) {
            independent.push(index);
            continue;
        }
        let terms = independent
            .iter()
            .copied()
            .zip(factor.solve_square(&products));
        let large = terms.filter(|&(other, weight)| {
            weight.abs() * lengths[other] > ALIAS_WEIGHT * lengths[index]
        });
        aliases.push(large.chain([(index, -1.0)]).collect());
    }
    (independent, aliases)
}

/// Whether a combination of columns is zero in every row, the predicted ones included.
fn cancels(matrix: &Sparse, combination: &[(usize, f64)]) -> bool {
    let weights = expand(combination, matrix.width());
    let largest = matrix
        .triplets()
        .map(|(_, j, value)| (value * weights[j]).abs())
        .fold(0.0, f64::max);
    matrix
        .apply(&weights)
        .iter()
        .all(|sum| sum.abs() <= CANCELLED * largest)
}

/// The posterior is proper only if the likelihood has a maximum over the flat directions alone.
fn check_bounded(
    data: &Data,
    flat: &FlatDirections,
    independent: &[usize],
) -> Result<(), FitError> {
    if independent.is_empty() {
        return Ok(());
    }
    let directions = Sparse::new(
        data.design.width(),
        independent.iter().map(|&i| flat.directions.row(i).to_vec()),
    );
    let design = data.design.times(&directions.transpose());
    let system = System::new(
        Data {
            design,
            ..data.clone()
        },
        Vec::new(),
        Sparse::empty(independent.len()),
    );
    let mode = conditional_mode(&system, &[], None).ok_or(FitError::Numerical)?;
    let Some(drift) = mode.drift else {
        return Ok(());
    };
    let mut reach = vec![0.0; drift.len()];
    system
        .data
        .design
        .triplets()
        .for_each(|(_, j, value)| reach[j] = (value * drift[j]).abs().max(reach[j]));
    // The intercept comes first, and drifts along with whatever is really to blame.
    let furthest = reach.iter().copied().fold(0.0, f64::max);
    let culprit = reach
        .iter()
        .rposition(|&distance| distance >= 0.3 * furthest)
        .unwrap_or(0);
    Err(FitError::Unbounded(flat.owners[independent[culprit]]))
}
