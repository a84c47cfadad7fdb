//! Areas or the cells of a lattice, shaded by a column of any table.

mod points;

use serde::{Deserialize, Serialize};

use self::points::POINTS;
use super::api::{
    CHART_KEYS, ExhibitKind, HEIGHT, HIGHLIGHT, Input, Job, Kind, Output, ResultTable, View,
};
use super::areas::Areas;
use super::shared::MARKS;
use super::shared::shown;
use super::shared::stacking::{self, SERIES, VALUE};
use crate::diagnostic::Result;
use crate::exhibit::figure::{Chart, Classes, Figure, Layer, Naming, Panels, Shading};
use crate::exhibit::{Body, Exhibit};
use crate::locale::{Format, Text};
use crate::options::{Key, Options, Type};
use crate::table::{Admit, Column, Table};
use crate::values::Value;

const CLASSES: &[&str] = &[
    "quantile",
    "equal",
    "fixed",
    "diverging",
    "probability",
    "categories",
];
/// Our own limits: beyond them, readers cannot match the colours to the legend.
const MOST_CATEGORIES: usize = 24;
const MOST_BREAKS: usize = 15;

pub const KIND: Kind = Kind {
    name: "map",
    summary: "Shades areas, or the cells of a lattice, by a column of any table.",
    input: Input::Shown,
    keys: &[
        &[
            Key::optional(
                "areas",
                Type::Block(&["areas"]),
                "The block with the outlines.",
            ),
            Key::optional(
                "unit",
                Type::Column,
                "Names the areas. By default `unit`, or the column that is called as their `id`.",
            ),
            Key::optional(
                "x",
                Type::Column,
                "In place of `areas`, the centres of a lattice's cells from west to east.",
            ),
            Key::optional("y", Type::Column, "Their centres from south to north."),
            Key::with_default(
                "value",
                Type::List(&Type::Column),
                "'estimate'",
                "What the shades show. Several columns get a panel each.",
            ),
            Key::optional(
                "classes",
                Type::Choice(CLASSES),
                "How values are sorted into shades. By default `quantile`, but `categories` for words and flags, `probability` for `p_exceed`, `diverging` with `centre` and `fixed` with `breaks`.",
            ),
            Key::with_default(
                "bins",
                Type::Whole(2, 12),
                "5",
                "The number of `quantile` classes, and roughly that of `equal` ones.",
            ),
            Key::optional(
                "breaks",
                Type::List(&Type::Number),
                "The ascending values at which the shade changes. A value at a break is in the class above.",
            ),
            Key::with_default(
                "centre",
                Type::Number,
                "1",
                "The neutral value of `diverging` classes.",
            ),
            Key::optional("legend", Type::Label, "The title of the legend."),
            Key::optional(
                "points",
                Type::Record(points::KEYS),
                "Draws points on the areas, such as hospitals.",
            ),
        ],
        shown::SHARED,
        CHART_KEYS,
        HIGHLIGHT,
        HEIGHT,
        MARKS,
    ],
    tables: &[ResultTable {
        name: "rows",
        help: "The rows and columns that are shown.",
        columns: &[(
            "series, value",
            "With several columns in `value`: the column's name, and its value.",
        )],
    }],
    exhibits: &[ExhibitKind {
        name: "map",
        help: "The map.",
        build: exhibit,
    }],
    example: include_str!("example.md"),
    run,
    method: None,
};

/// Which columns of `rows` play which part.
#[derive(Serialize, Deserialize)]
struct Plan {
    /// The area, or a cell's x and y.
    place: Vec<String>,
    value: String,
    panel: Option<String>,
    /// With several columns in `value`.
    stacking: Option<Naming>,
    flag: Option<String>,
    judged: Option<String>,
    tooltip: Vec<String>,
}

fn run(job: &Job<'_>) -> Result<Output> {
    let Some(keys) = job.options.record("points") else {
        return shaded(job);
    };
    let areas = Areas::of(&job.block("areas")?)?;
    job.blame("areas", areas.need_outlines())?;
    let points = points::table(job, keys, &areas)?;
    if keys.given("data") {
        return Ok(shaded(job)?.table(POINTS, points));
    }
    let of_areas = [
        "unit", "x", "y", "value", "classes", "bins", "breaks", "centre", "legend", "panel",
        "across", "flag", "flag-of", "tooltip",
    ];
    job.options
        .refuse(&of_areas, "where the block's rows are points")?;
    Ok(Output::new()
        .table("rows", points.clone())
        .table(POINTS, points))
}

