//! A chart of any table.

mod axes;
mod chart;
mod form;
mod order;
mod plan;
mod rows;
mod shares;

use self::chart::{LABELS, SCALES};
use self::form::FORMS;
use self::plan::{ORDERS, Plan};
use super::api::{
    CHART_KEYS, ExhibitKind, HEIGHT, HIGHLIGHT, Input, Job, Kind, Output, ResultTable,
};
use super::shared::{MARKS, shown};
use crate::diagnostic::Result;
use crate::exhibit::figure::Chart;
use crate::options::{Key, Type};

const WHAT: &[Key] = &[
    Key::optional("type", Type::Choice(FORMS.words), "The kind of chart."),
    Key::optional(
        "chart",
        Type::Choice(FORMS.words),
        "Another name for `type`.",
    ),
    Key::optional(
        "x",
        Type::Column,
        "The positions: numbers, periods or categories. For a histogram or density, the values.",
    ),
    Key::optional(
        "y",
        Type::List(&Type::Column),
        "The values. Several columns get a colour each. Without it, bars count rows.",
    ),
    Key::optional(
        "lower",
        Type::Column,
        "The lower end of an interval; around a line, of a band.",
    ),
    Key::optional("upper", Type::Column, "Its upper end."),
    Key::optional(
        "band-label",
        Type::Label,
        "What the legend calls the band around a line.",
    ),
    Key::optional(
        "colour",
        Type::Column,
        "Gives each value of this column a colour. For a heat map, the values.",
    ),
    Key::optional("color", Type::Column, "Another name for `colour`."),
    Key::optional(
        "group",
        Type::Column,
        "Draws a line for each value of this column, all alike.",
    ),
    Key::optional(
        "label",
        Type::Column,
        "Names the points, in tooltips and beside them.",
    ),
    Key::layout(
        "text",
        Type::Text,
        "Words beside each bar or interval, as a pattern such as `{{ n }} of {{ patients }}`.",
    ),
];

const HOW: &[Key] = &[
    Key::optional(
        "labels",
        Type::Choice(LABELS.words),
        "Which points or lines are named in the chart. By default the flagged ones, or all if they are few and there is no `flag`.",
    ),
    Key::optional(
        "order",
        Type::Either(&Type::Choice(ORDERS.words), &Type::List(&Type::Value)),
        "The order of categories: by `name` (the default), as in the `rows`, by value within each panel, or a list of the categories, colours and panels that come first.",
    ),
    Key::optional(
        "horizontal",
        Type::Boolean,
        "Lists the categories down the page. By default, when their names need it.",
    ),
    Key::with_default(
        "stack",
        Type::Either(&Type::Boolean, &Type::Choice(&["share"])),
        "false",
        "Piles up the bars of the colours; `share` makes each pile of bars or areas 100%.",
    ),
    Key::with_default(
        "points",
        Type::Boolean,
        "false",
        "Marks the points on lines.",
    ),
    Key::with_default(
        "gaps",
        Type::Boolean,
        "true",
        "Breaks a line or an area where a regular series skips a period.",
    ),
    Key::with_default(
        "scales",
        Type::Choice(SCALES.words),
        "'fixed'",
        "Which axes each panel has for itself.",
    ),
    Key::optional(
        "bins",
        Type::Whole(1, 1000),
        "Roughly how many bins a histogram has; their edges are round numbers.",
    ),
    Key::optional("bin-width", Type::Positive, "The exact width of the bins."),
    Key::optional(
        "bandwidth",
        Type::Positive,
        "The standard deviation of a density's kernel; by default Silverman's rule.",
    ),
];

const AXES: &[Key] = &[
    Key::optional(
        "log",
        Type::Either(&Type::Choice(&["x", "y", "both"]), &Type::Boolean),
        "The logarithmic axes; true for that of the values.",
    ),
    Key::optional(
        "x-format",
        Type::Value,
        "How `x` is written: `pct(1)` for shares, `plain` for codes, or as in a table.",
    ),
    Key::optional("y-format", Type::Value, "How `y` is written."),
    Key::optional(
        "x-line",
        Type::List(&Type::Value),
        "Draws reference lines at these values of `x`.",
    ),
    Key::optional(
        "y-line",
        Type::List(&Type::Value),
        "Draws reference lines at these values of `y`.",
    ),
    Key::with_default(
        "diagonal",
        Type::Boolean,
        "false",
        "Draws the line on which `y` equals `x`.",
    ),
];

pub const KIND: Kind = Kind {
    name: "figure",
    summary: "Draws a chart of any table.",
    input: Input::Shown,
    keys: &[
        WHAT,
        shown::SHARED,
        HOW,
        AXES,
        CHART_KEYS,
        HIGHLIGHT,
        HEIGHT,
        MARKS,
    ],
    tables: &[ResultTable {
        name: "rows",
        help: "What is shown: rows and columns of `data`, or a summary of them.",
        columns: &[
            (
                "series, value",
                "With several columns in `y`: the column's name, and its value.",
            ),
            (
                "from, to, count",
                "A histogram's bins, each with its lower edge and without its upper one.",
            ),
            ("value, density", "Points on a density."),
            (
                "lower_whisker, lower_quartile, median, upper_quartile, upper_whisker",
                "A box, with its `count`.",
            ),
            (
                "outlier",
                "A value beyond the whiskers, in a row of its own.",
            ),
            (
                "normal_quantile, value",
                "The points of a QQ plot, at most 1,000 for each group.",
            ),
        ],
    }],
    exhibits: &[ExhibitKind {
        name: "figure",
        help: "The chart.",
        build: chart::exhibit,
    }],
    example: include_str!("example.md"),
    run,
    method: None,
};

fn run(job: &Job<'_>) -> Result<Output> {
    let mut plan = Plan::new(job)?;
    let rows = match (plan.summary(job.options), plan.y.is_empty()) {
        (Some(summary), _) => rows::summarised(job, &mut plan, summary)?,
        (None, true) => rows::counted(job, &mut plan)?,
        (None, false) => rows::selected(job, &mut plan)?,
    };
    shares::check(job, &plan, &rows)?;
    // Faults in the keys come out when the block runs, whether or not it is shown.
    warn_of_gaps(job, &chart::build(job.options, &plan, &rows)?);
    order::check_listed(job.options, &plan, &rows)?;
    Ok(Output::new().table("rows", rows).state(&plan))
}

fn warn_of_gaps(job: &Job<'_>, chart: &Chart) {
    let layer = chart.layers_by_importance()[0];
    let gaps = chart.gaps(layer);
    let (Some(times), Some(&[before, after])) = (layer.data.get(&layer.x), gaps.first()) else {
        return;
    };
    let more = if gaps.len() > 1 {
        format!(" (one of {} gaps)", gaps.len())
    } else {
        String::new()
    };
    job.warn(format!(
        "`{}` skips from `{}` to `{}`, so the line has a gap{more}; add rows for the times between, with empty cells if they are unknown, or set `gaps = false`",
        times.name, times.get(before), times.get(after)
    ));
}
