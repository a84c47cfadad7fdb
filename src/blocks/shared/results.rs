//! Columns, exhibits and sentences that several kinds share.

use super::columns::{level_text, single};
use crate::blocks::api::{Sentence, View};
use crate::diagnostic::Result;
use crate::exhibit::figure::{Axis, Chart, Layer, Rule};
use crate::exhibit::{Body, Exhibit, Listing};
use crate::locale::{Format, Text};
use crate::options::Options;
use crate::stats::estimate::{ChiSquare, Estimate};
use crate::stats::rates::Interval;
use crate::stats::summary::mid_ranks;
use crate::table::{
    Column, Derivation, Lineage, Mark, RatePart, Role, Step, Table, Totalling, Trace,
};
use crate::values::ColumnType;

pub const ESTIMATE_COLUMNS: (&str, &str) = ("se, lower, upper", "Its standard error and interval.");
pub const TEST_COLUMNS: (&str, &str) = ("statistic, df, p_value", "The χ² test.");

/// A number of units, for a summary.
pub fn tally(name: &str, count: usize) -> Column {
    single(name, count as f64).public()
}

pub fn extended(table: Table, columns: impl IntoIterator<Item = Column>) -> Table {
    columns.into_iter().fold(table, Table::with)
}

pub fn estimate_columns(estimates: &[Estimate], heading: Text) -> [Column; 4] {
    [
        Column::numbers("estimate", estimates.iter().map(|estimate| estimate.value))
            .labelled(heading),
        Column::numbers("se", estimates.iter().map(|estimate| estimate.se)),
        Column::numbers("lower", estimates.iter().map(|estimate| estimate.lower)),
        Column::numbers("upper", estimates.iter().map(|estimate| estimate.upper)),
    ]
}

/// Says that the [`estimate_columns`] are the rate of these two columns, so that a table can pool them.
pub fn pooled(
    columns: [Column; 4],
    counts: [&str; 2],
    per: f64,
    (interval, level): (Interval, f64),
) -> [Column; 4] {
    let [estimate, se, lower, upper] = columns;
    [
        (estimate, RatePart::Value),
        (se, RatePart::Se(interval, level)),
        (lower, RatePart::Lower(interval, level)),
        (upper, RatePart::Upper(interval, level)),
    ]
    .map(|(column, part)| column.totalled(Totalling::rate(counts, per, part)))
}

pub fn test_columns(test: ChiSquare) -> [Column; 3] {
    [
        single("statistic", test.statistic),
        single("df", test.df).public(),
        single("p_value", test.p_value).format(Format::PValue),
    ]
}

/// The column `share` of two published ones. It tells no more than they do, and is hidden where either is.
pub fn shares(parts: &Column, wholes: &Column) -> Column {
    let rows = 0..parts.len();
    let marks = rows.clone().map(|row| {
        if parts.is_hidden(row) || wholes.is_hidden(row) {
            Mark::Hidden
        } else {
            Mark::Shown
        }
    });
    Column {
        marks: Some(marks.collect()),
        ..Column::numbers(
            "share",
            rows.map(|row| parts.number(row) / wholes.number(row)),
        )
    }
    .format(Format::Percent(1))
}

/// The number of rows with each of these flags, as `n_FLAG`.
pub fn flag_counts<'a>(flags: &'a Column, words: &'a [&str]) -> impl Iterator<Item = Column> + 'a {
    words.iter().map(|word| {
        let count = flags
            .iter()
            .filter(|flag| flag.text() == Some(word))
            .count();
        single(&format!("n_{}", word.replace('-', "_")), count as f64)
            .labelled(Text::Term((*word).to_owned()))
    })
}

/// "Rate per 1,000", or "Rate (%)".
pub fn per(what: Text, per: f64) -> Text {
    match per {
        1.0 => what,
        100.0 => Text::phrase("in-percent").with("what", what),
        _ => Text::phrase("per").with("what", what).with("per", per),
    }
}

pub fn quoted(name: impl Into<Text>) -> Text {
    Text::phrase("quoted").with("name", name)
}

/// Those of `names` that the table has.
pub fn present(table: &Table, names: &[&str]) -> Table {
    Table::new(names.iter().filter_map(|name| table.get(name).cloned()))
}

/// The `shown` columns of the units, with `lower` and `upper` as one interval.
pub fn units_table(view: &View, title: Text, shown: &[&str]) -> Result<Exhibit> {
    let listing = Listing::new(present(&view.table("units")?, shown))
        .interval(["estimate", "lower", "upper"], view.level());
    let listing = if shown.contains(&"crude") {
        listing.alike(&["estimate", "lower", "upper", "crude"])
    } else {
        listing
    };
    Ok(Exhibit::table(title, listing.out_of(view.table("units")?)))
}

/// As [`units_table`], where the block's `summary` has the same columns for all units together.
pub fn units_table_with_whole(view: &View, title: Text, shown: &[&str]) -> Result<Exhibit> {
    let mut exhibit = units_table(view, title, shown)?;
    if let Body::Table(listing) = &mut exhibit.body {
        listing.add_whole(view.unnoted("summary")?);
    }
    Ok(exhibit)
}

/// The rows that have a value in `column`, from the highest to the lowest, and then the hidden ones.
fn descending(table: &Table, column: &str) -> Result<Table> {
    let values = table.column(column)?;
    let mut rows: Vec<usize> = (0..table.len())
        .filter(|&row| !values.number(row).is_nan())
        .collect();
    rows.sort_by(|&a, &b| values.number(b).total_cmp(&values.number(a)));
    rows.extend((0..table.len()).filter(|&row| values.is_hidden(row)));
    Ok(table.take(&rows))
}

