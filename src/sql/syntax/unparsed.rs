//! The little that is done for a query without a tree: finding its tables, and making division real.

use super::tokens::{Token, TokenType, quoted, unquoted};
use super::tree::At;

/// Stands for `/`. It is odd enough to be taken out again from the name of a column that has no alias.
pub const REAL_DIVISION: &str = "*1.0000000/";

/// The name that begins at a token where a table can stand, and how many tokens it has.
fn table_at(tokens: &[Token<'_>], index: usize) -> Option<(String, usize)> {
    use TokenType::{TK_COMMA, TK_DOT, TK_FROM, TK_IN, TK_JOIN, TK_LP};
    if !matches!(
        tokens.get(index.checked_sub(1)?)?.kind,
        TK_FROM | TK_JOIN | TK_IN | TK_COMMA | TK_LP
    ) {
        return None;
    }
    match &tokens[index..] {
        [block, dot, table, ..] if dot.kind == TK_DOT => Some((
            format!("{}.{}", unquoted(block.text), unquoted(table.text)),
            3,
        )),
        [block, ..] => Some((unquoted(block.text), 1)),
        [] => None,
    }
}

pub fn tables(tokens: &[Token<'_>], exists: impl Fn(&str) -> bool) -> Vec<(String, At)> {
    let mut found = Vec::new();
    for index in 0..tokens.len() {
        if let Some((name, length)) = table_at(tokens, index).filter(|(name, _)| exists(name)) {
            found.push((
                name,
                tokens[index].range.start..tokens[index + length - 1].range.end,
            ));
        }
    }
    found
}

/// The text with `ny.units` as one name, and for each token its end there and its place in `text`.
pub fn for_sqlite(text: &str, tokens: &[Token<'_>], tables: &[&str]) -> (String, Vec<(usize, At)>) {
    let (mut sql, mut places, mut copied, mut index) = (String::new(), Vec::new(), 0, 0);
    while let Some(token) = tokens.get(index) {
        sql += &text[copied..token.range.start];
        match table_at(tokens, index)
            .filter(|(name, length)| *length > 1 && tables.contains(&name.as_str()))
        {
            Some((name, length)) => {
                index += length - 1;
                sql += &quoted(&name);
                if !tokens
                    .get(index + 1)
                    .is_some_and(|next| matches!(next.kind, TokenType::TK_AS | TokenType::TK_ID))
                {
                    sql += &format!(" as {}", tokens[index].text);
                }
            }
            None if token.kind == TokenType::TK_SLASH => sql += REAL_DIVISION,
            None => sql += token.text,
        }
        places.push((sql.len(), token.range.clone()));
        copied = tokens[index].range.end;
        index += 1;
    }
    (sql + &text[copied..], places)
}
