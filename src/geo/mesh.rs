//! Outlines with their shared corners found, so that neighbours and common borders are exact.

use rustc_hash::FxHashMap;

use super::feature::Ring;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contiguity {
    Queen,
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
        let snap = snap.unwrap_or(size * 1e-6).max(size * 1e-13);
        let (corners, indices) = snapped(&points, snap);
        let mut indices = indices.into_iter();
        let mut indexed = |ring: &&Ring| {
            let mut ring: Vec<usize> = indices.by_ref().take(ring.len()).collect();
            ring.dedup();
            if ring.first() == ring.last() {
                ring.pop();
            }
            (ring.len() > 2).then_some(ring)
        };
        let areas = areas
            .iter()
            .map(|rings| rings.iter().filter_map(&mut indexed).collect())
            .collect();
        let mut mesh = Self { corners, areas };
        mesh.split_sides(snap);
        mesh
    }

    /// Every side of every ring, in sorted order.
    pub fn sides(&self) -> Vec<Side> {
        let rings = self
            .areas
            .iter()
            .zip(0..)
            .flat_map(|(rings, area)| rings.iter().map(move |ring| (ring, area)));
        let mut sides: Vec<_> = rings
            .flat_map(|(ring, area)| sides_of(ring).map(move |(a, b)| ((a.min(b), a.max(b)), area)))
            .collect();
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
        let corners = &self.corners;
        let stops = |&(a, b): &(usize, usize)| {
            let first = loose.partition_point(|&corner| corners[corner][0] < corners[a][0] - snap);
            let near = loose[first..]
                .iter()
                .take_while(|&&corner| corners[corner][0] <= corners[b][0] + snap);
            let stop = |&corner: &usize| {
                let (share, distance) = foot(corners[corner], corners[a], corners[b]);
                (distance <= snap && share > 0.0 && share < 1.0 && corner != b)
                    .then_some((share, corner))
            };
            let mut stops: Vec<(f64, usize)> = near.filter_map(stop).collect();
            stops.sort_by(|a, b| a.0.total_cmp(&b.0));
            (!stops.is_empty()).then(|| {
                (
                    (a, b),
                    stops.into_iter().map(|(_, corner)| corner).collect(),
                )
            })
        };
        let splits: FxHashMap<(usize, usize), Vec<usize>> = lone.iter().filter_map(stops).collect();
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

/// Moves each of the sorted, numbered points to the first corner within `snap`, or makes it a corner.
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
        let is_near = |&corner: &usize| {
            libm::hypot(corners[corner][0] - point[0], corners[corner][1] - point[1]) <= snap
        };
        let known = around
            .filter_map(|cell| cells.get(&cell))
            .flatten()
            .copied()
            .filter(is_near)
            .min();
        let corner = known.unwrap_or_else(|| {
            cells.entry([column, row]).or_default().push(corners.len());
            corners.push(point);
            corners.len() - 1
        });
        same.iter()
            .for_each(|&(_, number)| indices[number] = corner);
    }
    (corners, indices)
}

pub fn sides_of(ring: &[usize]) -> impl Iterator<Item = (usize, usize)> {
    ring.iter()
        .copied()
        .zip(ring.iter().copied().cycle().skip(1))
}

/// The least and greatest x, and the least and greatest y.
pub fn bounds(points: impl Iterator<Item = [f64; 2]>) -> [[f64; 2]; 2] {
    let widen = |[least, most]: [f64; 2], value: f64| [least.min(value), most.max(value)];
    points.fold(
        [[f64::INFINITY, f64::NEG_INFINITY]; 2],
        |[xs, ys], [x, y]| [widen(xs, x), widen(ys, y)],
    )
}

/// The share of the way from `a` to `b` that is nearest to `point`, and the distance there.
pub fn foot(point: [f64; 2], a: [f64; 2], b: [f64; 2]) -> (f64, f64) {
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
