//! Text that is put into words only when the report's language is known.

use serde::{Deserialize, Serialize};

use super::catalogue::Section;
use super::{Format, Locale};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Text {
    /// The same in every language: a name from the data, or the author's words.
    Plain(String),
    Number(f64, Format),
    /// An entry of `[phrase]` in `locales/`, with the values for its `{gaps}`.
    Phrase(String, Vec<(String, Text)>),
    /// The heading of a column: its entry in `[column]`, or else its name made readable.
    Heading(String),
    /// An entry of `[term]`, or else the word itself.
    Term(String),
    /// "A, B and C".
    List(Vec<Text>),
    /// Pieces with nothing between them.
    Joined(Vec<Text>),
}

impl Text {
    pub fn phrase(key: &str) -> Self {
        Self::Phrase(key.to_owned(), Vec::new())
    }

    /// Fills a gap of a phrase. When the gap `n` holds 1, the phrase `KEY-one` is used if there is one.
    pub fn with(mut self, gap: &str, value: impl Into<Text>) -> Self {
        if let Self::Phrase(_, values) = &mut self {
            values.push((gap.to_owned(), value.into()));
        }
        self
    }

    /// Those in it, before rounding.
    pub fn numbers(&self) -> Vec<f64> {
        match self {
            Self::Number(number, _) => vec![*number],
            Self::Phrase(_, gaps) => gaps.iter().flat_map(|(_, own)| own.numbers()).collect(),
            Self::List(parts) | Self::Joined(parts) => {
                parts.iter().flat_map(Self::numbers).collect()
            }
            Self::Plain(_) | Self::Heading(_) | Self::Term(_) => Vec::new(),
        }
    }

    pub fn list<T: Into<Text>>(items: impl IntoIterator<Item = T>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        Self::Plain(text.to_owned())
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Self::Plain(text)
    }
}

impl From<f64> for Text {
    fn from(number: f64) -> Self {
        Self::Number(number, Format::Auto)
    }
}

impl From<usize> for Text {
    fn from(count: usize) -> Self {
        Self::Number(count as f64, Format::Decimals(0))
    }
}

impl Locale {
    pub fn text(&self, text: &Text) -> String {
        match text {
            Text::Plain(text) => text.clone(),
            Text::Number(value, format) => self.number(*value, *format),
            Text::Phrase(key, values) => self.filled(key, values),
            Text::Heading(name) => self.heading(name),
            Text::Term(word) => self.term(word),
            Text::List(items) => {
                self.list(&items.iter().map(|item| self.text(item)).collect::<Vec<_>>())
            }
            Text::Joined(pieces) => pieces.iter().map(|piece| self.text(piece)).collect(),
        }
    }

    pub fn phrase(&self, key: &str) -> String {
        self.filled(key, &[])
    }

    /// For keys that a book's template asks for.
    pub fn known_phrase(&self, key: &str) -> Option<String> {
        self.entry(Section::Phrase, key)
    }

    pub fn term(&self, word: &str) -> String {
        self.entry(Section::Term, word)
            .unwrap_or_else(|| word.to_owned())
    }

    fn heading(&self, name: &str) -> String {
        self.entry(Section::Column, name).unwrap_or_else(|| {
            let mut letters = name.chars().map(|c| if c == '_' { ' ' } else { c });
            letters
                .next()
                .into_iter()
                .flat_map(char::to_uppercase)
                .chain(letters)
                .collect()
        })
    }

    pub fn list(&self, items: &[String]) -> String {
        match items {
            [] => self.term("none"),
            [only] => only.clone(),
            [first @ .., last] => format!("{} {} {last}", first.join(", "), self.term("and")),
        }
    }

    fn entry(&self, section: Section, key: &str) -> Option<String> {
        let wording = self
            .catalogues
            .iter()
            .find_map(|own| own.section(section).get(key))?;
        let is_swiss_german =
            self.code == "de" && matches!(self.region.as_deref(), Some("CH" | "LI"));
        Some(if is_swiss_german {
            wording
                .replace('ß', "ss")
                .replace('„', "«")
                .replace('“', "»")
        } else {
            wording.to_owned()
        })
    }

    fn filled(&self, key: &str, values: &[(String, Text)]) -> String {
        let is_one = matches!(value_for(values, "n"), Some(Text::Number(n, _)) if *n == 1.0);
        let singular = is_one
            .then(|| self.entry(Section::Phrase, &format!("{key}-one")))
            .flatten();
        let wording = singular.or_else(|| self.entry(Section::Phrase, key));
        debug_assert!(wording.is_some(), "no phrase `{key}` in locales/");
        let wording = wording.unwrap_or_else(|| key.to_owned());
        let mut pieces = wording.split('{');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for (gap, rest) in pieces.filter_map(|piece| piece.split_once('}')) {
            debug_assert!(
                value_for(values, gap).is_some(),
                "phrase `{key}` was given no `{gap}`"
            );
            text.extend(value_for(values, gap).map(|value| self.text(value)));
            text.push_str(rest);
        }
        text
    }
}

fn value_for<'a>(values: &'a [(String, Text)], gap: &str) -> Option<&'a Text> {
    values
        .iter()
        .find(|(name, _)| name == gap)
        .map(|(_, value)| value)
}