/// Up to this many units are named down the side of a chart; more stand side by side. Our own choice:
/// about as many lines as a page holds.
const MOST_NAMED: usize = 50;

/// The estimates in order, with their intervals.
pub fn caterpillar(view: &View, title: Text, reference: f64) -> Result<Exhibit> {
    let units = descending(&view.table("units")?, "estimate")?;
    let mut layer = Layer::intervals(&units, "unit", ["estimate", "lower", "upper"]);
    if units.get("flag").is_some() {
        layer = layer.flag("flag");
    }
    let note = Text::phrase("intervals-note").with("level", level_text(view.level()));
    let is_overall = reference != 1.0 && reference == view.summary("estimate").number();
    let name = Text::phrase(if is_overall {
        "chart-overall"
    } else {
        "chart-reference"
    });
    let chart = Chart::new()
        .layer(layer)
        .rule(Rule::y(reference).named(name));
    let chart = match units.len() {
        ..=MOST_NAMED => chart.x(Axis::categories().untitled()).horizontal(),
        _ => chart.x(Axis::categories()),
    };
    Ok(Exhibit::figure(title, chart).note(note))
}

/// A number of the block's summary, for a sentence.
pub fn summary_number(view: &View, name: &str, format: Format) -> Text {
    Text::Number(view.summary(name).number(), format)
}

/// The block's χ² test, as a note.
pub fn test_note(view: &View) -> Text {
    Text::phrase("chi-square-note")
        .with(
            "statistic",
            summary_number(view, "statistic", Format::Decimals(2)),
        )
        .with("df", summary_number(view, "df", Format::Decimals(0)))
        .with("p", summary_number(view, "p_value", Format::PValue))
}

/// "Intervals at the 95% level are …".
pub fn interval_sentence(view: &View, kind: Text, cites: &'static [&'static str]) -> Sentence {
    Sentence::citing(
        Text::phrase("intervals-are")
            .with("level", level_text(view.level()))
            .with("kind", kind),
        cites,
    )
}

/// The `ranks` of `values` as a column. The gap that a hidden value leaves among the ranks would give it
/// away, so one hidden value hides them all.
pub fn rank_column(values: &Column, ranks: &[f64]) -> Column {
    let all = Trace::from_parts(Step::Listed, (0..values.len()).map(|row| values.trace(row)));
    let all = Trace::from_parts(Step::Coarse, [all]);
    let traces = values
        .traces
        .as_ref()
        .map(|_| vec![all; values.len()].into_iter().collect());
    Column {
        traces,
        marks: None,
        ..as_ranks(values, ranks)
    }
}

/// The ranks among the values that readers can see.
pub fn shown_ranks(values: &Column) -> Column {
    as_ranks(values, &ranks_of(values))
}

/// From 1 for the lowest; a missing value has none.
pub fn ranks_of(values: &Column) -> Vec<f64> {
    let known: Vec<f64> = values
        .iter_numbers()
        .filter(|value| !value.is_nan())
        .collect();
    let mut ranks = mid_ranks(&known).into_iter();
    values
        .iter_numbers()
        .map(|value| {
            if value.is_nan() {
                value
            } else {
                ranks.next().unwrap_or(f64::NAN)
            }
        })
        .collect()
}

fn as_ranks(values: &Column, ranks: &[f64]) -> Column {
    let column = values
        .map(|row, _| ranks[row].into())
        .named("rank")
        .role(Role::Derived)
        .format(Format::Auto);
    let lineage = Lineage::from_sources(Derivation::Derived, [&values.lineage]);
    Column {
        lineage,
        column_type: ColumnType::Number,
        is_scaled: false,
        totalling: Totalling::Blank,
        ..column
    }
    .labelled(Text::Heading("rank".to_owned()))
}

/// A line per unit across columns of ranks.
pub fn rank_shifts(units: Column, mut ranks: Vec<Column>) -> Result<Exhibit> {
    if ranks.is_empty() {
        ranks.push(Column::numbers("rank", vec![f64::NAN; units.len()]));
    }
    let names: Vec<String> = ranks.iter().map(|column| column.name.clone()).collect();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let chart = Chart::slopes(&extended(Table::new([units]), ranks), "unit", &names)?;
    let axis = Axis::new().titled(Text::phrase("rank-axis"));
    Ok(Exhibit::figure(Text::phrase("ranks-title"), chart.y(axis)))
}

/// What the key `labels` calls the block `name`, or else that name. [`with_aliases`] keeps it from readers.
pub fn block_label(options: &Options, name: &str) -> String {
    let mut labels = options.map::<&str>("labels").into_iter();
    labels
        .find(|(block, _)| *block == name)
        .map_or(name, |(_, label)| label)
        .to_owned()
}

/// "Method 2" for each block in `of` that has no label.
fn aliases(options: &Options) -> Vec<(String, Text)> {
    let labels = options.map::<&str>("labels");
    let numbered = options.list::<String>("of").into_iter().zip(1usize..);
    numbered
        .filter(|(name, _)| labels.iter().all(|(block, _)| block != name))
        .map(|(name, number)| (name, Text::phrase("method-number").with("number", number)))
        .collect()
}

/// What readers are to call the block `name`.
pub fn block_heading(options: &Options, name: &str) -> Text {
    let alias = aliases(options).into_iter().find(|(own, _)| own == name);
    alias.map_or_else(|| block_label(options, name).into(), |(_, alias)| alias)
}

/// For a column whose cells are [`block_label`]s, or whose name ends in that of a block. The lock keeps the names.
pub fn with_aliases(options: &Options, column: Column) -> Column {
    Column {
        aliases: Some(aliases(options).into()),
        ..column
    }
}