fn shaded(job: &Job<'_>) -> Result<Output> {
    let (place, values) = (place(job)?, shown::all_named(job, "value")?);
    let [value, ..] = &values[..] else {
        return Err(job
            .options
            .error("value", "`value` names no column")
            .hint("name at least one")
            .into());
    };
    let mut plan = Plan {
        place,
        value: value.clone(),
        panel: shown::panel(job)?,
        stacking: None,
        flag: shown::flag(job)?,
        judged: shown::judged(job, &values)?,
        tooltip: shown::all_named(job, "tooltip")?,
    };
    let keys: Vec<&String> = plan.panel.iter().chain(&plan.place).collect();
    shown::check_single(
        job,
        &keys,
        "tell the rows apart with `panel` or `by`, or pick some with `where`",
    )?;
    let mut numeric = Vec::new();
    for name in &values {
        if check_values(job, job.data.column(name)?)? != Classes::Categories {
            numeric.push(name);
        }
    }
    if let [x, y] = &plan.place[..] {
        shown::warn_of_missing(job, &[x, y])?;
        numeric.extend([x, y]);
    }
    let shown: Vec<&String> = keys
        .into_iter()
        .chain(&values)
        .chain(&plan.flag)
        .chain(&plan.tooltip)
        .collect();
    let mut rows = shown::sorted(&shown::with_numbers(&job.data.select(&shown)?, numeric)?);
    if values.len() > 1 {
        job.options
            .refuse(&["panel"], "with several columns in `value`")?;
        plan.tooltip.retain(|name| !values.contains(name));
        (plan.value, plan.panel) = (VALUE.to_owned(), Some(SERIES.to_owned()));
        let (naming, stacked) = stacking::stacked(&rows, &values)?;
        (plan.stacking, rows) = (Some(naming), stacked);
    }
    if plan.panel.is_none() {
        job.options.refuse(&["across"], "without panels")?;
    }
    Ok(Output::new().table("rows", rows).state(&plan))
}

fn place(job: &Job<'_>) -> Result<Vec<String>> {
    let options = job.options;
    if !options.given("areas") && (options.given("x") || options.given("y")) {
        options.refuse(&["unit", "flag"], "on a lattice")?;
        return ["x", "y"]
            .iter()
            .map(|key| Ok(job.numbers(key, Admit::Any)?.column().name.clone()))
            .collect();
    }
    let view = job.block("areas")?;
    options.refuse(&["x", "y"], "with `areas`")?;
    let areas = Areas::of(&view)?;
    job.blame("areas", areas.need_outlines())?;
    let usual = ["unit"]
        .into_iter()
        .chain(view.options().get("id"))
        .find(|name| job.data.get(name).is_some());
    let units = match usual.filter(|_| !options.given("unit")) {
        Some(name) => job.blame("data", job.data.labels(name))?,
        None => job.labels("unit")?,
    };
    areas.locate_by(job, "unit", units)?;
    Ok(vec![units.name.clone()])
}

/// Gives the classes, if they suit the column.
fn check_values(job: &Job<'_>, column: &Column) -> Result<Classes> {
    let (options, name) = (job.options, &column.name);
    let classes = classes(options, column)?;
    let unused: &[&str] = match classes {
        Classes::Quantiles(_) | Classes::Equal(_) => &["breaks", "centre"],
        Classes::Fixed(_) => &["bins", "centre"],
        Classes::Diverging { .. } => &["bins"],
        Classes::Probability | Classes::Categories => &["bins", "breaks", "centre"],
    };
    options.refuse(unused, "with these `classes`")?;
    // Numbers with a word among them are a mistake, unless the author asks for categories.
    let has_numbers = column
        .position(|value| value.to_string().parse::<f64>().is_ok())
        .is_some();
    if classes != Classes::Categories || (has_numbers && !options.given("classes")) {
        job.blame("value", job.data.numbers(name, Admit::Any))?;
    }
    let fault = match classes {
        Classes::Probability
            if column
                .iter_numbers()
                .any(|x| !x.is_nan() && !(0.0..=1.0).contains(&x)) =>
        {
            "values outside 0 to 1"
        }
        Classes::Categories if column.levels().len() > MOST_CATEGORIES => {
            "too many values to give each a colour"
        }
        _ => return Ok(classes),
    };
    Err(options
        .error("value", format!("`{name}` has {fault}"))
        .hint("choose other `classes`, or another column")
        .into())
}

