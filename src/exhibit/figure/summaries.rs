//! Bins, densities, boxes and quantiles of groups of ascending values.

use crate::diagnostic::{Diagnostic, Result};
use crate::locale::Format;
use crate::stats::distribution::normal_quantile;
use crate::stats::summary::{self, quantile};
use crate::table::Column;

/// About one to every four pixels of a full-width figure, which looks smooth.
const DENSITY_POINTS: usize = 160;
/// A QQ plot of more values than this shows that many of them, at even ranks.
const MOST_QUANTILES: usize = 1000;
/// More than a figure has pixels across.
const MOST_BINS: f64 = 1000.0;
/// Unless the author asks for more. Our choice: long tails would otherwise give hundreds.
const MOST_USUAL_BINS: f64 = 50.0;
/// As a share of the greatest value; the edges of narrower bins would differ by little more than rounding.
const FINEST_BIN: f64 = 1e-12;
pub const FIVE_NUMBERS: [&str; 5] = [
    "lower_whisker",
    "lower_quartile",
    "median",
    "upper_quartile",
    "upper_whisker",
];

/// For each row its group and, if it stands for one value, that value's rank; then the columns.
pub type Summarised = (Vec<(usize, Option<usize>)>, Vec<Column>);

pub fn histogram(
    groups: &[Vec<f64>],
    bins: Option<usize>,
    width: Option<f64>,
) -> Result<Summarised> {
    let edges = bin_edges(&summary::sorted(&groups.concat()), bins, width)?;
    let (mut sources, mut bins, mut counts) = (Vec::new(), Vec::new(), Vec::new());
    for (group, sorted) in groups.iter().enumerate() {
        for bin in edges.windows(2) {
            sources.push((group, None));
            bins.push(bin);
            counts.push((count_below(sorted, bin[1]) - count_below(sorted, bin[0])) as f64);
        }
    }
    let from = Column::keys("from", bins.iter().map(|bin| bin[0])).format(Format::Auto);
    let to = Column::keys("to", bins.iter().map(|bin| bin[1])).format(Format::Auto);
    Ok((
        sources,
        vec![from, to.public(), Column::counts("count", counts)],
    ))
}

fn count_below(sorted: &[f64], edge: f64) -> usize {
    sorted.partition_point(|&x| x < edge)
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
    let wanted = bins.map_or(
        robust.min(MOST_USUAL_BINS).min(n).max(libm::log2(n) + 1.0),
        |bins| bins as f64,
    );
    let finest = if sorted.iter().all(|x| x.fract() == 0.0) {
        1.0
    } else {
        most.abs() * FINEST_BIN
    };
    if width.is_some_and(|width| width < ((most - least) / MOST_BINS).max(most.abs() * FINEST_BIN))
    {
        let error = Diagnostic::error(format!(
            "these bins are too narrow: a histogram can hold {MOST_BINS}"
        ));
        return Err(error
            .hint("widen them, or leave out the extreme values with `where`")
            .into());
    }
    let width =
        width.unwrap_or_else(|| round_step((span / wanted).max(finest)).max(span / MOST_BINS));
    let near = (least / width).floor();
    let first = if multiple(near + 1.0, width) <= least {
        near + 1.0
    } else {
        near - f64::from(multiple(near, width) > least)
    };
    let mut edges = vec![multiple(first, width)];
    while edges[edges.len() - 1] <= most && edges.len() as f64 <= MOST_BINS + 2.0 {
        edges.push(multiple(first + edges.len() as f64, width));
    }
    Ok(edges)
}

/// Printing and reading back makes 3 × 0.1 the 0.3 that the data hold.
fn multiple(count: f64, width: f64) -> f64 {
    format!("{:.13e}", count * width)
        .parse()
        .unwrap_or(count * width)
}

/// The nearest of 1, 2 and 5 times a power of ten.
fn round_step(step: f64) -> f64 {
    let power = libm::pow(10.0, libm::log10(step).floor());
    // About the geometric means of neighbouring factors.
    let limits = [(1.5, 1.0), (3.2, 2.0), (7.1, 5.0)];
    power
        * limits
            .iter()
            .find(|(limit, _)| step < limit * power)
            .map_or(10.0, |&(_, factor)| factor)
}

pub fn density(groups: &[Vec<f64>], bandwidth: Option<f64>) -> Summarised {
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
pub fn boxes(groups: &[Vec<f64>]) -> Summarised {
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
    let mut columns: Vec<Column> = FIVE_NUMBERS
        .iter()
        .enumerate()
        .map(|(index, name)| Column::numbers(name, cells(&rows, index)))
        .collect();
    columns.extend([
        Column::counts("count", cells(&rows, 5)),
        Column::numbers("outlier", cells(&rows, 6)),
    ]);
    (sources, columns)
}

fn cells(rows: &[[f64; 7]], index: usize) -> impl Iterator<Item = f64> {
    rows.iter().map(move |row| row[index])
}

pub fn quantiles(groups: &[Vec<f64>]) -> Summarised {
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
