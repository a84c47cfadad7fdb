//! Finding a free place for each label of a panel.

use super::surface::{Point, Rect, between, distance, segments_cross};

/// The side of a cell of the grids that say what is taken.
const CELL: f64 = 3.0;
/// Between a marker and its label. All but the first get a leader line.
const GAPS: [f64; 9] = [2.0, 11.0, 20.0, 31.0, 44.0, 60.0, 80.0, 105.0, 135.0];
/// Right, left, above and below are read most easily, so they come first.
const DIRECTIONS: [Point; 16] = [
    (1.0, 0.0),
    (-1.0, 0.0),
    (0.0, -1.0),
    (0.0, 1.0),
    (0.71, -0.71),
    (0.71, 0.71),
    (-0.71, -0.71),
    (-0.71, 0.71),
    (0.92, -0.38),
    (0.92, 0.38),
    (-0.92, -0.38),
    (-0.92, 0.38),
    (0.38, -0.92),
    (0.38, 0.92),
    (-0.38, -0.92),
    (-0.38, 0.92),
];

/// A place that a label can point to, with the radius of what is drawn there.
pub type Anchor = (Point, f64);
pub type Segment = (Point, Point);

pub struct Placed {
    pub frame: Rect,
    pub leader: Option<Segment>,
}

pub struct Placer {
    area: Rect,
    markers: Occupancy,
    lines: Occupancy,
    /// What the labels point to.
    targets: Vec<Anchor>,
    pub placed: Vec<Placed>,
}

impl Placer {
    pub fn new(area: Rect, markers: &[Rect], lines: &[Segment], targets: Vec<Anchor>) -> Self {
        let dots = lines
            .iter()
            .flat_map(|&line| along(line))
            .map(|dot| Rect::around(dot, 0.0));
        let markers = Occupancy::new(area, markers.iter().copied());
        Self {
            area,
            markers,
            lines: Occupancy::new(area, dots),
            targets,
            placed: Vec::new(),
        }
    }

    pub fn covers_line(&self, frame: Rect) -> bool {
        self.lines.count(frame) > 0
    }

    /// Takes the best free place for a label of this size, if there is one, and gives its cost.
    pub fn place(&mut self, anchors: &[Anchor], size: Point, is_urgent: bool) -> Option<f64> {
        let gaps = if is_urgent { &GAPS[..] } else { &GAPS[..4] };
        let mut best: Option<(f64, Placed)> = None;
        for &gap in gaps {
            if best.as_ref().is_some_and(|(cost, _)| *cost <= gap) {
                break;
            }
            // Without a leader, only the plainest places show whose label it is.
            let directions = if gap == GAPS[0] {
                &DIRECTIONS[..8]
            } else {
                &DIRECTIONS[..]
            };
            let ways = directions
                .iter()
                .enumerate()
                .flat_map(|way| anchors.iter().map(move |&anchor| (way, anchor)));
            for ((rank, &direction), anchor) in ways {
                let candidate = candidate(anchor, size, direction, gap);
                let Some(cost) = self.cost(&candidate, anchor) else {
                    continue;
                };
                let cost = cost + self.confusion(&candidate, anchors) + gap + 0.3 * rank as f64;
                if best.as_ref().is_none_or(|(least, _)| cost < *least) {
                    best = Some((cost, candidate));
                }
            }
        }
        let (cost, placed) = best?;
        self.placed.push(placed);
        Some(cost)
    }

    /// What it costs that a label or its leader comes near enough to another's target to be misread.
    fn confusion(&self, Placed { frame, leader }: &Placed, own: &[Anchor]) -> f64 {
        let is_near = |&&(at, radius): &&Anchor| {
            frame.grown(radius + 6.0).holds(at)
                || leader.is_some_and(|(from, to)| {
                    Rect::around(at, radius).cut_segment(from, to).is_some()
                })
        };
        30.0 * self
            .targets
            .iter()
            .filter(is_near)
            .filter(|target| !own.contains(target))
            .count() as f64
    }

