//! Heat maps and surfaces.

use super::painter::Painter;
use super::series::{Datum, Series};
use crate::exhibit::figure::Mark;
use crate::plot::surface::{Brush, Pen, Rect};

/// In a layer with more tiles, neighbours of one shade are joined, and there are no tooltips.
const MOST_TILES: usize = 2500;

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
        let touch = |a: &Datum, b: &Datum| a.y == b.y && columns.are_adjacent(b.x - a.x);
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
