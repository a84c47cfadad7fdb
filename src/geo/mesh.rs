//! Outlines with their shared corners found, so that neighbours and common borders are exact.
//!
//! Files draw a common border once for each area, and seldom with the very same numbers. So points within the
//! snapping distance of each other become one corner, and a side is split where a neighbour's corner lies on it.
//! After that, areas touch exactly if they have a corner or a side in common, which sorting finds.

use rustc_hash::FxHashMap;

use super::feature::Ring;

/// The default snapping distance, as a share of the map's size. Our own choice: a metre in 1,000 km absorbs
/// rounded coordinates, and is narrower than a real gap.
const DEFAULT_SNAP: f64 = 1e-6;
/// The least such share. It keeps the grid of `snapped` finite when `snap` is zero.
const LEAST_SNAP: f64 = 1e-13;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contiguity {
    /// Neighbours share a point.
    Queen,
    /// Neighbours share a stretch of border.
    Rook,
}

/// Two corners, the lower first, and the area whose ring joins them.
pub type Side = ((usize, usize), usize);

pub struct Mesh {
    /// Ascending in x.
    pub corners: Vec<[f64; 2]>,
    /// The rings of each area as indices of corners, without the first repeated at the end.
    pub areas: Vec<Vec<Vec<usize>>>,
}

