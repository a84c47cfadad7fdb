//! Bins, densities, boxes and quantiles of groups of ascending values.

use crate::diagnostic::{Diagnostic, Result};
use crate::locale::Format;
use crate::stats::distribution::normal_quantile;
use crate::stats::summary::{self, quantile};
use crate::table::Column;

const DENSITY_POINTS: usize = 160;
/// A QQ plot of more values than this shows that many of them, at even ranks.
const MOST_QUANTILES: usize = 1000;
const MOST_BINS: f64 = 1000.0;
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
