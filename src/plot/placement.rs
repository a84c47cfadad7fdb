//! Finding a free place for each label of a panel.
//!
//! Labels are placed greedily, one at a time. Each is tried in rings of growing distance around its anchors.
//! A place that covers a marker or another label is ruled out; the others get a cost, and the cheapest wins.
//! What is already drawn is kept in coarse grids, so a try takes no longer among thousands of points.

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

/// A label that is not urgent tries only so many of `GAPS`.
const NEAR_GAPS: usize = 4;
/// Without a leader, only so many of `DIRECTIONS` show whose label it is.
const PLAIN_DIRECTIONS: usize = 8;

// Costs are in pixels of gap: a label would move that much further out to avoid the fault.
// They are our own choice, and rank the faults by how much they mislead.
/// For each step down `DIRECTIONS`; it only breaks ties.
const DIRECTION_COST: f64 = 0.3;
/// For each cell of a line under the label, up to `MOST_LINE_CELLS`.
const LINE_COST: f64 = 2.0;
const MOST_LINE_CELLS: f64 = 12.0;
/// For each cell of a marker that the leader runs through.
const STRUCK_MARKER_COST: f64 = 8.0;
/// For each other point whose label it could be taken for.
const AMBIGUITY_COST: f64 = 30.0;
const CROSSED_LEADERS_COST: f64 = 60.0;

/// A label this near to another label's target, in pixels, could be misread.
const NEAR_TARGET: f64 = 6.0;
/// Likewise to any marker, for a label without a leader.
const NEAR_MARKER: f64 = 8.0;

/// A place that a label can point to, with the radius of what is drawn there.
pub type Anchor = (Point, f64);
pub type Segment = (Point, Point);

pub struct Placed {
    pub frame: Rect,
    pub leader: Option<Segment>,
}

impl Placed {
    /// Whether the label or its leader comes near enough to `target` to be misread.
    fn is_near(&self, (at, radius): Anchor) -> bool {
        self.frame.grown(radius + NEAR_TARGET).holds(at) || self.strikes(&Rect::around(at, radius))
    }

    /// Whether the leader runs through `rect`.
    fn strikes(&self, rect: &Rect) -> bool {
        self.leader
            .is_some_and(|(from, to)| rect.cut_segment(from, to).is_some())
    }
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
        let gaps = if is_urgent {
            &GAPS[..]
        } else {
            &GAPS[..NEAR_GAPS]
        };
        let mut best: Option<(f64, Placed)> = None;
        for &gap in gaps {
            if best.as_ref().is_some_and(|(cost, _)| *cost <= gap) {
                break;
            }
            let directions = if gap == GAPS[0] {
                &DIRECTIONS[..PLAIN_DIRECTIONS]
            } else {
                &DIRECTIONS[..]
            };
            for (rank, &direction) in directions.iter().enumerate() {
                for &anchor in anchors {
                    let candidate = candidate(anchor, size, direction, gap);
                    let Some(cost) = self.cost(&candidate, anchor) else {
                        continue;
                    };
                    let cost = cost
                        + self.ambiguity(&candidate, anchors)
                        + gap
                        + DIRECTION_COST * rank as f64;
                    if best.as_ref().is_none_or(|(least, _)| cost < *least) {
                        best = Some((cost, candidate));
                    }
                }
            }
        }
        let (cost, placed) = best?;
        self.placed.push(placed);
        Some(cost)
    }

    /// What it costs that a label or its leader comes near enough to another's target to be misread.
    fn ambiguity(&self, candidate: &Placed, own: &[Anchor]) -> f64 {
        let others = self
            .targets
            .iter()
            .filter(|&target| candidate.is_near(*target) && !own.contains(target));
        AMBIGUITY_COST * others.count() as f64
    }

    /// `None` if the place is not free.
    fn cost(&self, candidate: &Placed, anchor: Anchor) -> Option<f64> {
        let Placed { frame, leader } = candidate;
        if !self.area.encloses(frame) || self.markers.count(frame.grown(-0.7)) > 0 {
            return None;
        }
        let mut cost = f64::from(self.lines.count(*frame)).min(MOST_LINE_CELLS) * LINE_COST;
        for other in &self.placed {
            if other.frame.grown(2.0).overlaps(frame)
                || candidate.strikes(&other.frame)
                || other.strikes(frame)
            {
                return None;
            }
            if let (Some(own), Some(other)) = (*leader, other.leader)
                && segments_cross(own, other)
            {
                cost += CROSSED_LEADERS_COST;
            }
        }
        if let Some(leader) = leader {
            // The first two dots lie on the label's own marker.
            let struck = along(*leader)
                .skip(2)
                .filter(|&dot| self.markers.count(Rect::around(dot, 0.0)) > 0);
            cost += STRUCK_MARKER_COST * struck.count() as f64;
        } else if self.touches_other_marker(*frame, anchor) {
            cost += AMBIGUITY_COST;
        }
        Some(cost)
    }

    fn touches_other_marker(&self, frame: Rect, (at, radius): Anchor) -> bool {
        let near = frame.grown(NEAR_MARKER);
        let own = Rect::around(at, radius + 1.0);
        let shared = Rect::spanning(
            near.nearest((own.left, own.top)),
            near.nearest((own.right, own.bottom)),
        );
        self.markers.count(near) > self.markers.count(shared)
    }
}

