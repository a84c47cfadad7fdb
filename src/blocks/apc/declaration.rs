//! The keys, tables and exhibits of `apc`.

use super::effects::SCALES;
use super::exhibits;
use crate::blocks::api::{ExhibitKind, Input, Kind, ResultTable};
use crate::blocks::shared::bayesian::effect::INTERACTION_TYPE;
use crate::blocks::shared::bayesian::tables::ESTIMATE;
use crate::blocks::shared::bayesian::{chains, exhibits as shared, keys, tables};
use crate::blocks::shared::standard::STANDARDS;
use crate::options::{Key, Need, Type};

const WALK: Type = Type::Choice(&["rw1", "rw2"]);

pub const KIND: Kind = Kind {
    name: "apc",
    summary: "Splits rates into effects of age, period and birth cohort, and forecasts them, also by area.",
    input: Input::Analysis,
    keys: &[KEYS, keys::MODEL, keys::SAMPLER],
    tables: &[
        tables::ROWS,
        FORECAST,
        HOLDOUT,
        COVERAGE,
        BY_AGE,
        BY_UNIT,
        TOTALS,
        STANDARDISED,
        COUNTS,
        tables::TERMS,
        tables::EFFECTS,
        tables::PRECISIONS,
        tables::PARAMETERS,
        SUMMARY,
        chains::DIAGNOSTICS,
    ],
    exhibits: &[
        shared::EFFECTS,
        ExhibitKind {
            name: "lexis",
            help: "The fitted rates by age and period, as a heat map.",
            build: exhibits::lexis,
        },
        ExhibitKind {
            name: "by-age",
            help: "A fan chart of the rate for each age group.",
            build: exhibits::by_age,
        },
        ExhibitKind {
            name: "total",
            help: "A fan chart of the rate over all ages.",
            build: exhibits::total,
        },
        ExhibitKind {
            name: "standardised",
            help: "A fan chart of the age-standardised rate.",
            build: exhibits::standardised,
        },
        ExhibitKind {
            name: "counts",
            help: "A fan chart of the number of events.",
            build: exhibits::counts,
        },
        ExhibitKind {
            name: "by-unit",
            help: "A fan chart of the standardised rate in each area.",
            build: exhibits::by_unit,
        },
        ExhibitKind {
            name: "map",
            help: "A map of the standardised rates for each period.",
            build: exhibits::map,
        },
        ExhibitKind {
            name: "coverage",
            help: "How well the held-out periods were predicted.",
            build: exhibits::coverage,
        },
        shared::INTERACTION,
        shared::PARAMETERS,
        shared::SUMMARY,
        shared::DIAGNOSTICS,
        shared::TRACE,
        shared::DENSITY,
    ],
    example: include_str!("example.md"),
    run: super::run::run,
    method: Some(super::method::method),
};

const KEYS: &[Key] = &[
    Key::required(
        "age",
        Type::Column,
        "Age groups of equal width, as labels such as `40-44` or as lower edges.",
    ),
    Key::required(
        "period",
        Type::Column,
        "Periods of equal length, as first years or as labels such as `1990-94`.",
    ),
    Key::with_default(
        "prior",
        Type::Either(&WALK, &Type::Map(&WALK)),
        "'rw1'",
        "The random walk of every scale, or of some, as in `{ age = \"rw2\" }`; the others are `rw1`.",
    ),
    Key::optional(
        "drop",
        Type::List(&Type::Choice(&SCALES)),
        "Scales to leave out of the model.",
    ),
    Key::with_default(
        "noise",
        Type::Boolean,
        "true",
        "Gives each cell an independent effect, for overdispersion.",
    ),
    Key::optional(
        "unstructured",
        Type::List(&Type::Choice(&SCALES)),
        "Scales that get independent effects beside their walk, named like `period_noise`.",
    ),
    Key::optional(
        "covariate",
        Type::Record(COVARIATE),
        "Replaces the period effect by a lagged covariate, times a coefficient that follows the period's walk.",
    ),
    Key::with_default(
        "holdout",
        Type::Whole(0, 1000),
        "0",
        "Hides this many last periods from the model, and predicts them.",
    ),
    Key::with_default(
        "forecast",
        Type::Whole(0, 200),
        "0",
        "The periods to add after the last with counts. Later rows without a count are forecast too.",
    ),
    Key::with_default(
        "standard",
        Type::ChoiceOrTable(STANDARDS.words),
        "'internal'",
        "The standard population: that of all fitted periods, a built-in one, or a table with the ages and `weight`.",
    ),
    Key::optional(
        "unit",
        Type::Column,
        "Names the areas, which then get the effect `space`.",
    ),
    Key::optional(
        "areas",
        Type::Block(&["areas"]),
        "Their neighbours. Without these the areas are independent.",
    ),
    Key::optional(
        "interaction",
        Type::Record(INTERACTION),
        "Lets each area depart from the common course of time.",
    ),
];

