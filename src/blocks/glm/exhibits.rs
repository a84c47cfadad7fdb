//! The tables and plots of a regression. None shows single rows, which may be patients.

use super::model::{Spread, has_robust_errors, ratio_name, read_model, read_spread};
use super::state::State;
use crate::blocks::api::{ExhibitKind, View};
use crate::blocks::shared::columns::{INTERVAL, level_text, ranked, with_interval};
use crate::blocks::shared::formula::Baseline;
use crate::blocks::shared::results::present;
use crate::diagnostic::{Diagnostic, Result};
use crate::exhibit::figure::{Axis, Chart, Labels, Layer, Rule, Sample};
use crate::exhibit::{Exhibit, Listing};
use crate::locale::{Format, Text};
use crate::stats::regression::Family;
use crate::table::{Column, Table};
use crate::values::Value;

/// A caterpillar plot of more units than this shows their ranks, not their names.
const MOST_NAMED: usize = 40;
/// Among ranks, the names of more flagged units than this would cover the intervals.
const MOST_LABELLED: f64 = 8.0;

/// Our choice: coefficients that need more decimals than this read better in significant digits.
const MOST_DECIMALS: u8 = 6;

pub const EXHIBITS: &[ExhibitKind] = &[
    ExhibitKind {
        name: "terms",
        help: "The coefficients, with odds or rate ratios.",
        build: terms,
    },
    ExhibitKind {
        name: "forest",
        help: "A forest plot of those ratios, or else of the coefficients.",
        build: forest,
    },
    ExhibitKind {
        name: "anova",
        help: "The sequential analysis of deviance.",
        build: anova,
    },
    ExhibitKind {
        name: "fit",
        help: "The measures of fit, and of the variation between units.",
        build: fit,
    },
    ExhibitKind {
        name: "calibration",
        help: "Observed against fitted values, by tenths.",
        build: calibration,
    },
    ExhibitKind {
        name: "residuals",
        help: "Mean residuals in bins of the fitted values.",
        build: residuals,
    },
    ExhibitKind {
        name: "residual-table",
        help: "The quartiles of the residuals and leverages.",
        build: residual_table,
    },
    ExhibitKind {
        name: "units",
        help: "Observed and expected events, or the random effects.",
        build: unit_listing,
    },
    ExhibitKind {
        name: "variances",
        help: "The variance of each random intercept.",
        build: variances,
    },
    ExhibitKind {
        name: "caterpillar",
        help: "The random effects in order, with intervals.",
        build: caterpillar,
    },
    ExhibitKind {
        name: "box",
        help: "A box plot of the random effects.",
        build: boxes,
    },
    ExhibitKind {
        name: "qq",
        help: "A normal QQ plot of the random effects.",
        build: qq,
    },
];

fn terms(view: &View) -> Result<Exhibit> {
    let (terms, State { baseline, .. }) = (view.table("terms")?, view.state()?);
    let terms = terms.clone().with(
        terms
            .column("estimate")?
            .clone()
            .labelled(Text::phrase("glm-coefficient")),
    );
    let listing = if terms.get("ratio").is_some() {
        let shown = terms.select(&[
            "label",
            "estimate",
            "se",
            "ratio",
            "ratio_lower",
            "ratio_upper",
            "p_value",
        ])?;
        let shown = shown.map_columns(|column| {
            if column.name.starts_with("ratio") {
                without_baseline(column, &baseline)
            } else {
                column.clone()
            }
        });
        Listing::new(shown).interval(["ratio", "ratio_lower", "ratio_upper"], view.level())
    } else {
        Listing::new(terms.select(&["label", "estimate", "se", "lower", "upper", "p_value"])?)
            .interval(INTERVAL, view.level())
    };
    let listing = Listing {
        data: with_fine_digits(&listing.data)?,
        ..listing
    };
    Ok(with_dropped_note(
        view,
        with_reference_note(
            view,
            &baseline,
            Exhibit::table(Text::phrase("glm-terms-title"), listing),
        ),
    ))
}

/// Blanks the rows that are no contrast: the exponential of the intercept is no ratio.
fn without_baseline(ratios: &Column, baseline: &Baseline) -> Column {
    ratios.map(|row, value| {
        if baseline.columns.contains(&row) {
            Value::Missing
        } else {
            value
        }
    })
}

