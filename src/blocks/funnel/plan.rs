//! The options of a funnel plot, checked against each other.

use crate::blocks::shared::columns::level_text;
use crate::blocks::shared::counts::Exposure;
use crate::blocks::shared::results;
use crate::diagnostic::{Errors, Result};
use crate::locale::Text;
use crate::options::{Choices, Options, choices};
use crate::stats::funnel::{Departure, Method, Scale, Settings, Trim};
use crate::values::Value;

/// The share of z-scores that is winsorised at each end, as in Spiegelhalter (2005) on overdispersion.
const DEFAULT_WINSORISED: f64 = 0.1;
/// Our choice: twice the expected events is what a hospital comparison should not miss.
const USUAL_DETECT: f64 = 2.0;
/// Our own bound: one less a smaller probability keeps too few digits to set an upper limit.
const LEAST_TAIL: f64 = 1e-12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Ratio,
    Proportion,
    Rate,
    Mean,
    MeanChange,
    ProportionDifference,
    ProportionRatio,
    OddsRatio,
    RatioChange,
    StandardisedRate,
    Estimate,
}

use Measure::{
    Estimate, Mean, MeanChange, OddsRatio, Proportion, ProportionDifference, ProportionRatio, Rate,
    Ratio, RatioChange, StandardisedRate,
};

pub const MEASURES: Choices<Measure> = choices![
    "ratio" => Ratio,
    "proportion" => Proportion,
    "rate" => Rate,
    "mean" => Mean,
    "mean-change" => MeanChange,
    "proportion-difference" => ProportionDifference,
    "proportion-ratio" => ProportionRatio,
    "odds-ratio" => OddsRatio,
    "ratio-change" => RatioChange,
    "standardised-rate" => StandardisedRate,
    "estimate" => Estimate,
];

pub const TRANSFORMS: Choices<Scale> = choices![
    "none" => Scale::Identity,
    "sqrt" => Scale::Sqrt,
    "log" => Scale::Log,
    "arcsine" => Scale::Arcsine,
];

impl Measure {
    /// What its events are set against; `None` for means and estimates.
    pub fn exposure(self) -> Option<Exposure> {
        match self {
            Ratio | RatioChange => Some(Exposure::Expected),
            Rate | StandardisedRate => Some(Exposure::People),
            Mean | MeanChange | Estimate => None,
            _ => Some(Exposure::Trials),
        }
    }

    pub fn is_change(self) -> bool {
        !self.is_one_count() && !matches!(self, Mean | Estimate)
    }

    /// Whether it is one period's value over another's, and so is drawn on a log scale.
    pub fn is_quotient(self) -> bool {
        matches!(self, ProportionRatio | OddsRatio | RatioChange)
    }

    pub fn is_one_count(self) -> bool {
        matches!(self, Ratio | Proportion | Rate | StandardisedRate)
    }

    /// `by` as a ratio to the target; or as a distance from it, where the target can be zero.
    pub fn departure(self, by: f64) -> Departure {
        if self.is_one_count() || self.is_quotient() {
            Departure::Ratio(by)
        } else {
            Departure::Distance(by)
        }
    }

    pub fn on_target(self) -> Departure {
        match self.departure(1.0) {
            Departure::Distance(_) => Departure::Distance(0.0),
            ratio => ratio,
        }
    }
}

pub struct Plan {
    pub measure: Measure,
    pub settings: Settings<'static>,
    pub is_risk_adjusted: bool,
    pub against_volume: bool,
    /// `per`, for the indicators that it applies to.
    pub per: f64,
    /// The true value at which the power is given.
    pub detect: Option<Departure>,
}

