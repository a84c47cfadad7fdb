//! Heat maps and surfaces.

use super::painter::Painter;
use super::scene::{Panel, Scene};
use super::series::{Datum, Series, distinct};
use crate::exhibit::figure::Mark;
use crate::plot::surface::{Brush, Pen, Rect};
use crate::stats::summary::sorted;

/// In a layer with more tiles, neighbours of one shade are joined, and there are no tooltips.
const MOST_TILES: usize = 2500;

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

    fn edges(&self, centre: f64) -> [f64; 2] {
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

impl Painter<'_> {
    pub fn tiles(&mut self, series: &Series<'_>, data: &[Datum]) {
        let (Mark::Tiles(shading), Some(shades)) = (&series.layer.mark, &series.shades) else {
            return;
        };
        let Some(values) = series.layer.data.get(&shading.column) else {
            return;
        };
        let [columns, rows] = self.scene.strips(self.panel);
        let mut tiles: Vec<(Option<usize>, &Datum)> =
            (data.iter().filter(|datum| !datum.y.is_nan()))
                .map(|datum| (shades.class(&values.get(datum.row)), datum))
                .collect();
        tiles.sort_by(|a, b| {
            a.0.cmp(&b.0)
                .then(a.1.y.total_cmp(&b.1.y))
                .then(a.1.x.total_cmp(&b.1.x))
        });
        let are_many = series.data.len() > MOST_TILES;
        let touch = |a: &Datum, b: &Datum| a.y == b.y && b.x - a.x < 1.5 * columns.usual_width;
        for run in tiles.chunk_by(|a, b| are_many && a.0 == b.0 && touch(a.1, b.1)) {
            let ((class, first), (_, last)) = (run[0], run[run.len() - 1]);
            let [bottom, top] = rows.edges(first.y);
            let corners = [
                (columns.edges(first.x)[0], bottom),
                (columns.edges(last.x)[1], top),
            ];
            let [from, to] = corners.map(|(x, y)| self.frame.pinned(x, y, 0.0));
            // An edge in the tile's own colour closes the seams that smoothing leaves.
            let fill = shades.colour(class);
            let brush = Brush {
                fill,
                edge: fill.map(|fill| Pen::new(fill, if are_many { 0.8 } else { 1.4 })),
            };
            self.canvas
                .tip((!are_many).then(|| series.tooltips.of(first.row)))
                .rect(Rect::spanning(from, to), brush);
        }
    }
}
