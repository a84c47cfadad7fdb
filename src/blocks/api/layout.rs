//! The keys that lay out any table or figure. They change no result, and are read when the exhibit is placed.

use crate::diagnostic::Result;
use crate::locale::Format;
use crate::options::{Key, Options, Type};
use crate::values::Value;

const FORMATS: &str = "A number of decimals, or `num(2)`, `pct(1)`, `sig(3)`, `int`, `pvalue`, or `plain` for years and codes.";

const COLUMN: &[Key] = &[
    Key::optional("name", Type::Column, "The column."),
    Key::optional("label", Type::Text, "Its heading. Written like prose."),
    Key::optional("format", Type::Value, FORMATS),
    Key::optional(
        "upper",
        Type::Column,
        "Prints an interval, from `name` to this column.",
    ),
    Key::optional(
        "span",
        Type::Text,
        "A heading above this one. Neighbours with the same `span` share it.",
    ),
    Key::optional(
        "cell",
        Type::Text,
        "A pattern for its cells, such as `{{ n }} ({{ share | pct(0) }})`.",
    ),
    Key::optional(
        "across",
        Type::Boolean,
        "Whether `across` repeats it. By default all columns from the first with figures are repeated.",
    ),
];

const SHADE: &[Key] = &[
    Key::required("name", Type::Column, "The column whose cells are shaded."),
    Key::optional(
        "by",
        Type::Column,
        "The values or verdicts that give the shades; by default its own.",
    ),
    Key::optional(
        "breaks",
        Type::List(&Type::Number),
        "The ascending values at which the shade changes.",
    ),
    Key::optional(
        "centre",
        Type::Number,
        "Makes values below this blue, and those above it red.",
    ),
    Key::optional(
        "colours",
        Type::List(&Type::Text),
        "A colour for each class; one more than there are `breaks`.",
    ),
];

pub const TABLE_KEYS: &[Key] = &[
    Key::layout(
        "columns",
        Type::Records(COLUMN),
        "The columns to show, in order. By default all but those that a kind calls extra.",
    ),
    Key::layout(
        "across",
        Type::Column,
        "Turns the values of this column into headings.",
    ),
    Key::layout(
        "group",
        Type::Column,
        "Puts the rows under a heading for each value of this column.",
    ),
    Key::layout(
        "totals",
        Type::Choice(&["rows", "groups", "columns", "both"]),
        "`rows` adds a row of totals, and one for each group; `groups` adds only those. `columns` adds a column.",
    ),
    Key::layout(
        "total-of",
        Type::Map(&Type::Text),
        "How a column makes its total, where that is not known: `sum`, `none`, or a rate such as `deaths / population * 1000`.",
    ),
    Key::layout(
        "emphasise",
        Type::Condition,
        "An SQL condition for the rows to print in bold.",
    ),
    Key::layout(
        "indent",
        Type::Condition,
        "An SQL condition for the rows that are part of a row above. They are indented, and not added to totals.",
    ),
    Key::layout(
        "shade",
        Type::Records(SHADE),
        "Shades the cells of these columns, by value or by verdict.",
    ),
];

pub const HIGHLIGHT: &[Key] = &[Key::layout(
    "highlight",
    Type::List(&Type::Value),
    "The units that stand out. In a report with `for-each`, by default that of the edition.",
)];

pub const HEIGHT: &[Key] = &[Key::layout(
    "height",
    Type::Value,
    "The figure's height: `\"7 cm\"`, `\"3 in\"`, or a number of pixels at a width of 680.",
)];

const AXIS: Key = Key::optional(
    "axis",
    Type::Choice(&["x", "y"]),
    "The axis that it marks; by default that of the values.",
);
const LEGEND: Key = Key::optional("label", Type::Label, "Its name in the legend.");
const COLOUR: Key = Key::optional("colour", Type::Text, "Its colour, as in `#12507b`.");

const LINE: &[Key] = &[
    Key::required(
        "at",
        Type::Value,
        "Its place: a value, a computed one such as `{{ all.estimate }}`, or a column with one for each category.",
    ),
    LEGEND,
    AXIS,
    COLOUR,
];

const ZONE: &[Key] = &[
    Key::optional(
        "from",
        Type::Value,
        "Its lower end, written as a line's `at`. Without it, the zone reaches the edge.",
    ),
    Key::optional("to", Type::Value, "Its upper end."),
    LEGEND,
    AXIS,
    COLOUR,
];

pub const CHART_KEYS: &[Key] = &[
    Key::layout(
        "x-label",
        Type::Label,
        "The title of the x axis. Written like prose.",
    ),
    Key::layout("y-label", Type::Label, "The title of the y axis."),
    Key::layout(
        "x-limits",
        Type::List(&Type::Number),
        "The two ends of the x axis; the larger first reverses it.",
    ),
    Key::layout(
        "y-limits",
        Type::List(&Type::Number),
        "The two ends of the y axis.",
    ),
    Key::layout("lines", Type::Records(LINE), "Named reference lines."),
    Key::layout("zones", Type::Records(ZONE), "Named target zones."),
];

/// The `format` of an entry of `columns`.
pub fn entry_format(entry: &Options) -> Result<Option<Format>> {
    let Some(written) = entry.get::<Value>("format") else {
        return Ok(None);
    };
    let Some(format) = Format::parse(&written.to_string()) else {
        let error = entry.error("format", format!("unknown format `{written}`"));
        return Err(error.hint(FORMATS).into());
    };
    Ok(Some(format))
}
