//! The method text of an outbreak model.

use super::model::read_model;
use crate::blocks::api::{Sentence, View};
use crate::blocks::shared::bayesian::convergence::with_diagnostics;
use crate::blocks::shared::columns::level_text;
use crate::diagnostic::Result;
use crate::locale::Text;
use crate::stats::outbreak::{Endemic, Overdispersion};

pub fn method(view: &View) -> Result<Vec<Sentence>> {
    let model = read_model(view.options())?;
    let mut texts = Vec::new();
    let is_lone = view.summary("n_units").number() == 1.0;
    match model.endemic {
        Endemic::Constant if is_lone => texts.push(Text::phrase("outbreak-method-lone")),
        Endemic::Constant => texts.push(Text::phrase("outbreak-method-constant")),
        Endemic::Varying {
            trend,
            season,
            harmonics,
        } => {
            texts.push(if is_lone {
                Text::phrase("outbreak-method-lone")
            } else {
                Text::phrase("outbreak-method-varying")
            });
            if harmonics > 0 {
                texts.push(
                    Text::phrase("outbreak-method-season")
                        .with("n", harmonics)
                        .with("season", season),
                );
            }
            if trend {
                texts.push(Text::phrase("outbreak-method-trend"));
            }
        }
    }
    match model.overdispersion {
        Overdispersion::None => {}
        Overdispersion::Epidemic => texts.push(Text::phrase("outbreak-method-overdispersion")),
        Overdispersion::Total => texts.push(Text::phrase("outbreak-method-total")),
    }
    texts.push(Text::phrase("outbreak-method-alarm").with("level", level_text(view.level())));
    texts.push(match model.holdout {
        0 => Text::phrase("outbreak-method-in-sample"),
        n => Text::phrase("outbreak-method-holdout").with("n", n),
    });
    let sampler = Text::phrase("outbreak-method-sampler")
        .with("chains", view.options().need::<usize>("chains")?);
    let sampler = with_diagnostics(
        sampler,
        view.summary("max_rhat").number(),
        view.summary("min_ess").number(),
    );
    let opening = if model.overdispersion == Overdispersion::Total {
        Text::phrase("outbreak-method-mean")
    } else {
        Text::phrase("outbreak-method")
    };
    let first = Sentence::citing(opening, &["held2005", "schmid2004"]);
    let last = Sentence::citing(sampler, &["vehtari2021"]);
    Ok([first]
        .into_iter()
        .chain(texts.into_iter().map(Sentence::new))
        .chain([last])
        .collect())
}
