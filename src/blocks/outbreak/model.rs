//! The model that the keys describe.

use crate::diagnostic::Result;
use crate::options::Options;
use crate::stats::outbreak::{Endemic, Model, Overdispersion};

pub fn read_model(options: &Options) -> Result<Model> {
    let trend = options.get("trend") == Some("rw2");
    let season: Option<f64> = options.get("season");
    let asked: usize = options.need("harmonics")?;
    let harmonics = if season.is_some() || options.given("harmonics") {
        asked
    } else {
        0
    };
    let endemic = if options.get("endemic") == Some("constant") {
        let mut unused = Vec::new();
        if trend {
            unused.push("trend");
        }
        if harmonics > 0 {
            unused.extend(["season", "harmonics"]);
        }
        options.refuse(&unused, "with a constant endemic part")?;
        Endemic::Constant
    } else {
        let season = if harmonics > 0 {
            options.need("season")?
        } else {
            1.0
        };
        if harmonics as f64 > season / 2.0 {
            let error = options.error(
                "harmonics",
                format!("a season of {season} steps cannot show {harmonics} harmonics"),
            );
            return Err(error
                .hint("use at most half as many as the season has steps")
                .into());
        }
        Endemic::Varying {
            trend,
            season,
            harmonics,
        }
    };
    Ok(Model {
        endemic,
        overdispersion: match options.get("overdispersion") {
            _ if options.get("overdispersion") == Some("total") => Overdispersion::Total,
            Some(false) => Overdispersion::None,
            _ => Overdispersion::Epidemic,
        },
        holdout: options.need("holdout")?,
    })
}
