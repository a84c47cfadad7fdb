//! From bytes to clean text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

/// Many short texts in one allocation.
#[derive(Clone, Debug, Default)]
pub struct Texts {
    text: String,
    ends: Vec<usize>,
}

impl Texts {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, code: usize) -> &str {
        &self.text[code.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[code]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|code| self.get(code))
    }

    pub fn push(&mut self, text: &str) {
        self.text.push_str(text);
        self.ends.push(self.text.len());
    }
}

impl<S: AsRef<str>> FromIterator<S> for Texts {
    fn from_iter<I: IntoIterator<Item = S>>(items: I) -> Self {
        let mut texts = Self::default();
        items.into_iter().for_each(|item| texts.push(item.as_ref()));
        texts
    }
}

/// The encoding of a file with these cells. One proper UTF-8 character beyond ASCII is hardly ever chance.
pub fn detect<'a>(words: impl Iterator<Item = &'a [u8]>) -> &'static Encoding {
    // Both are our own choice. So many words settle the matter, and more would only take time.
    const WORDS_SAMPLED: usize = 10_000;
    // One proper word in so many makes it UTF-8, so that a damaged file is reported and not read as another encoding.
    const PROPER_ONE_IN: usize = 10;
    let mut foreign: Vec<&[u8]> = words
        .filter(|word| !word.is_ascii())
        .take(WORDS_SAMPLED)
        .collect();
    let proper = foreign
        .iter()
        .filter(|word| str::from_utf8(word).is_ok())
        .count();
    if proper * PROPER_ONE_IN >= foreign.len() {
        return UTF_8;
    }
    foreign.sort_unstable();
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    for word in foreign {
        detector.feed(word, false);
        detector.feed(b" ", false);
    }
    detector.feed(b"", true);
    // A few names say little, so the guess leans to western Europe.
    detector.guess(Some(b"ch"), Utf8Detection::Deny)
}

/// `None` if the bytes are not text in this encoding, or if it was only detected and they make no sense in it.
pub fn decoded<'a>(
    bytes: &'a [u8],
    encoding: &'static Encoding,
    is_detected: bool,
) -> Option<Cow<'a, str>> {
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes)?;
    let is_unclear = is_detected && encoding != UTF_8 && !bytes.is_ascii() && is_garbled(&text);
    (!is_unclear).then_some(text)
}

/// The accents of the old DOS and Macintosh encodings come out as control characters, or as signs inside words.
fn is_garbled(text: &str) -> bool {
    text.contains(|c| ('\u{80}'..'\u{a0}').contains(&c))
        || text.chars().zip(text.chars().skip(1)).any(is_misplaced)
}

fn is_misplaced((letter, next): (char, char)) -> bool {
    (letter.is_alphabetic() && "‚„ƒˆŸ".contains(next))
        || (letter.is_lowercase() && "ŠŽ".contains(next))
}

/// Text that is good enough for a first look or a message.
pub fn guessed(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(
        |_| WINDOWS_1252.decode_without_bom_handling(bytes).0,
        Cow::Borrowed,
    )
}

/// Without padding, with composed accents and ordinary spaces, and with `0123` for Excel's `="0123"`.
pub fn clean(text: &str) -> Cow<'_, str> {
    let text = text.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\0' | '\x1a' | '\u{200b}' | '\u{feff}')
    });
    let text = text
        .strip_prefix("=\"")
        .and_then(|rest| rest.strip_suffix('"'))
        .unwrap_or(text);
    if text.is_ascii() {
        return Cow::Borrowed(text);
    }
    Cow::Owned(
        text.nfc()
            .map(|c| {
                if matches!(c, '\u{a0}' | '\u{202f}' | '\u{2009}') {
                    ' '
                } else {
                    c
                }
            })
            .collect(),
    )
}
