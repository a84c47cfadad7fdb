//! Several methods side by side.

mod exhibits;
mod models;

use std::collections::{BTreeMap, BTreeSet};

use super::api::{Input, Job, Kind, Output, ResultTable, Sentence, View};
use super::shared::columns::single;
use super::shared::results::{rank_column, ranks_of, tally};
use crate::diagnostic::Result;
use crate::locale::{Format, Text};
use crate::options::{Key, Type};
use crate::stats::summary::kendall_tau;
use crate::table::{Column, Table};
use crate::values::Value;

pub const KIND: Kind = Kind {
    name: "compare",
    summary: "Sets the results of several blocks side by side: estimates, ranks, flags and model fit.",
    input: Input::Blocks("of"),
    keys: &[&[
        Key::required(
            "of",
            Type::List(&Type::Block(&[])),
            "Two or more blocks with a `units` table, or models.",
        ),
        Key::optional(
            "labels",
            Type::Map(&Type::Text),
            "What the exhibits call each block, in place of its name.",
        ),
    ]],
    tables: &[
        ResultTable {
            name: "units",
            help: "A row per block and unit.",
            columns: &[
                ("method, unit", "The block's name and the unit's."),
                ("estimate, lower, upper, flag", "As the block gives them."),
                (
                    "rank",
                    "From 1 for the lowest estimate; ties share the mean.",
                ),
                (
                    "disputed",
                    "Whether the blocks' flags for this unit differ.",
                ),
            ],
        },
        ResultTable {
            name: "pairs",
            help: "A row per pair of blocks, over the units that both estimate.",
            columns: &[
                (
                    "a, b, n_units",
                    "The blocks, and the number of those units.",
                ),
                ("kendall_tau", "Kendall's τ-b between the estimates."),
                (
                    "flag_agreement, n_disputed",
                    "The share of units with the same flag, and the number without. Warning and alarm are told apart only between funnels.",
                ),
            ],
        },
        models::TABLE,
        ResultTable {
            name: "summary",
            help: "The whole comparison.",
            columns: &[(
                "n_methods, n_units, n_disputed",
                "The blocks, all their units, and the units whose flags differ.",
            )],
        },
    ],
    exhibits: exhibits::EXHIBITS,
    example: include_str!("example.md"),
    run,
    method: Some(method),
};

/// One block's units.
struct Method {
    name: String,
    table: Table,
    /// Each unit's estimate and flag, by its name as text, so that 7 and "7" are one unit.
    results: BTreeMap<String, (f64, Value)>,
    /// Whether its flags tell warnings from alarms.
    is_graded: bool,
}

impl Method {
    /// `None` for a block without estimates per unit.
    fn read(job: &Job<'_>, view: &View) -> Result<Option<Self>> {
        let Some(table) = view.get("units") else {
            return Ok(None);
        };
        let (Some(units), Some(estimates)) = (table.get("unit"), table.get("estimate")) else {
            return Ok(None);
        };
        let flag = |row| {
            table
                .get("flag")
                .map_or(Value::Missing, |flags| flags.get(row))
        };
        let results: BTreeMap<_, _> = (0..table.len())
            .map(|row| {
                (
                    units.get(row).to_string(),
                    (estimates.number(row), flag(row)),
                )
            })
            .collect();
        if results.len() < table.len() {
            let error = job.options.error(
                "of",
                format!("block `{}` has several rows for one unit", view.name()),
            );
            return Err(error
                .hint("narrow it down with `where`, or split it with `by`")
                .into());
        }
        Ok(Some(Self {
            name: view.name().to_owned(),
            is_graded: view.kind().name == "funnel",
            table,
            results,
        }))
    }

    /// Whether both give the unit the same flag; `None` unless both give it one.
    fn agrees(&self, other: &Self, unit: &str) -> Option<bool> {
        let flags = [
            self.results.get(unit)?.1.text()?,
            other.results.get(unit)?.1.text()?,
        ];
        let [a, b] = if self.is_graded && other.is_graded {
            flags
        } else {
            flags.map(direction)
        };
        Some(a == b)
    }

    fn rows(&self, disputed: &BTreeSet<&str>) -> Result<Table> {
        let (units, estimates) = (self.table.column("unit")?, self.table.column("estimate")?);
        let blank = Column::numbers("", vec![f64::NAN; self.table.len()]);
        let or_blank = |name| self.table.get(name).unwrap_or(&blank).clone().named(name);
        Ok(Table::new([
            Column::keys("method", vec![self.name.as_str(); self.table.len()]),
            units.clone(),
            estimates
                .clone()
                .labelled(Text::Heading("estimate".to_owned())),
            or_blank("lower"),
            or_blank("upper"),
            rank_column(estimates, &ranks_of(estimates)),
            or_blank("flag").format(Format::Term),
            Column::booleans(
                "disputed",
                units
                    .iter()
                    .map(|unit| disputed.contains(unit.to_string().as_str())),
            ),
        ]))
    }
}

fn has_values(column: &Column) -> bool {
    column.has_hidden() || column.position(|value| !value.is_missing()).is_some()
}

