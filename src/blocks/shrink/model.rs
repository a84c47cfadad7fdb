//! The model that the keys of `shrink` ask for, and how its errors are estimated.

use crate::blocks::shared::counts::{Exposure, Ratios};
use crate::diagnostic::Result;
use crate::options::{Choices, Options, choices};
use crate::stats::shrink::{Model, Mse};

pub const MSES: Choices<Mse> =
    choices!["jackknife" => Mse::Jackknife, "jiang" => Mse::Jiang, "analytic" => Mse::Analytic];

pub fn exposure(model: Model, options: &Options) -> Exposure {
    if model == Model::BetaBinomial {
        Exposure::Trials
    } else {
        Ratios::exposure(options)
    }
}

pub fn read(options: &Options) -> Result<(Model, Mse)> {
    let (model, unused): (Model, &[&str]) = match options.need("model")? {
        "normal-normal" => (
            Model::NormalNormal {
                translation_limit: options.get("limited-translation"),
            },
            &["prior-mean"],
        ),
        "beta-binomial" => (
            Model::BetaBinomial,
            &["prior-mean", "limited-translation", "expected"],
        ),
        _ => (
            Model::PoissonGamma {
                free_mean: options.get("prior-mean") == Some("free"),
            },
            &["limited-translation"],
        ),
    };
    options.refuse(unused, "with this `model`")?;
    match (model, options.choice("mse", &MSES)) {
        (Model::NormalNormal { .. }, mse) => Ok((model, mse.unwrap_or(Mse::Analytic))),
        (_, Some(Mse::Analytic)) => {
            let error = options.error("mse", "only the normal-normal model has an analytic error");
            Err(error.hint("use `jackknife` or `jiang`").into())
        }
        (_, mse) => Ok((model, mse.unwrap_or(Mse::Jackknife))),
    }
}
