//! The full table of areas, ages and periods, future ones included, and the rows in each of its cells.

use super::scales::{Ages, check_period_widths, even_steps, period_starts};
use crate::blocks::api::Job;
use crate::blocks::shared::bayesian::effect::{Geography, NamedEffect, categories};
use crate::blocks::shared::bayesian::fit::nothing_to_fit;
use crate::blocks::shared::bayesian::observations::Observations;
use crate::blocks::shared::bayesian::steps::Steps;
use crate::diagnostic::{Diagnostic, Result, quoted_list};
use crate::stats::latent::Prior;
use crate::table::{Column, Table};

#[derive(Clone, Copy, Debug)]
pub struct Cell {
    pub unit: usize,
    pub age: usize,
    pub period: usize,
}

pub struct Lexis {
    pub ages: Ages,
    pub periods: Steps,
    /// The number of periods that the model sees, and the number up to the last count.
    pub fitted: usize,
    pub counted: usize,
    /// The effect of the areas on the rows of the data. Without it, all cells have unit 0.
    pub space: Option<NamedEffect>,
    pub cells: Vec<Cell>,
    /// The rows of each cell; one that the data lack gets a row to be predicted.
    pub rows: Vec<Vec<usize>>,
    pub cell_of_row: Vec<usize>,
}

impl Lexis {
    /// Also marks the held-out rows of `observations`, and adds the rows to be predicted.
    pub fn new(job: &Job<'_>, observations: &mut Observations) -> Result<Self> {
        let (options, period) = (job.options, job.options.need("period")?);
        let ages = job.blame("age", Ages::read(&job.data, options.need("age")?))?;
        let starts = job.blame("period", period_starts(&job.data, period))?;
        let mut periods = job.blame("period", even_steps(&starts, period))?;
        job.blame("period", check_period_widths(job, period, periods))?;
        let period_of_row: Vec<usize> = starts.iter().map(|&start| periods.index(start)).collect();
        let with_count = period_of_row
            .iter()
            .enumerate()
            .filter(|(row, _)| observations.count(*row).is_some());
        let counted = with_count
            .map(|(_, period)| period + 1)
            .max()
            .ok_or_else(|| nothing_to_fit(options))?;
        let fitted = counted.saturating_sub(options.need("holdout")?);
        if fitted == 0 {
            let error = Diagnostic::unfit(format!(
                "`holdout` leaves none of the {counted} periods to fit"
            ));
            return Err(error
                .at(options.span("holdout"))
                .hint("hold out fewer")
                .into());
        }
        periods.levels = periods
            .levels
            .max(counted + options.need::<usize>("forecast")?);
        observations.held_out = period_of_row
            .iter()
            .map(|&period| period >= fitted)
            .collect();
        let mut lexis = Self {
            ages,
            periods,
            fitted,
            counted,
            space: space(job)?,
            cells: Vec::new(),
            rows: Vec::new(),
            cell_of_row: Vec::new(),
        };
        lexis.fill(&period_of_row, observations);
        lexis.warn_of_gaps(job);
        Ok(lexis)
    }

    fn fill(&mut self, period_of_row: &[usize], observations: &mut Observations) {
        let (ages, periods) = (self.ages.steps.levels, self.periods.levels);
        for unit in 0..self.units() {
            for age in 0..ages {
                for period in 0..periods {
                    self.cells.push(Cell { unit, age, period });
                }
            }
        }
        self.rows = vec![Vec::new(); self.cells.len()];
        for (row, &period) in period_of_row.iter().enumerate() {
            let unit = self
                .space
                .as_ref()
                .and_then(|space| space.level(row))
                .unwrap_or_default();
            let index = self.index(Cell {
                unit,
                age: self.ages.of_row[row],
                period,
            });
            self.rows[index].push(row);
            self.cell_of_row.push(index);
        }
        for (index, rows) in self
            .rows
            .iter_mut()
            .enumerate()
            .filter(|(_, rows)| rows.is_empty())
        {
            rows.push(observations.add_row());
            self.cell_of_row.push(index);
        }
    }

    fn warn_of_gaps(&self, job: &Job<'_>) {
        let added = self.cell_of_row[job.data.len()..]
            .iter()
            .map(|&index| self.cells[index]);
        let names: Vec<String> = added
            .filter(|cell| cell.period < self.counted)
            .map(|cell| self.cell_name(cell))
            .collect();
        if !names.is_empty() {
            job.warn(format!(
                "cells missing from the data are predicted, not taken as zero: {}",
                quoted_list(&names)
            ));
        }
    }

    fn cell_name(&self, cell: Cell) -> String {
        let unit = match self.unit_column(&[cell.unit]) {
            Some(unit) => format!("{}, ", unit.get(0)),
            None => String::new(),
        };
        format!(
            "{unit}age {}, period {}",
            self.ages.labels[cell.age],
            self.periods.value(cell.period)
        )
    }

    pub fn units(&self) -> usize {
        self.space.as_ref().map_or(1, |space| space.prior.levels())
    }

    pub fn index(&self, cell: Cell) -> usize {
        (cell.unit * self.ages.steps.levels + cell.age) * self.periods.levels + cell.period
    }

    /// The cell of each row, the added ones included.
    pub fn row_cells(&self) -> impl Iterator<Item = Cell> {
        self.cell_of_row.iter().map(|&index| self.cells[index])
    }

    fn unit_column(&self, units: &[usize]) -> Option<Column> {
        self.space
            .as_ref()
            .map(|space| space.labels.columns()[0].take(units))
    }

    /// The columns `unit`, `age` and `period` of some cells.
    pub fn keys(&self, cells: &[Cell]) -> Table {
        let unit = self.unit_column(&cells.iter().map(|cell| cell.unit).collect::<Vec<_>>());
        let age = Column::keys(
            "age",
            cells.iter().map(|cell| self.ages.labels[cell.age].clone()),
        )
        .typed(self.ages.column_type.clone());
        let period = Column::keys(
            "period",
            cells.iter().map(|cell| self.periods.value(cell.period)),
        );
        Table::new(unit.into_iter().chain([age, period]))
    }
}

fn space(job: &Job<'_>) -> Result<Option<NamedEffect>> {
    if !job.options.given("unit") {
        job.options
            .refuse(&["areas", "interaction"], "without `unit`")?;
        return Ok(None);
    }
    let column = job.labels("unit")?;
    if job.options.given("areas") {
        return Ok(Some(
            Geography::new(job, job.options, "unit", column)?.effect("space"),
        ));
    }
    let (units, of_row) = categories(&column.in_natural_order());
    let prior = Prior::Iid {
        levels: units.len(),
    };
    let labels = Table::new([column.as_keys("unit", units)]);
    Ok(Some(NamedEffect::new("space", prior, of_row, labels)))
}