/// `low`, `within` or `high`.
fn direction(flag: &str) -> &str {
    flag.split_once('-')
        .map_or(flag, |(direction, _)| direction)
}

fn run(job: &Job<'_>) -> Result<Output> {
    let views = job.blocks("of")?;
    check_names(job)?;
    let mut methods = Vec::new();
    for view in &views {
        match Method::read(job, view)? {
            Some(method) => methods.push(method),
            None if models::is_model(view) => {}
            None => {
                let error = job.options.error(
                    "of",
                    format!("block `{}` has nothing to compare", view.name()),
                );
                return Err(error
                    .hint("name blocks that have a `units` table with `unit` and `estimate`, or models")
                    .into());
            }
        }
    }
    let pairs: Vec<(&Method, &Method)> = methods
        .iter()
        .enumerate()
        .flat_map(|(index, a)| methods[index + 1..].iter().map(move |b| (a, b)))
        .collect();
    let units: BTreeSet<&str> = methods
        .iter()
        .flat_map(|method| method.results.keys())
        .map(String::as_str)
        .collect();
    let is_disputed = |unit: &&str| pairs.iter().any(|(a, b)| a.agrees(b, unit) == Some(false));
    let disputed: BTreeSet<&str> = units.iter().copied().filter(is_disputed).collect();
    let rows = methods
        .iter()
        .map(|method| method.rows(&disputed))
        .collect::<Result<Vec<_>>>()?;
    let summary = [
        tally("n_methods", views.len()),
        tally("n_units", units.len()),
        single("n_disputed", disputed.len() as f64),
    ];
    Ok(Output::new()
        .table("units", Table::stack(&rows))
        .table("pairs", pair_table(job, &pairs))
        .table("models", models::table(job, &views))
        .table("summary", Table::new(summary)))
}

fn check_names(job: &Job<'_>) -> Result<()> {
    let names: Vec<&str> = job.options.list("of");
    if names.len() < 2 || names.iter().collect::<BTreeSet<_>>().len() < names.len() {
        return Err(job
            .options
            .error("of", "a comparison needs two or more different blocks")
            .hint("name each block once")
            .into());
    }
    match job
        .options
        .map::<&str>("labels")
        .into_iter()
        .find(|(name, _)| !names.contains(name))
    {
        Some((name, _)) => Err(job
            .options
            .error("labels", format!("`{name}` is not in `of`"))
            .suggest(name, names)
            .into()),
        None => Ok(()),
    }
}

fn pair_table(job: &Job<'_>, pairs: &[(&Method, &Method)]) -> Table {
    let measures = |&(a, b): &(&Method, &Method)| {
        let both = a
            .results
            .iter()
            .filter_map(|(unit, mine)| Some((mine.0, b.results.get(unit)?.0)));
        let (x, y): (Vec<f64>, Vec<f64>) = both.filter(|(x, y)| !x.is_nan() && !y.is_nan()).unzip();
        if x.is_empty() {
            job.warn(format!(
                "`{}` and `{}` have no unit with an estimate in common",
                a.name, b.name
            ));
        }
        let verdicts: Vec<bool> = a
            .results
            .keys()
            .filter_map(|unit| a.agrees(b, unit))
            .collect();
        let judged = if verdicts.is_empty() {
            f64::NAN
        } else {
            verdicts.len() as f64
        };
        let alike = verdicts.iter().filter(|&&alike| alike).count() as f64;
        [
            x.len() as f64,
            kendall_tau(&x, &y),
            alike / judged,
            judged - alike,
        ]
    };
    let rows: Vec<[f64; 4]> = pairs.iter().map(measures).collect();
    let column = |name, index: usize| Column::numbers(name, rows.iter().map(|row| row[index]));
    Table::new([
        Column::keys("a", pairs.iter().map(|(a, _)| a.name.as_str()))
            .labelled(Text::Heading("method".to_owned())),
        Column::keys("b", pairs.iter().map(|(_, b)| b.name.as_str()))
            .labelled(Text::phrase("compare-with")),
        column("n_units", 0).public(),
        column("kendall_tau", 1).format(Format::Decimals(2)),
        column("flag_agreement", 2).format(Format::Percent(0)),
        column("n_disputed", 3),
    ])
}

fn method(view: &View) -> Result<Vec<Sentence>> {
    let mut sentences = Vec::new();
    if !view.table("pairs")?.is_empty() {
        sentences.push(Sentence::citing(
            Text::phrase("compare-method"),
            &["kendall1990"],
        ));
    }
    let models = view.table("models")?;
    if let Some(criterion) = models::CRITERIA
        .iter()
        .find(|criterion| models.get(criterion).is_some())
    {
        sentences.push(Sentence::new(
            Text::phrase("compare-criterion")
                .with("criterion", Text::Heading((*criterion).to_owned())),
        ));
    }
    sentences.extend(
        models
            .get("p_value")
            .map(|_| Sentence::new(Text::phrase("compare-nested"))),
    );
    Ok(sentences)
}