const COVARIATE: &[Key] = &[
    Key::required(
        "value",
        Type::Column,
        "The covariate, with one value per period.",
    ),
    Key::with_default(
        "lag",
        Type::Whole(0, 1000),
        "0",
        "How many periods earlier it is taken.",
    ),
    Key::optional(
        "data",
        Type::Table,
        "A table with this and the period column, if not the block's own data.",
    ),
];

const INTERACTION: &[Key] = &[
    Key::with_default(
        "with",
        Type::Choice(&["period", "cohort"]),
        "'period'",
        "The scale of time.",
    ),
    Key {
        need: Need::Required,
        ..INTERACTION_TYPE
    },
];

const CELL: (&str, &str) = (
    "unit, age, period",
    "The cell; `unit` only in a model with areas. A period is its first year.",
);
const PERIOD: (&str, &str) = ("period", "Its first year.");
const STAGE: (&str, &str) = ("stage", "`fitted`, `held-out` or `forecast`.");
const DATA: (&str, &str) = ("observed, population, expected", "The data, where known.");
const CRUDE: (&str, &str) = ("crude", "The same rate from the observed counts.");
const BANDS: (&str, &str) = (
    "lower_80, upper_80, lower_50, upper_50",
    "The inner intervals of the fan.",
);
const COUNT: (&str, &str) = (
    "count, count_lower, count_upper",
    "The predicted events, where the population is known.",
);
const SCORES: (&str, &str) = (
    "n_cells, coverage_50, coverage_80, coverage_95, rmse",
    "The held-out counts, the shares within their prediction intervals, and the root mean squared error.",
);
const CELL_COLUMNS: &[(&str, &str)] = &[CELL, STAGE, DATA, CRUDE, ESTIMATE, BANDS, COUNT];
const RATE_COLUMNS: &[(&str, &str)] = &[PERIOD, STAGE, DATA, CRUDE, ESTIMATE, BANDS];

const FORECAST: ResultTable = ResultTable {
    name: "forecast",
    help: "A row per cell of the periods after the last count, with its rate times `per`.",
    columns: CELL_COLUMNS,
};

const HOLDOUT: ResultTable = ResultTable {
    name: "holdout",
    help: "The same for the held-out periods, if there are any.",
    columns: CELL_COLUMNS,
};

const COVERAGE: ResultTable = ResultTable {
    name: "coverage",
    help: "A row per held-out period, if there are any.",
    columns: &[PERIOD, SCORES],
};

const BY_AGE: ResultTable = ResultTable {
    name: "by_age",
    help: "The rate of each age group in each period, over all areas.",
    columns: &[
        ("age", "The group."),
        PERIOD,
        STAGE,
        DATA,
        CRUDE,
        ESTIMATE,
        BANDS,
    ],
};

const BY_UNIT: ResultTable = ResultTable {
    name: "by_unit",
    help: "The age-standardised rate of each area in each period, in a model with areas.",
    columns: &[
        ("unit", "The area."),
        PERIOD,
        STAGE,
        DATA,
        CRUDE,
        ESTIMATE,
        BANDS,
    ],
};

const TOTALS: ResultTable = ResultTable {
    name: "totals",
    help: "The rate over all ages and areas in each period whose population is known.",
    columns: RATE_COLUMNS,
};

const STANDARDISED: ResultTable = ResultTable {
    name: "standardised",
    help: "The age-standardised rate in each period.",
    columns: RATE_COLUMNS,
};

const COUNTS: ResultTable = ResultTable {
    name: "counts",
    help: "The predicted number of events, chance included, in each period whose population is known.",
    columns: &[PERIOD, STAGE, DATA, ESTIMATE, BANDS],
};

const SUMMARY: ResultTable = ResultTable {
    name: "summary",
    help: "One row.",
    columns: &[
        tables::SIZES,
        tables::THRESHOLD,
        tables::DIC,
        tables::WAIC,
        tables::LENGTH,
        tables::VERDICT,
        (
            "last_fitted, last_period",
            "The last period that the model saw, and the last that it predicts.",
        ),
        SCORES,
    ],
};
