//! Where the titles, panels and axes of a chart go.
//!
//! The ticks depend on the size of a panel, which depends on the room that the ticks' labels take. So the
//! layout starts from usual margins, and fits ticks and margins to each other until they settle.

use super::axes::{self, LEAST_SLOT};

use super::frame::Frame;
use super::painter::Painter;
use super::ruler::{Edge, Ruler};
use super::scene::Scene;
use crate::exhibit::figure::Mark;
use crate::plot::notes::Notes;
use crate::plot::surface::{Align, Canvas, Lettering, Rect, font};
use crate::plot::theme::{BODY, HEADING};

// Lengths are in pixels. All are our own choice, for a figure as wide as a page.
const ROW_GAP: f64 = 12.0;
/// Above a panel, for the upper half of its top label.
const HEADROOM: f64 = 10.0;
const LEAST_SIDE: f64 = 20.0;
/// Of fitting the ticks to the margins and the margins to the ticks.
const MOST_ROUNDS: usize = 4;
/// Panels side by side, and also one above the other, beyond which they cannot be read.
const MOST_IN_LINE: usize = 8;
/// A narrower panel has a smaller heading.
const NARROW_PANEL: f64 = 160.0;
/// A wider panel has `FULL_HEIGHT`; the others are about two thirds as high as wide.
const WIDE_PANEL: f64 = 450.0;
const FULL_HEIGHT: f64 = 340.0;
const USUAL_ASPECT: f64 = 0.66;
/// Of a panel in one of several rows.
const TALLEST_IN_ROWS: f64 = 210.0;
const TALLEST_WITH_EQUAL_SCALES: f64 = 480.0;
/// Enough to say that there are no data.
const EMPTY_HEIGHT: f64 = 90.0;
/// The share of the width that names at the left may take.
const NAME_SHARE: f64 = 0.38;

/// The room around each panel. It is known only once there are ticks, which depend on it in turn.
#[derive(Clone, Copy, PartialEq)]
struct Margins {
    left: f64,
    foot: f64,
    overhang: f64,
}

/// The lines of the chart's heading, and of the titles of its two axes.
#[derive(Default)]
struct Titles {
    heading: Vec<String>,
    upright: Vec<String>,
    level: Vec<String>,
}

pub struct Layout<'a> {
    scene: &'a Scene<'a>,
    cell: Rect,
    /// Of the whole chart, if the author has set it.
    wanted_height: Option<f64>,
    columns: usize,
    is_turned: bool,
    titles: Titles,
    headings: Vec<Vec<String>>,
    heading_type: Lettering,
    margins: Margins,
    /// Of a panel.
    width: f64,
    height: f64,
    /// The level and the upright ruler of each panel.
    rulers: Vec<[Ruler; 2]>,
}

impl<'a> Layout<'a> {
    pub fn new(scene: &'a Scene<'a>, cell: Rect, wanted_height: Option<f64>) -> Self {
        let count = scene.panels.len();
        let wanted = scene.chart.panels.as_ref().and_then(|panels| panels.across);
        let columns = wanted
            .unwrap_or_else(|| usual_columns(scene))
            .max(count.div_ceil(MOST_IN_LINE))
            .clamp(1, count.min(MOST_IN_LINE));
        let room = cell.width() / columns as f64;
        let heading_type = if room < NARROW_PANEL {
            HEADING.sized(11.0)
        } else {
            HEADING
        };
        let mut layout = Self {
            scene,
            cell,
            wanted_height,
            columns,
            is_turned: false,
            titles: Titles::default(),
            headings: Vec::new(),
            heading_type,
            margins: Margins {
                left: 36.0,
                foot: 22.0,
                overhang: 6.0,
            },
            width: room - 50.0,
            height: 0.0,
            rulers: Vec::new(),
        };
        layout.wrap_headings();
        // The titles take height, which decides on turning, which swaps the titles.
        layout.titles = layout.wrapped_titles();
        layout.is_turned = layout.turns();
        layout.titles = layout.wrapped_titles();
        for round in 1..=MOST_ROUNDS {
            layout.fit();
            let needed = layout.needed_margins();
            if round == MOST_ROUNDS || needed == layout.margins {
                break;
            }
            layout.margins = needed;
        }
        layout
    }

