//! Names beside points, clear of each other and of the marks.

use super::notes::Notes;
use super::surface::{Align, Brush, Canvas, Lettering, Point, Rect, distance, font, segments_cross};
use super::theme::{self, LABEL, LEADER, WHITE};

/// The side of a cell of the grids that say what is taken.
const CELL: f64 = 3.0;
const WIDEST: f64 = 170.0;
/// Beyond this share of the panel, names give way to numbers with a key.
const MOST_COVER: f64 = 0.11;
const MOST_TRIED: usize = 150;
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

type Anchor = (Point, f64);

pub struct Wish {
    pub text: String,
    /// The places that it can point to, each with the radius of what is drawn there.
    pub anchors: Vec<Anchor>,
    /// Higher ones are placed first. One of 0 is left out in silence if there is no room.
    pub urgency: u8,
}

impl Wish {
    fn at(&self) -> Point {
        self.anchors[0].0
    }
}

/// What has been drawn in a panel, and the labels that it wants.
pub struct Labeller {
    area: Rect,
    markers: Vec<Rect>,
    lines: Vec<(Point, Point)>,
    is_shaded: bool,
    pub wishes: Vec<Wish>,
}

struct Placed {
    frame: Rect,
    leader: Option<(Point, Point)>,
}

impl Labeller {
    pub fn new(area: Rect) -> Self {
        Self { area, markers: Vec::new(), lines: Vec::new(), is_shaded: false, wishes: Vec::new() }
    }

    /// Gives every label a pale ground, not only those that cross a line.
    pub fn on_shading(self) -> Self {
        Self { is_shaded: true, ..self }
    }

    /// No label will cover this.
    pub fn keep_clear(&mut self, rect: Rect) {
        self.markers.push(rect);
    }

    /// A label covers this only if it must.
    pub fn avoid(&mut self, line: &[Point]) {
        self.lines.extend(line.windows(2).map(|pair| (pair[0], pair[1])));
    }

    pub fn draw(mut self, canvas: &Canvas, notes: &mut Notes) {
        if self.wishes.is_empty() {
            return;
        }
        let mut wishes = std::mem::take(&mut self.wishes);
        // From the outside in, so that the labels of a cluster fan out.
        let middle = wishes.iter().map(|wish| wish.at().1).sum::<f64>() / wishes.len() as f64;
        let remoteness = |wish: &Wish| (wish.at().1 - middle).abs();
        wishes.sort_by(|a, b| b.urgency.cmp(&a.urgency).then(remoteness(b).total_cmp(&remoteness(a))));
        notes.unnamed += wishes.drain(wishes.len().min(MOST_TRIED)..).filter(|wish| wish.urgency > 0).count();
        let is_tight = wishes.len() > 10 || self.area.width() < 400.0;
        let lettering = if is_tight { LABEL.sized(10.5) } else { LABEL };
        let mut board = Board::new(&self);
        let written = self.arrange(&wishes, lettering, &mut board, notes);
        for Placed { frame, .. } in
            board.placed.iter().filter(|placed| self.is_shaded || board.lines.count(placed.frame) > 0)
        {
            canvas.rect(*frame, Brush::new(theme::faded(WHITE, 0.8)));
        }
        for (from, to) in board.placed.iter().filter_map(|placed| placed.leader) {
            canvas.line(&[from, to], LEADER);
        }
        for (Placed { frame, .. }, lines) in board.placed.iter().zip(&written) {
            canvas.lines(lines, (frame.left + 1.0, frame.top), Align::Start, lettering);
        }
    }

    /// The lines of each label that `board` has found a place for.
    fn arrange(
        &self,
        wishes: &[Wish],
        lettering: Lettering,
        board: &mut Board,
        notes: &mut Notes,
    ) -> Vec<Vec<String>> {
        let room = WIDEST.min(self.area.width() * 0.55);
        let names: Vec<Vec<String>> =
            wishes.iter().map(|wish| font::wrap(&wish.text, room, 3, lettering)).collect();
        let cover = |lines: &[String]| size(lines, lettering).0 * size(lines, lettering).1;
        let mut budget = MOST_COVER * self.area.width() * self.area.height();
        // All alarms are named or none, and so are the warnings, as long as the key can take the others.
        let suits = |least: &u8| {
            let named = wishes.iter().zip(&names).filter(|(wish, _)| wish.urgency >= *least);
            let numbered = wishes.iter().filter(|wish| (1..*least).contains(&wish.urgency));
            named.map(|(_, lines)| cover(lines)).sum::<f64>() <= budget
                && numbered.count() <= notes.key_room()
        };
        let least_named = (1..=3).find(suits).unwrap_or(1);
        let (mut written, mut numbered) = (Vec::new(), Vec::new());
        for (wish, lines) in wishes.iter().zip(names) {
            let is_due = (wish.urgency >= least_named || least_named == 1) && cover(&lines) <= budget;
            if is_due && board.place(wish, size(&lines, lettering)) {
                budget -= cover(&lines);
                written.push(lines);
            } else if wish.urgency > 0 {
                numbered.push(wish);
            }
        }
        notes.unnamed += numbered.drain(numbered.len().min(notes.key_room())..).count();
        numbered.sort_by(|a, b| a.at().0.total_cmp(&b.at().0));
        notes.letter_key_if(wishes.iter().any(|wish| wish.text.parse::<u32>().is_ok()));
        for wish in numbered {
            let number = vec![notes.sign_for(&wish.text)];
            if board.place(wish, size(&number, lettering)) {
                notes.key(&wish.text);
                written.push(number);
            } else {
                notes.unnamed += 1;
            }
        }
        written
    }
}

