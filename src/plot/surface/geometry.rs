//! Rectangles, and cutting lines and shapes to them.

pub type Point = (f64, f64);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn new((left, top): Point, width: f64, height: f64) -> Self {
        Self {
            left,
            top,
            right: left + width,
            bottom: top + height,
        }
    }

    pub fn spanning(a: Point, b: Point) -> Self {
        Self {
            left: a.0.min(b.0),
            top: a.1.min(b.1),
            right: a.0.max(b.0),
            bottom: a.1.max(b.1),
        }
    }

    pub fn around(centre: Point, reach: f64) -> Self {
        Self::spanning(centre, centre).grown(reach)
    }

    pub fn width(&self) -> f64 {
        self.right - self.left
    }

    pub fn height(&self) -> f64 {
        self.bottom - self.top
    }

    pub fn grown(self, by: f64) -> Self {
        Self {
            left: self.left - by,
            top: self.top - by,
            right: self.right + by,
            bottom: self.bottom + by,
        }
    }

    /// The part from `top` down.
    pub fn below(self, top: f64) -> Self {
        Self { top, ..self }
    }

    pub fn holds(&self, (x, y): Point) -> bool {
        (self.left..=self.right).contains(&x) && (self.top..=self.bottom).contains(&y)
    }

    pub fn encloses(&self, other: &Rect) -> bool {
        self.holds((other.left, other.top)) && self.holds((other.right, other.bottom))
    }

    pub fn overlaps(&self, other: &Rect) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    /// The point of the rectangle that is nearest.
    pub fn nearest(&self, (x, y): Point) -> Point {
        (
            x.max(self.left).min(self.right),
            y.max(self.top).min(self.bottom),
        )
    }

    /// How far inside each of the four edges a point lies.
    fn depths(&self, (x, y): Point) -> [f64; 4] {
        [x - self.left, self.right - x, y - self.top, self.bottom - y]
    }

    /// The part of a segment that is inside, after Liang and Barsky.
    pub fn cut_segment(&self, from: Point, to: Point) -> Option<(Point, Point)> {
        let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
        for (start, end) in self.depths(from).into_iter().zip(self.depths(to)) {
            match (start < 0.0, end < 0.0) {
                (true, true) => return None,
                (true, false) => enter = enter.max(start / (start - end)),
                (false, true) => leave = leave.min(start / (start - end)),
                (false, false) => {}
            }
        }
        (enter <= leave).then(|| (between(from, to, enter), between(from, to, leave)))
    }

    /// The stretches of a line that are inside.
    pub fn cut_line(&self, points: &[Point]) -> Vec<Vec<Point>> {
        let mut stretches: Vec<Vec<Point>> = Vec::new();
        for (from, to) in points
            .windows(2)
            .filter_map(|pair| self.cut_segment(pair[0], pair[1]))
        {
            match stretches.last_mut() {
                Some(stretch) if stretch.last() == Some(&from) => stretch.push(to),
                _ => stretches.push(vec![from, to]),
            }
        }
        stretches
    }

    /// The part of a polygon that is inside, after Sutherland and Hodgman.
    pub fn cut_polygon(&self, corners: Vec<Point>) -> Vec<Point> {
        (0..4).fold(corners, |corners, edge| {
            let mut kept = Vec::with_capacity(corners.len());
            for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                let (start, end) = (self.depths(from)[edge], self.depths(to)[edge]);
                if start >= 0.0 {
                    kept.push(from);
                }
                if (start < 0.0) != (end < 0.0) {
                    kept.push(between(from, to, start / (start - end)));
                }
            }
            kept
        })
    }
}

pub fn between(from: Point, to: Point, share: f64) -> Point {
    (
        from.0 * (1.0 - share) + to.0 * share,
        from.1 * (1.0 - share) + to.1 * share,
    )
}

pub fn distance(a: Point, b: Point) -> f64 {
    ((a.0 - b.0) * (a.0 - b.0) + (a.1 - b.1) * (a.1 - b.1)).sqrt()
}

pub fn segments_cross(a: (Point, Point), b: (Point, Point)) -> bool {
    side(a, b.0) != side(a, b.1) && side(b, a.0) != side(b, a.1)
}

/// On which side of a line a point lies.
fn side((from, to): (Point, Point), p: Point) -> bool {
    (to.0 - from.0) * (p.1 - from.1) > (to.1 - from.1) * (p.0 - from.0)
}