fn classes(options: &Options, column: &Column) -> Result<Classes> {
    let breaks: Vec<f64> = options.list("breaks");
    if options.given("breaks")
        && (!(1..=MOST_BREAKS).contains(&breaks.len()) || !breaks.is_sorted_by(|a, b| a < b))
    {
        let error = options.error(
            "breaks",
            format!("`breaks` must be 1 to {MOST_BREAKS} numbers in ascending order"),
        );
        return Err(error.hint("write them as in [0.8, 1, 1.25]").into());
    }
    let usual = default_classes(options, column);
    Ok(match options.get("classes").unwrap_or(usual) {
        "quantile" => Classes::Quantiles(options.need("bins")?),
        "equal" => Classes::Equal(options.need("bins")?),
        "fixed" => Classes::Fixed(options.need("breaks")?),
        "diverging" => Classes::Diverging {
            centre: options.need("centre")?,
            cuts: breaks,
        },
        "probability" => Classes::Probability,
        _ => Classes::Categories,
    })
}

fn default_classes(options: &Options, column: &Column) -> &'static str {
    if options.given("centre") {
        "diverging"
    } else if options.given("breaks") {
        "fixed"
    } else if !column.is_numeric() || matches!(column.format, Format::YesNo | Format::Term) {
        "categories"
    } else if column.name == "p_exceed" && !options.given("bins") {
        "probability"
    } else {
        "quantile"
    }
}

fn exhibit(view: &View) -> Result<Exhibit> {
    let Some(keys) = view.options().record("points") else {
        return shaded_exhibit(view);
    };
    let areas = Areas::of(&view.input(view.options().need("areas")?)?)?;
    let sites = points::sites(view, keys, &areas)?;
    let mut exhibit = if keys.given("data") {
        shaded_exhibit(view)?
    } else {
        let nothing = Table::new(["unit", VALUE].map(|name| Column::numbers(name, [])));
        let mut map = areas.map(&nothing, "unit", Shading::new(VALUE, Classes::Categories))?;
        map.is_shaded = false;
        let named = [&sites.size, &sites.label].into_iter().flatten();
        Exhibit::figure(
            shown::title(named.filter_map(|name| sites.data.get(name))),
            map,
        )
    };
    if let Body::Figure(figure) = &mut exhibit.body
        && let Figure::Map(map) = &mut **figure
    {
        map.sites = Some(sites);
    }
    Ok(exhibit)
}

fn shaded_exhibit(view: &View) -> Result<Exhibit> {
    let (plan, options) = (view.state::<Plan>()?, view.options());
    let rows = view.table("rows")?;
    let values = rows.column(&plan.value)?;
    let mut shading = Shading::new(&plan.value, classes(options, values)?);
    shading.title = options.get::<&str>("legend").map(Text::from);
    let title = shading.title.clone().unwrap_or_else(|| values.heading());
    let panels = (plan.panel.as_deref()).map(|column| Panels {
        across: options.get("across"),
        naming: plan.stacking.unwrap_or_default(),
        ..Panels::by(column)
    });
    if let [x, y] = &plan.place[..] {
        let layer = Layer {
            tooltip: plan.tooltip,
            ..Layer::tiles(&rows, x, y, shading)
        };
        return Ok(Exhibit::figure(
            title,
            Chart {
                panels,
                ..Chart::new().layer(layer).equal_scales()
            },
        ));
    }
    let mut map =
        Areas::of(&view.input(options.need("areas")?)?)?.map(&rows, &plan.place[0], shading)?;
    (map.panels, map.flag, map.tooltip) = (panels, plan.flag, plan.tooltip);
    map.judged = plan.judged.map(Value::from);
    Ok(Exhibit::figure(title, map))
}
