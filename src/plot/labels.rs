//! Names beside points, clear of each other and of the marks.

use super::board::{Anchor, Board, Placed, Segment};
use super::notes::Notes;
use super::surface::{Align, Brush, Canvas, Lettering, Point, Rect, font};
use super::theme::{self, LABEL, LEADER, WHITE};

const WIDEST: f64 = 170.0;
/// Beyond this share of the panel, names give way to numbers with a key.
const MOST_COVER: f64 = 0.11;
const MOST_TRIED: usize = 150;
#[derive(Clone)]
pub struct Wish {
    pub text: String,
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
    lines: Vec<Segment>,
    is_shaded: bool,
    pub wishes: Vec<Wish>,
}

impl Labeller {
    pub fn new(area: Rect) -> Self {
        Self {
            area,
            markers: Vec::new(),
            lines: Vec::new(),
            is_shaded: false,
            wishes: Vec::new(),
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
        if self.wishes.is_empty() {
            return;
        }
        let mut wishes = std::mem::take(&mut self.wishes);
        // From the outside in, so that the labels of a cluster fan out.
        let middle = wishes.iter().map(|wish| wish.at().1).sum::<f64>() / wishes.len() as f64;
        let remoteness = |wish: &Wish| (wish.at().1 - middle).abs();
        wishes.sort_by(|a, b| {
            b.urgency
                .cmp(&a.urgency)
                .then(remoteness(b).total_cmp(&remoteness(a)))
        });
        notes.unnamed += wishes
            .drain(wishes.len().min(MOST_TRIED)..)
            .filter(|wish| wish.urgency > 0)
            .count();
        let is_tight = wishes.len() > 10 || self.area.width() < 400.0;
        let lettering = if is_tight { LABEL.sized(10.5) } else { LABEL };
        let targets = wishes
            .iter()
            .flat_map(|wish| wish.anchors.iter().copied())
            .collect();
        let mut board = Board::new(self.area, &self.markers, &self.lines, targets);
        self.improve_order(&mut wishes, lettering, &mut board);
        let written = self.arrange(&wishes, lettering, &mut board, notes);
        for Placed { frame, .. } in board
            .placed
            .iter()
            .filter(|placed| self.is_shaded || board.covers_line(placed.frame))
        {
            canvas.rect(*frame, Brush::new(theme::faded(WHITE, 0.8)));
        }
        for (from, to) in board.placed.iter().filter_map(|placed| placed.leader) {
            canvas.line(&[from, to], LEADER);
        }
        for (Placed { frame, .. }, lines) in board.placed.iter().zip(&written) {
            canvas.lines(
                lines,
                (frame.left + 1.0, frame.top),
                Align::Start,
                lettering,
            );
        }
    }

    fn wrapped(&self, wish: &Wish, lettering: Lettering) -> Vec<String> {
        font::wrap(
            &wish.text,
            WIDEST.min(self.area.width() * 0.55),
            3,
            lettering,
        )
    }

    /// Early labels can shut later ones in. Lets the one that fares worst go first among those as urgent,
    /// time and again, and keeps the order that costs least.
    fn improve_order(&self, wishes: &mut Vec<Wish>, lettering: Lettering, board: &mut Board) {
        const ROUNDS: usize = 30;
        const MOST_WISHES: usize = 25;
        /// Of a label that finds no place, and of one that reads well enough.
        const UNPLACED: f64 = 500.0;
        const FAIR: f64 = 30.0;
        if wishes.len() > MOST_WISHES {
            return;
        }
        let (mut order, mut least) = (wishes.clone(), f64::INFINITY);
        for _ in 0..ROUNDS {
            let place = |wish: &Wish| {
                board.place(
                    &wish.anchors,
                    size(&self.wrapped(wish, lettering), lettering),
                    wish.urgency > 0,
                )
            };
            let costs: Vec<f64> = order
                .iter()
                .map(place)
                .map(|cost| cost.unwrap_or(UNPLACED))
                .collect();
            board.placed.clear();
            let total = costs.iter().sum();
            if total < least {
                least = total;
                wishes.clone_from(&order);
            }
            let can_gain = |&index: &usize| {
                costs[index] > FAIR && order[index - 1].urgency == order[index].urgency
            };
            let Some(worst) = (1..order.len())
                .filter(can_gain)
                .max_by(|&a, &b| costs[a].total_cmp(&costs[b]))
            else {
                return;
            };
            let first = order.partition_point(|wish| wish.urgency > order[worst].urgency);
            order[first..=worst].rotate_right(1);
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
        let names: Vec<Vec<String>> = wishes
            .iter()
            .map(|wish| self.wrapped(wish, lettering))
            .collect();
        let cover = |lines: &[String]| size(lines, lettering).0 * size(lines, lettering).1;
        let mut budget = MOST_COVER * self.area.width() * self.area.height();
        // All alarms are named or none, and so are the warnings, as long as the key can take the others.
        let suits = |least: &u8| {
            let named = wishes
                .iter()
                .zip(&names)
                .filter(|(wish, _)| wish.urgency >= *least);
            let numbered = wishes
                .iter()
                .filter(|wish| (1..*least).contains(&wish.urgency));
            named.map(|(_, lines)| cover(lines)).sum::<f64>() <= budget
                && numbered.count() <= notes.key_room()
        };
        let least_named = (1..=3).find(suits).unwrap_or(1);
        let (mut written, mut numbered) = (Vec::new(), Vec::new());
        for (wish, lines) in wishes.iter().zip(names) {
            let is_due =
                (wish.urgency >= least_named || least_named == 1) && cover(&lines) <= budget;
            if is_due
                && board
                    .place(&wish.anchors, size(&lines, lettering), wish.urgency > 0)
                    .is_some()
            {
                budget -= cover(&lines);
                written.push(lines);
            } else if wish.urgency > 0 {
                numbered.push(wish);
            }
        }
        notes.unnamed += numbered
            .drain(numbered.len().min(notes.key_room())..)
            .count();
        numbered.sort_by(|a, b| a.at().0.total_cmp(&b.at().0));
        notes.letter_key_if(wishes.iter().any(|wish| wish.text.parse::<u32>().is_ok()));
        for wish in numbered {
            let number = vec![notes.sign_for(&wish.text)];
            if board
                .place(&wish.anchors, size(&number, lettering), true)
                .is_some()
            {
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
    (
        font::widest(lines, lettering) + 2.0,
        lines.len() as f64 * lettering.leading(),
    )
}
