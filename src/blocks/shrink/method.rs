//! The method text of `shrink`.

use super::model;
use crate::blocks::api::{Sentence, View};
use crate::blocks::shared::results;
use crate::blocks::variation;
use crate::diagnostic::Result;
use crate::locale::Text;
use crate::stats::shrink::{Model, Mse};

pub fn method(view: &View) -> Result<Vec<Sentence>> {
    let (model, mse) = model::read(view.options())?;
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
    let has_least_width: bool = view.state()?;
    if has_least_width {
        sentences.push(Sentence::new(Text::phrase("shrink-least-width")));
    }
    sentences.extend(variation::variant_sentence(view));
    Ok(sentences)
}