impl Plan {
    pub fn read(options: &Options) -> Result<Self> {
        let measure = match options.choice("indicator", &MEASURES) {
            None if options.given("expected") && !options.given("period") => Ratio,
            None if options.given("se") => Estimate,
            None if options.given("value") && !options.given("period") => Mean,
            _ => options.need_choice("indicator", &MEASURES)?,
        };
        let mut errors = Errors::default();
        errors.keep(refuse_unused(options, measure));
        let transform = errors
            .keep(transform(options, measure))
            .unwrap_or(Scale::Identity);
        let settings = Settings {
            target: errors.keep(target(options, measure)).flatten(),
            tails: errors.keep(tails(options)).unwrap_or_default(),
            method: errors
                .keep(method(options, measure, transform))
                .unwrap_or(Method::Normal),
            transform,
            trim: trim(options),
            excluded: &[],
        };
        errors.finish()?;
        let is_scaled = measure.is_one_count() || measure == ProportionDifference;
        Ok(Self {
            measure,
            settings,
            is_risk_adjusted: options.get("risk-adjusted") == Some(true),
            against_volume: options.get("precision") == Some("volume"),
            per: options.get("per").filter(|_| is_scaled).unwrap_or(1.0),
            detect: match options.get("detect") {
                Some(by) => Some(measure.departure(by)),
                None => Some(measure.departure(USUAL_DETECT))
                    .filter(|usual| matches!(usual, Departure::Ratio(_))),
            },
        })
    }

    /// Makes exact limits the default, unless an option speaks against them.
    pub fn prefer_exact(&mut self, options: &Options) {
        if self.settings.method == Method::Normal && !options.given("limits") {
            self.settings.method = Method::Exact;
        }
    }

    /// What the indicator is called, with its `per`.
    pub fn heading(&self) -> Text {
        let name = match self.measure {
            Ratio if self.is_risk_adjusted => Text::phrase("risk-adjusted-rate"),
            Ratio if self.per != 1.0 => {
                return Text::Joined(vec![Text::phrase("ratio"), " × ".into(), self.per.into()]);
            }
            Ratio => Text::phrase("ratio"),
            Proportion => Text::phrase("proportion"),
            Rate => Text::Heading("rate".to_owned()),
            StandardisedRate => Text::phrase("standardised-rate"),
            Estimate => Text::Heading("estimate".to_owned()),
            Mean => Text::phrase("funnel-mean"),
            MeanChange => Text::phrase("funnel-mean-change"),
            ProportionDifference => Text::phrase("funnel-proportion-difference"),
            ProportionRatio => Text::phrase("funnel-proportion-ratio"),
            OddsRatio => Text::phrase("funnel-odds-ratio"),
            RatioChange => Text::phrase("funnel-ratio-change"),
        };
        match (self.measure, self.per) {
            (ProportionDifference, 100.0) => {
                Text::phrase("in-percentage-points").with("what", name)
            }
            _ => results::per(name, self.per),
        }
    }

    /// The probability between the warning limits, and between the alarm limits.
    pub fn coverages(&self) -> [Text; 2] {
        self.settings.tails.map(|tail| level_text(1.0 - 2.0 * tail))
    }
}

fn refuse_unused(options: &Options, measure: Measure) -> Result<()> {
    let mut unused = match measure.exposure() {
        None => vec!["observed", "expected", "events", "population"],
        Some(Exposure::Expected) if measure.is_change() => vec!["value", "population"],
        Some(Exposure::Expected) => vec!["value"],
        Some(_) if measure == StandardisedRate => vec!["expected"],
        Some(_) => vec!["value", "expected"],
    };
    if measure != Estimate {
        unused.push("se");
    }
    if !measure.is_change() {
        unused.extend(["period", "periods"]);
    }
    if measure != Ratio {
        unused.extend(["risk-adjusted", "precision"]);
    }
    if !measure.is_one_count() {
        unused.push("transform");
    }
    let mut errors = Errors::default();
    errors.keep(options.refuse(
        &unused,
        &format!("with the indicator `{}`", MEASURES.word(&measure)),
    ));
    if options.given("levels") {
        errors.keep(options.refuse(&["level"], "beside `levels`"));
    }
    if options.given("truncate") && options.get("winsorise") != Some(0.0) {
        errors.keep(options.refuse(&["winsorise"], "beside `truncate`"));
    }
    errors.finish()
}

