//! Areas that overlap, as they do where borders were drawn twice or an enclave has no hole.

use super::mesh::{Contiguity, Mesh, Side, bounds, sides_of};

/// Each pair once, the lower index first, in sorted order. Only borders that no two areas share are looked at.
pub fn find(mesh: &Mesh) -> Vec<(usize, usize)> {
    let (lone, touching) = (mesh.lone_sides(), mesh.links(Contiguity::Queen));
    let apart = |&(a, b): &(usize, usize)| touching.binary_search(&(a.min(b), a.max(b))).is_err();
    let pairs = crossing(mesh, &lone)
        .into_iter()
        .chain(enclosed(mesh, &lone, apart));
    let mut pairs: Vec<_> = pairs.map(|(a, b)| (a.min(b), a.max(b))).collect();
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

fn crossing(mesh: &Mesh, lone: &[Side]) -> Vec<(usize, usize)> {
    let parts = |(a, b): (usize, usize), (c, d): (usize, usize)| {
        let [a, b, c, d] = [a, b, c, d].map(|corner| mesh.corners[corner]);
        let turn = |to: [f64; 2]| (b[0] - a[0]) * (to[1] - a[1]) - (b[1] - a[1]) * (to[0] - a[0]);
        turn(c) * turn(d) < 0.0
    };
    let mut pairs = Vec::new();
    for (index, &(side, area)) in lone.iter().enumerate() {
        // Corners ascend in x, so no later side can reach this one.
        let near = lone[index + 1..]
            .iter()
            .take_while(|(other, _)| other.0 < side.1);
        let crossed = near
            .filter(|&&(other, owner)| owner != area && parts(side, other) && parts(other, side));
        pairs.extend(crossed.map(|&(_, owner)| (area, owner)));
    }
    pairs
}

/// A ring that neither crosses nor touches an area is wholly inside or outside it, so one corner tells.
fn enclosed(
    mesh: &Mesh,
    lone: &[Side],
    apart: impl Fn(&(usize, usize)) -> bool,
) -> Vec<(usize, usize)> {
    let is_lone = |&(a, b): &(usize, usize)| {
        lone.binary_search_by_key(&(a.min(b), a.max(b)), |side| side.0)
            .is_ok()
    };
    let mut samples = Vec::new();
    for (area, rings) in mesh.areas.iter().enumerate() {
        samples.extend(
            rings
                .iter()
                .filter_map(|ring| Some((sides_of(ring).find(is_lone)?.0, area))),
        );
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
                && apart(&(area, outer))
                && holds(mesh, rings, [x, y])
            {
                pairs.push((area, outer));
            }
        }
    }
    pairs
}

/// Whether a line from the point to the east crosses the rings an odd number of times.
fn holds(mesh: &Mesh, rings: &[Vec<usize>], [x, y]: [f64; 2]) -> bool {
    let sides = rings
        .iter()
        .flat_map(|ring| sides_of(ring))
        .map(|(a, b)| (mesh.corners[a], mesh.corners[b]));
    let is_crossed = |(a, b): &([f64; 2], [f64; 2])| {
        (a[1] < y) != (b[1] < y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
    };
    sides.filter(is_crossed).count() % 2 == 1
}
