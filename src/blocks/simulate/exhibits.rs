//! The tables, figures and method text of a simulation.

use crate::blocks::api::{ExhibitKind, Sentence, View};
use crate::blocks::shared::columns::{has_values, level_text};
use crate::diagnostic::Result;
use crate::exhibit::figure::{Axis, Chart, Layer};
use crate::exhibit::{Exhibit, Listing};
use crate::locale::{Format, Text};
use crate::stats::distribution::critical_z;
use crate::table::{Column, Table};

/// That of the intervals which show the Monte Carlo errors.
const LEVEL: f64 = 0.95;

pub const EXHIBITS: &[ExhibitKind] = &[
    ExhibitKind {
        name: "table",
        help: "Power, false alarms, coverage, bias and error.",
        build: table,
    },
    ExhibitKind {
        name: "power",
        help: "The power of each method by the true ratio.",
        build: power,
    },
    ExhibitKind {
        name: "false-alarms",
        help: "The false alarms of each method.",
        build: false_alarms,
    },
    ExhibitKind {
        name: "outlier",
        help: "Coverage, bias and error for the one unit.",
        build: outlier,
    },
];

fn table(view: &View) -> Result<Exhibit> {
    listing(
        view,
        Text::phrase("simulate-title"),
        &["power", "false_alarm", "coverage", "bias", "rmse"],
    )
}

fn outlier(view: &View) -> Result<Exhibit> {
    listing(
        view,
        Text::phrase("simulate-outlier-title"),
        &["outlier_coverage", "outlier_bias", "outlier_rmse"],
    )
}

/// Those of the `measures` that any method has, with their largest Monte Carlo errors in a note.
fn listing(view: &View, title: Text, measures: &[&str]) -> Result<Exhibit> {
    let methods = view.table("methods")?;
    let (mut shown, mut errors) = (vec!["label", "ratio"], Vec::new());
    for &name in measures
        .iter()
        .filter(|name| methods.get(name).is_some_and(has_values))
    {
        let own = methods.column(&format!("{name}_se"))?;
        let largest = Text::Number(own.iter_numbers().fold(0.0, f64::max), own.format);
        errors.push(Text::Joined(vec![
            largest,
            " (".into(),
            Text::Heading(name.into()),
            ")".into(),
        ]));
        shown.push(name);
    }
    let note = Text::phrase("simulate-errors-note")
        .with("runs", view.summary("runs").number())
        .with("errors", Text::list(errors));
    Ok(Exhibit::table(title, Listing::new(methods.select(&shown)?)).note(note))
}

fn power(view: &View) -> Result<Exhibit> {
    let methods = with_bounds(&view.table("methods")?, "power")?;
    let axis = Axis::new().min(0.0).format(Format::Percent(0));
    let chart = if methods.column("ratio")?.levels().len() > 1 {
        Chart::new()
            .layer(Layer::band(&methods, "ratio", ["lower", "upper"]).colour("label"))
            .layer(Layer::lines(&methods, "ratio", "power").colour("label"))
            .layer(
                Layer::points(&methods, "ratio", "power")
                    .colour("label")
                    .tooltip(&["false_alarm"]),
            )
            .y(axis.titled(Text::Heading("power".into())))
    } else {
        by_method(
            Layer::intervals(&methods, "label", ["power", "lower", "upper"]),
            axis,
        )
    };
    Ok(figure(view, Text::phrase("simulate-power-title"), chart))
}

fn false_alarms(view: &View) -> Result<Exhibit> {
    let methods = with_bounds(&view.table("methods")?, "false_alarm")?;
    let mut layer = Layer::intervals(&methods, "label", ["false_alarm", "lower", "upper"]);
    if methods.column("ratio")?.levels().len() > 1 {
        layer = layer.colour("ratio");
    }
    let axis = Axis::new().min(0.0).format(Format::Percent(2));
    Ok(figure(
        view,
        Text::phrase("simulate-false-alarms-title"),
        by_method(layer, axis),
    ))
}

fn by_method(layer: Layer, axis: Axis) -> Chart {
    Chart::new()
        .layer(layer)
        .x(Axis::categories().untitled())
        .y(axis)
        .horizontal()
}

fn figure(view: &View, title: Text, chart: Chart) -> Exhibit {
    let note = Text::phrase("simulate-intervals-note")
        .with("runs", view.summary("runs").number())
        .with("level", level_text(LEVEL));
    Exhibit::figure(title, chart).note(note)
}

/// With `lower` and `upper` for the share in the column `name`.
fn with_bounds(methods: &Table, name: &str) -> Result<Table> {
    let (shares, errors) = (
        methods.column(name)?,
        methods.column(&format!("{name}_se"))?,
    );
    let [lower, upper] = [("lower", -1.0), ("upper", 1.0)].map(|(side, sign)| {
        let bound = shares.map(|row, share| {
            (share.number() + sign * critical_z(LEVEL) * errors.number(row))
                .clamp(0.0, 1.0)
                .into()
        });
        Column::named(bound, side)
    });
    Ok(methods.clone().with(lower).with(upper))
}

pub fn method(view: &View) -> Result<Vec<Sentence>> {
    let ratios = view
        .options()
        .list::<f64>("ratio")
        .into_iter()
        .map(|ratio| Text::Number(ratio, Format::Plain));
    let opening = Text::phrase("simulate-method")
        .with("runs", view.summary("runs").number())
        .with("units", view.summary("n_units").number());
    let others = match view.options().need::<f64>("spread")? {
        0.0 => Text::phrase("simulate-method-alike"),
        spread => Text::phrase("simulate-method-spread")
            .with("spread", Text::Number(spread, Format::Plain)),
    };
    Ok(vec![
        Sentence::citing(opening, &["morris2019"]),
        Sentence::new(Text::phrase("simulate-method-outlier").with("ratios", Text::list(ratios))),
        Sentence::new(others),
        Sentence::new(Text::phrase("simulate-method-flags")),
        Sentence::new(Text::phrase("simulate-method-accuracy")),
    ])
}
