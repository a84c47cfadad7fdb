//! The state in which our tree is made of the parser's.
//!
//! The parser keeps no places. Its names and values come in the order of the text, though, so each is found by
//! moving on through the tokens.

use std::collections::BTreeSet;

use sqlite3_parser::ast;

use super::tokens::{Token, unquoted};
use super::tree::At;

/// Every pass over the tree recurses, and must fit a thread's stack.
const MOST_DEPTH: usize = 250;

pub struct Builder<'a> {
    pub sql: &'a str,
    pub start: usize,
    pub tokens: Vec<Token<'a>>,
    /// The first token that has not been passed, and the first that may be another `select`.
    pub next: usize,
    pub next_select: usize,
    pub depth: usize,
    pub tables: Vec<(String, At)>,
    pub columns: BTreeSet<String>,
}

impl Builder<'_> {
    /// The place of the next token with this text.
    pub fn find(&mut self, text: &str) -> At {
        if let Some(ahead) = self.tokens[self.next..]
            .iter()
            .position(|token| token.text.eq_ignore_ascii_case(text))
        {
            self.next += ahead + 1;
        }
        self.last_place()
    }

    pub fn last_place(&self) -> At {
        let range = &self.tokens[self.next.saturating_sub(1)].range;
        range.start.saturating_sub(self.start)..range.end.saturating_sub(self.start)
    }

    pub fn name(&mut self, written: &str) -> String {
        self.find(written);
        unquoted(written)
    }

    pub fn alias(&mut self, alias: Option<&ast::As<'_>>) -> Option<String> {
        let (ast::As::As(name) | ast::As::Elided(name)) = alias?;
        Some(self.name(name.0))
    }

    pub fn descend(&mut self) -> Option<()> {
        self.depth += 1;
        (self.depth < MOST_DEPTH).then_some(())
    }
}
