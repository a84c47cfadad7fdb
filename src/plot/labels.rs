//! Names beside points, clear of each other and of the marks.
//!
//! The most urgent labels are placed first. Those that find no room, or would crowd the panel, become numbers
//! with a key below the figure; those that the key cannot take are counted in a note.

use super::notes::Notes;
use super::placement::{Anchor, Placed, Placer, Segment};
use super::surface::{Align, Brush, Canvas, Lettering, Point, Rect, font};
use super::theme::{self, LABEL, LEADER, WHITE};

// Sizes are in pixels. They and the limits are our own choice, for a figure as wide as a page.
const WIDEST: f64 = 170.0;
/// Beyond this share of the panel, names give way to numbers with a key.
const MOST_COVER: f64 = 0.11;
/// No panel has room for more, and each try takes time.
const MOST_TRIED: usize = 150;
/// More labels than this, or a narrower panel, get smaller type.
const MOST_IN_FULL_SIZE: usize = 10;
const NARROWEST_IN_FULL_SIZE: f64 = 400.0;

#[derive(Clone)]
pub struct Label {
    pub text: String,
    pub anchors: Vec<Anchor>,
    /// Higher ones are placed first. One of 0 is left out in silence if there is no room.
    pub urgency: u8,
}

impl Label {
    /// That of a highlighted unit, which goes before an alarm.
    pub const HIGHLIGHTED: u8 = 3;

    fn at(&self) -> Point {
        self.anchors[0].0
    }

    fn distance_from(&self, level: f64) -> f64 {
        (self.at().1 - level).abs()
    }
}

/// What has been drawn in a panel, and the labels that it wants.
pub struct Labeller {
    area: Rect,
    markers: Vec<Rect>,
    lines: Vec<Segment>,
    is_shaded: bool,
    pub labels: Vec<Label>,
}

impl Labeller {
    pub fn new(area: Rect) -> Self {
        Self {
            area,
            markers: Vec::new(),
            lines: Vec::new(),
            is_shaded: false,
            labels: Vec::new(),
        }
    }

    /// Gives every label a pale ground, not only those that cross a line.
    pub fn on_shading(self) -> Self {
        Self {
            is_shaded: true,
            ..self
        }
    }

    /// No label will cover this.
    pub fn keep_clear(&mut self, rect: Rect) {
        self.markers.push(rect);
    }

    /// A label covers this only if it must.
    pub fn avoid(&mut self, line: &[Point]) {
        self.lines
            .extend(line.windows(2).map(|pair| (pair[0], pair[1])));
    }

    pub fn draw(mut self, canvas: &Canvas, notes: &mut Notes) {
        if self.labels.is_empty() {
            return;
        }
        let mut labels = std::mem::take(&mut self.labels);
        // From the outside in, so that the labels of a cluster fan out.
        let middle = labels.iter().map(|label| label.at().1).sum::<f64>() / labels.len() as f64;
        labels.sort_by(|a, b| {
            b.urgency
                .cmp(&a.urgency)
                .then(b.distance_from(middle).total_cmp(&a.distance_from(middle)))
        });
        notes.unnamed += labels
            .drain(labels.len().min(MOST_TRIED)..)
            .filter(|label| label.urgency > 0)
            .count();
        let is_tight =
            labels.len() > MOST_IN_FULL_SIZE || self.area.width() < NARROWEST_IN_FULL_SIZE;
        let lettering = if is_tight { LABEL.sized(10.5) } else { LABEL };
        let targets = labels
            .iter()
            .flat_map(|label| label.anchors.iter().copied())
            .collect();
        let mut placer = Placer::new(self.area, &self.markers, &self.lines, targets);
        self.improve_order(&mut labels, lettering, &mut placer);
        let written = self.arrange(&labels, lettering, &mut placer, notes);
        for Placed { frame, .. } in placer
            .placed
            .iter()
            .filter(|placed| self.is_shaded || placer.covers_line(placed.frame))
        {
            canvas.rect(*frame, Brush::new(theme::faded(WHITE, 0.8)));
        }
        for (from, to) in placer.placed.iter().filter_map(|placed| placed.leader) {
            canvas.line(&[from, to], LEADER);
        }
        for (Placed { frame, .. }, lines) in placer.placed.iter().zip(&written) {
            canvas.lines(
                lines,
                (frame.left + 1.0, frame.top),
                Align::Start,
                lettering,
            );
        }
    }

