//! `adjusted`: the proportion at each level of a factor, standardised with a binomial `glm`.

use super::api::{ExhibitKind, Input, Job, Kind, Output, ResultTable, Sentence, View};
use super::glm::{Cohort, State};
use super::shared::columns::{INTERVAL, level_text, population_column, with_interval};
use super::shared::formula::{Expression, Factor, Formula};
use crate::diagnostic::{Diagnostic, Result};
use crate::exhibit::figure::{Axis, Chart, Ink, Layer};
use crate::exhibit::{Exhibit, Listing};
use crate::locale::{Format, Text};
use crate::options::{Choices, Key, Type, choices};
use crate::stats::regression::adjusted::{Adjusted, Counterfactual};
use crate::stats::regression::{Estimable, Family, Matrix, Status};
use crate::table::{Column, Role, Table};

#[derive(Clone, Copy, PartialEq)]
enum Method {
    AtMeans,
    Average,
}

const METHODS: Choices<Method> =
    choices!["at-means" => Method::AtMeans, "average" => Method::Average];
/// A column of numbers with more values than this is a measurement, not a factor.
const MOST_NUMBERS: usize = 100;
/// Our choice: with p(1 − p) below this, a risk is taken as the 0 or 1 that separation tends to.
const SEPARATED_VARIANCE: f64 = 1e-6;
const UNKNOWN: Adjusted = Adjusted {
    estimate: f64::NAN,
    se: f64::NAN,
    lower: f64::NAN,
    upper: f64::NAN,
};

pub const KIND: Kind = Kind {
    name: "adjusted",
    summary: "Standardises proportions with a logistic model: each level of a factor gets the same case mix.",
    input: Input::Blocks("model"),
    keys: &[&[
        Key::required(
            "model",
            Type::Block(&["glm"]),
            "A `glm` of the binomial family.",
        ),
        Key::required(
            "factor",
            Type::Column,
            "The column, among that model's covariates, whose levels are compared.",
        ),
        Key::with_default(
            "method",
            Type::Choice(METHODS.words),
            "'average'",
            "`average` is the mean of everyone's predicted risk; `at-means` is the risk at the means of the other covariates.",
        ),
    ]],
    tables: &[ResultTable {
        name: "units",
        help: "A row per level.",
        columns: &[
            (
                "unit, population, events",
                "The level, its people and its events.",
            ),
            ("crude", "Its own proportion, times `per`."),
            (
                "estimate, se, lower, upper",
                "The standardised proportion, times `per`.",
            ),
        ],
    }],
    exhibits: &[
        ExhibitKind {
            name: "plot",
            help: "The standardised proportions beside the crude ones.",
            build: plot,
        },
        ExhibitKind {
            name: "table",
            help: "The same as a table.",
            build: table,
        },
    ],
    example: include_str!("example.md"),
    run,
    method: Some(method),
};

fn run(job: &Job<'_>) -> Result<Output> {
    let model = job.block("model")?;
    let state: State = model.state()?;
    let input = state.input(model.table("rows")?);
    let formula = Formula::read(model.options(), "formula")?;
    let cohort = Cohort::read(model.options(), &formula, &input)?;
    check_model(job, &cohort, &state.status)?;
    let column = job.blame("factor", input.column(job.options.need("factor")?))?;
    let varied = varied(job, &formula, &input, &column.name)?;
    let members = members(job, &cohort, column)?;
    // A row that has the level lends everyone its values of the varied variables.
    let examples: Vec<usize> = members.iter().map(|rows| cohort.rows[rows[0]]).collect();
    let (frame, estimable) = (
        cohort.frame(&input)?,
        state.coefficients.estimable(&cohort.data.design),
    );
    let mut estimates = Vec::new();
    for &example in &examples {
        let design = frame.matrix(&cohort.coding, &cohort.rows, |variable, row| {
            if varied[variable] { example } else { row }
        });
        let adjusted = standardise(job, &cohort, &state, &design, &estimable)?;
        if adjusted.is_none() {
            job.warn(format!(
                "`{}` has no standardised proportion: it is aliased or separated in the model",
                column.get(example)
            ));
        }
        estimates.push(adjusted.unwrap_or(UNKNOWN));
    }
    let levels = column
        .as_keys("unit", examples.iter().map(|&row| column.get(row)))
        .format(if column.format == Format::YesNo {
            Format::YesNo
        } else {
            Format::Plain
        });
    Ok(Output::new().table("units", units(job, &cohort, levels, &members, &estimates)))
}

