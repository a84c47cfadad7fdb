//! Points on a map, such as hospitals.

use crate::blocks::api::{Job, View};
use crate::blocks::areas::Areas;
use crate::blocks::shared::shown;
use crate::diagnostic::Result;
use crate::disclosure::Loss;
use crate::exhibit::figure::{Flag, Sites};
use crate::locale::{Format, Text};
use crate::options::{Key, Options, Type};
use crate::table::{Admit, Column, Table};

/// The name of their table in the block's output.
pub const POINTS: &str = "points";
/// How far a point may lie beyond the outlines, as a share of the map's longer side. Our own choice.
const MARGIN: f64 = 0.03;
/// More would cover the map.
const MOST_POINTS: usize = 20_000;

pub const KEYS: &[Key] = &[
    Key::optional(
        "data",
        Type::Table,
        "Their table. Without it the block's own rows are the points, and the areas are not shaded.",
    ),
    Key::required(
        "x",
        Type::Column,
        "Their longitude, or their x in the coordinates of the boundary file.",
    ),
    Key::required("y", Type::Column, "Their latitude, or their y."),
    Key::optional("label", Type::Column, "Their names."),
    Key::optional(
        "size",
        Type::Column,
        "The area of each point is in proportion to this.",
    ),
    Key::optional("colour", Type::Column, "Gives each value a colour."),
    Key::optional("flag", Type::Column, "Their verdicts."),
];

/// The rows and columns that are drawn.
pub fn table(job: &Job<'_>, keys: &Options, areas: &Areas) -> Result<Table> {
    let mut all = job.data.clone();
    if let Some(name) = keys.get("data") {
        let loss;
        (all, loss) = job.setup.protection.rows_to_show(&job.table_named(name)?);
        if loss == Loss::LeftOut {
            job.caution(Text::phrase("hidden-left-out"));
        }
    }
    if all.len() > MOST_POINTS {
        let message = format!(
            "a map can show {MOST_POINTS} points, and this has {}",
            all.len()
        );
        let error = job.options.error("points", message);
        return Err(error.hint("count them by area in an `sql` block").into());
    }
    let mut columns = Vec::new();
    for key in ["label", "colour", "x", "y", "size", "flag"] {
        if keys.given(key) {
            let column = checked(&all, key, keys.need(key)?);
            columns.push(job.blame("points", column)?);
        }
    }
    let points = shown::sorted(&Table::new(columns));
    check_places(job, keys, &points, areas)?;
    Ok(points)
}

fn checked(all: &Table, key: &str, name: &str) -> Result<Column> {
    let column = all.column(name)?;
    match (key, column.position(|value| !Flag::admits(value))) {
        ("x" | "y", _) => {
            let numbers = all.numbers(name, Admit::Any)?;
            Ok(numbers.column().clone().format(Format::Significant(7)))
        }
        ("size", _) => Ok(all.numbers(name, Admit::NonNegative)?.column().clone()),
        ("flag", Some(row)) => Err(shown::no_flag(all, column, row).into()),
        _ => Ok(column.clone()),
    }
}

fn check_places(job: &Job<'_>, keys: &Options, points: &Table, areas: &Areas) -> Result<()> {
    let places = places(keys, points, areas)?;
    let corners = areas
        .outlines
        .iter()
        .flat_map(|area| area.rings.iter().flatten());
    let size = corners.fold([0, 0], |size, [x, y]| [size[0].max(*x), size[1].max(*y)]);
    let margin = MARGIN * f64::from(size[0].max(size[1]));
    let is_outside = |place: [f64; 2]| {
        (0..2).any(|axis| !(-margin..=f64::from(size[axis]) + margin).contains(&place[axis]))
    };
    if let Some(row) = places
        .iter()
        .position(|place| place.is_some_and(is_outside))
    {
        let error = points.cell_error(
            row,
            keys.need("x")?,
            "this point lies outside the map".to_owned(),
        );
        let hint = "`x` is the longitude and `y` the latitude, or they are in the coordinates of the boundary file";
        return job.blame("points", Err(error.hint(hint).into()));
    }
    match places.iter().filter(|place| place.is_none()).count() {
        0 => {}
        1 => job.warn("one point has no coordinates and is not drawn"),
        count => job.warn(format!(
            "{count} points have no coordinates and are not drawn"
        )),
    }
    Ok(())
}

fn places(keys: &Options, points: &Table, areas: &Areas) -> Result<Vec<Option<[f64; 2]>>> {
    let (x, y) = (
        points.column(keys.need("x")?)?,
        points.column(keys.need("y")?)?,
    );
    let pairs = x.iter_numbers().zip(y.iter_numbers());
    let places = pairs.map(|(x, y)| (!(x + y).is_nan()).then(|| areas.projection.place([x, y])));
    Ok(places.collect())
}

pub fn sites(view: &View, keys: &Options, areas: &Areas) -> Result<Sites> {
    let data = view.table(POINTS)?;
    let [label, size, colour, flag] =
        ["label", "size", "colour", "flag"].map(|key| Some(data.get(keys.get(key)?)?.name.clone()));
    Ok(Sites {
        places: places(keys, &data, areas)?,
        data,
        label,
        size,
        colour,
        flag,
        highlighted: Vec::new(),
    })
}
