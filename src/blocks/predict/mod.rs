//! `predict`: a fitted `glm`, applied to another table.

use super::api::{ExhibitKind, Input, Job, Kind, Output, ResultTable, Sentence, View};
use super::glm;
use crate::diagnostic::Result;
use crate::locale::Text;
use crate::options::{Key, Type};

pub const KIND: Kind = Kind {
    name: "predict",
    summary: "Applies a fitted `glm` to another table, such as a risk model of the base years to the latest year.",
    input: Input::Analysis,
    keys: &[&[
        Key::required(
            "model",
            Type::Block(&["glm"]),
            "The model. `data` needs the columns of its formula; the response may be absent.",
        ),
        Key::optional(
            "unit",
            Type::Column,
            "Adds up observed and expected events for each of these units. By default those of the model.",
        ),
    ]],
    tables: &[
        ResultTable {
            name: "units",
            help: "With units, a row for each. It feeds `funnel` and `indirect`.",
            columns: &[
                (
                    "unit, population, observed",
                    "As in `glm`. Without the response there is no `observed` and no `estimate`.",
                ),
                (
                    "expected",
                    "The events that the covariates predict, without the unit's own effect.",
                ),
                (
                    "estimate",
                    "Observed over expected; for gaussian, their mean difference.",
                ),
            ],
        },
        ResultTable {
            name: "rows",
            help: "The input with these columns, which are missing in a row that was left out.",
            columns: &[
                (
                    "fitted, lower, upper",
                    "The predicted mean, with the unit's effect if it has one, and its interval from the coefficients.",
                ),
                ("expected", "The row's part of `expected` in `units`."),
            ],
        },
        ResultTable {
            name: "summary",
            help: "One row.",
            columns: &[
                (
                    "n_rows, n_dropped, n_units",
                    "The rows used and left out, and the units.",
                ),
                ("observed, expected", "The events in all rows used."),
            ],
        },
    ],
    exhibits: &[ExhibitKind {
        name: "units",
        help: "Observed and expected events.",
        build: glm::unit_listing,
    }],
    example: include_str!("example.md"),
    run,
    method: Some(method),
};

fn run(job: &Job<'_>) -> Result<Output> {
    glm::predict(job, &job.block("model")?)
}

fn method(view: &View) -> Result<Vec<Sentence>> {
    let model = view.input(view.options().need("model")?)?;
    let formula =
        Vec::from_iter(model.options().need::<&str>("formula")?.split_whitespace()).join(" ");
    let mut texts = vec![Text::phrase("predict-method").with("formula", formula)];
    if view.state().unwrap_or(false) {
        texts.push(Text::phrase("predict-method-units"));
    }
    if view.summary("n_dropped").number() > 0.0 {
        texts.push(Text::phrase("glm-method-dropped"));
    }
    Ok(texts.into_iter().map(Sentence::new).collect())
}
