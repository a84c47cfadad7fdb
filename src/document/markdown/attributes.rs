//! Pandoc's attributes: `{#label .class key="some words"}`.

#[derive(Default)]
pub struct Attributes<'a> {
    pub label: Option<&'a str>,
    pub classes: Vec<&'a str>,
    pub pairs: Vec<(&'a str, &'a str)>,
}

impl<'a> Attributes<'a> {
    /// `text` is what stands between the braces. A bare word is a class.
    pub fn parse(text: &'a str) -> Self {
        let (mut attributes, mut rest) = (Self::default(), text.trim());
        while !rest.is_empty() {
            let (word, after) = rest.split_at(rest.find([' ', '=']).unwrap_or(rest.len()));
            rest = after.trim_start();
            if let Some(value) = rest.strip_prefix('=') {
                let (value, after) = split_value(value.trim_start());
                attributes.pairs.push((word, value));
                rest = after.trim_start();
            } else if let Some(label) = word.strip_prefix('#') {
                attributes.label = Some(label);
            } else {
                attributes.classes.push(word.trim_start_matches('.'));
            }
        }
        attributes
    }

    pub fn get(&self, key: &str) -> Option<&'a str> {
        let mut pairs = self.pairs.iter();
        pairs.find(|(own, _)| *own == key).map(|(_, value)| *value)
    }
}

/// The value that `text` opens with, and what follows it.
fn split_value(text: &str) -> (&str, &str) {
    let (text, end) = match text.chars().next() {
        Some(quote @ ('"' | '\'')) => (&text[1..], quote),
        _ => (text, ' '),
    };
    text.split_once(end).unwrap_or((text, ""))
}
