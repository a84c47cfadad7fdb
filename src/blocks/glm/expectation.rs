//! What a model expects of a unit's patients, had they been treated anywhere.
//!
//! A model with an effect for each unit expects of it just what it observed. So the terms and random intercepts that
//! belong to the units are left out. They are known by their rows and not by their names, since a formula can have the
//! hospital's name where `unit` has its code, or its wards.

use std::ops::Range;

use super::cohort::Cohort;
use super::state::State;
use crate::stats::regression::{Glm, Grouping, Matrix, Model, Observations};

pub struct Expectation {
    /// For each design column; 0 for those of the units.
    coefficients: Vec<f64>,
    /// What takes the place of those.
    level: f64,
    /// For each term, whether it belongs to the units.
    pub own_terms: Vec<bool>,
    /// The same for each random intercept.
    pub own_intercepts: Vec<bool>,
}

impl Expectation {
    /// With all that the model has.
    pub fn whole(cohort: &Cohort, state: &State) -> Self {
        Self {
            coefficients: state.coefficients.estimates.clone(),
            level: 0.0,
            own_terms: vec![false; cohort.terms.len()],
            own_intercepts: vec![false; cohort.intercepts.len()],
        }
    }

    /// `None` if the model cannot be fitted without the terms of the `units`.
    pub fn without(units: &Grouping, cohort: &Cohort, state: &State) -> Option<Self> {
        let mut own = Self {
            own_terms: own_terms(cohort, units),
            own_intercepts: cohort
                .intercepts
                .iter()
                .map(|groups| groups.grouping.is_nested_in(units))
                .collect(),
            ..Self::whole(cohort, state)
        };
        if own.own_terms.contains(&true) {
            own.refit(cohort, state)?;
        }
        Some(own)
    }

    /// Fits one level for all units. The other coefficients stay, unless they are those of the reference unit, as
    /// they are beside an interaction or an aliased column.
    fn refit(&mut self, cohort: &Cohort, state: &State) -> Option<()> {
        let mut terms = cohort.formula.terms.iter().zip(&self.own_terms);
        let is_entangled = terms.any(|(term, &is_own)| is_own && term.len() > 1)
            || !state.coefficients.aliased.is_empty();
        let (old, mut places) = (
            std::mem::take(&mut self.coefficients),
            vec![None; cohort.names.len()],
        );
        self.coefficients = vec![0.0; old.len()];
        let mut width = 1;
        for ((_, columns), _) in cohort
            .terms
            .iter()
            .zip(&self.own_terms)
            .filter(|(_, is_own)| !**is_own)
        {
            for column in columns.clone() {
                if is_entangled {
                    places[column] = Some(width);
                    width += 1;
                } else {
                    self.coefficients[column] = old[column];
                }
            }
        }
        let mut design = Matrix::new(width);
        for row in cohort.data.design.rows() {
            design.push(
                [(0, 1.0)].into_iter().chain(
                    row.entries()
                        .filter_map(|(column, x)| Some((places[column]?, x))),
                ),
            );
        }
        let data = Observations {
            design,
            offset: self.of_cohort(cohort, state),
            response: cohort.data.response.clone(),
            weights: cohort.data.weights.clone(),
            trials: cohort.data.trials.clone(),
        };
        let found = Glm::new(
            Model {
                size: state.size,
                ..cohort.model
            },
            &data,
        )
        .fit()?
        .coefficients
        .estimates;
        self.level = found[0];
        for (coefficient, place) in self.coefficients.iter_mut().zip(places) {
            *coefficient += place.map_or(0.0, |place| found[place]);
        }
        Some(())
    }

    /// The linear predictor of rows with this `design`. `effect` gives a row's effect in a random intercept.
    pub fn predictor(
        &self,
        design: &Matrix,
        offset: &[f64],
        effect: impl Fn(usize, usize) -> f64,
    ) -> Vec<f64> {
        let mut predictor = design.predictor(&self.coefficients, offset);
        let shared =
            Vec::from_iter((0..self.own_intercepts.len()).filter(|&k| !self.own_intercepts[k]));
        for (row, eta) in predictor.iter_mut().enumerate() {
            *eta += self.level + shared.iter().map(|&k| effect(k, row)).sum::<f64>();
        }
        predictor
    }

    /// The linear predictor of the rows of the fit.
    pub fn of_cohort(&self, cohort: &Cohort, state: &State) -> Vec<f64> {
        self.predictor(&cohort.data.design, &cohort.data.offset, |k, row| {
            state.effects[k][cohort.intercepts[k].grouping.codes[row] as usize]
        })
    }
}

/// The terms that tell the units apart, and their interactions.
fn own_terms(cohort: &Cohort, units: &Grouping) -> Vec<bool> {
    let design = &cohort.data.design;
    let (mut homes, mut is_shared) = (vec![None; design.width()], vec![false; design.width()]);
    for (row, &unit) in design.rows().zip(&units.codes) {
        for (column, _) in row.entries() {
            is_shared[column] |= *homes[column].get_or_insert(unit) != unit;
        }
    }
    let terms = &cohort.formula.terms;
    let marking = terms.iter().zip(&cohort.terms).filter(|(_, (_, columns))| {
        !columns.is_empty()
            && !is_shared[columns.clone()].contains(&true)
            && covers_units(design, columns, units)
    });
    let marking = Vec::from_iter(marking.map(|(term, _)| term));
    terms
        .iter()
        .map(|term| marking.iter().any(|own| term.is_superset(own)))
        .collect()
}

/// Whether every row has an entry in these columns, but for rows of one unit, which is the reference. A treatment
/// that only one hospital offers does not.
fn covers_units(design: &Matrix, columns: &Range<usize>, units: &Grouping) -> bool {
    let rows = design.rows().zip(&units.codes);
    let mut bare = rows
        .filter(|(row, _)| !row.entries().any(|(column, _)| columns.contains(&column)))
        .map(|(_, unit)| unit);
    let reference = bare.next();
    units.n_groups > 1 && bare.all(|unit| Some(unit) == reference)
}
