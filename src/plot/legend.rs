//! The key above a figure.

use super::surface::{Align, Brush, Canvas, Lettering, Marker, Pen, Point, Rect, font};
use super::theme::{self, BODY, Colour, HATCHING, TICK};
use crate::locale::{Locale, Text};

// Sizes are in pixels, chosen to suit the type.
const ROW: f64 = 19.0;
/// Further entries are only counted, so that the panels keep their height.
const MOST_ROWS: usize = 6;
const GAP: f64 = 18.0;
const SWATCH: f64 = 12.0;
const NAME: Lettering = BODY.sized(12.0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Symbol {
    /// The entry introduces those that follow.
    None,
    Marker(Marker),
    /// A highlighted point.
    Ringed(Marker),
    Line(Pen),
    Swatch(Brush),
}

impl Symbol {
    /// With the space after it.
    fn width(self) -> f64 {
        match self {
            Self::None => 0.0,
            Self::Marker(_) | Self::Swatch(_) => SWATCH + 6.0,
            Self::Ringed(_) => SWATCH + 10.0,
            Self::Line(_) => 28.0,
        }
    }

    fn draw(self, canvas: &Canvas, (x, y): Point) {
        match self {
            Self::None => {}
            Self::Marker(marker) => canvas.marker((x + SWATCH / 2.0, y), marker),
            Self::Ringed(marker) => {
                theme::ring(canvas, (x + SWATCH / 2.0 + 2.0, y), marker.radius);
                canvas.marker((x + SWATCH / 2.0 + 2.0, y), marker);
            }
            Self::Line(pen) => canvas.line(&[(x, y), (x + 22.0, y)], pen),
            Self::Swatch(brush) => {
                canvas.rect(Rect::around((x + SWATCH / 2.0, y), SWATCH / 2.0), brush)
            }
        }
    }
}

/// Shades side by side, with the values at which they change.
#[derive(PartialEq)]
pub struct ColourBar {
    pub title: String,
    pub colours: Vec<Colour>,
    pub cuts: Vec<String>,
}

#[derive(Default, PartialEq)]
pub struct Legend {
    pub bar: Option<ColourBar>,
    /// Entries that belong together, and start a new row rather than be parted.
    sets: Vec<Vec<(Symbol, String)>>,
}

impl Legend {
    /// Leaves out the names that it has already.
    pub fn add(&mut self, entries: impl IntoIterator<Item = (Symbol, String)>) {
        let set = Vec::from_iter(entries.into_iter().filter(|(_, name)| self.is_new(name)));
        self.sets.extend((!set.is_empty()).then_some(set));
    }

    fn is_new(&self, name: &str) -> bool {
        !name.is_empty() && self.sets.iter().flatten().all(|(_, known)| known != name)
    }

    pub fn add_hatching(&mut self, name: String) {
        self.add([(Symbol::Swatch(HATCHING), name)]);
    }

    /// Draws from the top of `space`, and gives the height that it took.
    pub fn draw(&self, canvas: &Canvas, space: Rect, locale: &Locale) -> f64 {
        let (mut x, mut top, mut rows) = (space.left, space.top, 0);
        if let Some(bar) = &self.bar {
            (x, top) = draw_bar(canvas, bar, space);
        }
        let mut remaining: usize = self.sets.iter().map(Vec::len).sum();
        if remaining == 0 && self.bar.is_none() {
            return 0.0;
        }
        'sets: for set in &self.sets {
            let whole: f64 = set
                .iter()
                .map(|entry| entry_width(entry, space) + GAP)
                .sum::<f64>()
                - GAP;
            for (index, entry) in set.iter().enumerate() {
                let needed = if index == 0 && whole <= space.width() {
                    whole
                } else {
                    entry_width(entry, space)
                };
                if x > space.left && x + needed > space.right {
                    let below_bar = if rows == 0 && self.bar.is_some() {
                        14.0
                    } else {
                        0.0
                    };
                    (x, top, rows) = (space.left, top + ROW + below_bar, rows + 1);
                }
                let middle = top + ROW / 2.0;
                if rows == MOST_ROWS {
                    let more = locale.text(&Text::phrase("chart-more").with("n", remaining));
                    canvas.text(&more, (x, middle), Align::Start, TICK);
                    break 'sets;
                }
                let (symbol, name) = entry;
                symbol.draw(canvas, (x, middle));
                let name = font::wrap(name, space.width() - symbol.width(), 1, NAME).concat();
                canvas.text(&name, (x + symbol.width(), middle), Align::Start, NAME);
                x += entry_width(entry, space) + if *symbol == Symbol::None { 10.0 } else { GAP };
                remaining -= 1;
            }
        }
        top + ROW
            + if rows == 0 && self.bar.is_some() {
                22.0
            } else {
                10.0
            }
            - space.top
    }
}

fn entry_width((symbol, name): &(Symbol, String), space: Rect) -> f64 {
    (symbol.width() + font::width(name, NAME)).min(space.width())
}

/// Gives the place where entries can follow it.
fn draw_bar(canvas: &Canvas, bar: &ColourBar, space: Rect) -> Point {
    let title = font::wrap(&bar.title, space.width(), 2, BODY);
    let top = space.top + canvas.lines(&title, (space.left, space.top), Align::Start, BODY) + 2.0;
    let widest = font::widest(&bar.cuts, TICK);
    let step = (widest + 12.0)
        .max(44.0)
        .min(space.width() / bar.colours.len() as f64);
    let lettering = TICK.sized(
        (TICK.size * (step - 4.0) / widest)
            .min(TICK.size)
            .floor()
            .max(6.0),
    );
    let edge = |index: usize| space.left + index as f64 * step;
    for (index, &colour) in bar.colours.iter().enumerate() {
        let brush = Brush::new(colour).edged(theme::SLATE, 0.4);
        canvas.rect(
            Rect::new((edge(index), top + (ROW - SWATCH) / 2.0), step, SWATCH),
            brush,
        );
    }
    for (index, cut) in bar.cuts.iter().enumerate() {
        canvas.text(
            cut,
            (edge(index + 1), top + ROW + 8.0),
            Align::Middle,
            lettering,
        );
    }
    (edge(bar.colours.len()) + GAP + 6.0, top)
}
