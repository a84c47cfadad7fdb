//! The exhibits and method text of `shrink`.

use super::model;
use crate::blocks::api::{ExhibitKind, Sentence, View};
use crate::blocks::shared::results;
use crate::blocks::variation;
use crate::diagnostic::Result;
use crate::exhibit::Exhibit;
use crate::exhibit::figure::{Axis, Chart, Layer, Rule};
use crate::locale::Text;
use crate::stats::shrink::{Model, Mse};

pub const EXHIBITS: &[ExhibitKind] = &[
    ExhibitKind {
        name: "shrinkage",
        help: "Each unit's move from its crude value, against its size.",
        build: shrinkage,
    },
    ExhibitKind {
        name: "table",
        help: "Crude and shrunk values, with intervals.",
        build: table,
    },
    ExhibitKind {
        name: "intervals",
        help: "The estimates in order.",
        build: intervals,
    },
];

fn shrinkage(view: &View) -> Result<Exhibit> {
    let units = view.table("units")?;
    let size = if units.get("expected").is_some() {
        "expected"
    } else {
        "population"
    };
    let what = match size {
        "expected" => Text::phrase("ratio"),
        _ => results::per(Text::Heading("rate".to_owned()), view.per()),
    };
    let chart = Chart::new()
        .layer(Layer::links(&units, size, ["crude", "estimate"]).label("unit"))
        .x(Axis::log())
        .y(Axis::new().titled(what))
        .rule(Rule::y(view.summary("prior_mean").number()));
    Ok(Exhibit::figure(Text::phrase("shrink-title"), chart))
}

fn table(view: &View) -> Result<Exhibit> {
    let shown = [
        "unit",
        "events",
        "population",
        "observed",
        "expected",
        "crude",
        "estimate",
        "lower",
        "upper",
        "flag",
    ];
    results::units_table(view, Text::phrase("shrink-title"), &shown)
}

fn intervals(view: &View) -> Result<Exhibit> {
    let title = view.table("units")?.column("estimate")?.heading();
    results::caterpillar(view, title, view.summary("reference").number())
}

pub fn method(view: &View) -> Result<Vec<Sentence>> {
    let (model, mse) = model(view.options())?;
    let mut sentences = vec![match model {
        Model::PoissonGamma { free_mean: false } => {
            Sentence::citing(Text::phrase("shrink-gamma"), &["clayton1987"])
        }
        Model::PoissonGamma { free_mean: true } => {
            Sentence::citing(Text::phrase("shrink-gamma-free"), &["clayton1987"])
        }
        Model::NormalNormal { .. } => {
            Sentence::citing(Text::phrase("shrink-normal"), &["efron1975", "morris1983"])
        }
        Model::BetaBinomial => Sentence::new(Text::phrase("shrink-beta")),
    }];
    if let Model::NormalNormal {
        translation_limit: Some(limit),
    } = model
    {
        sentences.push(Sentence::citing(
            Text::phrase("shrink-limited").with("limit", limit),
            &["efron1972"],
        ));
    }
    let shape = match model {
        Model::PoissonGamma { .. } => Text::phrase("interval-gamma"),
        Model::BetaBinomial => Text::phrase("interval-beta"),
        Model::NormalNormal { .. } => Text::phrase("interval-normal"),
    };
    let (error, cites): (Text, &[&str]) = match mse {
        Mse::Jackknife => (Text::phrase("interval-jackknife"), &["rao2003"]),
        Mse::Jiang => (Text::phrase("interval-jackknife"), &["jiang2002"]),
        Mse::Analytic => (Text::phrase("interval-analytic"), &["prasad1990"]),
    };
    sentences.push(results::interval_sentence(
        view,
        error.with("shape", shape),
        cites,
    ));
    sentences.extend(
        view.state::<bool>()?
            .then(|| Sentence::new(Text::phrase("shrink-least-width"))),
    );
    sentences.extend(variation::variant_sentence(view));
    Ok(sentences)
}
