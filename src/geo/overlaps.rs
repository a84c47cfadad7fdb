//! Areas that overlap, as they do where borders were drawn twice or an enclave has no hole.

use super::mesh::{Contiguity, Mesh, Side, bounds, sides_of};

/// Each pair once, the lower index first, in sorted order. Only borders that no two areas share are looked at.
pub fn find(mesh: &Mesh) -> Vec<(usize, usize)> {
    let (lone, touching) = (mesh.lone_sides(), mesh.links(Contiguity::Queen));
    let pairs = crossing(mesh, &lone)
        .into_iter()
        .chain(enclosed(mesh, &lone, &touching));
    let mut pairs: Vec<_> = pairs.map(|(a, b)| (a.min(b), a.max(b))).collect();
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

/// The areas whose lone sides cross.
fn crossing(mesh: &Mesh, lone: &[Side]) -> Vec<(usize, usize)> {
    let mut pairs = Vec::new();
    for (index, &(side, area)) in lone.iter().enumerate() {
        // Corners ascend in x, so no later side can reach this one.
        let near = lone[index + 1..]
            .iter()
            .take_while(|(other, _)| other.0 < side.1);
        for &(other, owner) in near {
            if owner != area && separates(mesh, side, other) && separates(mesh, other, side) {
                pairs.push((area, owner));
            }
        }
    }
    pairs
}

/// Whether `c` and `d` lie on opposite sides of the line through `a` and `b`.
fn separates(mesh: &Mesh, (a, b): (usize, usize), (c, d): (usize, usize)) -> bool {
    let [a, b, c, d] = [a, b, c, d].map(|corner| mesh.corners[corner]);
    turn(a, b, c) * turn(a, b, d) < 0.0
}

/// Positive if `point` lies to the left of the way from `a` to `b`, negative if to the right.
fn turn(a: [f64; 2], b: [f64; 2], point: [f64; 2]) -> f64 {
    (b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0])
}

fn is_lone(lone: &[Side], (a, b): (usize, usize)) -> bool {
    lone.binary_search_by_key(&(a.min(b), a.max(b)), |side| side.0)
        .is_ok()
}

fn are_linked(links: &[(usize, usize)], a: usize, b: usize) -> bool {
    links.binary_search(&(a.min(b), a.max(b))).is_ok()
}

/// A ring that neither crosses nor touches an area is wholly inside or outside it, so one corner tells.
fn enclosed(mesh: &Mesh, lone: &[Side], touching: &[(usize, usize)]) -> Vec<(usize, usize)> {
    let mut samples = Vec::new();
    for (area, rings) in mesh.areas.iter().enumerate() {
        for ring in rings {
            if let Some((corner, _)) = sides_of(ring).find(|&side| is_lone(lone, side)) {
                samples.push((corner, area));
            }
        }
    }
    samples.sort_unstable();
    let mut pairs = Vec::new();
    for (outer, rings) in mesh.areas.iter().enumerate() {
        let [[left, right], [bottom, top]] =
            bounds(rings.iter().flatten().map(|&corner| mesh.corners[corner]));
        let first = samples.partition_point(|&(corner, _)| mesh.corners[corner][0] < left);
        let near = samples[first..]
            .iter()
            .map(|&(corner, area)| (mesh.corners[corner], area));
        for ([x, y], area) in near.take_while(|([x, _], _)| *x <= right) {
            if area != outer
                && (bottom..top).contains(&y)
                && !are_linked(touching, area, outer)
                && contains(mesh, rings, [x, y])
            {
                pairs.push((area, outer));
            }
        }
    }
    pairs
}

/// Whether a line from the point to the east crosses the rings an odd number of times.
fn contains(mesh: &Mesh, rings: &[Vec<usize>], [x, y]: [f64; 2]) -> bool {
    let mut is_inside = false;
    for (a, b) in rings.iter().flat_map(|ring| sides_of(ring)) {
        let (a, b) = (mesh.corners[a], mesh.corners[b]);
        if (a[1] < y) != (b[1] < y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]) {
            is_inside = !is_inside;
        }
    }
    is_inside
}
