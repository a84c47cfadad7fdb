//! The method text of a regression.

use super::model::{LINEAR, LINKS, Spread, has_robust_errors, read_model, read_spread};
use super::state::State;
use crate::blocks::api::{Sentence, View};
use crate::blocks::shared::columns::level_text;
use crate::blocks::shared::results::summary_number;
use crate::diagnostic::Result;
use crate::locale::{Format, Text};
use crate::stats::regression::{Family, Model};

pub fn method(view: &View) -> Result<Vec<Sentence>> {
    let (options, model) = (view.options(), read_model(view.options())?);

    let spread = read_spread(options)?;
    let opening = if spread == Spread::Quasi {
        Text::phrase("glm-method-quasi")
    } else {
        Text::phrase("glm-method")
    };
    let family = options.need::<&str>("family")?.trim_start_matches("quasi");
    let fitted = opening
        .with(
            "formula",
            options
                .need::<&str>("formula")?
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" "),
        )
        .with("family", Text::phrase(&format!("glm-family-{family}")))
        .with(
            "link",
            Text::phrase(&format!("glm-link-{}", LINKS.word(&model.link))),
        );
    let mut sentences = vec![Sentence::citing(fitted, &["mccullagh1989"])];
    if spread == Spread::Quasi {
        let dispersion = summary_number(view, "dispersion", Format::Decimals(2));
        sentences.push(Sentence::citing(
            Text::phrase("glm-method-dispersion").with("dispersion", dispersion),
            &["wedderburn1974"],
        ));
    }
    if has(view, "theta") {
        let theta = summary_number(view, "theta", Format::Significant(3));
        sentences.push(Sentence::citing(
            Text::phrase("glm-method-theta").with("theta", theta),
            &["lawless1987"],
        ));
    }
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
    if let Some(column) = options.get::<&str>("cluster") {
        let text = Text::phrase("glm-method-cluster")
            .with("column", column)
            .with("n", view.summary("n_clusters").number());
        sentences.push(Sentence::citing(text, &["liang1986"]));
    } else if has_robust_errors(options) {
        sentences.push(Sentence::citing(
            Text::phrase("glm-method-robust"),
            &["white1980"],
        ));
    }
    let tests = match model.family {
        _ if spread == Spread::Quasi && !has_robust_errors(options) => Text::phrase("glm-method-t"),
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
        sentences.extend(random_intercepts(
            model,
            options.need("quadrature")?,
            view.table("variances")?.len(),
        ));
    } else if view
        .state::<State>()
        .is_ok_and(|state| state.has_unit_terms)
    {
        sentences.push(Sentence::new(Text::phrase("glm-method-unit-terms")));
    } else if has(view, "n_units") {
        sentences.push(Sentence::new(Text::phrase("glm-method-units")));
    }
    Ok(sentences)
}

/// Whether the summary has a value in this column.
fn has(view: &View, column: &str) -> bool {
    !view.summary(column).is_missing()
}

fn random_intercepts(model: Model, points: usize, count: usize) -> [Sentence; 4] {
    let integral = match (model, points) {
        (LINEAR, _) if count > 1 => Sentence::new(Text::phrase("glm-method-exact-several")),
        _ if count > 1 => Sentence::citing(
            Text::phrase("glm-method-laplace-several"),
            &["pinheiro1995"],
        ),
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