fn transform(options: &Options, measure: Measure) -> Result<Scale> {
    match options.choice("transform", &TRANSFORMS) {
        Some(Scale::Arcsine) if matches!(measure, Ratio | Rate | StandardisedRate) => Err(options
            .error("transform", "`arcsine` is for proportions")
            .hint("use `sqrt` or `log`")
            .into()),
        scale => Ok(scale.unwrap_or(Scale::Identity)),
    }
}

fn target(options: &Options, measure: Measure) -> Result<Option<f64>> {
    let Some(target) = options.get::<f64>("target") else {
        return Ok(None);
    };
    let (is_possible, range) = match measure {
        Mean | MeanChange | Estimate => (true, ""),
        Proportion => (0.0 < target && target < 1.0, "between 0 and 1"),
        ProportionDifference => (target.abs() < 1.0, "between -1 and 1"),
        _ => (target > 0.0, "above 0"),
    };
    if !is_possible {
        let error = options.error(
            "target",
            format!("the target of this indicator must lie {range}"),
        );
        return Err(error.hint("write it before `per`: 0.02 for 2%").into());
    }
    Ok(Some(target))
}

/// The probability beyond one limit. A level above a half is read as that between the two limits.
fn tail(level: f64) -> f64 {
    if level > 0.5 {
        (1.0 - level) / 2.0
    } else {
        level
    }
}

fn tails(options: &Options) -> Result<[f64; 2]> {
    let mut tails: Vec<f64> = match options.get::<f64>("level") {
        Some(level) if options.given("level") => vec![(1.0 - level) / 2.0],
        _ => options.list("levels").into_iter().map(tail).collect(),
    };
    if let [warning] = tails[..] {
        tails.push(warning.min(Settings::default().tails[1]));
    }
    match tails[..] {
        [a, b] if a.max(b) < 0.5 && a.min(b) >= LEAST_TAIL => Ok([a.max(b), a.min(b)]),
        _ => {
            let error = options.error(
                "levels",
                "`levels` takes one or two probabilities, from 1e-12 to below 0.5",
            );
            Err(error.hint("the first is for the warning limits and the second for the alarm limits: `[0.025, 0.001]`").into())
        }
    }
}

fn method(options: &Options, measure: Measure, transform: Scale) -> Result<Method> {
    let adjusted = match (options.get("approach"), options.get("overdispersion")) {
        (Some("extremes"), None | Some("additive")) => Some(Method::Extremes),
        (Some("extremes"), _) => {
            let error = options.error("approach", "extremes are defined by the additive model");
            return Err(error.hint("set `overdispersion = \"additive\"`").into());
        }
        (_, Some("additive")) => Some(Method::Additive),
        (_, Some("multiplicative")) => Some(Method::Multiplicative),
        _ => None,
    };
    let obstacle = if adjusted.is_some() {
        Some("with overdispersion")
    } else if transform != Scale::Identity {
        Some("on a transformed scale")
    } else if measure.is_one_count() || measure == RatioChange {
        None
    } else {
        Some("for this indicator")
    };
    match (options.get("limits"), obstacle) {
        (Some("exact" | "tail"), Some(obstacle)) => {
            let error = options.error("limits", format!("there are no exact limits {obstacle}"));
            Err(error
                .hint("remove `limits`, and the limits will be normal")
                .into())
        }
        (Some("exact"), None) => Ok(Method::Exact),
        (Some("tail"), None) => Ok(Method::Tail),
        (None, None) if measure.is_one_count() => Ok(Method::Exact),
        _ => Ok(adjusted.unwrap_or(Method::Normal)),
    }
}

fn trim(options: &Options) -> Trim {
    let usual = if options.list::<Value>("exclude").is_empty() {
        DEFAULT_WINSORISED
    } else {
        0.0
    };
    options.get("truncate").map_or(
        Trim::Winsorise(options.get("winsorise").unwrap_or(usual)),
        Trim::Truncate,
    )
}
