//! The text of a cell in which some characters are raised.

use crate::values::{Numeral, has_digit, raised};

/// `2e` and `1o` are ordinals, but these letters after a larger number are marks. Our own choice.
const LARGEST_ORDINAL: f64 = 99.0;

#[derive(Default)]
pub struct Runs(Vec<(String, bool)>);

impl Runs {
    pub fn push(&mut self, text: &str, is_raised: bool) {
        match self.0.last_mut() {
            Some((last, was_raised)) if *was_raised == is_raised => last.push_str(text),
            _ => self.0.push((text.to_owned(), is_raised)),
        }
    }

    /// With raised characters for the marks of footnotes.
    pub fn text(&self) -> String {
        let mut whole = String::new();
        for (index, (text, is_raised)) in self.0.iter().enumerate() {
            let is_last = index + 1 == self.0.len();
            if *is_raised && (has_digit(text) || (is_last && marks_figure(&whole, text))) {
                whole += &raised(text);
            } else {
                whole += text;
            }
        }
        whole
    }

    /// The same, if anything is raised.
    pub fn marked(&self) -> Option<String> {
        self.0
            .iter()
            .any(|(_, is_raised)| *is_raised)
            .then(|| self.text())
    }
}

fn marks_figure(figure: &str, mark: &str) -> bool {
    let Some(numeral) = Numeral::read(figure.trim()) else {
        return false;
    };
    let is_ordinal = [
        "e", "o", "er", "re", "st", "nd", "rd", "th", "ste", "de", "ème",
    ]
    .contains(&mark.trim());
    !is_ordinal
        || numeral
            .with_point
            .is_none_or(|number| number > LARGEST_ORDINAL || number.fract() != 0.0)
}
