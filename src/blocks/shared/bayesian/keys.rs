//! The keys that all three kinds share.

use super::effect::INTERACTION_TYPE;
use crate::blocks::api::Job;
use crate::diagnostic::Result;
use crate::options::{Choices, Key, Options, Type, choices};
use crate::stats::latent::{GammaPrior, Stencil};
use crate::stats::mcmc::{Length, Settings};

pub const MODEL: &[Key] = &[
    Key::with_default(
        "family",
        Type::Choice(&["poisson", "binomial"]),
        "'poisson'",
        "The likelihood.",
    ),
    Key::optional(
        "link",
        Type::Choice(&["log", "logit", "probit"]),
        "`log` for Poisson counts; `logit`, the default, or `probit` for binomial ones.",
    ),
    Key::required(
        "events",
        Type::CountColumn,
        "The counts. A row without one is predicted.",
    ),
    Key::optional(
        "population",
        Type::BaseColumn,
        "People or person-time at risk. With neither this nor `expected`, each row is one person.",
    ),
    Key::optional(
        "expected",
        Type::ExpectedColumn,
        "Expected counts; the estimates are then ratios.",
    ),
    Key::optional(
        "fixed",
        Type::Formula,
        "Covariates with flat priors, written as the right side of a `glm` formula.",
    ),
    Key::optional(
        "effects",
        Type::NamedRecords(EFFECT_KEYS),
        "Effects with Gaussian priors, each under its name.",
    ),
    Key::with_default(
        "precision-prior",
        Type::List(&Type::Positive),
        "[1, 0.01]",
        "The shape and rate of the gamma prior of each precision.",
    ),
];

pub const STENCILS: Choices<Stencil> = choices![
    "first-order" => Stencil::FirstOrder { anisotropic: false },
    "second-order" => Stencil::SecondOrder { anisotropic: false },
    "product" => Stencil::Product,
    "twelve" => Stencil::Twelve,
];

const EFFECT_KEYS: &[Key] = &[
    Key::required(
        "prior",
        Type::Choice(&[
            "iid",
            "rw1",
            "rw2",
            "icar",
            "bym2",
            "lattice",
            "interaction",
        ]),
        "How the levels depend on each other.",
    ),
    Key::required(
        "on",
        Type::List(&Type::Column),
        "The column of levels. A lattice takes x and y, an interaction area and time, and `iid` any number.",
    ),
    Key::optional(
        "areas",
        Type::Block(&["areas"]),
        "The neighbours, for `icar`, `bym2` and `interaction`.",
    ),
    Key::optional(
        "cell",
        Type::Positive,
        "The side of a lattice's cells, in the units of x and y.",
    ),
    Key::with_default(
        "stencil",
        Type::Choice(STENCILS.words),
        "'first-order'",
        "The neighbours of a lattice's cell.",
    ),
    Key::with_default(
        "anisotropy",
        Type::Boolean,
        "false",
        "Estimates how much smoother a first- or second-order lattice is along x than along y.",
    ),
    INTERACTION_TYPE,
    Key::with_default(
        "order",
        Type::Whole(1, 2),
        "1",
        "The order of an interaction's random walks.",
    ),
    Key::optional(
        "precision-prior",
        Type::List(&Type::Positive),
        "Replaces the block's, for this effect.",
    ),
];

pub const SAMPLER: &[Key] = &[
    Key::with_default("chains", Type::Whole(1, 32), "4", "The number of chains."),
    Key::optional(
        "draws",
        Type::Whole(2, 1_000_000),
        "Makes exactly this many draws per chain. By default, sampling goes on until it has converged.",
    ),
    Key::with_default(
        "max-draws",
        Type::Whole(2, 1_000_000),
        "20000",
        "The draws per chain after which a fit that has not converged gives up.",
    ),
];

/// Reads the keys of [`SAMPLER`].
pub fn sampler_settings(job: &Job<'_>) -> Result<Settings> {
    let length = match job.options.get("draws") {
        Some(draws) => {
            job.options.refuse(&["max-draws"], "beside `draws`")?;
            Length::Exactly(draws)
        }
        None => Length::UntilConverged {
            at_most: job.options.need("max-draws")?,
        },
    };
    Ok(Settings {
        chains: job.options.need("chains")?,
        length,
        seed: job.seed(),
    })
}

/// Reads `precision-prior`, of a block or of one effect.
pub fn precision_prior(options: &Options) -> Result<GammaPrior> {
    match options.list("precision-prior")[..] {
        [shape, rate] => Ok(GammaPrior { shape, rate }),
        _ => Err(options
            .error("precision-prior", "`precision-prior` takes two numbers")
            .hint("write the shape and the rate, as in [1, 0.01]")
            .into()),
    }
}
