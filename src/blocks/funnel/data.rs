//! The data of a funnel plot, summed per unit and period.

use super::given::Given;
use super::plan::{Measure, Plan};
use crate::blocks::api::Job;
use crate::blocks::shared::counts::{self, Counts, Exposure, warn_units};
use crate::diagnostic::{Diagnostic, Errors, Result, quoted_list};
use crate::locale::Text;
use crate::stats::estimate::Count;
use crate::stats::funnel::{Indicator, Moments};
use crate::table::{Admit, Column, Role};
use crate::values::Value;

/// Expected counts that differ by no more than this share are the same but for rounding.
const ROUNDING: f64 = 1e-9;

/// The sums of each unit; for changes, of the earlier and the later period in turn.
enum Sums {
    Counts(Vec<Count>, Exposure),
    Moments(Vec<Moments>),
    Estimates(Vec<[f64; 2]>),
}

pub struct Data {
    pub units: Vec<Value>,
    sums: Sums,
    /// The same counts as rates are to be computed from them.
    for_rates: Vec<Count>,
    /// The two periods of a change.
    periods: Option<[Value; 2]>,
    /// For ratios, each unit's events against its `population`.
    pub volumes: Option<Vec<Count>>,
    /// What stands for the sums where the indicator is given.
    given: Option<Vec<Column>>,
}

impl Data {
    pub fn read(job: &Job<'_>, plan: &Plan) -> Result<Self> {
        if matches!(plan.measure, Measure::StandardisedRate | Measure::Estimate) {
            return Self::given(job, plan);
        }
        let mut keys = vec![job.labels("unit")?];
        let periods = if plan.measure.is_change() {
            Some(periods(job)?)
        } else {
            None
        };
        if periods.is_some() {
            keys.push(job.labels("period")?);
        }
        let (units, sums) = match plan.measure.exposure() {
            Some(exposure) => {
                let counts = Counts::unchecked(job, &keys, exposure)?;
                let labels: Vec<Vec<Value>> =
                    counts.keys.iter().map(|key| key.iter().collect()).collect();
                let (units, cells) = arrange(&labels, periods.as_ref());
                counts.check(job, cells.iter().flatten().copied())?;
                (
                    units,
                    Sums::Counts(
                        pick(&counts.cells, &cells, Count::new(f64::NAN, f64::NAN)),
                        exposure,
                    ),
                )
            }
            None => {
                let (labels, moments) = moments(job, &keys)?;
                let (units, cells) = arrange(&labels, periods.as_ref());
                (
                    units,
                    Sums::Moments(pick(&moments, &cells, Moments::default())),
                )
            }
        };
        if plan.is_risk_adjusted || plan.against_volume {
            job.column("population")?;
        }
        let has_volumes = plan.measure == Measure::Ratio && job.options.given("population");
        let volumes = if has_volumes {
            Some(Counts::read(job, &keys, Exposure::People)?.cells)
        } else {
            None
        };
        let for_rates = match &sums {
            Sums::Counts(cells, exposure) => {
                let names = units
                    .iter()
                    .flat_map(|unit| vec![unit.clone(); 1 + usize::from(periods.is_some())]);
                counts::for_rates(job, &Vec::from_iter(names), cells, *exposure)
            }
            _ => Vec::new(),
        };
        Ok(Self {
            units,
            sums,
            for_rates,
            periods,
            volumes,
            given: None,
        })
    }

    fn given(job: &Job<'_>, plan: &Plan) -> Result<Self> {
        let given = Given::read(job)?;
        let (sums, for_rates, columns) = if plan.measure == Measure::Estimate {
            let (estimates, columns) = given.estimates(job)?;
            (Sums::Estimates(estimates), Vec::new(), columns)
        } else {
            let (counts, for_rates, columns) = given.rates(job, plan.per)?;
            (Sums::Counts(counts, Exposure::People), for_rates, columns)
        };
        Ok(Self {
            units: given.units,
            sums,
            for_rates,
            periods: None,
            volumes: None,
            given: Some(columns),
        })
    }