/// Coefficients differ in scale, so they get the decimals that the smallest standard error needs.
fn with_fine_digits(terms: &Table) -> Result<Table> {
    let smallest = terms
        .column("se")?
        .iter_numbers()
        .filter(|&se| se > 0.0)
        .fold(1.0, f64::min);
    let decimals = (1.0 - libm::log10(smallest).floor()).max(2.0) as u8;
    let fixed = if decimals > MOST_DECIMALS {
        Format::Significant(3)
    } else {
        Format::Decimals(decimals)
    };
    Ok(terms.map_columns(|column| match column.name.as_str() {
        "estimate" | "se" | "lower" | "upper" => column.clone().format(fixed),
        "ratio" | "ratio_lower" | "ratio_upper" => column
            .clone()
            .format(Format::Decimals((decimals - 1).clamp(2, 3))),
        _ => column.clone(),
    }))
}

/// An author who labels the terms words their reference too, but cannot do so for each group.
fn with_reference_note(view: &View, baseline: &Baseline, exhibit: Exhibit) -> Exhibit {
    let is_labelled = view.options().given("labels") && view.group().key.is_empty();
    if baseline.references.is_empty() || is_labelled {
        return exhibit;
    }
    let levels = Text::list(baseline.references.iter().map(reference_text));
    exhibit.note(Text::phrase("glm-references").with("levels", levels))
}

fn reference_text((factor, level): &(String, String)) -> Text {
    Text::Joined(vec![
        Text::Heading(factor.clone()),
        format!("\u{a0}=\u{a0}{level}").into(),
    ])
}

fn with_dropped_note(view: &View, exhibit: Exhibit) -> Exhibit {
    if view.summary("n_dropped").number() > 0.0 {
        exhibit.note(Text::phrase("glm-dropped-note"))
    } else {
        exhibit
    }
}

fn forest(view: &View) -> Result<Exhibit> {
    let State { baseline, .. } = view.state()?;
    let all = view.table("terms")?;
    // With no contrast among them, the coefficients themselves are shown.
    let contrasts =
        Some(all.filter(|row| !baseline.columns.contains(&row))).filter(|terms| !terms.is_empty());
    let ratio = ratio_name(read_model(view.options())?).filter(|_| contrasts.is_some());
    let terms = contrasts.unwrap_or(all);
    let (name, columns, axis, neutral) = match ratio {
        Some(name) => (
            name,
            ["ratio", "ratio_lower", "ratio_upper"],
            Axis::log(),
            1.0,
        ),
        None => (Text::phrase("glm-coefficient"), INTERVAL, Axis::new(), 0.0),
    };
    let chart = Chart::new()
        .layer(Layer::intervals(&terms, "label", columns).tooltip(&["p_value"]))
        .x(Axis::categories().untitled())
        .y(axis.titled(name.clone()))
        .rule(Rule::y(neutral))
        .horizontal();
    let title = with_interval(view, name);
    Ok(with_dropped_note(
        view,
        with_reference_note(view, &baseline, Exhibit::figure(title, chart)),
    ))
}

fn anova(view: &View) -> Result<Exhibit> {
    let is_mixed = !view.summary("variance").is_missing();
    let family = read_model(view.options())?.family;
    let (title, columns): (_, &[&str]) = if is_mixed || has_robust_errors(view.options()) {
        (
            Text::phrase("glm-wald-title"),
            &["label", "df", "statistic", "p_value"],
        )
    } else if family == Family::Gaussian || read_spread(view.options())? == Spread::Quasi {
        (
            Text::phrase("glm-anova-title"),
            &[
                "label",
                "df",
                "deviance",
                "residual_deviance",
                "statistic",
                "p_value",
            ],
        )
    } else {
        (
            Text::phrase("glm-anova-title"),
            &[
                "label",
                "df",
                "deviance",
                "df_residual",
                "residual_deviance",
                "p_value",
            ],
        )
    };
    Ok(
        Exhibit::table(title, Listing::new(view.table("anova")?.select(columns)?))
            .note(Text::phrase("glm-anova-note")),
    )
}

fn fit(view: &View) -> Result<Exhibit> {
    let mut shown = vec![
        "n_rows",
        "n_units",
        "n_clusters",
        "n_parameters",
        "null_deviance",
        "deviance",
        "df_residual",
        "dispersion",
        "theta",
        "log_likelihood",
        "aic",
        "brier",
        "auc",
        "nagelkerke",
        "hosmer_lemeshow",
        "hosmer_lemeshow_p",
        "variance",
        "median_odds_ratio",
        "lrt",
        "lrt_p",
        "shapiro_w",
        "shapiro_p",
    ];
    if read_model(view.options())?.family == Family::Binomial
        && read_spread(view.options())? != Spread::Quasi
    {
        shown.retain(|&name| name != "dispersion");
    }
    shown.retain(|name| !view.summary(name).is_missing());
    let listing = Listing::new(view.table("summary")?.select(&shown)?).transposed();
    Ok(with_dropped_note(
        view,
        Exhibit::table(Text::phrase("glm-fit-title"), listing),
    ))
}

