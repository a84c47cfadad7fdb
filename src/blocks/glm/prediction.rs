//! Applies a fitted model to the rows of another table.

use super::cohort::Cohort;
use super::expectation::Expectation;
use super::fitted::no_valid_fit;
use super::groups::Membership;
use super::response::Response;
use super::selection::{Reading, exposed_rows};
use super::state::State;
use crate::blocks::api::{Job, Output, View};
use crate::blocks::shared::columns::single;
use crate::blocks::shared::formula::{Formula, Frame, Scope};
use crate::diagnostic::{Diagnostic, Errors, Result, quoted_list};
use crate::locale::Text;
use crate::stats::distribution::critical_z;
use crate::stats::regression::{Observations, Status};
use crate::table::{Role, Table};
use crate::values::Value;

/// A fitted model, and the rows that it is applied to.
struct Prediction<'a> {
    job: &'a Job<'a>,
    cohort: &'a Cohort<'a>,
    state: &'a State,
    rows: Vec<usize>,
    data: Observations,
    /// For each random intercept, the effect of each of `rows`.
    effects: Vec<Vec<f64>>,
}

/// The tables of a `predict` block, for the `glm` block `model`.
pub fn predict(job: &Job<'_>, model: &View) -> Result<Output> {
    let (options, state) = (model.options(), model.state::<State>()?);
    check_status(job, &state.status)?;
    let (base, formula) = (
        state.input(model.table("rows")?),
        Formula::read(options, "formula")?,
    );
    let cohort = Cohort::read(options, &formula, &base)?;
    let scope = Scope {
        table: &job.data,
        base: &base,
        needed: None,
    };
    let mut warnings = Vec::new();
    let response = match has_outcome(&formula, &job.data) {
        true => Response::read(options, &formula, scope, &mut warnings),
        false => Response::unknown(options, &job.data),
    };
    let response = job.blame("data", response)?;
    let is_exposed = exposed_rows(cohort.model, &formula, scope, &response);
    let frame = job.blame(
        "data",
        Frame::like(&formula, scope.only(&is_exposed), &cohort.coding),
    )?;
    let intercepts = formula
        .groups
        .iter()
        .map(|group| Membership::of_group(group, scope));
    let intercepts = job.blame("data", intercepts.collect::<Result<Vec<_>>>())?;
    let units = match cohort.intercept_of_units {
        _ if job.options.given("unit") => Membership::of_key(job.options, "unit", &job.data)?,
        Some(place) => Some(intercepts[place].clone()),
        None => job.blame("data", Membership::of_key(options, "unit", &job.data))?,
    };
    let reading = Reading {
        frame: &frame,
        response: &response,
        memberships: units.iter().chain(&intercepts).collect(),
        is_exposed: &is_exposed,
    };
    let rows = reading.rows(options, &formula, &job.data, &mut warnings);
    if rows.is_empty() {
        let error = Diagnostic::unfit("no complete row is left to predict for");
        return Err(error.hint(warnings.pop().unwrap_or_default()).into());
    }
    let kept = units.as_ref().map(|units| units.among(&rows));
    warnings.extend(
        units
            .zip(kept.as_ref())
            .and_then(|(all, kept)| all.lost_warning(kept)),
    );
    warnings.into_iter().for_each(|warning| job.warn(warning));
    let prediction = Prediction {
        job,
        cohort: &cohort,
        state: &state,
        data: Observations {
            design: frame.matrix(&cohort.coding, &rows, |_, row| row),
            offset: frame.offsets(&rows),
            ..response.observations(&rows)
        },
        effects: (0..intercepts.len())
            .map(|k| {
                effects(
                    &intercepts[k],
                    &rows,
                    &cohort.intercepts[k].names,
                    &state.effects[k],
                )
            })
            .collect(),
        rows,
    };
    let expectation = expectation(job, &cohort, &state, &base)?;
    let is_unknown = prediction.unknown_rows(&frame, &expectation)?;
    let predictor = prediction.predictor(&expectation);
    let output = Output::new()
        .table("rows", prediction.row_table(&predictor, &is_unknown))
        .table(
            "summary",
            prediction.summary(&predictor, kept.as_ref().map(|units| units.names.len())),
        )
        .state(
            &(expectation.own_terms.contains(&true) || expectation.own_intercepts.contains(&true)),
        );
    Ok(match kept {
        Some(units) => output.table(
            "units",
            cohort.unit_table(&units, &prediction.data, &predictor),
        ),
        None => output,
    })
}

fn check_status(job: &Job<'_>, status: &Status) -> Result<()> {
    match status {
        Status::Converged => {}
        Status::Separated(_) => job.caution(Text::phrase("predict-separated")),
        Status::Boundary | Status::NotConverged => {
            let error = Diagnostic::unfit(
                "the model did not converge, so nothing can be predicted with it",
            );
            return Err(error
                .at(job.options.span("model"))
                .hint("simplify its formula")
                .into());
        }
    }
    Ok(())
}

/// Whether `table` has the columns of the response, and a value in them.
fn has_outcome(formula: &Formula, table: &Table) -> bool {
    let mut names = formula
        .response
        .iter()
        .flat_map(|response| response.columns());
    names.all(|name| {
        table
            .get(name)
            .is_some_and(|column| column.position(|value| !value.is_missing()).is_some())
    })
}