fn candidate((at, radius): Anchor, (width, height): Point, direction: Point, gap: f64) -> Placed {
    let (x, y) = moved(at, direction, radius + gap + 2.0);
    let corner = (
        x - width * share_before(direction.0, 0.1),
        y - height * share_before(direction.1, 0.5),
    );
    let leader = (gap > GAPS[0]).then(|| {
        (
            moved(at, direction, radius + 0.5),
            moved(at, direction, radius + gap + 1.0),
        )
    });
    Placed {
        frame: Rect::new(corner, width, height),
        leader,
    }
}

fn moved((x, y): Point, (dx, dy): Point, length: f64) -> Point {
    (x + dx * length, y + dy * length)
}

/// How much of a label lies left of or above its point, by that component of its direction.
/// It is centred while the component is within `threshold` of zero.
fn share_before(component: f64, threshold: f64) -> f64 {
    if component > threshold {
        0.0
    } else if component < -threshold {
        1.0
    } else {
        0.5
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
        let mut grid = Self {
            area,
            columns,
            sums: vec![0; columns * rows],
        };
        for rect in taken {
            let [left, top, right, bottom] = grid.cells(rect);
            for row in top + 1..=bottom {
                grid.sums[row * columns + left + 1..=row * columns + right].fill(1);
            }
        }
        for row in 1..rows {
            let (above, here) =
                grid.sums[(row - 1) * columns..(row + 1) * columns].split_at_mut(columns);
            let mut running = 0;
            for (cell, above) in here.iter_mut().zip(above) {
                running += *cell;
                *cell = running + *above;
            }
        }
        grid
    }

    fn cell(&self, point: Point) -> (usize, usize) {
        let (x, y) = self.area.nearest(point);
        (
            ((x - self.area.left) / CELL) as usize,
            ((y - self.area.top) / CELL) as usize,
        )
    }

    fn cells(&self, rect: Rect) -> [usize; 4] {
        let (left, top) = self.cell((rect.left, rect.top));
        let (right, bottom) = self.cell((rect.right, rect.bottom));
        [left, top, right.max(left) + 1, bottom.max(top) + 1]
    }

    fn sum(&self, column: usize, row: usize) -> u32 {
        self.sums[row * self.columns + column]
    }

    fn count(&self, rect: Rect) -> u32 {
        let [left, top, right, bottom] = self.cells(rect);
        self.sum(right, bottom) + self.sum(left, top)
            - self.sum(right, top)
            - self.sum(left, bottom)
    }
}