    /// `None` if the place is not free.
    fn cost(&self, Placed { frame, leader }: &Placed, (at, radius): Anchor) -> Option<f64> {
        if !self.area.encloses(frame) || self.markers.count(frame.grown(-0.7)) > 0 {
            return None;
        }
        let mut cost = f64::from(self.lines.count(*frame)).min(12.0) * 2.0;
        for other in &self.placed {
            let strikes = |line: Option<Segment>, frame: &Rect| {
                line.is_some_and(|(from, to)| frame.cut_segment(from, to).is_some())
            };
            if other.frame.grown(2.0).overlaps(frame)
                || strikes(*leader, &other.frame)
                || strikes(other.leader, frame)
            {
                return None;
            }
            cost += if leader
                .zip(other.leader)
                .is_some_and(|(a, b)| segments_cross(a, b))
            {
                60.0
            } else {
                0.0
            };
        }
        Some(match leader {
            Some(leader) => {
                let struck = along(*leader)
                    .skip(2)
                    .filter(|&dot| self.markers.count(Rect::around(dot, 0.0)) > 0);
                cost + 8.0 * struck.count() as f64
            }
            // Without a leader, a name that touches another marker could be taken for that one's.
            None => {
                let near = frame.grown(8.0);
                let own = Rect::around(at, radius + 1.0);
                let shared = Rect::spanning(
                    near.nearest((own.left, own.top)),
                    near.nearest((own.right, own.bottom)),
                );
                cost + if self.markers.count(near) > self.markers.count(shared) {
                    30.0
                } else {
                    0.0
                }
            }
        })
    }
}

fn candidate((at, radius): Anchor, (width, height): Point, (dx, dy): Point, gap: f64) -> Placed {
    let reach = |length: f64| (at.0 + dx * length, at.1 + dy * length);
    let (x, y) = reach(radius + gap + 2.0);
    let shift = |part: f64, threshold: f64| {
        if part > threshold {
            0.0
        } else if part < -threshold {
            1.0
        } else {
            0.5
        }
    };
    let frame = Rect::new(
        (x - width * shift(dx, 0.1), y - height * shift(dy, 0.5)),
        width,
        height,
    );
    Placed {
        frame,
        leader: (gap > GAPS[0]).then(|| (reach(radius + 0.5), reach(radius + gap + 1.0))),
    }
}

/// Points of a segment, a cell apart.
fn along((from, to): Segment) -> impl Iterator<Item = Point> {
    let steps = (distance(from, to) / CELL).ceil().max(1.0);
    (0..=steps as usize).map(move |step| between(from, to, step as f64 / steps))
}

/// Which cells are taken, as running sums, so that any rectangle is counted at once.
struct Occupancy {
    area: Rect,
    columns: usize,
    sums: Vec<u32>,
}

impl Occupancy {
    fn new(area: Rect, taken: impl Iterator<Item = Rect>) -> Self {
        let [columns, rows] =
            [area.width(), area.height()].map(|length| (length / CELL) as usize + 2);
        let mut cover = Self {
            area,
            columns,
            sums: vec![0; columns * rows],
        };
        for rect in taken {
            let [left, top, right, bottom] = cover.cells(rect);
            for row in top + 1..=bottom {
                cover.sums[row * columns + left + 1..=row * columns + right].fill(1);
            }
        }
        for row in 1..rows {
            let (above, here) =
                cover.sums[(row - 1) * columns..(row + 1) * columns].split_at_mut(columns);
            let mut running = 0;
            for (cell, above) in here.iter_mut().zip(above) {
                running += *cell;
                *cell = running + *above;
            }
        }
        cover
    }

    fn cells(&self, rect: Rect) -> [usize; 4] {
        let cell = |point: Point| {
            let (x, y) = self.area.nearest(point);
            (
                ((x - self.area.left) / CELL) as usize,
                ((y - self.area.top) / CELL) as usize,
            )
        };
        let ((left, top), (right, bottom)) =
            (cell((rect.left, rect.top)), cell((rect.right, rect.bottom)));
        [left, top, right.max(left) + 1, bottom.max(top) + 1]
    }

    fn count(&self, rect: Rect) -> u32 {
        let [left, top, right, bottom] = self.cells(rect);
        let sum = |column: usize, row: usize| self.sums[row * self.columns + column];
        sum(right, bottom) + sum(left, top) - sum(right, top) - sum(left, bottom)
    }
}
