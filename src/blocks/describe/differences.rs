//! Tests and standardised differences between the groups.

use super::tables::Cohort;
use super::variable::Variable;
use crate::blocks::shared::samples::{counted, sorted_values, summary_traces};
use crate::diagnostic::Result;
use crate::locale::{Format, Text};
use crate::stats::crosstab::Crosstab;
use crate::stats::describe::{
    Moments, difference_of_means, difference_of_shares, mean_of_pairs, welch_test,
};
use crate::stats::fisher;
use crate::table::{Column, Step, Table, Trace, Traces};

/// The usual rule of thumb for the χ² approximation.
const LEAST_EXPECTED: f64 = 5.0;

struct Difference {
    p_value: f64,
    smd: f64,
    /// Of all that it rests on, so that it is hidden with any of them.
    traces: Vec<Trace>,
}

pub fn table(all: &Cohort<'_>, variables: &[Variable]) -> Result<Table> {
    let job = all.job;
    let is_named = |group: &usize| {
        all.names
            .as_ref()
            .is_some_and(|own| !own.get(*group).is_missing())
    };
    let named = Cohort {
        job,
        names: None,
        sets: (0..all.sets.len())
            .filter(is_named)
            .map(|group| all.sets[group].clone())
            .collect(),
    };
    let (mut names, mut differences) = (Vec::new(), Vec::new());
    for variable in Variable::distinct(variables) {
        let column = named.column(variable)?;
        let difference = if variable.is_counted() {
            of_categories(&named, variable, &column)
        } else {
            of_measurement(&named, &column)
        };
        if difference.p_value.is_nan() && is_tested(&named) {
            job.warn(format!(
                "`{}` has no test: that needs two groups, each with values that differ; Fisher's test also needs a smaller table",
                variable.name
            ));
        }
        names.push(variable.name.as_str());
        differences.push(difference);
    }
    let traces = differences.iter().map(|own| {
        Trace::from_parts(
            Step::Coarse,
            [Trace::from_parts(Step::Computed, own.traces.clone())],
        )
    });
    let traces: Option<Traces> = job.setup.traces_rows.then(|| traces.collect());
    let results = [
        Column::numbers("p_value", differences.iter().map(|own| own.p_value))
            .format(Format::PValue),
        Column::numbers("smd", differences.iter().map(|own| own.smd))
            .format(Format::Decimals(2))
            .labelled(Text::phrase("describe-smd-heading")),
    ];
    let results = results.map(|column| Column {
        traces: traces.clone(),
        ..column
    });
    let names = Column::keys("variable", names).labelled(Text::phrase("describe-variable"));
    Ok(Table::new([names].into_iter().chain(results)))
}

fn is_tested(groups: &Cohort<'_>) -> bool {
    groups.job.options.get("test") != Some(false)
}

fn of_measurement(groups: &Cohort<'_>, column: &Column) -> Difference {
    let mut known = groups.known(column);
    known.retain(|rows| !rows.is_empty());
    let moments = Vec::from_iter(
        known
            .iter()
            .map(|rows| Moments::of(&sorted_values(column, rows))),
    );
    let mut means = counted(groups.job, "", &known);
    means.traces = summary_traces(groups.job, column, &known, &means);
    Difference {
        p_value: welch_test(&moments),
        smd: mean_of_pairs(&moments, difference_of_means),
        traces: traces_of(&means),
    }
}

fn of_categories(groups: &Cohort<'_>, variable: &Variable, column: &Column) -> Difference {
    let (job, cells) = (groups.job, groups.cells(variable, column));
    let by_group =
        (0..groups.sets.len()).map(|at| Vec::from_iter(cells.iter().map(|own| own[at].len())));
    let sizes = Vec::from_iter(by_group.filter(|sizes| sizes.iter().any(|&size| size > 0)));
    let counts = Vec::from_iter(
        sizes
            .iter()
            .map(|own| Vec::from_iter(own.iter().map(|&size| size as f64))),
    );
    let fit = Crosstab::new(&counts.concat(), cells.len());
    let mut p_value = fit.test.p_value;
    if job.options.get("test") == Some("fisher") && !p_value.is_nan() {
        p_value = fisher::exact_test(&sizes).unwrap_or(f64::NAN);
    } else if is_tested(groups)
        && fit
            .expected
            .iter()
            .any(|&own| own > 0.0 && own < LEAST_EXPECTED)
    {
        job.warn(format!(
            "an expected count of `{}` is below {LEAST_EXPECTED}, so its p-value is only a rough guide; set `test = \"fisher\"`",
            variable.name
        ));
    }
    Difference {
        p_value,
        smd: mean_of_pairs(&counts, |a, b| difference_of_shares(a, b)),
        traces: traces_of(&counted(job, "", &cells.concat())),
    }
}

fn traces_of(column: &Column) -> Vec<Trace> {
    (0..column.len()).map(|row| column.trace(row)).collect()
}