fn size(lines: &[String], lettering: Lettering) -> Point {
    (font::widest(lines, lettering) + 2.0, lines.len() as f64 * lettering.leading())
}

struct Board {
    area: Rect,
    markers: Cover,
    lines: Cover,
    placed: Vec<Placed>,
}

impl Board {
    fn new(labeller: &Labeller) -> Self {
        let area = labeller.area;
        let dots = labeller.lines.iter().flat_map(|&line| along(line)).map(|dot| Rect::around(dot, 0.0));
        let markers = Cover::new(area, labeller.markers.iter().copied());
        Self { area, markers, lines: Cover::new(area, dots), placed: Vec::new() }
    }

    /// Takes the best free place for a label of this size, if there is one.
    fn place(&mut self, wish: &Wish, size: Point) -> bool {
        let gaps = if wish.urgency == 0 { &GAPS[..4] } else { &GAPS[..] };
        let mut best: Option<(f64, Placed)> = None;
        for &gap in gaps {
            if best.as_ref().is_some_and(|(cost, _)| *cost <= gap) {
                break;
            }
            // Without a leader, only the plainest places show whose label it is.
            let directions = if gap == GAPS[0] { &DIRECTIONS[..8] } else { &DIRECTIONS[..] };
            let ways = directions
                .iter()
                .enumerate()
                .flat_map(|way| wish.anchors.iter().map(move |&anchor| (way, anchor)));
            for ((rank, &direction), anchor) in ways {
                let candidate = candidate(anchor, size, direction, gap);
                let Some(cost) = self.cost(&candidate, anchor).map(|cost| cost + gap + 0.3 * rank as f64)
                else {
                    continue;
                };
                if best.as_ref().is_none_or(|(least, _)| cost < *least) {
                    best = Some((cost, candidate));
                }
            }
        }
        best.map(|(_, placed)| self.placed.push(placed)).is_some()
    }

    /// `None` if the place is not free.
    fn cost(&self, Placed { frame, leader }: &Placed, (at, radius): Anchor) -> Option<f64> {
        if !self.area.encloses(frame) || self.markers.count(frame.grown(-0.7)) > 0 {
            return None;
        }
        let mut cost = f64::from(self.lines.count(*frame)).min(12.0) * 2.0;
        for other in &self.placed {
            let strikes = |line: Option<(Point, Point)>, frame: &Rect| {
                line.is_some_and(|(from, to)| frame.cut_segment(from, to).is_some())
            };
            if other.frame.grown(2.0).overlaps(frame)
                || strikes(*leader, &other.frame)
                || strikes(other.leader, frame)
            {
                return None;
            }
            cost +=
                if leader.zip(other.leader).is_some_and(|(a, b)| segments_cross(a, b)) { 60.0 } else { 0.0 };
        }
        Some(match leader {
            Some(leader) => {
                let struck =
                    along(*leader).skip(2).filter(|&dot| self.markers.count(Rect::around(dot, 0.0)) > 0);
                cost + 8.0 * struck.count() as f64
            }
            // Without a leader, a name that touches another marker could be taken for that one's.
            None => {
                let near = frame.grown(8.0);
                let own = Rect::around(at, radius + 1.0);
                let shared =
                    Rect::spanning(near.nearest((own.left, own.top)), near.nearest((own.right, own.bottom)));
                cost + if self.markers.count(near) > self.markers.count(shared) { 30.0 } else { 0.0 }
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
    let frame = Rect::new((x - width * shift(dx, 0.1), y - height * shift(dy, 0.5)), width, height);
    Placed { frame, leader: (gap > GAPS[0]).then(|| (reach(radius + 0.5), reach(radius + gap + 1.0))) }
}

/// Points of a segment, a cell apart.
fn along((from, to): (Point, Point)) -> impl Iterator<Item = Point> {
    let steps = (distance(from, to) / CELL).ceil().max(1.0);
    (0..=steps as usize).map(move |step| {
        let share = step as f64 / steps;
        (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1))
    })
}

/// Which cells are taken, as running sums, so that any rectangle is counted at once.
struct Cover {
    area: Rect,
    columns: usize,
    sums: Vec<u32>,
}

impl Cover {
    fn new(area: Rect, taken: impl Iterator<Item = Rect>) -> Self {
        let [columns, rows] = [area.width(), area.height()].map(|length| (length / CELL) as usize + 2);
        let mut cover = Self { area, columns, sums: vec![0; columns * rows] };
        for rect in taken {
            let [left, top, right, bottom] = cover.cells(rect);
            for row in top + 1..=bottom {
                cover.sums[row * columns + left + 1..=row * columns + right].fill(1);
            }
        }
        for row in 1..rows {
            let (above, here) = cover.sums[(row - 1) * columns..(row + 1) * columns].split_at_mut(columns);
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
            (((x - self.area.left) / CELL) as usize, ((y - self.area.top) / CELL) as usize)
        };
        let ((left, top), (right, bottom)) = (cell((rect.left, rect.top)), cell((rect.right, rect.bottom)));
        [left, top, right.max(left) + 1, bottom.max(top) + 1]
    }

    fn count(&self, rect: Rect) -> u32 {
        let [left, top, right, bottom] = self.cells(rect);
        let sum = |column: usize, row: usize| self.sums[row * self.columns + column];
        sum(right, bottom) + sum(left, top) - sum(right, top) - sum(left, bottom)
    }
}
