//! Small tests and changes of text.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Opens the text of a number that a workbook stored as a number, so that no convention applies to it.
pub const STORED: char = '\u{fdd0}';

/// The characters of a footnote's mark, and each of them raised.
const LEVEL: &str = "0123456789(),abcdefghijklmnoprstuvwxyz";
const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾˒ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ";

pub fn is_raised(c: char) -> bool {
    !c.is_ascii() && RAISED.contains(c)
}

pub fn raised(text: &str) -> String {
    text.chars().map(|c| swapped(c, LEVEL, RAISED)).collect()
}

/// `km2` for `km²`.
pub fn lowered(text: &str) -> Cow<'_, str> {
    if !text.contains(is_raised) {
        return Cow::Borrowed(text);
    }
    text.chars().map(|c| swapped(c, RAISED, LEVEL)).collect()
}

fn swapped(c: char, from: &str, to: &str) -> char {
    let pair = from.chars().zip(to.chars()).find(|&(own, _)| own == c);
    pair.map_or(c, |(_, other)| other)
}

/// Equal for names that differ only in case, in accents and apostrophes as stored, in raised characters, or in
/// spaces for underscores.
pub fn folded(name: &str) -> String {
    let lower = if name.is_ascii() {
        name.to_ascii_lowercase()
    } else {
        lowered(name).to_lowercase().nfc().collect()
    };
    lower.trim().replace(' ', "_").replace('’', "'")
}

/// Lower case, without accents.
pub fn unadorned(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    text.nfd()
        .filter(|c| !is_combining_mark(*c))
        .flat_map(char::to_lowercase)
        .collect()
}

/// Equal for labels that differ only in case, accents, ligatures, or the style of an apostrophe or dash.
pub fn likeness(text: &str) -> String {
    let plain = unadorned(text);
    if !plain.contains(|c: char| !c.is_ascii() || c == '`') {
        return plain;
    }
    let signs = plain
        .replace(['’', '‘', 'ʼ', '´', '`'], "'")
        .replace(['‐', '‑', '‒', '–', '—', '−'], "-");
    signs
        .replace('ß', "ss")
        .replace('œ', "oe")
        .replace('æ', "ae")
}

pub fn is_listed(word: &str, list: &str) -> bool {
    // The first test is far quicker, and nearly always settles it.
    list.contains(word) && list.split(' ').any(|listed| listed == word)
}

pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

pub fn has_digit(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit())
}

/// `2007` and `05` in `2007-W05`.
pub fn digit_runs(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_digit())
        .filter(|digits| !digits.is_empty())
}

/// A cell as a message quotes it: on one line, and not too long.
pub fn shortened(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut letters = text
        .chars()
        .filter(|&c| c != STORED)
        .map(|c| if c.is_control() { ' ' } else { c });
    let start: String = letters.by_ref().take(LONGEST).collect();
    if letters.next().is_some() {
        start + "…"
    } else {
        start
    }
}
