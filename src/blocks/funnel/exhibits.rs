//! The funnel plot, its table and the QQ plot of z.

use super::plan::Plan;
use super::tables::LIMITS;
use crate::blocks::api::{ExhibitKind, View};
use crate::blocks::shared::results;
use crate::diagnostic::Result;
use crate::exhibit::figure::{Axis, Chart, Layer, Rule, Sample};
use crate::exhibit::{Exhibit, Listing};
use crate::locale::Text;
use crate::table::{Column, Table};

pub const EXHIBITS: &[ExhibitKind] = &[
    ExhibitKind {
        name: "funnel",
        help: "The funnel plot.",
        build: plot,
    },
    ExhibitKind {
        name: "table",
        help: "The units with their limits and verdicts.",
        build: table,
    },
    ExhibitKind {
        name: "qq",
        help: "The adjusted z-scores against the standard normal distribution.",
        build: qq,
    },
];

/// The columns of `units` that hold its sums: those between the name and the estimate.
fn sums(units: &Table) -> Vec<&str> {
    units
        .columns()
        .iter()
        .map(|column| column.name.as_str())
        .skip(1)
        .take_while(|&name| name != "estimate")
        .collect()
}

fn has_same_values(units: &Table, name: &str, other: &Column) -> bool {
    units
        .get(name)
        .is_some_and(|column| column.iter().eq(other.iter()))
}

/// The funnel plot of `view`, with these `units`, whose flags may be another method's.
pub fn chart(view: &View, units: &Table) -> Result<Chart> {
    let (plan, curves) = (Plan::read(view.options())?, view.table("limits")?);
    let precision = units.column("precision")?;
    let details: Vec<&str> = sums(units)
        .into_iter()
        .filter(|name| !has_same_values(units, name, precision))
        .collect();
    let points = Layer::points(units, "precision", "estimate")
        .label("unit")
        .flag("flag")
        .tooltip(&details);
    let [warning, alarm] = plan.coverages();
    let limits = [
        Layer::limits(&curves, "precision", [LIMITS[1], LIMITS[2]])
            .named(Text::phrase("funnel-warning").with("level", warning)),
        Layer::limits(&curves, "precision", [LIMITS[0], LIMITS[3]])
            .named(Text::phrase("funnel-alarm").with("level", alarm)),
    ];
    let axis = if plan.measure.is_quotient() {
        Axis::log()
    } else {
        Axis::new()
    };
    // The limits at the widest reach of the plot must be in view, however close the units lie.
    let ends = [LIMITS[0], LIMITS[3]].map(|name| {
        curves
            .get(name)
            .and_then(|curve| curve.iter_numbers().nth(curve.len() * 3 / 4))
    });
    let axis = ends
        .into_iter()
        .flatten()
        .filter(|end| end.is_finite())
        .fold(axis, Axis::including);
    Ok(Chart::funnel(points, limits, view.summary("target").number()).y(axis))
}

fn plot(view: &View) -> Result<Exhibit> {
    let plan = Plan::read(view.options())?;
    let exhibit = Exhibit::figure(plan.heading(), chart(view, &view.table("units")?)?);
    Ok(if plan.against_volume {
        exhibit.note(Text::phrase("funnel-volume-note"))
    } else {
        exhibit
    })
}

fn table(view: &View) -> Result<Exhibit> {
    let (plan, units) = (Plan::read(view.options())?, view.table("units")?);
    let shown = [
        &["unit"],
        &sums(&units)[..],
        &["estimate", LIMITS[0], LIMITS[3], "flag"],
    ]
    .concat();
    let [_, alarm] = plan.coverages();
    let listing = Listing::new(results::present(&units, &shown))
        .range(
            LIMITS[0],
            LIMITS[3],
            Text::phrase("funnel-alarm").with("level", alarm),
        )
        .alike(&["estimate", LIMITS[0], LIMITS[3]]);
    Ok(Exhibit::table(plan.heading(), listing))
}

fn qq(view: &View) -> Result<Exhibit> {
    let z = if view.summary("adjusted").number() == 1.0 {
        "z_adjusted"
    } else {
        "z"
    };
    let chart = Sample::of(z)
        .label("unit")
        .flag("flag")
        .qq(&view.table("units")?)?;
    Ok(Exhibit::figure(
        Text::phrase("funnel-qq"),
        Chart {
            rules: vec![Rule::diagonal()],
            ..chart
        },
    ))
}
