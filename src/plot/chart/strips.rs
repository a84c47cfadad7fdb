//! The columns and rows in which tiles lie.

use super::scene::{Panel, Scene};
use super::series::{Datum, distinct};
use crate::stats::summary::sorted;

/// The columns or rows of a grid. Each reaches halfway to its neighbours, unless there is a gap.
pub struct Strips {
    centres: Vec<f64>,
    usual_width: f64,
}

impl Strips {
    fn new(centres: impl Iterator<Item = f64>) -> Self {
        let centres = distinct(centres);
        let gaps = sorted(
            &centres
                .windows(2)
                .map(|pair| pair[1] - pair[0])
                .collect::<Vec<_>>(),
        );
        Self {
            usual_width: gaps
                .get(gaps.len().saturating_sub(1) / 2)
                .copied()
                .unwrap_or(1.0),
            centres,
        }
    }

    pub fn edges(&self, centre: f64) -> [f64; 2] {
        let index = self.centres.partition_point(|&other| other < centre);
        let reach = |neighbour: Option<usize>| {
            let gap = neighbour
                .and_then(|index| self.centres.get(index))
                .map(|other| (other - centre).abs());
            gap.filter(|&gap| gap < 1.5 * self.usual_width)
                .unwrap_or(self.usual_width)
                / 2.0
        };
        [
            centre - reach(index.checked_sub(1)),
            centre + reach(Some(index + 1)),
        ]
    }

    pub fn ends(&self) -> impl Iterator<Item = f64> {
        self.centres
            .first()
            .into_iter()
            .chain(self.centres.last())
            .flat_map(|&centre| self.edges(centre))
    }
}

impl Scene<'_> {
    /// The columns and rows of a panel. Panels that share an axis share these, so that no
    /// tile spreads over a place that only its own panel lacks.
    pub fn strips(&self, panel: &Panel) -> [Strips; 2] {
        let of = |is_own: bool, place: fn(&Datum) -> f64| {
            let panels = if is_own {
                std::slice::from_ref(panel)
            } else {
                &self.panels[..]
            };
            Strips::new(
                panels
                    .iter()
                    .flat_map(|panel| &panel.data)
                    .flatten()
                    .map(place),
            )
        };
        let [free_x, free_y] = self.is_free();
        [
            of(free_x, |datum| datum.x),
            of(free_y && self.y.names().is_none(), |datum| datum.y),
        ]
    }
}
