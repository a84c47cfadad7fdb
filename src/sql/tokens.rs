//! SQL cut into tokens, just finely enough to tell names and operators from strings and comments.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::values::folded;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A keyword or a bare name.
    Word,
    /// A name between `"`, backticks or square brackets.
    Quoted,
    /// A string or a number.
    Literal,
    /// `:name`.
    Parameter,
    Symbol,
}

#[derive(Clone, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub range: Range<usize>,
}

impl Token<'_> {
    /// Whether this is that keyword or symbol.
    pub fn is(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    pub fn is_any(&self, words: &str) -> bool {
        words.split(' ').any(|word| self.is(word))
    }

    /// Whether these are digits, which a point ends.
    pub fn is_number(&self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_digit())
    }

    /// Whether `next` follows without a space.
    pub fn touches(&self, next: &Token<'_>) -> bool {
        self.range.end == next.range.start
    }

    /// The name that it could be, without any quotes.
    pub fn name(&self) -> Option<String> {
        match self.kind {
            Kind::Word => Some(self.text.to_owned()),
            Kind::Quoted => {
                let (quote, inner) = (&self.text[..1], self.text.get(1..self.text.len() - 1)?);
                Some(if quote == "[" {
                    inner.to_owned()
                } else {
                    inner.replace(&quote.repeat(2), quote)
                })
            }
            _ => None,
        }
    }

    pub fn names(&self, wanted: &str) -> bool {
        self.name()
            .is_some_and(|name| folded(&name) == folded(wanted))
    }
}

/// Spaces and comments are left out.
pub fn tokens(sql: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut start) = (Vec::new(), 0);
    while let Some(first) = sql[start..].chars().next() {
        let rest = &sql[start..];
        let through = |from: usize, end: &str| {
            rest[from..]
                .find(end)
                .map_or(rest.len(), |at| from + at + end.len())
        };
        let word = |from: usize| {
            rest[from..]
                .find(|c| !is_in_word(c))
                .map_or(rest.len(), |at| from + at)
        };
        let (kind, length) = match first {
            _ if first.is_ascii_whitespace() => (None, 1),
            '-' if rest.starts_with("--") => (None, through(2, "\n")),
            '/' if rest.starts_with("/*") => (None, through(2, "*/")),
            '\'' => (Some(Kind::Literal), quoted_length(rest)),
            '"' | '`' => (Some(Kind::Quoted), quoted_length(rest)),
            '[' => (Some(Kind::Quoted), through(1, "]")),
            ':' if word(1) > 1 => (Some(Kind::Parameter), word(1)),
            '0'..='9' => (Some(Kind::Literal), word(0)),
            _ if is_in_word(first) => (Some(Kind::Word), word(0)),
            _ => (Some(Kind::Symbol), 1),
        };
        tokens.extend(kind.map(|kind| Token {
            kind,
            text: &rest[..length],
            range: start..start + length,
        }));
        start += length;
    }
    tokens
}

fn is_in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '$' || !c.is_ascii()
}

/// A doubled quote does not end the token.
fn quoted_length(text: &str) -> usize {
    let (bytes, mut at) = (text.as_bytes(), 1);
    while let Some(found) = memchr::memchr(bytes[0], &bytes[at..]) {
        at += found + 1;
        if bytes.get(at) != Some(&bytes[0]) {
            return at;
        }
        at += 1;
    }
    text.len()
}

/// Whether there is a token at `index`, and it is one of these keywords or symbols.
pub fn is_at(tokens: &[Token<'_>], index: usize, words: &str) -> bool {
    tokens.get(index).is_some_and(|token| token.is_any(words))
}

/// For each opening bracket, the position of the token after its closing one.
pub fn bracket_ends(tokens: &[Token<'_>]) -> Vec<usize> {
    let (mut ends, mut open) = (vec![tokens.len(); tokens.len()], Vec::new());
    for (index, token) in tokens.iter().enumerate() {
        if token.is("(") {
            open.push(index);
        } else if let Some(start) = open.pop_if(|_| token.is(")")) {
            ends[start] = index + 1;
        }
    }
    ends
}

/// The positions from `start` to the end of the brackets around it, without what is in further brackets.
pub fn level(
    tokens: &[Token<'_>],
    bracket_ends: &[usize],
    start: usize,
) -> impl Iterator<Item = usize> {
    let next = |&index: &usize| {
        Some(if tokens.get(index)?.is("(") {
            bracket_ends[index]
        } else {
            index + 1
        })
    };
    std::iter::successors(Some(start), next)
        .take_while(|&index| index < tokens.len() && !tokens[index].is(")"))
}

/// What stands between the commas of the list that begins at `start`: of values, or of a `select`.
pub fn items(tokens: &[Token<'_>], bracket_ends: &[usize], start: usize) -> Vec<Range<usize>> {
    const AFTER_LIST: &str = "from where group order limit union intersect except ;";
    let mut items = vec![start..start; 1];
    for index in level(tokens, bracket_ends, start) {
        let token = &tokens[index];
        if token.is_any(AFTER_LIST) && !(index > 0 && tokens[index - 1].is("distinct")) {
            break;
        } else if token.is(",") {
            items.push(index + 1..index + 1);
        } else if let Some(item) = items.last_mut() {
            item.end = if token.is("(") {
                bracket_ends[index]
            } else {
                index + 1
            };
        }
    }
    items.retain(|item| !item.is_empty());
    items
}

/// The position after the call whose name is at `index`, and after its `filter (…)` if it has one.
pub fn call_end(tokens: &[Token<'_>], bracket_ends: &[usize], index: usize) -> usize {
    let end = bracket_ends[index + 1];
    if is_at(tokens, end, "filter") && is_at(tokens, end + 1, "(") {
        bracket_ends[end + 1]
    } else {
        end
    }
}

/// Whether the tokens stay inside a pair of brackets that is put around them.
pub fn is_one_expression(tokens: &[Token<'_>]) -> bool {
    let step = |depth: usize, token: &Token<'_>| match token.text {
        "(" => Some(depth + 1),
        ")" => depth.checked_sub(1),
        ";" => None,
        _ => Some(depth),
    };
    !tokens.is_empty() && tokens.iter().try_fold(0, step) == Some(0)
}

pub fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// The names that follow `as`, folded.
pub fn aliases(tokens: &[Token<'_>]) -> BTreeSet<String> {
    let names = tokens
        .windows(2)
        .filter(|pair| pair[0].is("as"))
        .filter_map(|pair| pair[1].name());
    names.map(|name| folded(&name)).collect()
}