/// For each level that the model saw, its places among the cohort's rows.
fn members(job: &Job<'_>, cohort: &Cohort, column: &Column) -> Result<Vec<Vec<usize>>> {
    let factor = Factor::of(column);
    let mut members = vec![Vec::new(); factor.levels.len()];
    for (at, &row) in cohort.rows.iter().enumerate() {
        if let Some(code) = factor.codes[row] {
            members[code as usize].push(at);
        }
    }
    members.retain(|rows| !rows.is_empty());
    if column.is_numeric() && members.len() > MOST_NUMBERS {
        let error = job.options.error(
            "factor",
            format!("`{}` has {} different values", column.name, members.len()),
        );
        return Err(error
            .hint("group them in an `sql` block, and fit the model to the groups")
            .into());
    }
    Ok(members)
}

fn units(
    job: &Job<'_>,
    cohort: &Cohort,
    levels: Column,
    members: &[Vec<usize>],
    estimates: &[Adjusted],
) -> Table {
    let people: Vec<f64> = members
        .iter()
        .map(|rows| cohort.total(rows.iter().copied(), |_| 1.0))
        .collect();
    let events: Vec<f64> = members
        .iter()
        .map(|rows| cohort.events(rows.iter().copied()))
        .collect();
    let crude = events
        .iter()
        .zip(&people)
        .map(|(events, people)| events / people * job.per());
    let per = job.per();
    Table::new([
        levels,
        population_column(people.clone()),
        Column::counts("events", events.clone()),
        Column::numbers("crude", crude),
        Column::numbers("estimate", estimates.iter().map(|each| each.estimate * per))
            .labelled(Text::phrase("adjusted-estimate")),
        Column::numbers("se", estimates.iter().map(|each| each.se * per)),
        Column::numbers("lower", estimates.iter().map(|each| each.lower * per)),
        Column::numbers("upper", estimates.iter().map(|each| each.upper * per)),
    ])
}

fn check_model(job: &Job<'_>, cohort: &Cohort, status: &Status) -> Result<()> {
    let method = job.options.need_choice("method", &METHODS)?;
    let error = if cohort.model.family != Family::Binomial {
        Diagnostic::error("proportions need a model of the binomial family")
            .hint("for rates, use `direct`")
    } else if matches!(status, Status::Boundary | Status::NotConverged) {
        Diagnostic::unfit("the model did not converge, so nothing can be standardised with it")
            .hint("simplify its formula")
    } else if matches!(status, Status::Separated(_)) && method == Method::AtMeans {
        let message = "the model has an infinite coefficient through separation, so there is no risk at the means";
        Diagnostic::unfit(message)
            .hint("merge the separated level with another, or use `method = \"average\"`")
    } else {
        return Ok(());
    };
    Err(error.at(job.options.span("model")).into())
}

/// Which of the formula's variables are functions of the factor, the column `name` of `input`.
fn varied(job: &Job<'_>, formula: &Formula, input: &Table, name: &str) -> Result<Vec<bool>> {
    for offset in &formula.offsets {
        if reads_column(offset, input, name) {
            let message = format!("`offset({offset})` would keep everyone's own `{name}`");
            return Err(job
                .options
                .error("factor", message)
                .hint("take the factor out of the offset")
                .into());
        }
    }
    let mut varied = Vec::new();
    for variable in &formula.variables {
        let reads_factor = reads_column(variable, input, name);
        let columns = variable.columns();
        if reads_factor
            && !columns
                .iter()
                .all(|written| refers_to(written, input, name))
        {
            let error = job.options.error(
                "factor",
                format!("`{variable}` mixes `{name}` with other columns"),
            );
            return Err(error.hint("write the interaction with `:` or `*`").into());
        }
        varied.push(reads_factor);
    }
    if !varied.contains(&true) {
        let error = job
            .options
            .error("factor", format!("`{name}` is no covariate of the model"));
        return Err(error
            .hint(format!(
                "add `{name}`, or `factor({name})` if it holds numbers, to its formula"
            ))
            .into());
    }
    Ok(varied)
}

