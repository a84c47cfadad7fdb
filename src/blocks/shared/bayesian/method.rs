//! The method text that all three kinds share.

use super::convergence::with_diagnostics;
use super::effect::{EffectInfo, Shape};
use super::observations::family;
use crate::blocks::api::{Sentence, View};
use crate::blocks::shared::columns::level_text;
use crate::blocks::shared::formula::INTERCEPT;
use crate::diagnostic::Result;
use crate::locale::{Format, Text};
use crate::stats::latent::Family;

/// The likelihood, a kind's own sentences on its `model`, the priors, its own on its `results`, and the sampler.
pub fn sentences(
    view: &View,
    model: Vec<Sentence>,
    results: Vec<Sentence>,
) -> Result<Vec<Sentence>> {
    let infos: Vec<EffectInfo> = view.state()?;
    let mut sentences = vec![Sentence::new(likelihood(view)?)];
    sentences.extend(model);
    sentences.push(Sentence::new(fixed(view)?));
    for (first, text) in grouped(&infos, Text::phrase("bayes-method-prior"), |it| &it.prior) {
        sentences.push(Sentence::citing(
            text.with("prior", first.prior.clone()),
            sources(first.shape),
        ));
    }
    let has_one_prior =
        infos.len() > 1 && infos.iter().all(|it| it.precision == infos[0].precision);
    let phrase = if has_one_prior {
        Text::phrase("bayes-method-all-precisions")
    } else {
        Text::phrase("bayes-method-precision")
    };
    for (first, text) in grouped(&infos, phrase, |it| &it.precision) {
        let [shape, rate] = first
            .precision
            .map(|value| Text::Number(value, Format::Plain));
        sentences.push(Sentence::new(text.with("shape", shape).with("rate", rate)));
    }
    sentences.extend(results.into_iter().chain(computation(view)));
    Ok(sentences)
}

fn likelihood(view: &View) -> Result<Text> {
    Ok(match family(view.options())? {
        Family::Poisson if view.options().given("expected") => Text::phrase("bayes-method-ratio"),
        Family::Poisson => Text::phrase("bayes-method-poisson"),
        Family::Logit => Text::phrase("bayes-method-binomial").with("link", "logit"),
        Family::Probit => Text::phrase("bayes-method-binomial").with("link", "probit"),
    })
}

fn fixed(view: &View) -> Result<Text> {
    let terms = view.table("terms")?;
    let has_intercept = terms
        .column("term")?
        .iter()
        .any(|term| term.text() == Some(INTERCEPT));
    Ok(match view.options().get::<&str>("fixed") {
        None => Text::phrase("bayes-method-intercept"),
        Some(formula) if has_intercept => Text::phrase("bayes-method-fixed").with("terms", formula),
        Some(formula) => Text::phrase("bayes-method-fixed-only").with("terms", formula),
    })
}

/// For each set of effects with one `key`: the first of them, and `phrase` with their names and number.
fn grouped<'a, K: PartialEq + 'a>(
    infos: &'a [EffectInfo],
    phrase: Text,
    key: fn(&EffectInfo) -> &K,
) -> Vec<(&'a EffectInfo, Text)> {
    let mut groups = Vec::new();
    for (index, first) in infos.iter().enumerate() {
        if infos[..index]
            .iter()
            .any(|earlier| key(earlier) == key(first))
        {
            continue;
        }
        let alike = infos.iter().filter(|other| key(other) == key(first));
        let names: Vec<Text> = alike
            .map(|it| Text::phrase("quoted").with("name", Text::Term(it.name.clone())))
            .collect();
        let text = phrase
            .clone()
            .with("n", names.len())
            .with("effects", Text::List(names));
        groups.push((first, text));
    }
    groups
}

fn sources(shape: Shape) -> &'static [&'static str] {
    match shape {
        Shape::Independent => &[],
        Shape::Walk => &["rue2005"],
        Shape::Spatial => &["besag1991"],
        Shape::Mixed => &["riebler2016"],
        Shape::Surface => &["besag1999"],
        Shape::Interaction => &["knorrheld2000"],
    }
}

fn computation(view: &View) -> [Sentence; 4] {
    let sampling = Text::phrase("bayes-method-sampling")
        .with("n", view.summary("chains").number())
        .with("draws", view.summary("draws").number());
    let verdict = if view.summary("converged").number() == 1.0 {
        Text::phrase("bayes-method-converged")
    } else {
        Text::phrase("bayes-method-not-converged")
    };
    [
        Sentence::new(sampling),
        Sentence::citing(
            with_diagnostics(
                verdict,
                view.summary("max_rhat").number(),
                view.summary("min_ess").number(),
            ),
            &["vehtari2021"],
        ),
        Sentence::new(
            Text::phrase("bayes-method-estimates").with("level", level_text(view.level())),
        ),
        Sentence::citing(
            Text::phrase("bayes-method-criteria"),
            &["spiegelhalter2002", "watanabe2010"],
        ),
    ]
}
