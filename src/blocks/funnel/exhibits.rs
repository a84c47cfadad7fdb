//! The funnel plot, its tables, its power curve and the QQ plot of z.

use super::method::power_definition;
use super::plan::Plan;
use super::tables::LIMITS;
use crate::blocks::api::{ExhibitKind, View};
use crate::blocks::shared::results;
use crate::diagnostic::{Diagnostic, Result};
use crate::exhibit::figure::{Axis, Chart, Ink, Labels, Layer, Rule, Sample};
use crate::exhibit::{Exhibit, Listing};
use crate::locale::{Format, Text};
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
        name: "power",
        help: "The probability of an alarm at `detect`, by the size of a unit.",
        build: power,
    },
    ExhibitKind {
        name: "errors",
        help: "Each unit's p-value and q-value, its chance of a false alarm, and its power.",
        build: errors,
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
        // That is the estimate again.
        .filter(|&name| name != "value")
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
        .alike(&["estimate", LIMITS[0], LIMITS[3]])
        .out_of(units.clone());
    Ok(Exhibit::table(plan.heading(), listing))
}

fn power_note(view: &View, plan: &Plan) -> Text {
    Text::Joined(vec![power_definition(view, plan), ".".into()])
}

fn power(view: &View) -> Result<Exhibit> {
    let plan = Plan::read(view.options())?;
    if plan.detect.is_none() {
        let error = Diagnostic::error(format!(
            "block `{}` does not say what its power is to detect",
            view.name()
        ));
        return Err(error
            .hint("give it `detect`, a distance from the target")
            .into());
    }
    let units = Layer::points(&view.table("units")?, "precision", "power");
    let chart = Chart::new()
        .layer(
            Layer::lines(&view.table("limits")?, "precision", "power")
                .curve()
                .ink(Ink::Muted),
        )
        .layer(
            units
                .label("unit")
                .labels(Labels::None)
                .tooltip(&["false_alarm"]),
        )
        .x(Axis::new().min(0.0))
        .y(Axis::new().min(0.0).max(1.0).format(Format::Percent(0)));
    Ok(Exhibit::figure(Text::phrase("funnel-power-title"), chart).note(power_note(view, &plan)))
}

fn errors(view: &View) -> Result<Exhibit> {
    let plan = Plan::read(view.options())?;
    let mut shown = vec!["unit", "estimate", "p_value", "q_value", "false_alarm"];
    shown.extend(plan.detect.map(|_| "power"));
    shown.push("flag");
    let listing = Listing::new(view.table("units")?.select(&shown)?);
    let exhibit = Exhibit::table(Text::phrase("funnel-errors-title"), listing)
        .note(Text::phrase("funnel-errors-note"));
    Ok(if plan.detect.is_some() {
        exhibit.note(power_note(view, &plan))
    } else {
        exhibit
    })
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
