//! The method text of a regression.

use super::model::{FAMILIES, LINEAR, LINKS, read_model};
use crate::blocks::api::{Sentence, View};
use crate::blocks::shared::columns::level_text;
use crate::diagnostic::Result;
use crate::locale::Text;
use crate::stats::regression::{Family, Model};

pub fn method(view: &View) -> Result<Vec<Sentence>> {
    let (options, model) = (view.options(), read_model(view.options())?);

    let fitted = Text::phrase("glm-method")
        .with(
            "formula",
            options
                .need::<&str>("formula")?
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" "),
        )
        .with(
            "family",
            Text::phrase(&format!("glm-family-{}", FAMILIES.word(&model.family))),
        )
        .with(
            "link",
            Text::phrase(&format!("glm-link-{}", LINKS.word(&model.link))),
        );
    let mut sentences = vec![Sentence::citing(fitted, &["mccullagh1989"])];
    for (key, phrase) in [
        ("trials", Text::phrase("glm-method-trials")),
        ("weights", Text::phrase("glm-method-weights")),
    ] {
        if let Some(column) = options.get::<&str>(key) {
            sentences.push(Sentence::new(phrase.with("column", column)));
        }
    }
    if view.summary("n_dropped").number() > 0.0 {
        sentences.push(Sentence::new(Text::phrase("glm-method-dropped")));
    }
    let tests = match model.family {
        Family::Gaussian if !has(view, "variance") => Text::phrase("glm-method-t"),
        _ => Text::phrase("glm-method-wald"),
    };
    sentences.push(Sentence::new(tests.with("level", level_text(view.level()))));
    if has(view, "hosmer_lemeshow") {
        sentences.push(Sentence::citing(
            Text::phrase("glm-method-fit"),
            &["brier1950", "hosmer1980", "nagelkerke1991"],
        ));
    }
    if has(view, "variance") {
        sentences.extend(random_intercept(model, options.need("quadrature")?));
    } else if has(view, "n_units") {
        sentences.push(Sentence::new(Text::phrase("glm-method-units")));
    }
    Ok(sentences)
}

/// Whether the summary has a value in this column.
fn has(view: &View, column: &str) -> bool {
    !view.summary(column).is_missing()
}

fn random_intercept(model: Model, points: usize) -> [Sentence; 4] {
    let integral = match (model, points) {
        (LINEAR, _) => Sentence::new(Text::phrase("glm-method-exact")),
        (_, 1) => Sentence::citing(Text::phrase("glm-method-laplace"), &["pinheiro1995"]),
        _ => Sentence::citing(
            Text::phrase("glm-method-quadrature").with("points", points),
            &["pinheiro1995"],
        ),
    };
    [
        integral,
        Sentence::new(Text::phrase("glm-method-effects")),
        Sentence::citing(Text::phrase("glm-method-boundary"), &["self1987"]),
        Sentence::citing(
            Text::phrase("glm-method-shapiro"),
            &["shapiro1965", "royston1995"],
        ),
    ]
}