    fn wrap_headings(&mut self) {
        self.headings.clear();
        for panel in &self.scene.panels {
            let heading = panel.heading.as_deref().unwrap_or("");
            self.headings
                .push(font::wrap(heading, self.width + 8.0, 2, self.heading_type));
        }
    }

    fn wrap_title(&self, text: &str, lettering: Lettering) -> Vec<String> {
        font::wrap(text, self.cell.width(), 2, lettering)
    }

    fn wrapped_titles(&self) -> Titles {
        let Scene {
            chart,
            x,
            y,
            locale,
            ..
        } = self.scene;
        let heading = chart
            .heading
            .as_ref()
            .map(|heading| locale.text(heading))
            .unwrap_or_default();
        // A list of names explains itself.
        let names_suffice = x
            .names()
            .is_some_and(|names| !x.is_sequence() && names.iter().any(|name| name.len() > 4))
            && chart.x.title.is_none();
        let (upright, level) = match self.is_turned {
            true => (if names_suffice { "" } else { &x.title }, &y.title),
            false => (y.title.as_str(), &x.title),
        };
        Titles {
            heading: self.wrap_title(&heading, HEADING),
            upright: self.wrap_title(upright, BODY),
            level: self.wrap_title(level, BODY),
        }
    }

    fn most_names(&self) -> Option<&'a [String]> {
        self.scene
            .panels
            .iter()
            .filter_map(|panel| panel.names.as_deref())
            .max_by_key(|names| names.len())
    }

    /// Names that do not fit side by side are listed down the page, if they fit there.
    fn turns(&self) -> bool {
        let chart = self.scene.chart;
        let Some(names) = self.most_names() else {
            return chart.is_horizontal;
        };
        let fit_down = names.len() as f64 * LEAST_SLOT <= self.greatest_height();
        let must_stand = chart.stays_upright
            || self.scene.has(|mark| {
                matches!(
                    mark,
                    Mark::Lines | Mark::Areas | Mark::Band | Mark::Tiles(_)
                )
            });
        chart.is_mirrored
            || fit_down && (chart.is_horizontal || !(must_stand || self.fit_across(names)))
    }

    fn fit_across(&self, names: &[String]) -> bool {
        let slot = self.width / names.len() as f64;
        self.scene.widest_text() <= slot / self.scene.most_lanes() as f64
            && (self.scene.x.is_sequence() || axes::level_names(names, false, slot).is_some())
    }

    fn rows(&self) -> usize {
        self.scene.panels.len().div_ceil(self.columns)
    }

    /// Above all panels.
    fn top_titles(&self) -> f64 {
        title_height(&self.titles.heading) + title_height(&self.titles.upright)
    }

    /// Above each panel.
    fn head(&self) -> f64 {
        self.headings.iter().map(Vec::len).max().unwrap_or(0) as f64 * self.heading_type.leading()
            + HEADROOM
    }

    fn greatest_height(&self) -> f64 {
        self.panel_height_in(self.cell.height())
    }

    /// What the author has set, unless the names down the side need more.
    fn wanted_panel_height(&self) -> Option<f64> {
        let names = self
            .most_names()
            .filter(|_| self.is_turned && !self.scene.x.is_sequence());
        let least = names.map_or(0.0, |names| names.len() as f64 * LEAST_SLOT);
        Some(self.panel_height_in(self.wanted_height?).max(least))
    }

    fn text_room(&self) -> f64 {
        if self.is_turned {
            self.scene.text_room()
        } else {
            0.0
        }
    }

    fn panel_height_in(&self, height: f64) -> f64 {
        let for_panels = height - self.top_titles() - title_height(&self.titles.level);
        let pitch = (for_panels + ROW_GAP) / self.rows() as f64 - ROW_GAP;
        (pitch - self.head() - self.margins.foot).max(LEAST_SIDE)
    }

    fn has_own_left(&self) -> bool {
        self.scene.is_free()[usize::from(!self.is_turned)]
    }

    fn gap(&self) -> f64 {
        let Margins { left, overhang, .. } = self.margins;
        let right = overhang.max(self.text_room() + 6.0 * f64::from(self.text_room() > 0.0));
        (right + 8.0 + if self.has_own_left() { left } else { overhang }).max(20.0)
    }

    fn fit(&mut self) {
        let scene = self.scene;
        let right = self
            .margins
            .overhang
            .max(scene.end_label_room())
            .max(self.text_room());
        let for_panels = self.cell.width() - self.margins.left - right;
        self.width = ((for_panels + self.gap()) / self.columns as f64 - self.gap()).max(LEAST_SIDE);
        self.wrap_headings();
        let wanted = self.wanted_panel_height();
        self.height = wanted
            .unwrap_or_else(|| self.usual_height())
            .min(self.greatest_height());
        if scene.chart.has_equal_scales {
            let [(left, right), (bottom, top)] = [
                scene.x_extent(0).range(&scene.x),
                scene.y_extent(0).range(&scene.y),
            ];
            let aspect = ((top - bottom) / (right - left)).clamp(0.1, 10.0);
            self.height = (self.width * aspect)
                .min(self.greatest_height())
                .min(wanted.unwrap_or(TALLEST_WITH_EQUAL_SCALES));
            self.width = self.height / aspect;
        }
        self.rulers = (0..scene.panels.len())
            .map(|panel| self.rulers_of(panel))
            .collect();
    }

    fn usual_height(&self) -> f64 {
        if self.scene.is_empty() && !self.is_turned {
            return EMPTY_HEIGHT;
        }
        if let Some(names) = self.most_names().filter(|_| self.is_turned) {
            let count = names.len() as f64;
            let is_long = font::widest(names, BODY) > self.name_room();
            let row = (420.0 / count).clamp(if is_long { 31.0 } else { 15.0 }, 34.0);
            let lane = if self.text_room() > 0.0 { 13.0 } else { 9.0 };
            let lanes = self.scene.most_lanes() as f64;
            let height = count * row.max((lanes * 9.0).max(lanes * lane - 4.0) + 8.0);
            let is_pyramid = self.scene.chart.is_mirrored && self.scene.x.is_sequence();
            return height.clamp(60.0, if is_pyramid { FULL_HEIGHT } else { f64::MAX });
        }
        let listed = self
            .scene
            .y
            .names()
            .map_or(0.0, |names| names.len() as f64 * 14.0);
        // Not by the panel's own width, so that charts side by side are equally high.
        let room = self.cell.width() / self.columns as f64;
        let usual = if room > WIDE_PANEL {
            FULL_HEIGHT
        } else {
            room * USUAL_ASPECT
        };
        let named =
            Some(self.scene.end_label_height()).filter(|&height| height <= self.greatest_height());
        (if self.rows() > 1 {
            usual.min(TALLEST_IN_ROWS)
        } else {
            usual
        })
        .max(listed)
        .max(named.unwrap_or(0.0))
    }

    fn name_room(&self) -> f64 {
        self.cell.width() * NAME_SHARE
            / if self.has_own_left() {
                self.columns as f64
            } else {
                1.0
            }
    }

    fn edge(&self, is_upright: bool) -> Edge {
        Edge {
            length: if is_upright { self.height } else { self.width },
            is_upright,
        }
    }

    fn rulers_of(&self, panel: usize) -> [Ruler; 2] {
        let scene = self.scene;
        let (x_edge, y_edge) = (self.edge(self.is_turned), self.edge(!self.is_turned));
        let x = match &scene.panels[panel].names {
            Some(names) => {
                let is_joined = scene.named_lines.is_some() && names.len() > 1;
                let margin = if is_joined {
                    0.03 * names.len() as f64
                } else {
                    0.5
                };
                let mut ruler = axes::categories(
                    names,
                    scene.x.is_sequence(),
                    x_edge,
                    margin.min(0.5),
                    self.name_room(),
                );
                ruler.is_reversed = self.is_turned && !scene.chart.x.reversed;
                ruler.highlighted = scene.highlighted_positions(&scene.panels[panel]);
                ruler
            }
            None if scene.is_empty() => Ruler::blank(),
            None => Ruler::measuring(&scene.x, &scene.x_extent(panel), x_edge, scene.locale),
        };
        let y = match scene.y.names() {
            Some(names) => {
                axes::categories(names, scene.y.is_sequence(), y_edge, 0.5, self.name_room())
            }
            None if scene.is_empty() => Ruler::blank(),
            None => Ruler::measuring(&scene.y, &scene.y_extent(panel), y_edge, scene.locale),
        };
        if self.is_turned { [y, x] } else { [x, y] }
    }

    /// The greatest measure of any panel's rulers, in whole pixels.
    fn most(&self, measure: impl Fn(&[Ruler; 2]) -> f64) -> f64 {
        self.rulers.iter().map(measure).fold(0.0, f64::max).ceil()
    }

    /// The upright labels' room is as needed; the others only grow, so that the layout settles.
    fn needed_margins(&self) -> Margins {
        let overhang = self
            .most(|[across, _]| axes::overhang(across, self.edge(false)))
            .max(self.margins.overhang);
        Margins {
            left: self.most(|[_, up]| axes::depth(up, true)).max(overhang),
            foot: self
                .most(|[across, _]| axes::depth(across, false))
                .max(self.margins.foot),
            overhang,
        }
    }

    fn area(&self, panel: usize) -> Rect {
        let (row, column) = ((panel / self.columns) as f64, (panel % self.columns) as f64);
        let pitch = self.head() + self.height + self.margins.foot + ROW_GAP;
        let top = self.cell.top + self.top_titles() + self.head() + row * pitch;
        let left = self.cell.left + self.margins.left + column * (self.width + self.gap());
        Rect::new((left, top), self.width, self.height)
    }

    fn foot_of_panels(&self) -> f64 {
        self.area(self.rulers.len() - 1).bottom + self.margins.foot
    }

    pub fn bottom(&self) -> f64 {
        self.foot_of_panels() + title_height(&self.titles.level)
    }

    pub fn draw(&self, canvas: &Canvas, notes: &mut Notes) {
        let (scene, cell) = (self.scene, self.cell);
        let Titles {
            heading,
            upright,
            level,
        } = &self.titles;
        canvas.lines(heading, (cell.left, cell.top), Align::Start, HEADING);
        canvas.lines(
            upright,
            (cell.left, cell.top + title_height(heading)),
            Align::Start,
            BODY,
        );
        for (index, [across, up]) in self.rulers.iter().enumerate() {
            let frame = Frame::new(self.area(index), across, up, self.is_turned);
            let corner = (frame.area.left, frame.area.top - self.head() + 2.0);
            canvas.lines(
                &self.headings[index],
                corner,
                Align::Start,
                self.heading_type,
            );
            if !scene.has_tiles() {
                let has_rows =
                    self.is_turned && !scene.has(|mark| matches!(mark, Mark::Bars { .. }));
                axes::draw_grid(canvas, &frame, self.is_turned, !self.is_turned || has_rows);
            }
            axes::draw_bottom(canvas, &frame, cell);
            if index % self.columns == 0 || self.has_own_left() {
                axes::draw_left(canvas, &frame);
            }
            Painter::new(canvas, scene, &scene.panels[index], &frame, notes).paint();
        }
        let half = font::widest(level, BODY) / 2.0;
        // Under the last row of panels, which may be short.
        let middle = (self.area(0).left + self.area(self.rulers.len() - 1).right) / 2.0;
        let middle = middle.min(cell.right - half).max(cell.left + half);
        canvas.lines(
            level,
            (middle, self.foot_of_panels() + 3.0),
            Align::Middle,
            BODY,
        );
        scene.count_absent(notes);
    }
}

fn title_height(lines: &[String]) -> f64 {
    if lines.is_empty() {
        0.0
    } else {
        lines.len() as f64 * BODY.leading() + 3.0
    }
}

fn usual_columns(scene: &Scene<'_>) -> usize {
    let has_own_names = scene.is_free()[0] && scene.x.names().is_some() && !scene.x.is_sequence();
    match scene.panels.len() {
        0..=8 if has_own_names => 2,
        4 => 2,
        0..=9 => 3,
        10..=20 => 4,
        21..=30 => 5,
        _ => 6,
    }
}
