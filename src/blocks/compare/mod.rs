//! Several methods side by side.

mod exhibits;
mod models;
mod units;
mod wide;

use std::collections::BTreeSet;

use self::units::{Method, pair_table};
use super::api::{Input, Job, Kind, Output, ResultTable, Sentence, View};
use super::shared::columns::single;
use super::shared::results::tally;
use crate::diagnostic::Result;
use crate::locale::Text;
use crate::options::{Key, Type};
use crate::table::Table;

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
            Type::Map(&Type::Label),
            "What the exhibits call each block. Without it they are numbered.",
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
    let mut pairs = Vec::new();
    for (index, a) in methods.iter().enumerate() {
        pairs.extend(methods[index + 1..].iter().map(|b| (a, b)));
    }
    let units: BTreeSet<&str> = methods
        .iter()
        .flat_map(|method| method.results.keys())
        .map(String::as_str)
        .collect();
    let mut disputed = BTreeSet::new();
    for &unit in &units {
        if pairs.iter().any(|(a, b)| a.agrees(b, unit) == Some(false)) {
            disputed.insert(unit);
        }
    }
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
    if models.get("p_value").is_some() {
        sentences.push(Sentence::new(Text::phrase("compare-nested")));
    }
    Ok(sentences)
}
