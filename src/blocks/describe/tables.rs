//! The counts and summaries of each group.

use rustc_hash::FxHashMap;

use super::variable::Variable;
use crate::blocks::api::{Job, Output};
use crate::blocks::shared::results::extended;
use crate::blocks::shared::samples::{counted, sorted_values, summary_traces, with_values};
use crate::diagnostic::Result;
use crate::locale::{Format, Text};
use crate::stats::describe::Moments;
use crate::stats::summary::quantile;
use crate::table::{Admit, Column, Table};
use crate::values::Value;

/// The rows of the data in groups.
pub struct Cohort<'a> {
    pub job: &'a Job<'a>,
    /// `None` if all rows are one group.
    pub names: Option<Column>,
    pub sets: Vec<Vec<usize>>,
}

impl Cohort<'_> {
    /// Within a variable and a category, the rows follow the groups.
    pub fn add_tables(
        &self,
        output: Output,
        prefix: &str,
        variables: &[Variable],
    ) -> Result<Output> {
        let (mut numbers, mut categories, mut missing) = (Vec::new(), Vec::new(), Vec::new());
        for variable in Variable::distinct(variables) {
            let column = self.column(variable)?;
            if variable.is_counted() {
                categories.extend(self.categories(variable, &column));
            } else {
                numbers.push(self.numbers(variable, &column));
            }
            let lacking = self.sets.iter().map(|rows| {
                Vec::from_iter(
                    rows.iter()
                        .copied()
                        .filter(|&row| column.get(row).is_missing()),
                )
            });
            let counts = counted(self.job, "count", &Vec::from_iter(lacking));
            missing.push(self.keys(variable, None).with(counts));
        }
        let sizes = counted(self.job, "count", &self.sets);
        let groups = Table::new(self.names.iter().cloned().chain([sizes]));
        let tables = [
            ("numbers", Table::stack(&numbers)),
            ("categories", Table::stack(&categories)),
            ("missing", Table::stack(&missing)),
            ("groups", groups),
        ];
        Ok(tables.into_iter().fold(output, |output, (name, table)| {
            output.plain_table(&format!("{prefix}{name}"), table)
        }))
    }

    pub fn column(&self, variable: &Variable) -> Result<Column> {
        let data = &self.job.data;
        if variable.is_counted() {
            return data.column(&variable.name).cloned();
        }
        Ok(data.numbers(&variable.name, Admit::Any)?.0)
    }

    fn keys(&self, variable: &Variable, level: Option<&Value>) -> Table {
        let size = self.sets.len();
        let name = Column::keys("variable", vec![variable.name.as_str(); size]);
        let level = level.map(|level| Column::keys("level", vec![level.clone(); size]));
        let keys = [name.labelled(Text::phrase("describe-variable"))].into_iter();
        let level = level.map(|level| level.labelled(Text::phrase("describe-level")));
        Table::new(keys.chain(level).chain(self.names.clone()))
    }

    /// For each group, its rows with a value.
    pub fn known(&self, column: &Column) -> Vec<Vec<usize>> {
        self.sets
            .iter()
            .map(|rows| with_values(column, rows))
            .collect()
    }

    fn numbers(&self, variable: &Variable, column: &Column) -> Table {
        let known = self.known(column);
        let samples = Vec::from_iter(known.iter().map(|rows| sorted_values(column, rows)));
        let moments = Vec::from_iter(samples.iter().map(|values| Moments::of(values)));
        let counts = counted(self.job, "count", &known);
        let traces = summary_traces(self.job, column, &known, &counts);
        let quantiles = [
            ("median", 0.5),
            ("lower_quartile", 0.25),
            ("upper_quartile", 0.75),
        ]
        .map(|(name, p)| Column::numbers(name, samples.iter().map(|own| quantile(own, p))));
        let moments = [
            Column::numbers("mean", moments.iter().map(|own| own.mean))
                .labelled(Text::phrase("mean")),
            Column::numbers("sd", moments.iter().map(|own| own.variance.sqrt()))
                .labelled(Text::phrase("sd")),
        ];
        let summaries = moments.into_iter().chain(quantiles).map(|summary| Column {
            traces: traces.clone(),
            ..summary
        });
        extended(self.keys(variable, None).with(counts), summaries)
    }

    /// For each category, its rows in each group.
    pub fn cells(&self, variable: &Variable, column: &Column) -> Vec<Vec<Vec<usize>>> {
        let levels = variable.levels.iter().map(|(level, _)| level);
        let positions: FxHashMap<&Value, usize> = levels.zip(0..).collect();
        let mut cells = vec![vec![Vec::new(); self.sets.len()]; positions.len()];
        for (group, rows) in self.sets.iter().enumerate() {
            for &row in rows {
                if let Some(&level) = positions.get(&*column.cells.value(row)) {
                    cells[level][group].push(row);
                }
            }
        }
        cells
    }

    /// A table for each category.
    fn categories(&self, variable: &Variable, column: &Column) -> Vec<Table> {
        let known = counted(self.job, "known", &self.known(column))
            .labelled(Text::phrase("describe-known"));
        let mut tables = Vec::new();
        for ((level, _), sets) in variable.levels.iter().zip(self.cells(variable, column)) {
            let counts = counted(self.job, "count", &sets);
            let shares = (0..sets.len()).map(|group| {
                let name = self.names.as_ref().map(|names| names.get(group));
                let [count, all] = [&counts, &known]
                    .map(|own| self.job.for_rates(own.number(group), name.as_ref()));
                count / all
            });
            let shares = Column::numbers("share", shares).format(Format::Percent(1));
            let columns = [
                counts.clone(),
                known.clone(),
                shares.labelled(Text::phrase("share")),
            ];
            tables.push(extended(self.keys(variable, Some(level)), columns));
        }
        tables
    }
}
