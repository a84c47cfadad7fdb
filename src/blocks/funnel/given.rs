//! Indicators that another block or program has estimated: standardised rates, and anything with a standard error.

use crate::blocks::api::Job;
use crate::blocks::shared::counts::{self, Exposure, events_key};
use crate::diagnostic::Result;
use crate::stats::estimate::Count;
use crate::table::{Admit, Column, Numbers, Role};
use crate::values::Value;

/// The one row of each unit.
pub struct Given {
    pub units: Vec<Value>,
    rows: Vec<usize>,
}

impl Given {
    pub fn read(job: &Job<'_>) -> Result<Self> {
        let column = job.labels("unit")?;
        let (mut units, mut rows) = (Vec::new(), Vec::new());
        for (unit, own) in job.data.group_rows(&[column]) {
            if let Some(&second) = own.get(1) {
                let message = format!(
                    "`{}` has {} rows, and estimates cannot be added up",
                    unit[0],
                    own.len()
                );
                let error = job.data.cell_error(second, &column.name, message);
                return job.blame(
                    "unit",
                    Err(error
                        .hint("pick one row for each unit with `where` or `by`")
                        .into()),
                );
            }
            units.extend(unit);
            rows.push(own[0]);
        }
        Ok(Self { units, rows })
    }

    /// The cells themselves, so that what is computed from a hidden one is hidden too.
    fn numbers(&self, job: &Job<'_>, key: &str, admit: Admit) -> Result<Numbers> {
        let column = job.numbers(key, admit)?.column().take(&self.rows);
        Ok(Numbers(
            column.clone().named(key).labelled(column.heading()),
        ))
    }

    /// Each value with its standard error, and these as columns.
    pub fn estimates(&self, job: &Job<'_>) -> Result<(Vec<[f64; 2]>, Vec<Column>)> {
        let (values, errors) = (
            self.numbers(job, "value", Admit::Any)?,
            self.numbers(job, "se", Admit::NonNegative)?,
        );
        let pairs = values
            .iter()
            .zip(errors.iter())
            .map(|(value, se)| [value, se])
            .collect();
        Ok((
            pairs,
            vec![values.0.role(Role::Derived), errors.0.role(Role::Derived)],
        ))
    }

    /// The events of each unit; the same against the population that would give its rate; and the columns.
    pub fn rates(&self, job: &Job<'_>, per: f64) -> Result<(Vec<Count>, Vec<Count>, Vec<Column>)> {
        let values = self.numbers(job, "value", Admit::NonNegative)?;
        let events = self.numbers(
            job,
            events_key(job.options, Exposure::People)?,
            Admit::NonNegative,
        )?;
        let people = job
            .options
            .given("population")
            .then(|| self.numbers(job, "population", Admit::NonNegative))
            .transpose()?;
        if values.0.is_scaled && !job.options.given("per") {
            job.warn("these rates are per more than one person; give the same `per` here, or the effective populations are too small by that factor");
        }
        let (mut whole, mut for_rates) = (Vec::new(), Vec::new());
        for (row, unit) in self.units.iter().enumerate() {
            let (rate, rounded) = (
                values.get(row) / per,
                job.for_rates(events.get(row), Some(unit)),
            );
            if (rate == 0.0 && events.get(row) > 0.0) || (rate > 0.0 && events.get(row) == 0.0) {
                let message = format!(
                    "`{unit}` has a rate of {} with {} events",
                    values.get(row),
                    events.get(row)
                );
                let error =
                    job.data
                        .cell_error(self.rows[row], &job.column("value")?.name, message);
                return job.blame(
                    "value",
                    Err(error
                        .hint("give the rate unrounded, and the events that it was computed from")
                        .into()),
                );
            }
            // Without an event the rate tells no population, so the real one stands in.
            let population = if rate == 0.0 {
                people.as_ref().map_or(f64::NAN, |people| people.get(row))
            } else {
                rounded / rate
            };
            whole.push(Count::new(events.get(row), population));
            for_rates.push(Count::new(rounded, population));
        }
        let [events, _] = counts::columns(job, &whole, Exposure::People);
        Ok((whole, for_rates, vec![values.0.role(Role::Derived), events]))
    }
}
