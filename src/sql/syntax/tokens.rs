//! SQL cut into tokens, for the places of things: the parser's tree has none.

use std::ops::Range;

use sqlite3_parser::lexer::Scanner;
pub use sqlite3_parser::lexer::sql::TokenType;
use sqlite3_parser::lexer::sql::Tokenizer;
use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Debug)]
pub struct Token<'a> {
    pub kind: TokenType,
    pub text: &'a str,
    pub range: Range<usize>,
}

impl Token<'_> {
    /// Whether `next` follows without a space.
    pub fn touches(&self, next: &Token<'_>) -> bool {
        self.range.end == next.range.start
    }
}

/// Up to the first thing that is no token, such as a quotation mark that is never closed.
pub fn tokens(sql: &str) -> Vec<Token<'_>> {
    let (mut scanner, mut tokens) = (Scanner::new(Tokenizer::new()), Vec::new());
    while let Ok((start, Some((_, kind)), end)) = scanner.scan(sql.as_bytes()) {
        let Some(text) = sql.get(start..end) else {
            break;
        };
        tokens.push(Token {
            kind,
            text,
            range: start..end,
        });
    }
    tokens
}

/// A name or a text without its quotes, with accents composed as they are in the data.
pub fn unquoted(written: &str) -> String {
    let inner = written
        .get(1..written.len().saturating_sub(1))
        .unwrap_or_default();
    match written.get(..1) {
        Some("[") => inner.nfc().collect(),
        Some(quote @ ("\"" | "'" | "`")) => inner.replace(&quote.repeat(2), quote).nfc().collect(),
        _ => written.nfc().collect(),
    }
}

pub fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// The ranges of the results of the `select` whose list begins with `tokens`. A result without an alias is
/// named by its text.
pub fn result_ranges(tokens: &[Token<'_>]) -> Vec<Range<usize>> {
    use TokenType::*;
    let (mut ranges, mut open, mut depth) = (Vec::new(), None::<Range<usize>>, 0);
    for (index, token) in tokens.iter().enumerate() {
        let follows_distinct = index > 1 && tokens[index - 1].kind == TK_DISTINCT;
        match token.kind {
            TK_DISTINCT | TK_ALL if index == 0 => continue,
            TK_FROM if follows_distinct => {}
            TK_RP | TK_SEMI | TK_FROM | TK_WHERE | TK_GROUP | TK_HAVING | TK_ORDER | TK_LIMIT
            | TK_UNION | TK_INTERSECT | TK_EXCEPT
                if depth == 0 =>
            {
                break;
            }
            TK_COMMA if depth == 0 => {
                ranges.extend(open.take());
                continue;
            }
            TK_LP => depth += 1,
            TK_RP => depth -= 1,
            _ => {}
        }
        open = Some(open.map_or(token.range.start, |range| range.start)..token.range.end);
    }
    ranges.extend(open);
    ranges
}
