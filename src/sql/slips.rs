//! Habits of prose that SQL reads in another way: the apostrophe and the decimal comma.

use super::functions;
use super::tokens::{Kind, Token};
use crate::diagnostic::Diagnostic;

pub struct Slip {
    /// The position of its token.
    pub at: usize,
    pub fault: String,
    pub remedy: String,
}

impl Slip {
    pub fn error(&self) -> Diagnostic {
        Diagnostic::error(self.fault.clone()).hint(self.remedy.clone())
    }
}

/// `'Pays-d'Enhaut'`.
pub fn lone_apostrophe(tokens: &[Token<'_>]) -> Option<Slip> {
    let is_cut = |pair: &[Token<'_>]| {
        let before = pair[0]
            .text
            .strip_suffix('\'')
            .filter(|_| pair[0].kind == Kind::Literal);
        before.is_some_and(|text| text.ends_with(char::is_alphabetic) || text == "'")
            && pair[0].touches(&pair[1])
            && pair[1].kind == Kind::Word
            && !pair[1].is_any("and or as then else end when from")
    };
    let at = tokens.windows(2).position(is_cut)?;
    let (before, after) = (&tokens[at].text[1..], tokens[at + 1].text);
    let remedy = format!("write an apostrophe inside a text twice: `{before}'{after}`");
    Some(Slip {
        at,
        fault: format!("the apostrophe in `{before}{after}` ends the text"),
        remedy,
    })
}

/// `share > 0,005`, but not `round(100 * share / 2,1)` or `in (1,2)`.
pub fn decimal_comma(tokens: &[Token<'_>]) -> Option<Slip> {
    let mut in_list = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        if token.is("(") {
            let takes_list = |word: &Token<'_>| {
                word.is_any("in values ,") || functions::names().any(|name| word.is(name))
            };
            in_list.push(tokens[..index].last().is_some_and(takes_list));
        } else if token.is(")") {
            in_list.pop();
        } else if let [whole, comma, fraction, ..] = &tokens[index + 1..]
            && token.is_any("= < > + - * / between and then else")
            && in_list.last() != Some(&true)
            && (whole.is_number() && comma.is(",") && fraction.is_number())
            && (whole.touches(comma) && comma.touches(fraction))
        {
            let (whole, fraction) = (whole.text, fraction.text);
            let fault = format!("SQL reads `{whole},{fraction}` as two numbers");
            return Some(Slip {
                at: index + 1,
                fault,
                remedy: format!("write a decimal point: `{whole}.{fraction}`"),
            });
        }
    }
    None
}
