//! The page or chapter after a cited work.

use hayagriva::citationberg::taxonomy::Locator;

use crate::values::is_listed;

/// In the built-in languages, without their points.
const LABELS: [(Locator, &str); 7] = [
    (
        Locator::Page,
        "p pp page pages s seite blz pag pagg pág págs",
    ),
    (
        Locator::Chapter,
        "ch chap chaps chapter chapters kap kapitel cap hfst",
    ),
    (Locator::Figure, "fig figs figure figures abb"),
    (Locator::Paragraph, "para paras paragraph abs"),
    (Locator::Section, "sec secs section sections §"),
    (Locator::Table, "tbl tab table tables"),
    (Locator::Volume, "vol vols volume bd"),
];

/// The kind and the numbers of the place that `suffix` opens with, and the words after them.
pub fn split(suffix: &str) -> Option<(Locator, &str, &str)> {
    let text = suffix.trim_start_matches([',', ' ', '\u{a0}']);
    let (word, rest) = text.split_at(text.find(|c: char| !c.is_alphabetic() && c != '§')?);
    let kind = match word {
        "" => Locator::Page,
        _ => {
            LABELS
                .iter()
                .find(|(_, words)| is_listed(&word.to_lowercase(), words))?
                .0
        }
    };
    let rest = rest.trim_start_matches(['.', ' ', '\u{a0}']);
    let numbers = rest.split_inclusive(' ').take_while(|word| is_place(word));
    let numbers = rest[..numbers.map(str::len).sum()].trim_end_matches([',', ' ']);
    (!numbers.is_empty()).then(|| (kind, numbers, &rest[numbers.len()..]))
}

/// Such as "12–14,", "S3" or "iv".
fn is_place(word: &str) -> bool {
    word.contains(|c: char| c.is_ascii_digit())
        || word.chars().all(|c| "ivxlcIVXLC–-, ".contains(c))
}
