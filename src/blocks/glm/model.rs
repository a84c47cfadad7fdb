//! The family and link that the keys choose.

use crate::diagnostic::Result;
use crate::locale::Text;
use crate::options::{Choices, Options, choices};
use crate::stats::regression::{Family, Link, Model};

pub const FAMILIES: Choices<Family> = choices!["binomial" => Family::Binomial, "poisson" => Family::Poisson, "gaussian" => Family::Gaussian];

pub const LINKS: Choices<Link> = choices!["logit" => Link::Logit, "probit" => Link::Probit, "identity" => Link::Identity, "log" => Link::Log];

/// The one model whose likelihood is quadratic, so that the Laplace approximation is exact.
pub const LINEAR: Model = Model {
    family: Family::Gaussian,
    link: Link::Identity,
};

pub fn read_model(options: &Options) -> Result<Model> {
    let family = options.need_choice("family", &FAMILIES)?;
    let link = options
        .choice("link", &LINKS)
        .unwrap_or(family.canonical_link());
    if family != Family::Binomial {
        options.refuse(&["trials"], "outside the binomial family")?;
        if matches!(link, Link::Logit | Link::Probit) {
            let error = options.error(
                "link",
                format!("the {} link needs the binomial family", LINKS.word(&link)),
            );
            return Err(error
                .hint("set `family = \"binomial\"`, or use the log or identity link")
                .into());
        }
    }
    Ok(Model { family, link })
}

/// What the exponential of a coefficient is called, where it has a meaning.
pub fn ratio_name(model: Model) -> Option<Text> {
    match (model.family, model.link) {
        (_, Link::Logit) => Some(Text::phrase("glm-odds-ratio")),
        (Family::Binomial, Link::Log) => Some(Text::phrase("glm-risk-ratio")),
        (Family::Poisson, Link::Log) => Some(Text::phrase("glm-rate-ratio")),
        (Family::Gaussian, Link::Log) => Some(Text::phrase("glm-mean-ratio")),
        _ => None,
    }
}
