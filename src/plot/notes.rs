//! What a figure must say about itself, in small type at its foot.

use super::surface::{Align, Canvas, Rect, font};
use super::theme::NOTE;
use crate::locale::{Locale, Text};

/// Of the key. Two leave room for long names, and more than six are hard to scan.
const LEAST_COLUMNS: usize = 2;
const MOST_COLUMNS: usize = 6;

#[derive(Default)]
pub struct Notes {
    /// Rows that small-number protection hides.
    pub hidden: usize,
    /// Named rows without a value.
    pub missing: usize,
    /// Values beyond an axis, drawn at its end.
    pub pinned: usize,
    /// Whether an interval runs off its axis.
    pub has_arrows: bool,
    /// Whether a line leaves the panel.
    pub is_cut: bool,
    /// Flagged units that found no room for a label.
    pub unnamed: usize,
    /// The names of the units that are labelled by a number.
    keyed: Vec<String>,
    /// How many names the key can take in all.
    key_length: usize,
    is_lettered: bool,
}

impl Notes {
    /// Kept free for the notes, at the least.
    pub const HEIGHT: f64 = 50.0;

    /// Says how much height will be left under the panels.
    pub fn leave(&mut self, height: f64) {
        const MOST_ROWS: usize = 24;
        self.key_length =
            LEAST_COLUMNS * (((height - Self::HEIGHT) / NOTE.leading()) as usize).min(MOST_ROWS);
    }

    pub fn key_room(&self) -> usize {
        self.key_length.saturating_sub(self.keyed.len())
    }

    /// Letters stand in for names that are numbers themselves.
    pub fn letter_key_if(&mut self, names_are_numbers: bool) {
        self.is_lettered |= names_are_numbers && self.keyed.is_empty();
    }

    fn sign(&self, index: usize) -> String {
        let letter = char::from(b'A' + (index % 26) as u8);
        if self.is_lettered {
            letter.to_string().repeat(1 + index / 26)
        } else {
            (index + 1).to_string()
        }
    }

    /// What stands for `name`, or would once it is in the key.
    pub fn sign_for(&self, name: &str) -> String {
        self.sign(
            self.keyed
                .iter()
                .position(|known| known == name)
                .unwrap_or(self.keyed.len()),
        )
    }

    pub fn key(&mut self, name: &str) {
        if self.keyed.iter().all(|known| known != name) {
            self.keyed.push(name.to_owned());
        }
    }

    pub fn sentences(&self, locale: &Locale) -> Vec<String> {
        let counted = [
            (Text::phrase("chart-note-hidden"), self.hidden),
            (Text::phrase("chart-note-missing"), self.missing),
            (Text::phrase("chart-note-pinned"), self.pinned),
            (
                Text::phrase("chart-note-arrows"),
                usize::from(self.has_arrows),
            ),
            (Text::phrase("chart-note-cut"), usize::from(self.is_cut)),
            (Text::phrase("chart-note-unnamed"), self.unnamed),
        ];
        counted
            .into_iter()
            .filter(|(_, n)| *n > 0)
            .map(|(text, n)| locale.text(&text.with("n", n)))
            .collect()
    }

    /// Draws from the top of `space`, and gives the height that it took.
    pub fn draw(&self, canvas: &Canvas, space: Rect, locale: &Locale) -> f64 {
        const GAP: f64 = 6.0;
        let mut top = space.top;
        if !self.keyed.is_empty() {
            top += GAP + self.draw_key(canvas, space.below(top + GAP));
        }
        let lines = font::wrap(&self.sentences(locale).join(" "), space.width(), 3, NOTE);
        if !lines.is_empty() {
            top += GAP + canvas.lines(&lines, (space.left, top + GAP), Align::Start, NOTE);
        }
        top - space.top
    }

    fn draw_key(&self, canvas: &Canvas, space: Rect) -> f64 {
        const INDENT: f64 = 22.0;
        let fitting = (space.width() / (font::widest(&self.keyed, NOTE) + INDENT + 4.0)) as usize;
        let columns = fitting.clamp(LEAST_COLUMNS, MOST_COLUMNS);
        let (rows, width) = (
            self.keyed.len().div_ceil(columns),
            space.width() / columns as f64,
        );
        for (index, name) in self.keyed.iter().enumerate() {
            let left = space.left + (index / rows) as f64 * width + INDENT;
            let middle = space.top + ((index % rows) as f64 + 0.5) * NOTE.leading();
            canvas.text(&self.sign(index), (left - 5.0, middle), Align::End, NOTE);
            canvas.text(
                &font::wrap(name, width - INDENT - 4.0, 1, NOTE).concat(),
                (left, middle),
                Align::Start,
                NOTE,
            );
        }
        rows as f64 * NOTE.leading()
    }
}
