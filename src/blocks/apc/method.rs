//! The method text of `apc`.

use crate::blocks::api::{Sentence, View};
use crate::blocks::shared::bayesian::exhibits::rows_with;
use crate::blocks::shared::bayesian::method::sentences;
use crate::blocks::shared::standard::standard_name;
use crate::diagnostic::Result;
use crate::locale::{Format, Text};

pub fn method(view: &View) -> Result<Vec<Sentence>> {
    let options = view.options();
    let mut model = vec![Sentence::citing(
        Text::phrase("apc-method"),
        &["knorrheld2001", "schmid2007"],
    )];
    if let Some(covariate) = options.record("covariate") {
        let text =
            Text::phrase("apc-method-covariate").with("name", covariate.need::<&str>("value")?);
        model.push(Sentence::new(
            text.with("n", covariate.need::<usize>("lag")?),
        ));
    }
    if let Some(interaction) = options.record("interaction") {
        let scale = Text::phrase("quoted").with("name", Text::Term(interaction.need("with")?));
        model.push(Sentence::citing(
            Text::phrase("apc-method-interaction").with("scale", scale),
            &["schmidheld2004"],
        ));
    }
    let mut results = Vec::new();
    if !rows_with(&view.table("effects")?, "quantity", "second-difference")?.is_empty() {
        results.push(Sentence::citing(
            Text::phrase("apc-method-curvature"),
            &["claytonschifflers1987"],
        ));
    }
    let held_out: usize = options.need("holdout")?;
    if held_out > 0 {
        results.push(Sentence::new(
            Text::phrase("apc-method-holdout").with("n", held_out),
        ));
    }
    if !view.table("forecast")?.is_empty() {
        let [from, until] = ["last_fitted", "last_period"]
            .map(|name| Text::Number(view.summary(name).number(), Format::Plain));
        results.push(Sentence::new(
            Text::phrase("apc-method-forecast")
                .with("from", from)
                .with("until", until),
        ));
    }
    let (standard, sources) = standard_name(view);
    results.push(Sentence::citing(
        Text::phrase("apc-method-standard").with("standard", standard),
        sources,
    ));
    sentences(view, model, results)
}