impl Mesh {
    pub fn new(areas: &[Vec<&Ring>], snap: Option<f64>) -> Self {
        let mut points: Vec<([f64; 2], usize)> = areas
            .iter()
            .flatten()
            .copied()
            .flatten()
            .copied()
            .zip(0..)
            .collect();
        points.sort_unstable_by(|(a, _), (b, _)| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        let [[left, right], [bottom, top]] = bounds(points.iter().map(|(point, _)| *point));
        let size = (right - left).max(top - bottom).max(f64::MIN_POSITIVE);
        let snap = snap.unwrap_or(size * DEFAULT_SNAP).max(size * LEAST_SNAP);
        let (corners, indices) = snapped(&points, snap);
        let mut indices = indices.into_iter();
        let mut mesh = Self {
            corners,
            areas: Vec::new(),
        };
        for rings in areas {
            let mut kept = Vec::new();
            for ring in rings {
                kept.extend(without_repeats(indices.by_ref().take(ring.len()).collect()));
            }
            mesh.areas.push(kept);
        }
        mesh.split_sides(snap);
        mesh
    }

    /// Every side of every ring, in sorted order.
    pub fn sides(&self) -> Vec<Side> {
        let mut sides = Vec::new();
        for (area, rings) in self.areas.iter().enumerate() {
            for ring in rings {
                sides.extend(sides_of(ring).map(|(a, b)| ((a.min(b), a.max(b)), area)));
            }
        }
        sides.sort_unstable();
        sides
    }

    /// Those that only one ring has.
    pub fn lone_sides(&self) -> Vec<Side> {
        self.sides()
            .chunk_by(|a, b| a.0 == b.0)
            .filter(|same| same.len() == 1)
            .map(|same| same[0])
            .collect()
    }

    /// A corner may lie on a neighbour's side without being a corner of that, as in a brick wall. Makes it one.
    fn split_sides(&mut self, snap: f64) {
        let lone: Vec<(usize, usize)> = self
            .lone_sides()
            .into_iter()
            .map(|(side, _)| side)
            .collect();
        let mut loose: Vec<usize> = lone.iter().flat_map(|&(a, b)| [a, b]).collect();
        loose.sort_unstable();
        loose.dedup();
        let mut splits: FxHashMap<(usize, usize), Vec<usize>> = FxHashMap::default();
        for side in lone {
            let between = self.corners_on(side, &loose, snap);
            if !between.is_empty() {
                splits.insert(side, between);
            }
        }
        for ring in self.areas.iter_mut().flatten() {
            let mut split = Vec::with_capacity(ring.len());
            for (a, b) in sides_of(ring) {
                split.push(a);
                split.extend(splits.get(&(a, b)).into_iter().flatten());
                split.extend(splits.get(&(b, a)).into_iter().flatten().rev());
            }
            *ring = split;
        }
    }

    /// Those of the sorted `candidates` that lie on the side, in order from `a` to `b`.
    fn corners_on(&self, (a, b): (usize, usize), candidates: &[usize], snap: f64) -> Vec<usize> {
        let corners = &self.corners;
        let first = candidates.partition_point(|&corner| corners[corner][0] < corners[a][0] - snap);
        let near = candidates[first..]
            .iter()
            .take_while(|&&corner| corners[corner][0] <= corners[b][0] + snap);
        let mut found = Vec::new();
        for &corner in near {
            let (share, distance) = nearest_on_side(corners[corner], corners[a], corners[b]);
            if distance <= snap && share > 0.0 && share < 1.0 && corner != b {
                found.push((share, corner));
            }
        }
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        found.into_iter().map(|(_, corner)| corner).collect()
    }

    /// Each pair of neighbours once, in sorted order.
    pub fn links(&self, contiguity: Contiguity) -> Vec<(usize, usize)> {
        let mut shared = self.sides();
        if contiguity == Contiguity::Queen {
            shared = shared
                .into_iter()
                .flat_map(|((a, b), area)| [((a, a), area), ((b, b), area)])
                .collect();
            shared.sort_unstable();
        }
        shared.dedup();
        let mut links = Vec::new();
        for meeting in shared.chunk_by(|a, b| a.0 == b.0) {
            for (index, &(_, area)) in meeting.iter().enumerate() {
                links.extend(meeting[index + 1..].iter().map(|&(_, other)| (area, other)));
            }
        }
        links.sort_unstable();
        links.dedup();
        links
    }
}

/// The ring without corners that snapping has doubled; `None` if no triangle is left.
fn without_repeats(mut ring: Vec<usize>) -> Option<Vec<usize>> {
    ring.dedup();
    if ring.first() == ring.last() {
        ring.pop();
    }
    (ring.len() > 2).then_some(ring)
}

/// Moves each of the sorted, numbered points to the first corner within `snap`, or makes it a corner.
/// Corners are filed in a grid of cells as wide as `snap`, so only the cells around a point are searched.
fn snapped(points: &[([f64; 2], usize)], snap: f64) -> (Vec<[f64; 2]>, Vec<usize>) {
    let (mut corners, mut indices) = (Vec::<[f64; 2]>::new(), vec![0; points.len()]);
    let mut cells: FxHashMap<[i64; 2], Vec<usize>> = FxHashMap::default();
    for same in points.chunk_by(|a, b| a.0 == b.0) {
        let point = same[0].0;
        let [column, row] =
            [0, 1].map(|axis| ((point[axis] - points[0].0[axis]) / snap).floor() as i64);
        // The points come from the left, so the column to the right is still empty.
        let around = [column - 1, column]
            .into_iter()
            .flat_map(|column| (row - 1..=row + 1).map(move |row| [column, row]));
        let known = around
            .filter_map(|cell| cells.get(&cell))
            .flatten()
            .copied()
            .filter(|&corner| distance(corners[corner], point) <= snap)
            .min();
        let corner = known.unwrap_or_else(|| {
            cells.entry([column, row]).or_default().push(corners.len());
            corners.push(point);
            corners.len() - 1
        });
        for &(_, number) in same {
            indices[number] = corner;
        }
    }
    (corners, indices)
}

fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    libm::hypot(a[0] - b[0], a[1] - b[1])
}

pub fn sides_of(ring: &[usize]) -> impl Iterator<Item = (usize, usize)> {
    ring.iter()
        .copied()
        .zip(ring.iter().copied().cycle().skip(1))
}

/// The least and greatest x, and the least and greatest y.
pub fn bounds(points: impl Iterator<Item = [f64; 2]>) -> [[f64; 2]; 2] {
    let [mut xs, mut ys] = [[f64::INFINITY, f64::NEG_INFINITY]; 2];
    for [x, y] in points {
        xs = [xs[0].min(x), xs[1].max(x)];
        ys = [ys[0].min(y), ys[1].max(y)];
    }
    [xs, ys]
}

/// The share of the way from `a` to `b` that is nearest to `point`, and the distance there.
pub fn nearest_on_side(point: [f64; 2], a: [f64; 2], b: [f64; 2]) -> (f64, f64) {
    let ([dx, dy], [px, py]) = (
        [b[0] - a[0], b[1] - a[1]],
        [point[0] - a[0], point[1] - a[1]],
    );
    let share = if a == b {
        0.0
    } else {
        ((px * dx + py * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0)
    };
    let [x, y] = [px - share * dx, py - share * dy];
    (share, (x * x + y * y).sqrt())
}