/// Risks read best as percentages, unless `per` has scaled them.
fn response_axis(view: &View) -> Result<Axis> {
    let is_share = read_model(view.options())?.family == Family::Binomial && view.per() == 1.0;
    Ok(if is_share {
        Axis::new().format(Format::Percent(0))
    } else {
        Axis::new()
    })
}

fn calibration(view: &View) -> Result<Exhibit> {
    let groups = Layer::intervals(&view.table("calibration")?, "fitted", INTERVAL);
    let chart = Chart::new()
        .layer(
            groups
                .tooltip(&["population"])
                .named(with_interval(view, Text::Heading("observed".into()))),
        )
        .x(response_axis(view)?)
        .y(response_axis(view)?)
        .rule(Rule::diagonal().named(Text::phrase("glm-perfect")));
    Ok(Exhibit::figure(
        Text::phrase("glm-calibration-title"),
        chart,
    ))
}

fn residuals(view: &View) -> Result<Exhibit> {
    let bins = view.table("residual_bins")?;
    let chance = Text::phrase("glm-chance").with("level", level_text(view.level()));
    let chart = Chart::new()
        .layer(Layer::band(&bins, "fitted", ["lower", "upper"]).named(chance))
        .layer(Layer::points(&bins, "fitted", "residual").tooltip(&["n_rows"]))
        .x(response_axis(view)?)
        .rule(Rule::y(0.0));
    Ok(Exhibit::figure(Text::phrase("glm-residuals-title"), chart))
}

fn residual_table(view: &View) -> Result<Exhibit> {
    Ok(Exhibit::table(
        Text::phrase("glm-residual-table-title"),
        Listing::new(view.table("residual_quantiles")?),
    ))
}

pub fn unit_listing(view: &View) -> Result<Exhibit> {
    let units = view.get("units").ok_or_else(|| {
        Diagnostic::error(format!("block `{}` has no units", view.name())).hint("give it `unit`")
    })?;
    let counts = ["unit", "population", "observed", "expected", "estimate"];
    let listing = match units.get("flag") {
        Some(_) => {
            Listing::new(units.select(&[&counts[..], &["lower", "upper", "flag"]].concat())?)
                .interval(INTERVAL, view.level())
        }
        None => Listing::new(present(&units, &counts)),
    };
    Ok(Exhibit::table(Text::phrase("glm-units-title"), listing))
}

fn variances(view: &View) -> Result<Exhibit> {
    effects(view)?;
    Ok(Exhibit::table(
        Text::phrase("glm-variances-title"),
        Listing::new(view.table("variances")?),
    ))
}

fn effects(view: &View) -> Result<Table> {
    if let Some(units) = view.get("units")
        && units.get("flag").is_some()
    {
        return Ok(units);
    }
    let error = Diagnostic::error(format!(
        "block `{}` has no random effects to show",
        view.name()
    ));
    Err(error
        .hint("add a random intercept such as `(1 | hospital)` to its formula")
        .into())
}

fn caterpillar(view: &View) -> Result<Exhibit> {
    let units = ranked(&effects(view)?)?;
    let n_flagged = view.summary("n_high").number() + view.summary("n_low").number();
    let is_named = units.len() <= MOST_NAMED;
    let x = if is_named { "unit" } else { "rank" };
    let layer = Layer::intervals(&units, x, INTERVAL).flag("flag");
    let chart = if is_named {
        Chart::new().layer(layer).x(Axis::categories()).horizontal()
    } else if n_flagged > MOST_LABELLED {
        Chart::new().layer(layer.label("unit").labels(Labels::None))
    } else {
        Chart::new().layer(layer.label("unit"))
    };
    let title = with_interval(view, Text::phrase("glm-effects"));
    Ok(Exhibit::figure(title, chart.rule(Rule::y(0.0))))
}

fn boxes(view: &View) -> Result<Exhibit> {
    Ok(Exhibit::figure(
        Text::phrase("glm-box-title"),
        Sample::of("estimate")
            .label("unit")
            .boxes(&effects(view)?)?,
    ))
}

fn qq(view: &View) -> Result<Exhibit> {
    Ok(Exhibit::figure(
        Text::phrase("glm-qq-title"),
        Sample::of("estimate").label("unit").qq(&effects(view)?)?,
    ))
}