/// The effect of each row's group, if it is among those `known`; else 0, as for a typical group.
fn effects(groups: &Membership, rows: &[usize], known: &[Value], estimates: &[f64]) -> Vec<f64> {
    let places = groups.factor.places_among(known);
    let codes = rows.iter().map(|&row| groups.factor.codes[row]);
    codes
        .map(|code| {
            code.and_then(|code| places[code as usize])
                .map_or(0.0, |place| estimates[place])
        })
        .collect()
}

/// Without the effects that the units had in the table of the fit, if that names them.
fn expectation(job: &Job<'_>, cohort: &Cohort, state: &State, base: &Table) -> Result<Expectation> {
    let units = match job.options.get::<&str>("unit") {
        Some(name) if base.get(name).is_none() => None,
        Some(_) => {
            Membership::of_key(job.options, "unit", base)?.map(|units| units.among(&cohort.rows))
        }
        None => cohort.units.clone(),
    };
    match units {
        Some(units) => Expectation::without(&units.grouping, cohort, state)
            .ok_or_else(|| no_valid_fit(job).into()),
        None => Ok(Expectation::whole(cohort, state)),
    }
}

impl Prediction<'_> {
    fn predictor(&self, expectation: &Expectation) -> Vec<f64> {
        expectation.predictor(&self.data.design, &self.data.offset, |k, row| {
            self.effects[k][row]
        })
    }

    /// For each row of the table, whether it is of a unit whose own coefficient is not known. Any other gap in what
    /// the fit knows is an error.
    fn unknown_rows(&self, frame: &Frame, expectation: &Expectation) -> Result<Vec<bool>> {
        let (formula, table) = (self.cohort.formula, &self.job.data);
        let (mut is_unknown, mut faults) = (
            vec![false; table.len()],
            vec![Vec::new(); formula.variables.len()],
        );
        for (variable, level, row) in frame.new_levels(&self.cohort.coding, &self.rows) {
            is_unknown[row] = true;
            let mut terms = formula.terms.iter().zip(&expectation.own_terms);
            if terms.any(|(term, is_own)| term.contains(&variable) && !is_own) {
                faults[variable].push((row, level.to_string()));
            }
        }
        let mut errors = Errors::default();
        for (variable, faults) in formula.variables.iter().zip(faults) {
            let Some(first) = faults.iter().map(|fault| fault.0).min() else {
                continue;
            };
            let levels =
                std::collections::BTreeSet::from_iter(faults.into_iter().map(|fault| fault.1));
            let message = format!(
                "the model was fitted without {} in `{variable}`",
                quoted_list(&Vec::from_iter(levels))
            );
            let hint = "merge it with a level that the model knows in an `sql` block, or leave it out with `where`";
            errors
                .0
                .push(variable.error_at(table, first, message).hint(hint));
        }
        let estimable = self.state.coefficients.estimable(&self.cohort.data.design);
        let open = self
            .data
            .design
            .rows()
            .zip(&self.rows)
            .filter(|(design, row)| !is_unknown[**row] && !estimable.covers(*design));
        if let Some(row) = open.map(|(_, &row)| row).min() {
            let error = formula.variables[0].error_at(table, row, "the model cannot predict for this row, since its own data had no such combination of values".into());
            errors.0.push(error.hint("remove the terms that the model names as aliased, or leave the row out with `where`"));
        }
        self.job.blame("data", errors.finish()).map(|()| is_unknown)
    }

    /// `predictor` is that of the expected events.
    fn row_table(&self, predictor: &[f64], is_unknown: &[bool]) -> Table {
        let (link, critical) = (self.cohort.model.link, critical_z(self.job.level()));
        let whole = self.predictor(&Expectation::whole(self.cohort, self.state));
        let (mut fitted, mut lower, mut upper) = (Vec::new(), Vec::new(), Vec::new());
        for ((design, &row), eta) in self.data.design.rows().zip(&self.rows).zip(whole) {
            let reach = critical * self.state.coefficients.combined_error(design.entries());
            for (means, shift) in [
                (&mut fitted, 0.0),
                (&mut lower, -reach),
                (&mut upper, reach),
            ] {
                means.push(if is_unknown[row] {
                    f64::NAN
                } else {
                    link.mean(eta + shift).value
                });
            }
        }
        let expected = Vec::from_iter(self.expected(predictor));
        let measures = [
            ("fitted", &fitted[..]),
            ("lower", &lower),
            ("upper", &upper),
            ("expected", &expected),
        ];
        self.cohort
            .with_measures(&self.job.data, &self.rows, &measures)
    }

    fn expected(&self, predictor: &[f64]) -> impl Iterator<Item = f64> {
        predictor
            .iter()
            .zip(&self.data.weights)
            .map(|(&eta, weight)| weight * self.cohort.model.link.mean(eta).value)
    }

    fn summary(&self, predictor: &[f64], n_units: Option<usize>) -> Table {
        let mut columns = vec![
            single("n_rows", self.rows.len() as f64).role(Role::Base),
            single("n_dropped", (self.job.data.len() - self.rows.len()) as f64),
        ];
        columns.extend(n_units.map(|count| single("n_units", count as f64)));
        if !self.data.response.is_empty() {
            let events = self
                .data
                .response
                .iter()
                .zip(&self.data.weights)
                .map(|(y, weight)| y * weight);
            columns.push(
                self.cohort
                    .observed([self.cohort.as_count(events.sum())].into_iter()),
            );
        }
        columns.push(single("expected", self.expected(predictor).sum()));
        Table::new(columns)
    }
}
