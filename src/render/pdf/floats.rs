//! Fills the room that an exhibit leaves when it does not fit on its page.
//!
//! Typst's own floats go to the top or the bottom of a page, and so can pass a heading. Here the text that follows an
//! exhibit moves up instead, as far as the next heading and until the page is full. Where a section has no such text,
//! the figures of that page get lower, or a short table breaks.
//!
//! The pages are set once and measured. From the first hole on they are then played through with those heights, and set
//! again. That play is off by a line or so on each page, so a later hole may need another round. A wrong guess only
//! costs room: no exhibit can leave its section or its order.

use std::collections::{BTreeMap, VecDeque};

// All our own choice. The first two are shares of the text's height.
/// A smaller hole is not worth moving an exhibit from its place.
const SMALL_HOLE: f64 = 0.12;
const LARGE_HOLE: f64 = 0.2;
/// In points: what is left free under shrunken figures, and what a heading needs below it.
const SPARE: f64 = 12.0;
const UNDER_HEADING: f64 = 45.0;
const USUAL_GAP: f64 = 20.0;

/// How a piece of the body takes its room.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Text,
    Heading,
    /// A figure of ours, which can shrink.
    Drawing,
    Picture,
    ShortTable,
    /// It runs over pages, and no exhibit may pass it.
    Fixed,
    /// Also a table on turned pages.
    PageBreak,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placed {
    pub index: usize,
    pub scale: f64,
    pub may_break: bool,
}

/// For a piece, the smallest share of its height that its drawing can have.
type LeastScale<'a> = &'a dyn Fn(usize) -> f64;

#[derive(Clone, Copy)]
pub struct Extent {
    pub page: usize,
    pub top: f64,
    pub bottom: f64,
}

#[derive(Default)]
pub struct Layout {
    /// That of the text on a page.
    pub height: f64,
    /// For each piece, the room that it takes on each of its pages, and the height of its picture.
    pub extents: Vec<Vec<Extent>>,
    pub pictures: Vec<f64>,
    /// For each page, where its footnotes begin.
    pub footnotes: Vec<Option<f64>>,
}

pub struct Floats<'a> {
    kinds: Vec<Kind>,
    least_scale: LeastScale<'a>,
    pub order: Vec<Placed>,
    /// The holes of earlier pages are as small as they can get.
    next_page: usize,
}

impl Kind {
    fn floats(self) -> bool {
        matches!(self, Self::Drawing | Self::Picture | Self::ShortTable)
    }
}

impl Placed {
    fn whole(index: usize) -> Self {
        Self {
            index,
            scale: 1.0,
            may_break: false,
        }
    }
}

impl Layout {
    fn floor(&self, page: usize) -> f64 {
        self.footnotes[page].map_or(self.height, |start| start - USUAL_GAP)
    }
}

impl<'a> Floats<'a> {
    pub fn new(kinds: Vec<Kind>, least_scale: LeastScale<'a>) -> Self {
        let order = (0..kinds.len()).map(Placed::whole);
        Self {
            order: order.collect(),
            kinds,
            least_scale,
            next_page: 0,
        }
    }

    /// Plans anew from the first large hole of `layout` that can be filled, and says whether there is one.
    pub fn improve(&mut self, layout: &Layout) -> bool {
        while let Some((start, last)) = self.next_hole(layout) {
            self.next_page = last.page + 1;
            let order = Play::new(self, layout, start, last).finish(&self.order[start..]);
            let hole_end =
                (start..self.order.len()).find(|&at| self.kinds[self.order[at].index].floats());
            if hole_end.is_some_and(|end| order[..=end] != self.order[..=end]) {
                self.order = order;
                return true;
            }
        }
        false
    }

    /// The position of the piece that opens the page after it, and the last piece before it.
    fn next_hole(&self, layout: &Layout) -> Option<(usize, Extent)> {
        (1..self.order.len()).find_map(|at| {
            let [before, after] = [at - 1, at].map(|at| self.order[at].index);
            let (last, first) = (
                *layout.extents[before].last()?,
                layout.extents[after].first()?,
            );
            let mut opening = self.order[at..].iter().map(|own| self.kinds[own.index]);
            let is_hole = last.page >= self.next_page
                && first.page > last.page
                && self.kinds[before] != Kind::PageBreak
                && opening
                    .find(|&kind| kind != Kind::Heading)
                    .is_some_and(Kind::floats)
                && layout.floor(last.page) - last.bottom > LARGE_HOLE * layout.height;
            is_hole.then_some((at, last))
        })
    }
}

/// The pages, as they would be.
struct Play<'a> {
    kinds: &'a [Kind],
    least_scale: LeastScale<'a>,
    layout: &'a Layout,
    /// For each piece at its full size, its height and that of its picture.
    heights: Vec<(f64, f64)>,
    /// The space between two kinds of piece, as the template has it.
    gaps: BTreeMap<(Kind, Kind), f64>,
    order: Vec<Placed>,
    waiting: VecDeque<usize>,
    /// The position in `order` of the first piece that begins on this page.
    first_on_page: usize,
    used: f64,
    floor: f64,
    /// The height of the headings that end the page so far. They go on with what follows.
    headings: f64,
}

