//! What the marks of one panel are drawn with.

use super::frame::Frame;
use super::lanes::Lanes;
use super::scene::{Panel, Scene};
use super::series::{Datum, Series, distinct, least_gap};
use crate::plot::labels::Labeller;
use crate::plot::notes::Notes;
use crate::plot::surface::{Canvas, Pen, Point};

pub struct Painter<'a> {
    pub canvas: &'a Canvas,
    pub scene: &'a Scene<'a>,
    pub panel: &'a Panel,
    pub frame: &'a Frame<'a>,
    pub notes: &'a mut Notes,
    pub labeller: Labeller,
}

impl<'a> Painter<'a> {
    pub fn new(
        canvas: &'a Canvas,
        scene: &'a Scene<'a>,
        panel: &'a Panel,
        frame: &'a Frame<'a>,
        notes: &'a mut Notes,
    ) -> Self {
        Self {
            canvas,
            scene,
            panel,
            frame,
            notes,
            labeller: Labeller::new(frame.area),
        }
    }

    /// The parts of a line that are inside the panel.
    pub fn stroke(&mut self, points: &[Point], pen: Pen, tooltip: Option<String>) {
        for stretch in self.frame.area.grown(0.05).cut_line(points) {
            self.canvas.tip(tooltip.clone()).line(&stretch, pen);
            self.labeller.avoid(&stretch);
        }
    }

    pub fn lanes(&self, series: &Series<'_>) -> Lanes {
        let (count, fixed) = self.scene.lanes(series);
        let ruler = self.frame.rulers()[0];
        let positions = match self.panel.names {
            Some(_) => vec![0.0, 1.0],
            None => distinct(
                self.scene
                    .series
                    .iter()
                    .flat_map(|series| &series.data)
                    .map(|datum| datum.x),
            ),
        };
        let shares = distinct(positions.into_iter().map(|x| ruler.share(x)));
        Lanes {
            count,
            fixed,
            slot: least_gap(&shares).unwrap_or(1.0) * self.frame.length(),
        }
    }

    /// Counts a value that is drawn at the edge, so that the figure can say so.
    pub fn check_shown(&mut self, datum: &Datum) -> bool {
        let is_shown = self.frame.shows(datum.x, datum.y);
        self.notes.pinned += usize::from(!is_shown);
        is_shown
    }
}
