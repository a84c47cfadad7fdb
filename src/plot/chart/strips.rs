//! The columns and rows in which tiles lie.

use super::scene::{Panel, Scene};
use super::series::{Datum, distinct};
use crate::stats::summary::sorted;

/// Centres this many usual widths apart are nearer to two widths than to one, so a strip is missing.
const GAP_IN_WIDTHS: f64 = 1.5;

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

    /// Whether no strip is missing between centres that are so far apart.
    pub fn are_adjacent(&self, distance: f64) -> bool {
        distance < GAP_IN_WIDTHS * self.usual_width
    }

    pub fn edges(&self, centre: f64) -> [f64; 2] {
        let index = self.centres.partition_point(|&other| other < centre);
        [
            centre - self.reach(centre, index.checked_sub(1)),
            centre + self.reach(centre, Some(index + 1)),
        ]
    }

    /// How far the strip at `centre` reaches towards a neighbour.
    fn reach(&self, centre: f64, neighbour: Option<usize>) -> f64 {
        let neighbour = neighbour.and_then(|index| self.centres.get(index));
        match neighbour.map(|other| (other - centre).abs()) {
            Some(distance) if self.are_adjacent(distance) => distance / 2.0,
            _ => self.usual_width / 2.0,
        }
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
        let [free_x, free_y] = self.is_free();
        [
            self.strips_along(panel, free_x, |datum| datum.x),
            self.strips_along(panel, free_y && self.y.names().is_none(), |datum| datum.y),
        ]
    }

    fn strips_along(&self, panel: &Panel, is_own: bool, place: fn(&Datum) -> f64) -> Strips {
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
    }
}