    pub fn indicator(&self, measure: Measure) -> Indicator<'_> {
        let cells = &self.for_rates;
        match (&self.sums, measure) {
            (Sums::Moments(cells), Measure::Mean) => Indicator::Mean(cells),
            (Sums::Moments(cells), _) => Indicator::MeanChange(cells.as_chunks().0),
            (Sums::Estimates(cells), _) => Indicator::Estimate(cells),
            (_, Measure::Proportion) => Indicator::Proportion(cells),
            (_, Measure::Rate | Measure::StandardisedRate) => Indicator::Rate(cells),
            (_, Measure::ProportionDifference) => {
                Indicator::ProportionDifference(cells.as_chunks().0)
            }
            (_, Measure::ProportionRatio) => Indicator::ProportionRatio(cells.as_chunks().0),
            (_, Measure::OddsRatio) => Indicator::OddsRatio(cells.as_chunks().0),
            (_, Measure::RatioChange) => Indicator::RatioChange(cells.as_chunks().0),
            _ => Indicator::Ratio(cells),
        }
    }

    /// The counts, if the indicator has any.
    pub fn counts(&self) -> Option<&[Count]> {
        if let Sums::Counts(cells, _) = &self.sums {
            Some(cells)
        } else {
            None
        }
    }

    /// Whether this is a change of ratios in which no unit's expected count changes.
    pub fn has_constant_expectation(&self) -> bool {
        let Sums::Counts(cells, Exposure::Expected) = &self.sums else {
            return false;
        };
        self.periods.is_some() && !cells.as_chunks().0.iter().any(has_changed_exposure)
    }

    /// The positions of the units in `exclude`. A name may be absent from this group, but not from the data.
    pub fn excluded(&self, job: &Job<'_>) -> Result<Vec<usize>> {
        let names: Vec<Value> = job.options.list("exclude");
        if !names.iter().all(|name| is_among(name, &self.units)) {
            let all = job
                .setup
                .table(job.options.need("data")?)?
                .column(job.options.need("unit")?)?
                .levels();
            let unknown = names
                .iter()
                .filter(|name| !is_among(name, &all))
                .map(|name| {
                    let error = job
                        .options
                        .error("exclude", format!("there is no unit `{name}`"));
                    error.suggest(&name.to_string(), all.iter().map(Value::to_string))
                });
            Errors(unknown.collect()).finish()?;
        }
        Ok((0..self.units.len())
            .filter(|&unit| is_among(&self.units[unit], &names))
            .collect())
    }

    /// The sums, as columns of the table `units`.
    pub fn columns(&self, job: &Job<'_>) -> Vec<Column> {
        if let Some(given) = &self.given {
            return given.clone();
        }
        let mut columns = match &self.sums {
            Sums::Estimates(_) => Vec::new(),
            Sums::Counts(cells, exposure) => counts::columns(job, cells, *exposure).to_vec(),
            Sums::Moments(cells) => {
                let sizes =
                    Column::numbers("population", cells.iter().map(|cell| cell.n)).role(Role::Base);
                vec![sizes.labelled(Text::Heading("count".to_owned()))]
            }
        };
        if let Some(volumes) = &self.volumes {
            columns.insert(
                0,
                counts::population_column(job, volumes.iter().map(|volume| volume.exposure)),
            );
        }
        let Some(periods) = &self.periods else {
            return columns;
        };
        let mut by_period = Vec::new();
        for period in 0..2 {
            by_period.extend(
                columns
                    .iter()
                    .map(|column| period_column(column, periods, period)),
            );
        }
        by_period
    }
}

fn has_changed_exposure([before, after]: &[Count; 2]) -> bool {
    (before.exposure - after.exposure).abs() > ROUNDING * before.exposure
}

fn is_among(name: &Value, units: &[Value]) -> bool {
    units.iter().any(|unit| unit.names_same(name))
}

/// The rows of `column` that belong to the earlier period (0) or the later one (1).
fn period_column(column: &Column, periods: &[Value; 2], period: usize) -> Column {
    let rows: Vec<usize> = (period..column.len()).step_by(2).collect();
    let heading = Text::Joined(vec![
        column.heading(),
        format!(" ({})", periods[period]).into(),
    ]);
    column
        .take(&rows)
        .named(&format!("{}_{}", column.name, ["before", "after"][period]))
        .labelled(heading)
}

fn periods(job: &Job<'_>) -> Result<[Value; 2]> {
    let known = job.labels("period")?.levels();
    let names: Vec<String> = known.iter().map(Value::to_string).collect();
    match &job.options.need::<Vec<Value>>("periods")?[..] {
        [before, after] if !before.names_same(after) => Ok([
            find_period(job, &known, before)?,
            find_period(job, &known, after)?,
        ]),
        _ => {
            let error = job.options.error(
                "periods",
                "`periods` takes two different periods, the earlier one first",
            );
            Err(error
                .hint(format!("the data have {}", quoted_list(&names)))
                .into())
        }
    }
}

fn find_period(job: &Job<'_>, known: &[Value], wanted: &Value) -> Result<Value> {
    if let Some(period) = known.iter().find(|period| period.names_same(wanted)) {
        return Ok(period.clone());
    }
    let unfit = Diagnostic::unfit(format!("there are no rows for the period `{wanted}`"));
    Err(unfit
        .at(job.options.span("periods"))
        .suggest(&wanted.to_string(), known.iter().map(Value::to_string))
        .into())
}

/// The units, and the group of `keys` that holds each one's data: one, or one for each of the periods.
fn arrange(keys: &[Vec<Value>], periods: Option<&[Value; 2]>) -> (Vec<Value>, Vec<Option<usize>>) {
    let Some(periods) = periods else {
        return (keys[0].clone(), (0..keys[0].len()).map(Some).collect());
    };
    let (mut units, mut cells): (Vec<Value>, Vec<[Option<usize>; 2]>) = Default::default();
    for (group, (unit, period)) in keys[0].iter().zip(&keys[1]).enumerate() {
        let Some(period) = periods.iter().position(|wanted| wanted == period) else {
            continue;
        };
        if units.last() != Some(unit) {
            units.push(unit.clone());
            cells.push([None; 2]);
        }
        cells[units.len() - 1][period] = Some(group);
    }
    (units, cells.into_flattened())
}

fn pick<T: Copy>(groups: &[T], cells: &[Option<usize>], absent: T) -> Vec<T> {
    cells
        .iter()
        .map(|cell| cell.map_or(absent, |group| groups[group]))
        .collect()
}

/// The moments of each group.
fn moments(job: &Job<'_>, keys: &[&Column]) -> Result<(Vec<Vec<Value>>, Vec<Moments>)> {
    let values = job.numbers("value", Admit::Any)?;
    let groups = job.data.group_rows(keys);
    let mut moments = Vec::with_capacity(groups.len());
    for (_, rows) in &groups {
        let known: Vec<f64> = rows
            .iter()
            .map(|&row| values.get(row))
            .filter(|x| !x.is_nan())
            .collect();
        moments.push(Moments::of(&known));
    }
    let labels: Vec<Vec<Value>> = (0..keys.len())
        .map(|key| {
            groups
                .iter()
                .map(|(labels, _)| labels[key].clone())
                .collect()
        })
        .collect();
    warn_units(
        job,
        &labels[0],
        "rows without a value were left out",
        |group| moments[group].n < groups[group].1.len() as f64,
    );
    Ok((labels, moments))
}
