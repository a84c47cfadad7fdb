//! The order in which people expect names: `ch2` before `ch10`, `Ärzte` among the As.

use std::cmp::Ordering;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Piece {
    /// `<20` comes before `20-24`.
    Below,
    /// The count of digits comes first, so that numbers of any length compare by size.
    Number(usize, String),
    Letter(char),
}

/// A total order that is the same on every system.
pub fn natural_order(a: &str, b: &str) -> Ordering {
    pieces(a).cmp(pieces(b)).then_with(|| a.cmp(b))
}

fn pieces(text: &str) -> impl Iterator<Item = Piece> {
    let mut letters = text
        .nfd()
        .filter(|c| !is_combining_mark(*c))
        .flat_map(char::to_lowercase)
        .peekable();
    std::iter::from_fn(move || {
        Some(match letters.next()? {
            '<' | '≤' => Piece::Below,
            first if first.is_ascii_digit() => {
                let rest = std::iter::from_fn(|| letters.next_if(char::is_ascii_digit));
                let digits: String = std::iter::once(first)
                    .chain(rest)
                    .skip_while(|c| *c == '0')
                    .collect();
                Piece::Number(digits.len(), digits)
            }
            // R's `cut()` opens only its first band with a square bracket.
            '[' => Piece::Letter('('),
            letter => Piece::Letter(letter),
        })
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn sorts_as_people_do() {
        let sorted = [
            "<1", "01-04", "5-9", "10-14", "[0,14]", "(14,24]", "Ärzte", "bern", "ch2", "Ch10",
            "Zürich",
        ];
        let mut names = sorted;
        names.reverse();
        names.sort_by(|a, b| super::natural_order(a, b));
        assert_eq!(names, sorted);
    }
}
