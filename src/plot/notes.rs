//! What a figure must say about itself, in small type at its foot.

use super::surface::{Align, Canvas, Rect, font};
use super::theme::NOTE;
use crate::locale::{Locale, Text};

#[derive(Default)]
pub struct Notes {
    /// Rows that small-number protection hides.
    pub hidden: usize,
    /// Named rows without a value.
    pub missing: usize,
    /// Values beyond an axis, drawn at its end.
    pub pinned: usize,
    /// Flagged units that found no room for a label.
    pub unnamed: usize,
    /// The names of the units that are labelled by a number.
    keyed: Vec<String>,
    /// How many more letters the key can take.
    key_room: usize,
}

impl Notes {
    /// Kept free for the notes, at the least.
    pub const HEIGHT: f64 = 50.0;

    /// Says how much height will be left under the panels.
    pub fn leave(&mut self, height: f64) {
        const LETTERS_PER_LINE: f64 = 85.0;
        let letters = ((height - Self::HEIGHT) / NOTE.leading()).floor().min(12.0) * LETTERS_PER_LINE;
        self.key_room =
            (letters as usize).saturating_sub(self.keyed.iter().map(|name| Self::letters(name)).sum());
    }

    fn letters(name: &str) -> usize {
        name.chars().count() + 5
    }

    /// The number that `name` has or would get, unless the key is full.
    pub fn number_for(&self, name: &str) -> Option<usize> {
        let known = self.keyed.iter().position(|known| known == name);
        known.or((Self::letters(name) <= self.key_room).then_some(self.keyed.len())).map(|index| index + 1)
    }

    pub fn key(&mut self, name: &str) {
        if self.keyed.iter().all(|known| known != name) {
            self.key_room = self.key_room.saturating_sub(Self::letters(name));
            self.keyed.push(name.to_owned());
        }
    }

    pub fn sentences(&self, locale: &Locale) -> Vec<String> {
        let counted = [
            (Text::phrase("chart-note-hidden"), self.hidden),
            (Text::phrase("chart-note-missing"), self.missing),
            (Text::phrase("chart-note-pinned"), self.pinned),
            (Text::phrase("chart-note-unnamed"), self.unnamed),
        ];
        counted.into_iter().filter(|(_, n)| *n > 0).map(|(text, n)| locale.text(&text.with("n", n))).collect()
    }

    /// Draws from the top of `space`, and gives the height that it took.
    pub fn draw(&self, canvas: &Canvas, space: Rect, locale: &Locale) -> f64 {
        let entry = |(index, name): (usize, &String)| format!("{}\u{a0}{name}", index + 1);
        let key = self.keyed.iter().enumerate().map(entry).collect::<Vec<_>>().join("; ");
        let mut lines = font::wrap(&self.sentences(locale).join(" "), space.width(), 3, NOTE);
        let room = ((space.height() - 6.0) / NOTE.leading()) as usize;
        lines.splice(0..0, font::wrap(&key, space.width(), room.saturating_sub(lines.len()), NOTE));
        if lines.is_empty() {
            0.0
        } else {
            6.0 + canvas.lines(&lines, (space.left, space.top + 6.0), Align::Start, NOTE)
        }
    }
}
