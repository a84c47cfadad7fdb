//! How well the held-out counts were predicted.

use rayon::prelude::*;

use super::projection::Projection;
use crate::blocks::shared::bayesian::estimate::interval;
use crate::locale::Format;
use crate::stats::summary::{mean, quantile, sorted};
use crate::table::{Column, Table};

/// The prediction intervals whose coverage is reported: those that the fan charts show by default.
const LEVELS: [(&str, f64); 3] = [
    ("coverage_50", 0.5),
    ("coverage_80", 0.8),
    ("coverage_95", 0.95),
];

/// The prediction of one held-out cell.
struct Score {
    period: f64,
    covered: [bool; 3],
    error: f64,
}

impl Score {
    /// Nothing unless the cell is held out, has data and can be predicted.
    fn of(projection: &Projection<'_>, cell: usize) -> Option<Self> {
        let lexis = projection.lexis;
        let (period, total) = (lexis.cells[cell].period, projection.weights.totals[cell]);
        let is_scored = period >= lexis.fitted && !total.events.is_nan() && total.size > 0.0;
        if !is_scored {
            return None;
        }
        let draws = sorted(&projection.counts(cell));
        if draws.is_empty() {
            return None;
        }
        let covered = LEVELS.map(|(_, level)| {
            let [lower, upper] = interval(&draws, level);
            (lower..=upper).contains(&total.events)
        });
        Some(Self {
            period: lexis.periods.value(period),
            covered,
            error: total.events - quantile(&draws, 0.5),
        })
    }
}

pub struct Coverage(Vec<Score>);

impl Coverage {
    pub fn new(projection: &Projection<'_>) -> Self {
        let mut scores: Vec<Score> = (0..projection.lexis.cells.len())
            .into_par_iter()
            .filter_map(|cell| Score::of(projection, cell))
            .collect();
        scores.sort_by(|a, b| a.period.total_cmp(&b.period));
        Self(scores)
    }

    pub fn overall(&self) -> Table {
        score_table(&[&self.0])
    }

    pub fn by_period(&self) -> Table {
        let groups: Vec<&[Score]> = self.0.chunk_by(|a, b| a.period == b.period).collect();
        let periods = Column::keys("period", groups.iter().map(|scores| scores[0].period));
        Table::new(
            [periods]
                .into_iter()
                .chain(score_table(&groups).columns().iter().cloned()),
        )
    }
}

fn score_table(groups: &[&[Score]]) -> Table {
    let sizes = groups.iter().map(|scores| scores.len() as f64);
    let mut columns = vec![Column::numbers("n_cells", sizes).public()];
    for (index, (name, _)) in LEVELS.iter().enumerate() {
        let shares = means(groups, |score| score.covered[index].into());
        columns.push(Column::numbers(name, shares).format(Format::Percent(0)));
    }
    let squares = means(groups, |score| score.error * score.error);
    columns.push(Column::numbers("rmse", squares.into_iter().map(f64::sqrt)));
    Table::new(columns)
}

/// The mean of `value` in each group.
fn means(groups: &[&[Score]], value: impl Fn(&Score) -> f64) -> Vec<f64> {
    groups
        .iter()
        .map(|scores| mean(&scores.iter().map(&value).collect::<Vec<_>>()))
        .collect()
}