    fn wrapped(&self, label: &Label, lettering: Lettering) -> Vec<String> {
        font::wrap(
            &label.text,
            WIDEST.min(self.area.width() * 0.55),
            3,
            lettering,
        )
    }

    /// Early labels can shut later ones in. Lets the one that fares worst go first among those as urgent,
    /// time and again, and keeps the order that costs least.
    fn improve_order(&self, labels: &mut Vec<Label>, lettering: Lettering, placer: &mut Placer) {
        // Every round places all labels anew, so these two bound the time.
        const ROUNDS: usize = 30;
        const MOST_LABELS: usize = 25;
        /// Of a label that finds no place, and of one that reads well enough.
        const UNPLACED: f64 = 500.0;
        const FAIR: f64 = 30.0;
        if labels.len() > MOST_LABELS {
            return;
        }
        let (mut order, mut least) = (labels.clone(), f64::INFINITY);
        for _ in 0..ROUNDS {
            let mut costs = Vec::with_capacity(order.len());
            for label in &order {
                let size = size(&self.wrapped(label, lettering), lettering);
                let cost = placer.place(&label.anchors, size, label.urgency > 0);
                costs.push(cost.unwrap_or(UNPLACED));
            }
            placer.placed.clear();
            let total = costs.iter().sum();
            if total < least {
                least = total;
                labels.clone_from(&order);
            }
            let Some(worst) = (1..order.len())
                .filter(|&index| {
                    costs[index] > FAIR && order[index - 1].urgency == order[index].urgency
                })
                .max_by(|&a, &b| costs[a].total_cmp(&costs[b]))
            else {
                return;
            };
            let first = order.partition_point(|label| label.urgency > order[worst].urgency);
            order[first..=worst].rotate_right(1);
        }
    }

    /// The lines of each label that `placer` has found a place for.
    fn arrange(
        &self,
        labels: &[Label],
        lettering: Lettering,
        placer: &mut Placer,
        notes: &mut Notes,
    ) -> Vec<Vec<String>> {
        let names: Vec<Vec<String>> = labels
            .iter()
            .map(|label| self.wrapped(label, lettering))
            .collect();
        let mut budget = MOST_COVER * self.area.width() * self.area.height();
        let least_named = least_named(labels, &names, lettering, budget, notes.key_room());
        let (mut written, mut numbered) = (Vec::new(), Vec::new());
        for (label, lines) in labels.iter().zip(names) {
            let is_due = (label.urgency >= least_named || least_named == 1)
                && area_of(&lines, lettering) <= budget;
            if is_due
                && placer
                    .place(&label.anchors, size(&lines, lettering), label.urgency > 0)
                    .is_some()
            {
                budget -= area_of(&lines, lettering);
                written.push(lines);
            } else if label.urgency > 0 {
                numbered.push(label);
            }
        }
        notes.unnamed += numbered
            .drain(numbered.len().min(notes.key_room())..)
            .count();
        numbered.sort_by(|a, b| a.at().0.total_cmp(&b.at().0));
        notes.letter_key_if(labels.iter().any(|label| label.text.parse::<u32>().is_ok()));
        for label in numbered {
            let number = vec![notes.sign_for(&label.text)];
            if placer
                .place(&label.anchors, size(&number, lettering), true)
                .is_some()
            {
                notes.key(&label.text);
                written.push(number);
            } else {
                notes.unnamed += 1;
            }
        }
        written
    }
}

fn size(lines: &[String], lettering: Lettering) -> Point {
    (
        font::widest(lines, lettering) + 2.0,
        lines.len() as f64 * lettering.leading(),
    )
}

fn area_of(lines: &[String], lettering: Lettering) -> f64 {
    let (width, height) = size(lines, lettering);
    width * height
}

/// The least urgency that is written out. All alarms are named or none, and so are the warnings, as long as
/// the key can take the others.
fn least_named(
    labels: &[Label],
    names: &[Vec<String>],
    lettering: Lettering,
    budget: f64,
    key_room: usize,
) -> u8 {
    // Warnings, alarms, and above all.
    for least in 1..=3 {
        let (mut area, mut numbered) = (0.0, 0);
        for (label, lines) in labels.iter().zip(names) {
            if label.urgency >= least {
                area += area_of(lines, lettering);
            } else if label.urgency > 0 {
                numbered += 1;
            }
        }
        if area <= budget && numbered <= key_room {
            return least;
        }
    }
    1
}
