//! What a `marginal` block shows and says.

use crate::blocks::api::{ExhibitKind, Sentence, View};
use crate::blocks::shared::columns::{INTERVAL, level_text, with_interval};
use crate::diagnostic::Result;
use crate::exhibit::figure::{Axis, Chart, Layer, Rule};
use crate::exhibit::{Exhibit, Listing};
use crate::locale::{Format, Text};
use crate::table::{Column, Role, Table};

pub const EXHIBITS: &[ExhibitKind] = &[
    ExhibitKind {
        name: "plot",
        help: "Each interval beside the one with a fixed denominator.",
        build: plot,
    },
    ExhibitKind {
        name: "table",
        help: "The same as a table.",
        build: table,
    },
];

fn coverage(view: &View, phrase: Text) -> Text {
    phrase
        .with("coverage", percent(view, "coverage"))
        .with("pooled", percent(view, "coverage_pooled"))
}

fn percent(view: &View, column: &str) -> Text {
    Text::Number(view.summary(column).number(), Format::Percent(1))
}

/// The intervals of one method, from the columns whose names end in `suffix`.
fn intervals_of(units: &Table, method: &str, suffix: &str) -> Result<Table> {
    let mut interval = Vec::new();
    for name in INTERVAL {
        interval.push(
            units
                .column(&format!("{name}{suffix}"))?
                .clone()
                .named(name),
        );
    }
    let methods = Column::terms("method", vec![method; units.len()]).role(Role::Key);
    let keys = [units.column("unit")?.clone(), methods];
    Ok(Table::new(keys.into_iter().chain(interval)))
}

fn plot(view: &View) -> Result<Exhibit> {
    let units = view.table("units")?;
    let both = Table::stack(&[
        intervals_of(&units, "uncertain-denominator", "")?,
        intervals_of(&units, "fixed-denominator", "_pooled")?,
    ]);
    let chart = Chart::new()
        .layer(Layer::intervals(&both, "unit", INTERVAL).colour("method"))
        .x(Axis::categories())
        .rule(Rule::y(1.0))
        .horizontal();
    Ok(
        Exhibit::figure(with_interval(view, Text::phrase("marginal-title")), chart)
            .note(coverage(view, Text::phrase("marginal-note"))),
    )
}

fn table(view: &View) -> Result<Exhibit> {
    let columns = [
        "unit",
        "population",
        "observed",
        "expected",
        "estimate",
        "lower",
        "upper",
        "flag",
        "lower_pooled",
        "upper_pooled",
    ];
    let listing = Listing::new(view.table("units")?.select(&columns)?)
        .range(
            "lower_pooled",
            "upper_pooled",
            Text::Term("fixed-denominator".into()),
        )
        .interval(INTERVAL, view.level())
        .alike(&["estimate", "lower_pooled", "upper_pooled"]);
    Ok(
        Exhibit::table(with_interval(view, Text::phrase("marginal-title")), listing)
            .note(coverage(view, Text::phrase("marginal-note"))),
    )
}

pub fn method(view: &View) -> Result<Vec<Sentence>> {
    let (options, level) = (view.options(), level_text(view.level()));
    let raked = Text::phrase("marginal-method")
        .with("references", view.summary("n_references").number())
        .with("covariates", Text::list(options.list::<&str>("covariates")));
    let drawn = Text::phrase("marginal-method-draws")
        .with("draws", options.need::<usize>("draws")?)
        .with("level", level);
    let (chosen, format) = if options.given("concentration") {
        (Text::phrase("marginal-method-given"), Format::Plain)
    } else {
        (
            Text::phrase("marginal-method-calibrated"),
            Format::Significant(2),
        )
    };
    let chosen = chosen.with(
        "concentration",
        Text::Number(view.summary("concentration").number(), format),
    );
    let mut sentences = vec![
        Sentence::citing(raked, &["deming1940", "wang2019"]),
        Sentence::citing(drawn, &["kerman2011"]),
        Sentence::new(coverage(view, chosen)),
    ];
    if view.summary("n_empty_cells").number() > 0.0 {
        sentences.push(Sentence::new(Text::phrase("marginal-method-empty")));
    }
    Ok(sentences)
}
