//! The sentences and the words in which two texts differ.

use std::ops::Range;

use similar::{Algorithm, DiffTag, capture_diff_slices};

/// A shorter word before a full stop may be an abbreviation, such as "St." or "Prof.". Not to cut there only makes a
/// quotation longer.
const SHORTEST_LAST_WORD: usize = 7;
/// The same for a word in small letters.
const SHORTEST_PLAIN_WORD: usize = 5;

/// Each run of sentences that differs, old and new. One of the two may be empty.
pub fn changed_sentences(old: &str, new: &str) -> Vec<[String; 2]> {
    let (before, after) = (sentences(old), sentences(new));
    let mut changed = Vec::new();
    for [old, new] in differing(&before, &after) {
        let (old, new) = (&before[old], &after[new]);
        if old.len() == new.len() {
            changed.extend(
                old.iter()
                    .zip(new)
                    .map(|(old, new)| [old, new].map(|own| (*own).to_owned())),
            );
        } else {
            changed.push([old.join(" "), new.join(" ")]);
        }
    }
    changed
}

/// The words of each text, each with whether the other text lacks it there.
pub fn changed_words<'a>(old: &'a str, new: &'a str) -> [Vec<(&'a str, bool)>; 2] {
    let words = [old, new].map(|text| Vec::from_iter(text.split(' ')));
    let mut marked = words
        .each_ref()
        .map(|own| Vec::from_iter(own.iter().map(|&word| (word, false))));
    for ranges in differing(&words[0], &words[1]) {
        for (side, range) in ranges.into_iter().enumerate() {
            marked[side][range]
                .iter_mut()
                .for_each(|(_, is_changed)| *is_changed = true);
        }
    }
    marked
}

/// The share of their words that two texts have in common.
pub fn likeness(old: &str, new: &str) -> f64 {
    let words = changed_words(old, new).concat();
    words.iter().filter(|(_, is_changed)| !is_changed).count() as f64 / words.len() as f64
}

fn differing(old: &[&str], new: &[&str]) -> Vec<[Range<usize>; 2]> {
    let steps = capture_diff_slices(Algorithm::Myers, old, new).into_iter();
    let changed = steps.filter(|step| step.tag() != DiffTag::Equal);
    changed
        .map(|step| [step.old_range(), step.new_range()])
        .collect()
}

fn sentences(text: &str) -> Vec<&str> {
    let (mut sentences, mut start) = (Vec::new(), 0);
    for (at, _) in text.match_indices(' ') {
        let last_word = text[..at].rsplit(' ').next().unwrap_or_default();
        if ends_sentence(last_word) && text[at + 1..].starts_with(char::is_uppercase) {
            sentences.push(&text[start..at]);
            start = at + 1;
        }
    }
    sentences.extend(Some(&text[start..]).filter(|rest| !rest.is_empty()));
    sentences
}

fn ends_sentence(word: &str) -> bool {
    let Some(stem) = word.strip_suffix('.') else {
        return word.ends_with(['?', '!']);
    };
    let length = stem.chars().count();
    // "31. März" has a day, and no number of three digits is one.
    stem.ends_with([')', '%'])
        || (stem.ends_with(|sign: char| sign.is_ascii_digit()) && length > 2)
        || length >= SHORTEST_LAST_WORD
        || (length >= SHORTEST_PLAIN_WORD && stem.chars().all(char::is_lowercase))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sentence_is_not_cut_at_an_abbreviation_or_a_date() {
        let text = "Am 31. März lag St. Peters bei 1,25. Prof. Roth (z. B. Bern) widersprach. Why? It rose by 4%. Done.";
        let whole = [
            "Am 31. März lag St. Peters bei 1,25.",
            "Prof. Roth (z. B. Bern) widersprach.",
            "Why?",
            "It rose by 4%.",
            "Done.",
        ];
        assert_eq!(sentences(text), whole);
        let changed = changed_sentences(text, &text.replace("1,25", "1,30"));
        assert_eq!(
            changed,
            [[whole[0].to_owned(), whole[0].replace("1,25", "1,30")]]
        );
    }
}
