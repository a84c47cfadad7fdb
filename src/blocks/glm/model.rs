//! The family, link and standard errors that the keys choose.

use crate::blocks::shared::formula::Formula;
use crate::diagnostic::Result;
use crate::locale::Text;
use crate::options::{Choices, Options, choices};
use crate::stats::regression::{Family, Link, Model};

/// How much the response varies about its mean.
#[derive(Clone, Copy, PartialEq)]
pub enum Spread {
    OfFamily,
    /// That, times an estimated dispersion.
    Quasi,
    NegativeBinomial,
}

pub const FAMILIES: Choices<(Family, Spread)> = choices![
    "binomial" => (Family::Binomial, Spread::OfFamily),
    "poisson" => (Family::Poisson, Spread::OfFamily),
    "gaussian" => (Family::Gaussian, Spread::OfFamily),
    "quasibinomial" => (Family::Binomial, Spread::Quasi),
    "quasipoisson" => (Family::Poisson, Spread::Quasi),
    "negative-binomial" => (Family::Poisson, Spread::NegativeBinomial),
];

pub const LINKS: Choices<Link> = choices![
    "logit" => Link::Logit,
    "probit" => Link::Probit,
    "cloglog" => Link::Cloglog,
    "identity" => Link::Identity,
    "log" => Link::Log,
];

/// The one model whose likelihood is quadratic, so that the Laplace approximation is exact.
pub const LINEAR: Model = Model::new(Family::Gaussian, Link::Identity);
/// The model in which an offset is the logarithm of a time at risk.
pub const OF_RATES: Model = Model::new(Family::Poisson, Link::Log);

/// Without the θ of a negative binomial family, which the fit finds.
pub fn read_model(options: &Options) -> Result<Model> {
    let (family, _) = options.need_choice("family", &FAMILIES)?;
    let link = options
        .choice("link", &LINKS)
        .unwrap_or(family.canonical_link());
    if family != Family::Binomial {
        options.refuse(&["trials"], "outside the binomial family")?;
        if matches!(link, Link::Logit | Link::Probit | Link::Cloglog) {
            let error = options.error(
                "link",
                format!("the {} link needs the binomial family", LINKS.word(&link)),
            );
            return Err(error
                .hint("set `family = \"binomial\"`, or use the log or identity link")
                .into());
        }
    }
    Ok(Model::new(family, link))
}

pub fn read_spread(options: &Options) -> Result<Spread> {
    Ok(options.need_choice("family", &FAMILIES)?.1)
}

pub fn has_robust_errors(options: &Options) -> bool {
    options.get("errors") == Some("robust") || options.given("cluster")
}

/// Refuses the keys that contradict each other or the formula.
pub fn check_keys(options: &Options, formula: &Formula) -> Result<()> {
    if options.get("errors") == Some("model") {
        options.refuse(&["cluster"], "beside `errors = \"model\"`")?;
    }
    if !formula.groups.is_empty() {
        if has_robust_errors(options) {
            options.refuse(
                &["errors", "cluster"],
                "with a random intercept, which allows for the groups already",
            )?;
        }
        if read_spread(options)? == Spread::Quasi {
            let error = options.error(
                "family",
                "a quasi-family has no likelihood, and a random intercept needs one",
            );
            return Err(error
                .hint("use `binomial`, `poisson` or `negative-binomial`")
                .into());
        }
    }
    let when = match formula.groups.len() {
        _ if options.need::<usize>("quadrature")? == 1 => return Ok(()),
        0 => "without a random intercept such as `(1 | hospital)`",
        _ if read_model(options)? == LINEAR => {
            "in a linear model, whose random intercept is integrated exactly"
        }
        1 => return Ok(()),
        _ => "with several random intercepts, which take the Laplace approximation",
    };
    options.refuse(&["quadrature"], when)
}

/// What the exponential of a coefficient is called, where it has a meaning.
pub fn ratio_name(model: Model) -> Option<Text> {
    match (model.family, model.link) {
        (_, Link::Logit) => Some(Text::phrase("glm-odds-ratio")),
        (_, Link::Cloglog) => Some(Text::phrase("glm-hazard-ratio")),
        (Family::Binomial, Link::Log) => Some(Text::phrase("glm-risk-ratio")),
        (Family::Poisson, Link::Log) => Some(Text::phrase("glm-rate-ratio")),
        (Family::Gaussian, Link::Log) => Some(Text::phrase("glm-mean-ratio")),
        _ => None,
    }
}