impl<'a> Play<'a> {
    fn new(floats: &'a Floats<'a>, layout: &'a Layout, start: usize, last: Extent) -> Self {
        let (mut heights, mut gaps) = (vec![(0.0, 0.0); floats.kinds.len()], BTreeMap::new());
        for own in &floats.order {
            let picture = layout.pictures[own.index];
            let whole: f64 = layout.extents[own.index]
                .iter()
                .map(|part| part.bottom - part.top)
                .sum();
            heights[own.index] = (whole - picture + picture / own.scale, picture / own.scale);
        }
        for pair in floats.order.windows(2) {
            let [a, b] = [pair[0].index, pair[1].index];
            if let (Some(end), Some(next)) = (layout.extents[a].last(), layout.extents[b].first())
                && end.page == next.page
            {
                gaps.insert((floats.kinds[a], floats.kinds[b]), next.top - end.bottom);
            }
        }
        let order = floats.order[..start].to_vec();
        let is_earlier = |own: &Placed| {
            layout.extents[own.index]
                .first()
                .is_some_and(|first| first.page < last.page)
        };
        Self {
            kinds: &floats.kinds,
            least_scale: floats.least_scale,
            layout,
            heights,
            gaps,
            first_on_page: order.iter().rposition(is_earlier).map_or(0, |at| at + 1),
            order,
            waiting: VecDeque::new(),
            used: last.bottom,
            floor: layout.floor(last.page),
            headings: 0.0,
        }
    }

    fn finish(mut self, rest: &[Placed]) -> Vec<Placed> {
        let mut rest = Vec::from_iter(rest.iter().map(|own| own.index));
        rest.sort_unstable();
        for (at, &index) in rest.iter().enumerate() {
            let kind = self.kinds[index];
            match kind {
                // It shrinks least where it stands.
                Kind::Drawing
                    if self.leaves_hole(index, &rest[at + 1..]) && self.squeeze(index) => {}
                _ if kind.floats() => self.waiting.push_back(index),
                Kind::Text if self.hole() > SMALL_HOLE => self.put(index),
                _ => {
                    self.put_waiting();
                    self.put(index);
                }
            }
            while let Some(index) = self
                .waiting
                .front()
                .copied()
                .filter(|&own| self.lack(own) <= 0.0)
            {
                self.waiting.pop_front();
                self.put(index);
            }
        }
        self.put_waiting();
        self.order
    }

    /// What would stay empty if the page ended now, as a share of its height.
    fn hole(&self) -> f64 {
        (self.floor - self.used + self.headings) / self.layout.height
    }

    /// Whether an exhibit does not fit, and the text that `follows` it in its section cannot fill the page.
    fn leaves_hole(&self, index: usize, follows: &[usize]) -> bool {
        let movable = follows
            .iter()
            .take_while(|&&own| self.kinds[own] == Kind::Text || self.kinds[own].floats());
        let text = movable.filter(|&&own| self.kinds[own] == Kind::Text);
        let height: f64 = text.map(|&own| self.heights[own].0 + USUAL_GAP).sum();
        self.waiting.is_empty()
            && self.lack(index) > 0.0
            && self.hole() - height / self.layout.height > LARGE_HOLE
    }

    fn gap_before(&self, index: usize) -> f64 {
        let last = self.order.last().filter(|_| self.used > 0.0);
        last.map_or(0.0, |last| {
            *self
                .gaps
                .get(&(self.kinds[last.index], self.kinds[index]))
                .unwrap_or(&USUAL_GAP)
        })
    }

    /// By how much a piece is too tall for the rest of the page.
    fn lack(&self, index: usize) -> f64 {
        self.used + self.gap_before(index) + self.heights[index].0 - self.floor
    }

    fn turn(&mut self, used: f64) {
        (self.used, self.floor, self.first_on_page) = (used, self.layout.height, self.order.len());
    }

    /// What does not fit runs on to the next page.
    fn put(&mut self, index: usize) {
        let kind = self.kinds[index];
        if kind == Kind::Heading && self.lack(index) + UNDER_HEADING > 0.0 {
            self.turn(self.headings);
        }
        let height = self.gap_before(index) + self.heights[index].0;
        self.used += height;
        self.headings = if kind == Kind::Heading {
            self.headings + height
        } else {
            0.0
        };
        self.order.push(Placed::whole(index));
        if kind == Kind::PageBreak {
            self.turn(0.0);
        }
        while self.used > self.floor {
            self.turn(self.used - self.floor);
        }
    }

    /// No more text can move up before these.
    fn put_waiting(&mut self) {
        while let Some(index) = self.waiting.pop_front() {
            if self.lack(index) <= 0.0 {
                self.put(index);
            } else if self.hole() <= LARGE_HOLE || !self.squeeze(index) {
                self.turn(self.headings);
                self.put(index);
            }
        }
    }

    /// Puts an exhibit on this page by breaking it or by shrinking the page's figures, if that can be done.
    fn squeeze(&mut self, index: usize) -> bool {
        if self.kinds[index] == Kind::ShortTable {
            self.put(index);
            self.order
                .last_mut()
                .into_iter()
                .for_each(|last| last.may_break = true);
            return true;
        }
        let (lack, (kinds, heights)) = (self.lack(index) + SPARE, (self.kinds, &self.heights));
        let mut page = self.order[self.first_on_page..].to_vec();
        page.push(Placed::whole(index));
        let mut drawings = Vec::from_iter(
            page.iter_mut()
                .filter(|own| kinds[own.index] == Kind::Drawing),
        );
        let full: f64 = drawings.iter().map(|own| heights[own.index].1).sum();
        let now: f64 = drawings
            .iter()
            .map(|own| own.scale * heights[own.index].1)
            .sum();
        let scale = (now - lack) / full;
        if drawings.is_empty()
            || drawings
                .iter()
                .any(|own| scale < (self.least_scale)(own.index))
        {
            return false;
        }
        drawings.iter_mut().for_each(|own| own.scale = scale);
        self.order.splice(self.first_on_page.., page);
        (self.used, self.headings) = (self.floor - SPARE, 0.0);
        true
    }
}
