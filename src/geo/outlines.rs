//! Projecting and simplifying outlines. A corner is kept or dropped for all areas at once, so no gaps open.

use std::ops::RangeInclusive;

use libm::{cos, sin};
use serde::{Deserialize, Serialize};

use super::mesh::{Mesh, bounds, nearest_on_side};
use crate::diagnostic::{Diagnostic, Result};

/// The longer side of a map, in the units of its outlines. A full-width map has about ten to the pixel.
const GRID: f64 = 6800.0;
/// How far a border may move on that grid: less than half a pixel.
const TOLERANCE: f64 = 4.0;
/// Files count from -180 to 180 or from 0 to 360; a degree more allows for outlines that overshoot.
const LONGITUDES: RangeInclusive<f64> = -181.0..=361.0;
/// The widest map, in degrees, that is projected about its middle. Our own choice: just short of a
/// hemisphere, beyond which the rim is badly distorted.
const WIDEST_REGION: f64 = 170.0;
/// Our own choice for wider maps: it keeps shapes true at about 35° north and south, where cos² is 1 / 1.5.
const CYLINDER_STRETCH: f64 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coordinates {
    Auto,
    Degrees,
    Projected,
}

/// From the coordinates of a boundary file to the grid of its outlines.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Projection {
    /// `None` if the file is projected already.
    globe: Option<Globe>,
    left: f64,
    top: f64,
    scale: f64,
}

/// Lambert's azimuthal equal-area projection about the middle of a map; a cylindrical one for half the globe.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Globe {
    /// The middle, in radians.
    east: f64,
    north: f64,
    /// Whether longitudes run from 0 to 360.
    is_eastward: bool,
    is_cylinder: bool,
}

impl Projection {
    pub fn new(mesh: &Mesh, coordinates: Coordinates) -> Result<Self> {
        let could_be_degrees = mesh
            .corners
            .iter()
            .all(|[x, y]| LONGITUDES.contains(x) && y.abs() <= 90.0);
        let globe = match (coordinates, could_be_degrees) {
            (Coordinates::Degrees, false) => {
                let error = Diagnostic::error(
                    "the file's coordinates are too large to be longitude and latitude",
                );
                return Err(error.hint("remove `coordinates`").into());
            }
            (Coordinates::Auto | Coordinates::Degrees, true) => Some(Globe::around(&mesh.corners)),
            _ => None,
        };
        let plane = mesh.corners.iter().map(|&corner| on_plane(globe, corner));
        let [[left, right], [bottom, top]] = bounds(plane);
        Ok(Self {
            globe,
            left,
            top,
            scale: GRID / (right - left).max(top - bottom),
        })
    }

    pub fn place(&self, point: [f64; 2]) -> [f64; 2] {
        let [x, y] = on_plane(self.globe, point);
        [(x - self.left) * self.scale, (self.top - y) * self.scale]
    }
}

/// The rings of each area on the grid.
pub fn drawn(mesh: &Mesh, projection: &Projection) -> Vec<Vec<Vec<[i32; 2]>>> {
    let grid = Vec::from_iter(mesh.corners.iter().map(|&corner| projection.place(corner)));
    let is_kept = kept_corners(mesh, &grid);
    let mut areas = Vec::new();
    for rings in &mesh.areas {
        areas.push(
            rings
                .iter()
                .filter_map(|ring| drawn_ring(ring, &grid, &is_kept))
                .collect(),
        );
    }
    areas
}

/// `None` if no triangle is left.
fn drawn_ring(ring: &[usize], grid: &[[f64; 2]], is_kept: &[bool]) -> Option<Vec<[i32; 2]>> {
    let mut points = Vec::new();
    for &corner in ring {
        if is_kept[corner] {
            points.push(grid[corner].map(|x| x.round() as i32));
        }
    }
    (points.len() > 2).then_some(points)
}

impl Globe {
    fn around(degrees: &[[f64; 2]]) -> Self {
        // A map that crosses the date line is narrower when longitudes run from 0 to 360. They are used
        // if that saves more than a degree, so not for rounding alone, and leaves less than half the globe.
        let eastwards = Vec::from_iter(degrees.iter().map(|&[x, y]| [x.rem_euclid(360.0), y]));
        let is_eastward = width(&eastwards) < width(degrees).min(181.0) - 1.0;
        let degrees = if is_eastward { &eastwards } else { degrees };
        let [east, north] = bounds(degrees.iter().copied())
            .map(|[least, most]| f64::midpoint(least, most).to_radians());
        Self {
            east,
            north,
            is_eastward,
            is_cylinder: width(degrees) > WIDEST_REGION,
        }
    }
}

