//! Each `select` of a query, cut into its list of results and its clauses.

use std::ops::Range;

use super::tokens::{Token, bracket_ends, items, level};

pub struct Select<'a> {
    tokens: &'a [Token<'a>],
    /// The positions of each result.
    pub items: Vec<Range<usize>>,
    pub list: &'a [Token<'a>],
    /// From `from` on.
    pub clauses: &'a [Token<'a>],
}

pub fn find<'a>(tokens: &'a [Token<'a>]) -> Vec<Select<'a>> {
    let ends = bracket_ends(tokens);
    let select = |start: usize| {
        let items = items(tokens, &ends, start + 1);
        let list_end = items.last().map_or(start + 1, |item| item.end);
        let clauses = level(tokens, &ends, list_end)
            .take_while(|&at| !tokens[at].is_any("union intersect except"));
        let end =
            clauses.last().map_or(
                list_end,
                |at| if tokens[at].is("(") { ends[at] } else { at + 1 },
            );
        Select {
            tokens,
            items,
            list: &tokens[start..list_end],
            clauses: &tokens[list_end..end],
        }
    };
    (0..tokens.len())
        .filter(|&at| tokens[at].is("select"))
        .map(select)
        .collect()
}

impl Select<'_> {
    /// The names that follow `as`, each with what it names.
    pub fn aliases(&self) -> impl Iterator<Item = (String, &[Token<'_>])> {
        self.items
            .iter()
            .filter_map(|item| match &self.tokens[item.clone()] {
                [meaning @ .., word, alias] if word.is("as") => Some((alias.name()?, meaning)),
                _ => None,
            })
    }
}
