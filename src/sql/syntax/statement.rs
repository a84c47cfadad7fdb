//! A query or a condition as the author wrote it, parsed once.

use std::collections::BTreeSet;

use super::parse::{Parsed, parse};
use super::tokens::{Token, TokenType, tokens, unquoted};
use super::tree::{At, Expr, Query, Select};
use super::{typos, unparsed};
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::values::folded;

const BEFORE_CONDITION: &str = "select 1 where (";
/// A condition may end in a comment.
const AFTER_CONDITION: &str = "\n)";

pub struct Statement {
    pub text: String,
    /// Where it stands. A condition lies between quotes, which may hold escapes.
    pub written: Span,
    parsed: Option<Parsed>,
}

impl Statement {
    pub fn query(written: &Span) -> Result<Self> {
        use TokenType::{TK_SELECT, TK_SEMI, TK_VALUES, TK_WITH};
        let mut statement = Self {
            text: written.text().to_owned(),
            written: written.clone(),
            parsed: None,
        };
        let tokens = tokens(written.text());
        let second = tokens
            .iter()
            .skip_while(|token| token.kind != TK_SEMI)
            .find(|token| token.kind != TK_SEMI);
        let error = match (tokens.first(), second) {
            (None, _) => Diagnostic::error("there is no query here").at(written),
            (Some(first), _) if !matches!(first.kind, TK_SELECT | TK_WITH | TK_VALUES) => statement
                .error(
                    &first.range,
                    format!("a query cannot begin with `{}`", first.text),
                ),
            (_, Some(second)) => statement.error(&second.range, "a second statement begins here"),
            _ => {
                statement.parsed = parse(written.text(), 0);
                return Ok(statement);
            }
        };
        Err(error.hint("an `sql` block holds one query that begins with `select` or `with`, and changes nothing").into())
    }

    pub fn condition(text: &str, written: &Span) -> Result<Self> {
        let tokens = tokens(text);
        if !is_one_expression(&tokens) {
            let error = typos::lone_apostrophe(&tokens)
                .map(|typo| typo.error())
                .unwrap_or_else(|| {
                    Diagnostic::error("this key takes one condition, with its brackets in pairs")
                        .hint("write it as in `\"year = 2024 and sex = 'f'\"`")
                });
            return Err(error.at(written).into());
        }
        let parsed = parse(
            &[BEFORE_CONDITION, text, AFTER_CONDITION].concat(),
            BEFORE_CONDITION.len(),
        );
        Ok(Self {
            text: text.to_owned(),
            written: written.clone(),
            parsed,
        })
    }

    /// `None` if the parser cannot read it. SQLite then says what is wrong, or runs it all the same.
    pub fn tree(&self) -> Option<&Query> {
        self.parsed.as_ref().map(|parsed| &parsed.query)
    }

    pub fn condition_tree(&self) -> Option<&Expr> {
        match &self.tree()?.selects.first()?.1 {
            Select::Rows(rows) => rows.filter.as_ref(),
            Select::Values(_) => None,
        }
    }

    /// The tables that it reads, as written (`cabg`, `ny.units`). Without a tree, they are those of its
    /// names whose block `exists`.
    pub fn tables(&self, exists: impl Fn(&str) -> bool) -> Vec<(String, Span)> {
        let named = match &self.parsed {
            Some(parsed) => parsed.tables.clone(),
            None => unparsed::tables(&self.tokens(), exists),
        };
        let mut tables: Vec<(String, Span)> = Vec::new();
        for (name, at) in named {
            if tables
                .iter()
                .all(|(known, _)| !known.eq_ignore_ascii_case(&name))
            {
                tables.push((name, self.span(&at)));
            }
        }
        tables
    }

    /// The parameters (`:period`) that it uses.
    pub fn parameters(&self) -> BTreeSet<String> {
        let variables = self
            .tokens()
            .into_iter()
            .filter(|token| token.kind == TokenType::TK_VARIABLE);
        variables
            .filter_map(|token| Some(token.text.strip_prefix(':')?.to_owned()))
            .collect()
    }

    /// Whether it may read a column of this name.
    pub fn mentions(&self, column: &str) -> bool {
        let wanted = folded(column);
        match &self.parsed {
            Some(parsed) => parsed.columns.iter().any(|name| folded(name) == wanted),
            None => self.place_of(column).is_some(),
        }
    }

    /// Whether it may read columns without naming them, through `*` or a natural join.
    pub fn takes_all_columns(&self) -> bool {
        use TokenType::{TK_ALL, TK_COMMA, TK_DISTINCT, TK_DOT, TK_SELECT, TK_STAR};
        self.tokens().windows(2).any(|pair| {
            let begins_result = matches!(
                pair[0].kind,
                TK_SELECT | TK_DISTINCT | TK_ALL | TK_COMMA | TK_DOT
            );
            (begins_result && pair[1].kind == TK_STAR)
                || pair[0].text.eq_ignore_ascii_case("natural")
        })
    }

    /// Where this name first stands.
    pub fn place_of(&self, name: &str) -> Option<At> {
        let wanted = folded(name);
        Some(
            self.tokens()
                .into_iter()
                .find(|token| folded(&unquoted(token.text)) == wanted)?
                .range,
        )
    }

    /// As SQLite gets it if there is no tree, and for each of its tokens the place in both texts.
    pub fn as_written(&self, tables: &[&str]) -> (String, Vec<(usize, At)>) {
        unparsed::for_sqlite(&self.text, &self.tokens(), tables)
    }

    pub fn tokens(&self) -> Vec<Token<'_>> {
        tokens(&self.text)
    }

    pub fn span(&self, at: &At) -> Span {
        match self.written.text().find(&self.text) {
            Some(start) => self
                .written
                .part(start + at.start.min(self.text.len())..start + at.end.min(self.text.len())),
            None => self
                .written
                .narrowed_to(self.text.get(at.clone()).unwrap_or_default()),
        }
    }

    pub fn error(&self, at: &At, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(&self.span(at))
    }
}

/// Whether the tokens stay inside a pair of brackets that is put around them.
fn is_one_expression(tokens: &[Token<'_>]) -> bool {
    let mut depth = 0;
    for token in tokens {
        match token.kind {
            TokenType::TK_LP => depth += 1,
            TokenType::TK_RP if depth > 0 => depth -= 1,
            TokenType::TK_RP | TokenType::TK_SEMI => return false,
            _ => {}
        }
    }
    !tokens.is_empty() && depth == 0
}
