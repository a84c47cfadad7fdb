//! The names in a field of BibTeX.

use hayagriva::citationberg::json::{LiteralName, NameItem, NameValue};

use super::latex;

/// Stands for BibTeX's `and others`.
pub const ET_AL: &str = "et al.";

/// The parts of a field between its `and`s.
pub fn items(field: &str) -> Vec<String> {
    let words = outside_braces(field, char::is_whitespace);
    let items = words.split(|word| word.eq_ignore_ascii_case("and"));
    items
        .map(|words| words.join(" "))
        .filter(|item| !item.is_empty())
        .collect()
}

pub fn names(field: &str) -> Vec<NameValue> {
    items(field).iter().map(|written| name(written)).collect()
}

/// "First von Last", "von Last, First" or "von Last, Jr, First". One word, or all in braces, is an office's name.
fn name(written: &str) -> NameValue {
    let parts = outside_braces(written, |c| c == ',');
    let words = outside_braces(parts.first().unwrap_or(&""), char::is_whitespace);
    let last = words.len().saturating_sub(1);
    if parts.len() < 2 && last == 0 {
        let literal = if written == "others" {
            ET_AL.to_owned()
        } else {
            text(&words).unwrap_or_default()
        };
        return NameValue::Literal(LiteralName { literal });
    }
    let start = match parts.len() {
        1 => words[..last]
            .iter()
            .position(|word| is_particle(word))
            .unwrap_or(last),
        _ => 0,
    };
    let particles = words[start..last]
        .iter()
        .take_while(|word| is_particle(word))
        .count();
    NameValue::Item(NameItem {
        family: text(&words[start + particles..]).unwrap_or_default(),
        given: text(if parts.len() > 1 {
            &parts[parts.len() - 1..]
        } else {
            &words[..start]
        }),
        non_dropping_particle: None,
        dropping_particle: text(&words[start..start + particles]),
        suffix: text(parts.get(1..parts.len() - 1).unwrap_or_default()),
        comma_suffix: None,
    })
}

fn is_particle(word: &str) -> bool {
    let is_protected = word.starts_with('{') && !word.starts_with("{\\");
    !is_protected && latex::letters(word).text().starts_with(char::is_lowercase)
}

fn text(words: &[&str]) -> Option<String> {
    let text = latex::letters(&words.join(" "))
        .text()
        .replace('\u{a0}', " ");
    (!text.is_empty()).then_some(text)
}

/// The pieces between the separators that no braces hold.
fn outside_braces(text: &str, is_separator: fn(char) -> bool) -> Vec<&str> {
    let (mut depth, mut in_command) = (0, false);
    let pieces = text.split(|c: char| {
        depth += i32::from(c == '{') - i32::from(c == '}');
        // The space in `Gro\ss mann` or `\c c` only ends the command.
        let ends_command = in_command && c == ' ';
        in_command = c == '\\' || (in_command && c.is_ascii_alphabetic());
        depth == 0 && is_separator(c) && !ends_command
    });
    pieces
        .map(str::trim)
        .filter(|piece| !piece.is_empty())
        .collect()
}
