//! Text to a syntax tree, with R's precedence of operators.
//!
//! It parses by precedence climbing: read an operand, then take each following operator that binds more
//! tightly than the one before the operand. So precedence is a table, and needs no function for each level.

use unicode_normalization::UnicodeNormalization;

use super::expression::{Expression, continues_name};
use crate::diagnostic::{Diagnostic, Errors, Result};

/// Operators with how tightly they bind. One that begins another comes after it.
const INFIX: [(&str, u8); 17] = [
    ("==", 6),
    ("!=", 6),
    ("<=", 6),
    (">=", 6),
    ("<", 6),
    (">", 6),
    ("=", 1),
    ("~", 2),
    ("|", 3),
    ("&", 4),
    ("+", 7),
    ("-", 7),
    ("*", 8),
    ("/", 8),
    ("%in%", 9),
    (":", 10),
    ("^", 12),
];
const PREFIX: [(&str, u8); 4] = [("~", 2), ("!", 5), ("-", 11), ("+", 11)];
/// The tree is walked by recursion, so its size is limited.
const MOST_OPERANDS: usize = 300;
/// Our choice: enough characters for the author to find the place of an error.
const EXCERPT_LENGTH: usize = 20;

pub fn parse(text: &str) -> Result<Expression> {
    let mut parser = Parser {
        rest: text.trim(),
        operands: 0,
    };
    let expression = parser.expression(0)?;
    if parser.rest.is_empty() {
        Ok(expression)
    } else {
        Err(parser.expected("an operator such as `+`"))
    }
}

struct Parser<'a> {
    rest: &'a str,
    operands: usize,
}

impl<'a> Parser<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest.trim_start();
        taken
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest.starts_with(token) && !self.take(token.len()).is_empty()
    }

    fn expected(&self, what: &str) -> Errors {
        let found: String = self.rest.chars().take(EXCERPT_LENGTH).collect();
        let place = if found.is_empty() {
            "at its end".to_owned()
        } else {
            format!("before `{found}`")
        };
        Diagnostic::error(format!("the formula needs {what} {place}"))
            .hint(
                "write it as in R, `died ~ age + sex`, with backticks around a name that has spaces or signs",
            )
            .into()
    }

    /// An expression whose operators all bind more tightly than `floor`.
    fn expression(&mut self, floor: u8) -> Result<Expression> {
        let mut left = self.operand()?;
        while let Some((operator, power)) = INFIX
            .into_iter()
            .find(|(sign, _)| self.rest.starts_with(sign))
        {
            if power <= floor {
                break;
            }
            self.take(operator.len());
            let right = self.expression(power - u8::from(operator == "^"))?;
            left = Expression::Infix(left.into(), operator, right.into());
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Expression> {
        self.operands += 1;
        if self.operands > MOST_OPERANDS {
            let error =
                Diagnostic::error(format!("the formula has more than {MOST_OPERANDS} parts"));
            return Err(error.hint("prepare its columns in an `sql` block").into());
        }
        if let Some((operator, power)) = PREFIX.into_iter().find(|(sign, _)| self.eat(sign)) {
            return Ok(Expression::Prefix(operator, self.expression(power)?.into()));
        }
        if self.eat("(") {
            let inner = self.expression(0)?;
            return if self.eat(")") {
                Ok(Expression::Parentheses(inner.into()))
            } else {
                Err(self.expected("`)`"))
            };
        }
        match self.rest.chars().next() {
            Some('`') => Ok(Expression::Name(self.quoted('`')?)),
            Some(quote @ ('"' | '\'')) => Ok(Expression::Text(self.quoted(quote)?)),
            Some(letter) if continues_name(letter) => self.number().map_or_else(|| self.name(), Ok),
            _ => Err(self.expected("a name or a number")),
        }
    }

    fn quoted(&mut self, quote: char) -> Result<String> {
        let length = self.rest[1..]
            .find(quote)
            .ok_or_else(|| self.expected("a closing quote for the one"))?;
        Ok(self.take(length + 2)[1..=length].nfc().collect())
    }

    fn word_length(&self, from: usize) -> usize {
        self.rest[from..]
            .find(|letter| !continues_name(letter))
            .map_or(self.rest.len(), |length| from + length)
    }

    fn number(&mut self) -> Option<Expression> {
        let mut length = self.word_length(0);
        if self.rest[..length].ends_with(['e', 'E']) && self.rest[length..].starts_with(['+', '-'])
        {
            length = self.word_length(length + 1);
        }
        let number = self.rest[..length]
            .parse()
            .ok()
            .filter(|_| !self.rest.starts_with(char::is_alphabetic))?;
        self.take(length);
        Some(Expression::Number(number))
    }

    fn name(&mut self) -> Result<Expression> {
        let mut length = self.word_length(0);
        // A function with its package, as in `splines::ns`.
        if self.rest[length..].starts_with("::") {
            length = self.word_length(length + 2);
        }
        let name = self.take(length).to_owned();
        if !self.eat("(") {
            return Ok(match name.as_str() {
                "TRUE" | "FALSE" => Expression::Truth(name == "TRUE"),
                _ => Expression::Name(name),
            });
        }
        let mut arguments = vec![self.expression(0)?];
        while self.eat(",") {
            arguments.push(self.expression(0)?);
        }
        if self.eat(")") {
            Ok(Expression::Call(name, arguments))
        } else {
            Err(self.expected("`)`"))
        }
    }
}
