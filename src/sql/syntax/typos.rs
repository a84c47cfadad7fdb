//! Habits of prose that SQL reads in another way: the apostrophe, the decimal comma and a date with points.

use super::tokens::{Token, TokenType::*};
use super::tree::At;
use crate::diagnostic::Diagnostic;
use crate::values::Date;
use crate::values::comparison::date_remedy;

pub struct Typo {
    pub at: At,
    pub fault: String,
    pub remedy: String,
}

impl Typo {
    pub fn error(&self) -> Diagnostic {
        Diagnostic::error(self.fault.clone()).hint(self.remedy.clone())
    }

    pub fn unquoted_date(text: &str, at: At) -> Self {
        Self {
            at,
            fault: format!("the date `{text}` needs quotes, or it is arithmetic"),
            remedy: date_remedy(text),
        }
    }
}

/// What may have kept a query from being read.
pub fn any(tokens: &[Token<'_>]) -> Option<Typo> {
    lone_apostrophe(tokens)
        .or_else(|| decimal_comma(tokens))
        .or_else(|| date_with_points(tokens))
}

/// `'Pays-d'Enhaut'`.
pub fn lone_apostrophe(tokens: &[Token<'_>]) -> Option<Typo> {
    let pair = tokens.windows(2).find(|pair| {
        pair[0].kind == TK_STRING && pair[1].kind == TK_ID && pair[0].touches(&pair[1])
    })?;
    let (before, after) = (&pair[0].text[1..], pair[1].text);
    Some(Typo {
        at: pair[0].range.clone(),
        fault: format!("the apostrophe in `{before}{after}` ends the text"),
        remedy: format!("write an apostrophe inside a text twice: `{before}'{after}`"),
    })
}

/// `share > 0,005`, but not `round(100 * share / 2,1)` or `in (1,2)`.
pub fn decimal_comma(tokens: &[Token<'_>]) -> Option<Typo> {
    // For each open bracket, whether commas belong in it.
    let mut in_list = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            TK_LP => in_list.push(
                index > 0
                    && matches!(
                        tokens[index - 1].kind,
                        TK_ID | TK_IF | TK_REPLACE | TK_IN | TK_VALUES | TK_COMMA
                    ),
            ),
            TK_RP => drop(in_list.pop()),
            TK_EQ | TK_NE | TK_LT | TK_LE | TK_GT | TK_GE | TK_PLUS | TK_MINUS | TK_STAR
            | TK_SLASH | TK_BETWEEN | TK_AND | TK_THEN | TK_ELSE => {
                if let [whole, comma, fraction, ..] = &tokens[index + 1..]
                    && in_list.last() != Some(&true)
                    && [whole.kind, comma.kind, fraction.kind] == [TK_INTEGER, TK_COMMA, TK_INTEGER]
                    && whole.touches(comma)
                    && comma.touches(fraction)
                {
                    return Some(Typo {
                        at: whole.range.clone(),
                        fault: format!(
                            "SQL reads `{},{}` as two numbers",
                            whole.text, fraction.text
                        ),
                        remedy: format!(
                            "write a decimal point: `{}.{}`",
                            whole.text, fraction.text
                        ),
                    });
                }
            }
            _ => {}
        }
    }
    None
}

/// `31.01.2024`, which is the numbers `31.01` and `.2024`.
fn date_with_points(tokens: &[Token<'_>]) -> Option<Typo> {
    let pair = tokens.windows(2).find(|pair| {
        pair[0].kind == TK_FLOAT && pair[1].kind == TK_FLOAT && pair[0].touches(&pair[1])
    })?;
    let text = [pair[0].text, pair[1].text].concat();
    Date::read(&text).map(|_| Typo::unquoted_date(&text, pair[0].range.start..pair[1].range.end))
}
