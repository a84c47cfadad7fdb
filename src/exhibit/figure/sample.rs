//! Charts of a distribution. They hold summaries of the values, so only what is drawn is published.

use std::cmp::Ordering;

use super::summaries::{FIVE_NUMBERS, boxes, density, histogram, quantiles};
use super::{Axis, Chart, Labels, Layer, Panels, Rule, Weight};
use crate::diagnostic::Result;
use crate::locale::Text;
use crate::stats::distribution::normal_quantile;
use crate::stats::summary::quantile;
use crate::table::{Adder, Column, Counted, Step, Table, Trace, Traces};
use crate::values::Value;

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

/// The `counts` of bins or boxes, each traced to its rows. They take the rows of their group in turn.
fn traced(
    mut counts: Column,
    sources: &[(usize, Option<usize>)],
    groups: &[Vec<usize>],
    names: Option<&Column>,
) -> Column {
    let (mut rest, mut traces) = (
        Vec::from_iter(groups.iter().map(|rows| rows.iter())),
        Vec::new(),
    );
    for (&(group, _), count) in sources.iter().zip(counts.iter_numbers()) {
        let mut adder = Adder::default();
        adder.add_all(
            None,
            &Vec::from_iter(rest[group].by_ref().take(count as usize).copied()),
            names,
        );
        traces.push(if count.is_nan() {
            Trace::Nothing
        } else {
            adder.finish(Some(Counted::Events))
        });
    }
    counts.traces = Some(traces.into_iter().collect());
    counts
}

/// For each row of a summary, the trace of the number of rows in its group.
fn sizes(
    sources: &[(usize, Option<usize>)],
    groups: &[Vec<usize>],
    names: Option<&Column>,
) -> Traces {
    let of_groups = Vec::from_iter(groups.iter().map(|rows| {
        let mut adder = Adder::default();
        adder.add_all(None, rows, names);
        Trace::from_parts(Step::Size, [adder.finish(None)])
    }));
    sources
        .iter()
        .map(|&(group, _)| of_groups[group].clone())
        .collect()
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
                values.number(a).total_cmp(&values.number(b)).then_with(|| {
                    label.map_or(Ordering::Equal, |label| label.get(a).cmp(&label.get(b)))
                })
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
        for name in [&self.label, &self.flag].into_iter().flatten() {
            if keys.iter().any(|key| key.name == *name) {
                continue;
            }
            // Only a row that stands for one value has a label or a flag.
            let column = data.column(name)?.take(&rows);
            table = table.with(column.map(|index, value| match sources[index] {
                (_, Some(_)) => value,
                (_, None) => Value::Missing,
            }));
        }
        let sizes = (matches!(summary, Summary::Density { .. }) && values.traces.is_some())
            .then(|| sizes(&sources, &groups, data.row_names()));
        for mut column in columns {
            column.traces.clone_from(&sizes);
            table = table.with(match column.name.as_str() {
                "count" if values.traces.is_some() => {
                    traced(column, &sources, &groups, data.row_names())
                }
                "from" | "value" | "outlier" => {
                    column.labelled(values.heading()).format(values.format)
                }
                _ => column,
            });
        }
        Ok(table)
    }

    pub fn chart(&self, summary: Summary, table: &Table) -> Result<Chart> {
        let mut chart = match summary {
            Summary::Histogram { .. } => {
                Chart::new().layer(Layer::bins(table, ["from", "to"], "count"))
            }
            Summary::Density { .. } => Chart::new()
                .layer(Layer::lines(table, "value", "density").curve())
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
        let medians = table.column("median")?;
        // Outliers follow their box, and are hidden with it.
        let (mut is_hidden, mut shown_outliers) = (false, Vec::new());
        for row in 0..table.len() {
            if outliers.number(row).is_nan() {
                is_hidden = medians.is_hidden(row);
            } else if !is_hidden {
                shown_outliers.push(row);
            }
        }
        let beyond = table.take(&shown_outliers);
        let boxes = table.filter(|row| outliers.number(row).is_nan());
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
