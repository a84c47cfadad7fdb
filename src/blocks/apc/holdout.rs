//! How well the held-out counts were predicted.

use rayon::prelude::*;

use super::projection::Projection;
use crate::blocks::shared::bayesian::estimate::interval;
use crate::locale::Format;
use crate::stats::summary::{mean, quantile, sorted};
use crate::table::{Column, Table};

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

pub struct Coverage(Vec<Score>);

impl Coverage {
    pub fn new(projection: &Projection<'_>) -> Self {
        let lexis = projection.lexis;
        let score = |cell: usize| {
            let (period, total) = (lexis.cells[cell].period, projection.weights.totals[cell]);
            let is_scored = period >= lexis.fitted && !total.events.is_nan() && total.size > 0.0;
            let draws = is_scored
                .then(|| sorted(&projection.counts(cell)))
                .filter(|draws| !draws.is_empty())?;
            let covers = |[lower, upper]: [f64; 2]| (lower..=upper).contains(&total.events);
            let covered = LEVELS.map(|(_, level)| covers(interval(&draws, level)));
            Some(Score {
                period: lexis.periods.value(period),
                covered,
                error: total.events - quantile(&draws, 0.5),
            })
        };
        let mut scores: Vec<Score> = (0..lexis.cells.len())
            .into_par_iter()
            .filter_map(score)
            .collect();
        scores.sort_by(|a, b| a.period.total_cmp(&b.period));
        Self(scores)
    }

    pub fn overall(&self) -> Table {
        scored(&[&self.0])
    }

    pub fn by_period(&self) -> Table {
        let groups: Vec<&[Score]> = self.0.chunk_by(|a, b| a.period == b.period).collect();
        let periods = Column::keys("period", groups.iter().map(|scores| scores[0].period));
        Table::new(
            [periods]
                .into_iter()
                .chain(scored(&groups).columns().iter().cloned()),
        )
    }
}

fn scored(groups: &[&[Score]]) -> Table {
    let means = |value: &dyn Fn(&Score) -> f64| -> Vec<f64> {
        groups
            .iter()
            .map(|scores| mean(&scores.iter().map(value).collect::<Vec<_>>()))
            .collect()
    };
    let sizes =
        Column::numbers("n_cells", groups.iter().map(|scores| scores.len() as f64)).public();
    let shares = LEVELS.iter().enumerate().map(|(index, (name, _))| {
        Column::numbers(name, means(&|score| score.covered[index].into()))
            .format(Format::Percent(0))
    });
    let rmse = Column::numbers(
        "rmse",
        means(&|score| score.error * score.error)
            .into_iter()
            .map(f64::sqrt),
    );
    Table::new([sizes].into_iter().chain(shares).chain([rmse]))
}
