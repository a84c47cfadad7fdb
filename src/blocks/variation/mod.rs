//! How much areas vary beyond chance.

use std::cmp::Ordering;

use super::api::{ExhibitKind, Input, Job, Kind, Output, ResultTable, Sentence, UNIT, View};
use super::shared::columns::single;
use super::shared::counts::{EVENTS, EXPECTED, OBSERVED, POPULATION, Ratios};
use super::shared::results::{self, extended, tally, test_columns};
use crate::diagnostic::Result;
use crate::exhibit::{Exhibit, Listing};
use crate::locale::Text;
use crate::options::{Choices, Key, Type, choices};
use crate::stats::estimate::{Count, Variant};
use crate::stats::variation::{Estimator, band, extremal_quotient, homogeneity, weighted_cv};
use crate::table::{Column, Role, Table};

pub const RATIO_KEYS: &[Key] = &[
    UNIT,
    OBSERVED,
    EXPECTED,
    Key {
        help: "With `population`, in place of `observed` and `expected`: the pooled rate is expected.",
        ..EVENTS
    },
    POPULATION,
    Key::with_default(
        "variant",
        Type::Choice(VARIANTS.words),
        "'standard'",
        "`sava` repeats the departures of that R package (0.4-1) from the published formulas, with a warning.",
    ),
];

pub const VARIANTS: Choices<Variant> =
    choices!["standard" => Variant::Standard, "sava" => Variant::Sava];

const ESTIMATORS: Choices<Estimator> = choices![
    "mcpherson" => Estimator::McPherson,
    "diehr" => Estimator::Diehr,
    "marshall" => Estimator::Marshall,
    "bautista" => Estimator::Bautista,
];

const BANDS: [&str; 4] = ["low", "moderate", "high", "very-high"];

pub const KIND: Kind = Kind {
    name: "variation",
    summary: "The systematic component of variation (SCV) between areas, by four estimators.",
    input: Input::Analysis,
    keys: &[RATIO_KEYS],
    tables: &[
        ResultTable {
            name: "estimators",
            help: "A row per estimator.",
            columns: &[
                ("method", "`mcpherson`, `diehr`, `marshall` or `bautista`."),
                (
                    "estimate, se",
                    "The SCV, 0 if negative, and its jackknife standard error.",
                ),
                (
                    "band",
                    "`low`, `moderate`, `high` or `very-high`: 100 × SCV cut at 3, 5.4 and 10.",
                ),
            ],
        },
        ResultTable {
            name: "summary",
            help: "All units together.",
            columns: &[
                (
                    "n_units, n_zero",
                    "The units with a ratio, and those of them without an event.",
                ),
                (
                    "mcpherson, diehr, marshall, bautista",
                    "The four estimates.",
                ),
                (
                    "weighted_cv",
                    "The coefficient of variation of the ratios, weighted by the expected counts.",
                ),
                (
                    "statistic, df, p_value",
                    "The χ² test that all ratios are equal.",
                ),
                ("extremal_quotient", "The highest ratio over the lowest."),
                (
                    "extreme_count",
                    "The lesser count of those two units. The quotient reveals it, so both are hidden together.",
                ),
            ],
        },
    ],
    exhibits: &[ExhibitKind {
        name: "table",
        help: "The estimates, with the test beneath.",
        build: table,
    }],
    example: include_str!("example.md"),
    run,
    method: Some(method),
};

/// The chosen variant, with a caution if it is not the standard one.
pub fn variant(job: &Job<'_>) -> Result<Variant> {
    let variant = job.options.need_choice("variant", &VARIANTS)?;
    if variant == Variant::Sava {
        job.caution(Text::phrase("sava-caution"));
    }
    Ok(variant)
}

pub fn variant_sentence(view: &View) -> Option<Sentence> {
    let is_sava = view.options().choice("variant", &VARIANTS) == Some(Variant::Sava);
    is_sava.then(|| Sentence::citing(Text::phrase("sava-method"), &["schoch2023"]))
}

fn run(job: &Job<'_>) -> Result<Output> {
    let (ratios, variant) = (
        Ratios::read(job, Ratios::exposure(job.options))?,
        variant(job)?,
    );
    let zeros = ratios
        .cells
        .iter()
        .filter(|unit| unit.events == 0.0)
        .count();
    let units = if zeros == ratios.cells.len() {
        &[]
    } else {
        &ratios.cells[..]
    };
    if units.len() < 2 {
        ratios.warn(
            job,
            "no measure of variation without two units and an event",
            |_| true,
        );
    } else {
        let message = "no `mcpherson` estimate or extremal quotient, since these have no event";
        ratios.warn(job, message, |unit| unit.events == 0.0);
    }
    let (values, errors): (Vec<f64>, Vec<f64>) = ESTIMATORS
        .meanings
        .iter()
        .map(|estimator| estimator.estimate(units, variant))
        .unzip();
    let estimators = Table::new([
        Column::terms("method", ESTIMATORS.words.iter().copied()).role(Role::Key),
        Column::numbers("estimate", values.iter().copied()).labelled("SCV"),
        Column::numbers("se", errors),
        Column::terms(
            "band",
            values
                .iter()
                .map(|&value| band(value).map(|band| BANDS[band])),
        ),
    ]);
    let estimates = ESTIMATORS
        .words
        .iter()
        .zip(values)
        .map(|(name, value)| single(name, value));
    let summary = extended(
        Table::new([tally("n_units", ratios.cells.len()), tally("n_zero", zeros)]),
        estimates,
    );
    let summary = extended(
        summary.with(single("weighted_cv", weighted_cv(units))),
        test_columns(homogeneity(units)),
    )
    .map_columns(|column| column.clone().public())
    .with(single("extremal_quotient", extremal_quotient(units)))
    .with(Column::counts("extreme_count", [extreme_count(units)]));
    Ok(Output::new()
        .table("estimators", estimators)
        .table("summary", summary))
}

fn by_ratio(a: &&Count, b: &&Count) -> Ordering {
    a.rate().total_cmp(&b.rate())
}

fn extreme_count(units: &[Count]) -> f64 {
    let ends = units
        .iter()
        .min_by(by_ratio)
        .into_iter()
        .chain(units.iter().max_by(by_ratio));
    ends.map(|unit| unit.events).fold(f64::NAN, f64::min)
}

fn table(view: &View) -> Result<Exhibit> {
    let listing = Listing::new(view.table("estimators")?).alike(&["estimate", "se"]);
    Ok(Exhibit::table(Text::phrase("variation-title"), listing).note(results::test_note(view)))
}

fn method(view: &View) -> Result<Vec<Sentence>> {
    let sentences = [
        Sentence::citing(
            Text::phrase("variation-method"),
            &["mcpherson1982", "diehr1990", "marshall1991", "boehning2004"],
        ),
        Sentence::new(Text::phrase("variation-errors")),
    ];
    Ok(sentences
        .into_iter()
        .chain(variant_sentence(view))
        .collect())
}
