//! The mean of a measurement in each unit.

use super::api::{ExhibitKind, Input, Job, Kind, Output, ResultTable, Sentence, UNIT, View};
use super::shared::results::{self, ESTIMATE_COLUMNS, estimate_columns, extended, tally};
use super::shared::samples::{self, counted, sorted_values, with_values};
use crate::diagnostic::{Result, quoted_list};
use crate::exhibit::Exhibit;
use crate::locale::Text;
use crate::options::{Key, Type};
use crate::stats::describe::Moments;
use crate::table::{Admit, Column, Table};

const COLUMNS: [(&str, &str); 3] = [
    ("count", "The number of rows with a value."),
    ("estimate, sd", "Their mean and standard deviation."),
    ESTIMATE_COLUMNS,
];

pub const KIND: Kind = Kind {
    name: "means",
    summary: "The mean of a measurement in each unit, with Student's interval.",
    input: Input::Analysis,
    keys: &[&[
        UNIT,
        Key::required(
            "value",
            Type::Column,
            "The measurement. The data have a row per person.",
        ),
    ]],
    tables: &[
        ResultTable {
            name: "units",
            help: "A row per unit.",
            columns: &[("unit", "Its name."), COLUMNS[0], COLUMNS[1], COLUMNS[2]],
        },
        ResultTable {
            name: "summary",
            help: "All units together.",
            columns: &[
                ("n_units", "The number of units."),
                COLUMNS[0],
                COLUMNS[1],
                COLUMNS[2],
            ],
        },
    ],
    exhibits: &[
        ExhibitKind {
            name: "table",
            help: "The means with their intervals.",
            build: table,
        },
        ExhibitKind {
            name: "intervals",
            help: "The means in order, against the overall mean.",
            build: intervals,
        },
    ],
    example: include_str!("example.md"),
    run,
    method: Some(method),
};

fn run(job: &Job<'_>) -> Result<Output> {
    let (unit, values) = (job.labels("unit")?, job.numbers("value", Admit::Any)?);
    let values = values.column();
    job.blame(
        "value",
        samples::refuse_hidden_count(job, values, "use a `rates` block"),
    )?;
    let groups = job.data.group_rows(&[unit]);
    let sets = Vec::from_iter(groups.iter().map(|(_, rows)| with_values(values, rows)));
    let all = sets.concat();
    match job.data.len() - all.len() {
        0 => {}
        1 => job.warn(format!("one row has no `{}` and is left out", values.name)),
        count => job.warn(format!(
            "{count} rows have no `{}` and are left out",
            values.name
        )),
    }
    let few = groups.iter().zip(&sets).filter(|(_, rows)| rows.len() < 2);
    let few = Vec::from_iter(few.map(|((key, _), _)| key[0].to_string()));
    if !few.is_empty() {
        job.warn(format!(
            "these have fewer than two values, and so no interval: {}",
            quoted_list(&few)
        ));
    }
    let names = unit.as_keys("unit", groups.iter().map(|(key, _)| key[0].clone()));
    let summary = Table::new([tally("n_units", groups.len())]);
    Ok(Output::new()
        .plain_table(
            "units",
            extended(Table::new([names]), columns(job, values, &sets)),
        )
        .plain_table("summary", extended(summary, columns(job, values, &[all]))))
}

fn columns(job: &Job<'_>, values: &Column, sets: &[Vec<usize>]) -> Vec<Column> {
    let moments = Vec::from_iter(
        sets.iter()
            .map(|rows| Moments::of(&sorted_values(values, rows))),
    );
    let estimates = Vec::from_iter(moments.iter().map(|own| {
        // The deviation and the standard error together tell the count.
        let count = job.for_rates(own.count, None);
        Moments { count, ..*own }.estimate(job.level())
    }));
    let heading = Text::phrase("mean-of").with("what", values.heading());
    let [mut estimate, se, lower, upper] = estimate_columns(&estimates, heading);
    let sd = Column::numbers("sd", moments.iter().map(|own| own.variance.sqrt()));
    let counts = counted(job, "count", sets);
    estimate.traces = samples::summary_traces(job, values, sets, &counts);
    vec![
        counts,
        estimate,
        sd.labelled(Text::phrase("sd")),
        se,
        lower,
        upper,
    ]
}

fn title(view: &View) -> Result<Text> {
    Ok(view.unnoted("units")?.column("estimate")?.heading())
}

fn table(view: &View) -> Result<Exhibit> {
    let shown = ["unit", "count", "estimate", "sd", "lower", "upper"];
    results::units_table_with_whole(view, title(view)?, &shown)
}

fn intervals(view: &View) -> Result<Exhibit> {
    results::caterpillar(view, title(view)?, view.summary("estimate").number())
}

fn method(view: &View) -> Result<Vec<Sentence>> {
    Ok(vec![
        Sentence::new(Text::phrase("means-method")),
        results::interval_sentence(view, Text::phrase("interval-student"), &[]),
    ])
}
