//! The author's reference lines and target zones.

use super::painter::Painter;
use super::scene::{Panel, Scene};
use super::series::distinct;
use crate::exhibit::figure::{Dash, Guide, Level};
use crate::plot::legend::Symbol;
use crate::plot::surface::{Brush, Pen, Rect};
use crate::plot::theme::{self, DARK, GREY, SERIES, WHITE};

const ZONE_OPACITY: f64 = 0.17;
/// Each differs from the next in its dash too.
const LINES: [(theme::Colour, Dash); 3] = [
    (DARK, Dash::Dashed),
    (SERIES[3], Dash::Solid),
    (DARK, Dash::Dotted),
];
const ZONES: [theme::Colour; 3] = [SERIES[2], SERIES[6], GREY];

/// A piece of a guide, in the units of the axes. An end that is open is infinite.
pub struct Stretch {
    pub positions: [f64; 2],
    pub values: [f64; 2],
}

const WHOLE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

impl Scene<'_> {
    /// Its place among the zones, or among the lines.
    fn turn_of(&self, guide: &Guide) -> usize {
        let alike = self
            .chart
            .guides
            .iter()
            .filter(|own| own.is_zone() == guide.is_zone());
        alike.take_while(|own| !std::ptr::eq(*own, guide)).count()
    }

    fn guide_pen(&self, guide: &Guide) -> Pen {
        let (colour, dash) = LINES[self.turn_of(guide) % LINES.len()];
        Pen {
            colour: guide.colour.map_or(colour, theme::from_rgb),
            width: 1.5,
            dash,
        }
    }

    fn zone_colour(&self, guide: &Guide) -> theme::Colour {
        let usual = ZONES[self.turn_of(guide) % ZONES.len()];
        guide.colour.map_or(usual, theme::from_rgb)
    }

    pub fn guide_entries(&self) -> Vec<(Symbol, String)> {
        let entries = self.chart.guides.iter().map(|guide| {
            let tint = theme::blend(self.zone_colour(guide), WHITE, 1.0 - ZONE_OPACITY);
            let symbol = match guide.is_zone() {
                true => Symbol::Swatch(Brush::new(tint).edged(GREY, 0.4)),
                false => Symbol::Line(self.guide_pen(guide)),
            };
            (symbol, guide.name.clone())
        });
        entries.collect()
    }

    /// One across the panel, or one for each position if the guide differs between them.
    pub fn stretches(&self, guide: &Guide, panel: &Panel) -> Vec<Stretch> {
        if guide.is_on_x {
            return Vec::from_iter(self.stretch_of_positions(guide, panel));
        }
        let data = self.main_index().map_or(&[][..], |main| &panel.data[main]);
        let positions = distinct(data.iter().map(|datum| datum.x));
        let mut stretches = Vec::new();
        for datum in data {
            let values = self.guide_values(guide, datum.row);
            if values.iter().all(|value| !value.is_nan()) {
                let positions = edges(&positions, datum.x, panel.names.is_some());
                stretches.push(Stretch { positions, values });
            }
        }
        if stretches.len() == data.len()
            && stretches
                .iter()
                .all(|own| own.values == stretches[0].values)
        {
            stretches.truncate(1);
            stretches.iter_mut().for_each(|own| own.positions = WHOLE);
        }
        stretches.sort_by(|a, b| a.positions[0].total_cmp(&b.positions[0]));
        stretches.dedup_by(|next, last| {
            let goes_on = next.values == last.values && next.positions[0] <= last.positions[1];
            if goes_on {
                last.positions[1] = next.positions[1];
            }
            goes_on
        });
        if self.chart.is_mirrored {
            let left = stretches.iter().map(|own| Stretch {
                values: own.values.map(|value| -value),
                ..*own
            });
            stretches.extend(Vec::from_iter(left));
        }
        stretches
    }

    fn guide_values(&self, guide: &Guide, row: usize) -> [f64; 2] {
        let data = self.main().map(|main| &main.layer.data);
        let open = if self.chart.is_mirrored {
            [0.0, f64::INFINITY]
        } else {
            WHOLE
        };
        [0, 1].map(|end| match guide.ends()[end] {
            None => open[end],
            Some(Level::Fixed(value)) => self.y.encode(value),
            Some(Level::Column(name)) => {
                let column = data.and_then(|data| data.get(name));
                column.map_or(f64::NAN, |column| column.number(row))
            }
        })
    }

    /// A zone takes in the whole of its first and last category.
    fn stretch_of_positions(&self, guide: &Guide, panel: &Panel) -> Option<Stretch> {
        let reach = if guide.is_zone() && panel.names.is_some() {
            0.5
        } else {
            0.0
        };
        let positions = [0, 1].map(|end| match guide.ends()[end] {
            Some(Level::Fixed(value)) => {
                panel.position(self.x.encode(value)) + [-reach, reach][end]
            }
            _ => WHOLE[end],
        });
        positions
            .iter()
            .all(|end| !end.is_nan())
            .then_some(Stretch {
                positions,
                values: WHOLE,
            })
    }
}

/// Halfway from `x` to its neighbours among the ascending `positions`.
fn edges(positions: &[f64], x: f64, are_categories: bool) -> [f64; 2] {
    let index = positions.partition_point(|&other| other < x);
    let before = index.checked_sub(1).map(|before| x - positions[before]);
    let after = positions.get(index + 1).map(|after| after - x);
    let [before, after] = [before.or(after), after.or(before)]
        .map(|gap| gap.filter(|_| !are_categories).unwrap_or(1.0));
    [x - before / 2.0, x + after / 2.0]
}

impl Painter<'_> {
    pub fn zones(&self) {
        let (scene, frame) = (self.scene, self.frame);
        for guide in scene.chart.guides.iter().filter(|guide| guide.is_zone()) {
            let brush = Brush::new(theme::faded(scene.zone_colour(guide), ZONE_OPACITY));
            for Stretch { positions, values } in scene.stretches(guide, self.panel) {
                let [from, to] = [0, 1].map(|end| frame.pinned(positions[end], values[end], 0.0));
                self.canvas
                    .tip(guide.name.clone())
                    .rect(Rect::spanning(from, to), brush);
            }
        }
    }

    pub fn guide_lines(&mut self) {
        let (scene, frame, [xs, ys]) = (self.scene, self.frame, self.frame.rulers());
        for guide in scene.chart.guides.iter().filter(|guide| !guide.is_zone()) {
            for Stretch { positions, values } in scene.stretches(guide, self.panel) {
                let is_in_view = match guide.is_on_x {
                    true => frame.shows(positions[0], ys.min),
                    false => frame.shows(xs.min, values[0]),
                };
                self.notes.is_cut |= !is_in_view;
                if is_in_view {
                    let ends = [0, 1].map(|end| frame.pinned(positions[end], values[end], 0.0));
                    self.stroke(&ends, scene.guide_pen(guide), Some(guide.name.clone()));
                }
            }
        }
    }
}