fn on_plane(globe: Option<Globe>, [x, y]: [f64; 2]) -> [f64; 2] {
    let Some(globe) = globe else { return [x, y] };
    let x = if globe.is_eastward {
        x.rem_euclid(360.0)
    } else {
        x
    };
    let (longitude, latitude) = (x.to_radians() - globe.east, y.to_radians());
    if globe.is_cylinder {
        [longitude, CYLINDER_STRETCH * sin(latitude)]
    } else {
        azimuthal(longitude, latitude, globe.north)
    }
}

/// In radians. The map's middle is at longitude 0 and the latitude `north`.
fn azimuthal(longitude: f64, latitude: f64, north: f64) -> [f64; 2] {
    let stretch = (2.0
        / (1.0 + sin(north) * sin(latitude) + cos(north) * cos(latitude) * cos(longitude)))
    .sqrt();
    let x = cos(latitude) * sin(longitude);
    let y = cos(north) * sin(latitude) - sin(north) * cos(latitude) * cos(longitude);
    [x * stretch, y * stretch]
}

fn width(points: &[[f64; 2]]) -> f64 {
    let [[left, right], _] = bounds(points.iter().copied());
    right - left
}

/// Which corners survive simplification. Junctions, where more than two sides meet, always do. They cut
/// the rings into borders, and each border is simplified by itself, so it comes out alike for both its areas.
fn kept_corners(mesh: &Mesh, grid: &[[f64; 2]]) -> Vec<bool> {
    let mut sides: Vec<(usize, usize)> = mesh.sides().into_iter().map(|(side, _)| side).collect();
    sides.dedup();
    let mut degrees = vec![0_u32; grid.len()];
    for (a, b) in sides {
        degrees[a] += 1;
        degrees[b] += 1;
    }
    let mut is_kept: Vec<bool> = degrees.iter().map(|&degree| degree > 2).collect();
    for ring in mesh.areas.iter().flatten() {
        // A ring that meets no junction is anchored at its westernmost corner.
        let start = (0..ring.len())
            .min_by_key(|&index| (degrees[ring[index]] <= 2, ring[index]))
            .unwrap_or(0);
        is_kept[ring[start]] = true;
        let mut border = vec![ring[start]];
        for &corner in ring[start + 1..].iter().chain(&ring[..=start]) {
            border.push(corner);
            if degrees[corner] > 2 || corner == ring[start] {
                simplify(
                    &std::mem::replace(&mut border, vec![corner]),
                    grid,
                    &mut is_kept,
                );
            }
        }
    }
    // However small an area is, its longest ring stays at least a triangle.
    for ring in mesh
        .areas
        .iter()
        .filter_map(|rings| rings.iter().max_by_key(|ring| ring.len()))
    {
        if ring.iter().filter(|&&corner| is_kept[corner]).count() < 3 {
            for third in 0..3 {
                is_kept[ring[third * ring.len() / 3]] = true;
            }
        }
    }
    is_kept
}

/// Douglas and Peucker's method. Ties go by the corner, so both neighbours of a border keep the same ones.
fn simplify(border: &[usize], grid: &[[f64; 2]], is_kept: &mut [bool]) {
    let mut open = vec![border];
    while let Some(stretch) = open.pop() {
        let (first, last) = (stretch[0], stretch[stretch.len() - 1]);
        let (a, b) = (grid[first.min(last)], grid[first.max(last)]);
        let inner = (1..stretch.len() - 1)
            .map(|index| (nearest_on_side(grid[stretch[index]], a, b).1, index));
        let furthest =
            inner.max_by(|a, b| a.0.total_cmp(&b.0).then(stretch[a.1].cmp(&stretch[b.1])));
        if let Some((_, index)) = furthest.filter(|(distance, _)| *distance > TOLERANCE) {
            is_kept[stretch[index]] = true;
            open.extend([&stretch[..=index], &stretch[index..]]);
        }
    }
}