/// Whether a name as `written` in a formula means the column `name` of `input`.
fn refers_to(written: &str, input: &Table, name: &str) -> bool {
    input.get(written).is_some_and(|column| column.name == name)
}

fn reads_column(expression: &Expression, input: &Table, name: &str) -> bool {
    expression
        .columns()
        .iter()
        .any(|written| refers_to(written, input, name))
}

fn standardise(
    job: &Job<'_>,
    cohort: &Cohort,
    state: &State,
    design: &Matrix,
    estimable: &Estimable,
) -> Result<Option<Adjusted>> {
    let sample = Counterfactual {
        link: cohort.model.link,
        coefficients: &state.coefficients,
        design,
        offset: &cohort.data.offset,
        weights: &cohort.data.weights,
    };
    let adjusted = match job.options.need_choice("method", &METHODS)? {
        Method::AtMeans => sample.at_means(job.level()),
        Method::Average => sample.average(job.level()),
    };
    // The delta method would give a separated level a risk of 0 or 1 with no uncertainty at all.
    let is_separated = state.status != Status::Converged
        && adjusted.estimate * (1.0 - adjusted.estimate) < SEPARATED_VARIANCE;
    Ok((sample.is_estimable(estimable) && !is_separated).then_some(adjusted))
}

fn title_and_units(view: &View) -> Result<(Text, Table)> {
    let (title, units) = (Text::phrase("adjusted-title"), view.table("units")?);
    if view.per() != 1.0 {
        return Ok((
            Text::phrase("per")
                .with("what", title)
                .with("per", view.per()),
            units,
        ));
    }
    Ok((title, units.map_columns(as_percent)))
}

fn as_percent(column: &Column) -> Column {
    match column.role {
        Role::Derived => column.clone().format(Format::Percent(1)),
        _ => column.clone(),
    }
}

fn plot(view: &View) -> Result<Exhibit> {
    let (title, units) = title_and_units(view)?;
    let name = with_interval(view, Text::phrase("adjusted-estimate"));
    let chart = Chart::new()
        .layer(Layer::intervals(&units, "unit", INTERVAL).named(name))
        .layer(
            Layer::points(&units, "unit", "crude")
                .ink(Ink::Accent)
                .hollow()
                .named(Text::Heading("crude".into())),
        )
        .x(Axis::categories())
        .y(Axis::new().titled(Text::phrase("adjusted-proportion")))
        .horizontal();
    Ok(Exhibit::figure(title, chart))
}

fn table(view: &View) -> Result<Exhibit> {
    let (title, units) = title_and_units(view)?;
    let shown = [
        "unit",
        "population",
        "events",
        "crude",
        "estimate",
        "lower",
        "upper",
    ];
    let listing = Listing::new(units.select(&shown)?);
    Ok(Exhibit::table(
        title,
        listing.interval(INTERVAL, view.level()),
    ))
}

fn method(view: &View) -> Result<Vec<Sentence>> {
    let text = match view.options().need_choice("method", &METHODS)? {
        Method::AtMeans => Text::phrase("adjusted-method-means"),
        Method::Average => Text::phrase("adjusted-method-average"),
    };
    let level = level_text(view.level());
    let text = text
        .with("factor", view.options().need::<&str>("factor")?)
        .with("level", level);
    let mut sentences = vec![Sentence::citing(text, &["muller2014"])];
    if !view
        .input(view.options().need("model")?)?
        .summary("variance")
        .is_missing()
    {
        sentences.push(Sentence::new(Text::phrase("adjusted-method-mixed")));
    }
    Ok(sentences)
}
