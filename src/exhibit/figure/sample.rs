//! Charts of a distribution. They hold summaries of the values, so only what is drawn is published.

use super::{Axis, Chart, Labels, Layer, Panels, Rule, Weight};
use crate::diagnostic::{Diagnostic, Result};
use crate::locale::{Format, Text};
use crate::stats::distribution::normal_quantile;
use crate::stats::summary::{self, quantile};
use crate::table::{Column, Table};
use crate::values::Value;

const DENSITY_POINTS: usize = 160;
/// A QQ plot of more values than this shows that many of them, at even ranks.
const MOST_QUANTILES: usize = 1000;
const MOST_BINS: f64 = 1000.0;
const FIVE_NUMBERS: [&str; 5] = [
    "lower_whisker",
    "lower_quartile",
    "median",
    "upper_quartile",
    "upper_whisker",
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Summary {
    /// About so many bins, or bins of this width. Each holds its lower edge.
    Histogram {
        bins: Option<usize>,
        width: Option<f64>,
    },
    Density {
        bandwidth: Option<f64>,
    },
    Boxes,
    /// Against the quantiles of the standard normal distribution.
    Quantiles,
}

/// Which columns hold the values and their groups: `Sample::of("z").label("unit").qq(&units)`.
/// Missing values are left out.
#[derive(Clone, Debug, Default)]
pub struct Sample {
    pub value: String,
    /// A box for each of its values.
    pub category: Option<String>,
    pub colour: Option<String>,
    pub panel: Option<String>,
    /// Names the points of a QQ plot and the outliers of a box plot.
    pub label: Option<String>,
    /// Marks the points of a QQ plot.
    pub flag: Option<String>,
    /// Whether the groups stand as they first appear in the rows, and not by name.
    pub follows_rows: bool,
}

impl Sample {
    pub fn of(value: &str) -> Self {
        Self {
            value: value.to_owned(),
            ..Self::default()
        }
    }

    pub fn label(self, column: &str) -> Self {
        Self {
            label: Some(column.to_owned()),
            ..self
        }
    }

    pub fn flag(self, column: &str) -> Self {
        Self {
            flag: Some(column.to_owned()),
            ..self
        }
    }

    pub fn boxes(&self, data: &Table) -> Result<Chart> {
        self.draw(Summary::Boxes, data)
    }

    /// With a line through the quartiles, unless there are groups.
    pub fn qq(&self, data: &Table) -> Result<Chart> {
        self.draw(Summary::Quantiles, data)
    }

    fn draw(&self, summary: Summary, data: &Table) -> Result<Chart> {
        Ok(Chart {
            hidden: self.hidden(data)?,
            ..self.chart(summary, &self.summarise(summary, data)?)?
        })
    }

    /// How many values a summary leaves out, to protect small numbers.
    pub fn hidden(&self, data: &Table) -> Result<usize> {
        let values = data.column(&self.value)?;
        Ok((0..values.len())
            .filter(|&row| values.is_hidden(row))
            .count())
    }

    /// The table that [`Sample::chart`] draws: the columns of the groups, then those of the summary.
    pub fn summarise(&self, summary: Summary, data: &Table) -> Result<Table> {
        let values = data.column(&self.value)?;
        let names = [&self.panel, &self.category, &self.colour]
            .into_iter()
            .flatten();
        let keys = names
            .map(|name| data.column(name))
            .collect::<Result<Vec<_>>>()?;
        let label = self
            .label
            .as_ref()
            .map(|name| data.column(name))
            .transpose()?;
        let mut groups: Vec<Vec<usize>> = data
            .group_rows(&keys)
            .into_iter()
            .map(|(_, rows)| rows)
            .collect();
        if self.follows_rows {
            groups.sort_by_key(|rows| rows[0]);
        }
        for rows in &mut groups {
            rows.retain(|&row| values.number(row).is_finite() && !values.is_hidden(row));
            rows.sort_unstable_by(|&a, &b| {
                let by_label = || {
                    label
                        .map(|label| label.get(a))
                        .cmp(&label.map(|label| label.get(b)))
                };
                values
                    .number(a)
                    .total_cmp(&values.number(b))
                    .then_with(by_label)
            });
        }
        groups.retain(|rows| !rows.is_empty());
        let sorted: Vec<Vec<f64>> = groups
            .iter()
            .map(|rows| rows.iter().map(|&row| values.number(row)).collect())
            .collect();
        let (sources, columns) = match summary {
            Summary::Histogram { bins, width } => histogram(&sorted, bins, width)?,
            Summary::Density { bandwidth } => density(&sorted, bandwidth),
            Summary::Boxes => boxes(&sorted),
            Summary::Quantiles => quantiles(&sorted),
        };
        let rows: Vec<usize> = sources
            .iter()
            .map(|&(group, rank)| groups[group][rank.unwrap_or(0)])
            .collect();
        let mut table = Table::new(keys.iter().map(|key| key.take(&rows)));
        let is_no_key = |name: &&String| keys.iter().all(|key| key.name != **name);
        for name in [&self.label, &self.flag]
            .into_iter()
            .flatten()
            .filter(is_no_key)
        {
            let own = |index: usize, value| {
                if sources[index].1.is_some() {
                    value
                } else {
                    Value::Missing
                }
            };
            table = table.with(data.column(name)?.take(&rows).map(own));
        }
        Ok(columns
            .into_iter()
            .fold(table, |table, column| match column.name.as_str() {
                "from" | "value" | "outlier" => {
                    table.with(column.labelled(values.heading()).format(values.format))
                }
                _ => table.with(column),
            }))
    }

    pub fn chart(&self, summary: Summary, table: &Table) -> Result<Chart> {
        let mut chart = match summary {
            Summary::Histogram { .. } => {
                Chart::new().layer(Layer::bins(table, ["from", "to"], "count"))
            }
            Summary::Density { .. } => Chart::new()
                .layer(Layer::lines(table, "value", "density"))
                .y(Axis::new().including(0.0))
                .kind(Text::phrase("chart-density")),
            Summary::Boxes => self.box_chart(table)?,
            Summary::Quantiles => self.qq_chart(table)?,
        };
        for layer in &mut chart.layers {
            layer.colour.clone_from(&self.colour);
        }
        chart.panels = self.panel.as_deref().map(Panels::by);
        Ok(chart)
    }

    fn box_chart(&self, table: &Table) -> Result<Chart> {
        let outliers = table.column("outlier")?;
        let (table, x) = match self.category.as_ref().or(self.colour.as_ref()) {
            Some(column) => (table.clone(), column.as_str()),
            None => (
                table
                    .clone()
                    .with(Column::keys("group", vec![""; table.len()]).labelled("")),
                "group",
            ),
        };
        let (medians, is_box) = (table.column("median")?, |row: usize| {
            outliers.number(row).is_nan()
        });
        // Outliers follow their box, and are hidden with it.
        let mut is_hidden = false;
        let is_shown_outlier = |&row: &usize| {
            if is_box(row) {
                is_hidden = medians.is_hidden(row);
            }
            !is_box(row) && !is_hidden
        };
        let beyond = table.take(
            &(0..table.len())
                .filter(is_shown_outlier)
                .collect::<Vec<_>>(),
        );
        let boxes = table.filter(is_box);
        let mut points = Layer::points(&beyond, x, "outlier")
            .weight(Weight::Light)
            .labels(Labels::All);
        points.label.clone_from(&self.label);
        let chart = Chart::new()
            .layer(Layer::boxes(&boxes, x, FIVE_NUMBERS).tooltip(&["count"]))
            .layer(points)
            .x(Axis::categories())
            .y(Axis::new()
                .titled(outliers.heading())
                .format(outliers.format));
        Ok(if self.category.is_none() && self.colour.is_none() {
            chart.horizontal()
        } else {
            chart
        })
    }

    fn qq_chart(&self, table: &Table) -> Result<Chart> {
        let mut points = Layer::points(table, "normal_quantile", "value");
        (points.label, points.flag) = (self.label.clone(), self.flag.clone());
        let chart = Chart::new().layer(points).kind(Text::phrase("chart-qq"));
        if self.colour.is_some() || self.panel.is_some() {
            return Ok(chart);
        }
        let values: Vec<f64> = table
            .column("value")?
            .iter_numbers()
            .filter(|x| !x.is_nan())
            .collect();
        let [lower, upper] = [0.25, 0.75].map(|p| quantile(&values, p));
        Ok(chart.rule(Rule::sloped(
            (lower + upper) / 2.0,
            (upper - lower) / (2.0 * normal_quantile(0.75)),
        )))
    }
}

/// For each row its group and, if it stands for one value, that value's rank; then the columns.
type Summarised = (Vec<(usize, Option<usize>)>, Vec<Column>);

fn histogram(groups: &[Vec<f64>], bins: Option<usize>, width: Option<f64>) -> Result<Summarised> {
    let edges = bin_edges(&summary::sorted(&groups.concat()), bins, width)?;
    let bins = || {
        groups
            .iter()
            .enumerate()
            .flat_map(|group| edges.windows(2).map(move |bin| (group, bin)))
    };
    let below = |sorted: &[f64], edge: f64| sorted.partition_point(|&x| x < edge);
    let counts =
        bins().map(|((_, sorted), bin)| (below(sorted, bin[1]) - below(sorted, bin[0])) as f64);
    let edge =
        |name, end: usize| Column::keys(name, bins().map(|(_, bin)| bin[end])).format(Format::Auto);
    let columns = vec![
        edge("from", 0),
        edge("to", 1).public(),
        Column::counts("count", counts),
    ];
    Ok((
        bins().map(|((group, _), _)| (group, None)).collect(),
        columns,
    ))
}

/// Round edges; the number of bins is the larger of Sturges's and Freedman and Diaconis's, up to 50.
fn bin_edges(sorted: &[f64], bins: Option<usize>, width: Option<f64>) -> Result<Vec<f64>> {
    let (Some(&least), Some(&most)) = (sorted.first(), sorted.last()) else {
        return Ok(Vec::new());
    };
    let (n, span) = (
        sorted.len() as f64,
        if most > least {
            most - least
        } else {
            least.abs().max(1.0)
        },
    );
    let robust = span * libm::cbrt(n) / (2.0 * (quantile(sorted, 0.75) - quantile(sorted, 0.25)));
    let wanted = bins.map_or(robust.min(50.0).min(n).max(libm::log2(n) + 1.0), |bins| {
        bins as f64
    });
    let finest = if sorted.iter().all(|x| x.fract() == 0.0) {
        1.0
    } else {
        most.abs() * 1e-12
    };
    if width.is_some_and(|width| width < ((most - least) / MOST_BINS).max(most.abs() * 1e-12)) {
        let error = Diagnostic::error(format!(
            "these bins are too narrow: a histogram can hold {MOST_BINS}"
        ));
        return Err(error
            .hint("widen them, or leave out the extreme values with `where`")
            .into());
    }
    let width =
        width.unwrap_or_else(|| round_step((span / wanted).max(finest)).max(span / MOST_BINS));
    // Printing and reading back makes 3 × 0.1 the 0.3 that the data hold.
    let edge = |index: f64| {
        format!("{:.13e}", index * width)
            .parse()
            .unwrap_or(index * width)
    };
    let near = (least / width).floor();
    let first = if edge(near + 1.0) <= least {
        near + 1.0
    } else {
        near - f64::from(edge(near) > least)
    };
    let mut edges = vec![edge(first)];
    while edges[edges.len() - 1] <= most && edges.len() as f64 <= MOST_BINS + 2.0 {
        edges.push(edge(first + edges.len() as f64));
    }
    Ok(edges)
}

/// The nearest of 1, 2 and 5 times a power of ten.
fn round_step(step: f64) -> f64 {
    let power = libm::pow(10.0, libm::log10(step).floor());
    let limits = [(1.5, 1.0), (3.2, 2.0), (7.1, 5.0)];
    power
        * limits
            .iter()
            .find(|(limit, _)| step < limit * power)
            .map_or(10.0, |&(_, factor)| factor)
}

fn density(groups: &[Vec<f64>], bandwidth: Option<f64>) -> Summarised {
    let (mut sources, mut curve) = (Vec::new(), Vec::new());
    for (group, sorted) in groups.iter().enumerate() {
        let bandwidth = bandwidth.unwrap_or_else(|| summary::default_bandwidth(sorted));
        curve.extend(summary::kernel_density(sorted, bandwidth, DENSITY_POINTS));
        sources.resize(curve.len(), (group, None));
    }
    let values = Column::numbers("value", curve.iter().map(|point| point.0)).public();
    (
        sources,
        vec![
            values,
            Column::numbers("density", curve.iter().map(|point| point.1)),
        ],
    )
}

/// A row for each box, and one for each of its distinct outliers.
fn boxes(groups: &[Vec<f64>]) -> Summarised {
    let (mut sources, mut rows) = (Vec::new(), Vec::new());
    for (group, sorted) in groups.iter().enumerate() {
        let Some(plot) = summary::box_plot(sorted) else {
            continue;
        };
        let (least, most) = (plot.lower_whisker, plot.upper_whisker);
        let count = sorted.len() as f64;
        sources.push((group, None));
        rows.push([
            least,
            plot.lower_quartile,
            plot.median,
            plot.upper_quartile,
            most,
            count,
            f64::NAN,
        ]);
        for (rank, &value) in sorted.iter().enumerate() {
            if !(least..=most).contains(&value) && (rank == 0 || sorted[rank - 1] != value) {
                sources.push((group, Some(rank)));
                rows.push(std::array::from_fn(|index| {
                    if index == 6 { value } else { f64::NAN }
                }));
            }
        }
    }
    let cells = |index: usize| rows.iter().map(move |row| row[index]);
    let mut columns: Vec<Column> = FIVE_NUMBERS
        .iter()
        .enumerate()
        .map(|(index, name)| Column::numbers(name, cells(index)))
        .collect();
    columns.extend([
        Column::counts("count", cells(5)),
        Column::numbers("outlier", cells(6)),
    ]);
    (sources, columns)
}

fn quantiles(groups: &[Vec<f64>]) -> Summarised {
    let (mut sources, mut scores, mut values) = (Vec::new(), Vec::new(), Vec::new());
    for (group, sorted) in groups.iter().enumerate() {
        let (positions, shown) = (
            summary::plotting_positions(sorted.len()),
            sorted.len().min(MOST_QUANTILES),
        );
        for rank in (0..shown).map(|index| index * (sorted.len() - 1) / (shown - 1).max(1)) {
            sources.push((group, Some(rank)));
            scores.push(normal_quantile(positions[rank]));
            values.push(sorted[rank]);
        }
    }
    (
        sources,
        vec![
            Column::numbers("normal_quantile", scores),
            Column::numbers("value", values),
        ],
    )
}
