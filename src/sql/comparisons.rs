//! Finding the comparisons in a query whose sides are each one name, value or call.

use unicode_normalization::UnicodeNormalization;

use super::tokens::{Kind, Token, bracket_ends, is_at, items};
use crate::values::Date;
use crate::values::{Parameters, Value};

/// Beside one of these, a name or a value is only a part of its side.
const BINDING: &str = "+ - * / % | . collate";

/// Each holds the position of its token.
#[derive(Clone)]
pub enum Operand {
    Name(usize),
    Call(usize),
    /// A literal or a parameter.
    Constant(usize, Value),
    /// `2024-01-31`, which SQLite takes for 1992.
    UnquotedDate(usize, String),
}

/// What is asked of the subject. A negation is not noted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Test {
    Equal,
    Above,
    Below,
}

pub struct Comparison {
    /// A name or a call, if either side is one.
    pub subject: Operand,
    pub test: Test,
    pub other: Operand,
}

pub fn find(tokens: &[Token<'_>], parameters: &Parameters) -> Vec<Comparison> {
    let reader = Reader {
        tokens,
        parameters,
        ends: bracket_ends(tokens),
    };
    let mut found = Vec::new();
    for start in (0..tokens.len()).filter(|&start| start == 0 || !tokens[start - 1].is_any(BINDING))
    {
        let Some((left, end)) = reader.operand(start) else {
            continue;
        };
        for (test, start) in reader.tests(start, end) {
            let Some((right, _)) = reader.operand(start) else {
                continue;
            };
            found.push(match (&left, test) {
                (Operand::Name(_) | Operand::Call(_), _) => Comparison {
                    subject: left.clone(),
                    test,
                    other: right,
                },
                (_, Test::Equal) => Comparison {
                    subject: right,
                    test,
                    other: left.clone(),
                },
                (_, Test::Above) => Comparison {
                    subject: right,
                    test: Test::Below,
                    other: left.clone(),
                },
                (_, Test::Below) => Comparison {
                    subject: right,
                    test: Test::Above,
                    other: left.clone(),
                },
            });
        }
    }
    found
}

struct Reader<'a> {
    tokens: &'a [Token<'a>],
    parameters: &'a Parameters,
    ends: Vec<usize>,
}

impl Reader<'_> {
    fn is(&self, index: usize, words: &str) -> bool {
        is_at(self.tokens, index, words)
    }

    /// The whole side that begins at `start`, and the position after it.
    fn operand(&self, start: usize) -> Option<(Operand, usize)> {
        let token = self.tokens.get(start)?;
        let (operand, end) = match token.kind {
            Kind::Word if self.is(start + 1, "(") => (Operand::Call(start), self.ends[start + 1]),
            Kind::Word
                if token.is("end") && self.tokens[..start].iter().any(|token| token.is("case")) =>
            {
                return None;
            }
            Kind::Word | Kind::Quoted => {
                let last = (start..)
                    .step_by(2)
                    .find(|&index| !self.is(index + 1, "."))?;
                self.tokens.get(last)?.name()?;
                (Operand::Name(last), last + 1)
            }
            Kind::Parameter => (
                Operand::Constant(start, self.parameters.get(&token.text[1..])?.clone()),
                start + 1,
            ),
            Kind::Literal if token.text.starts_with('\'') => {
                let text: String = token.text[1..]
                    .strip_suffix('\'')?
                    .replace("''", "'")
                    .nfc()
                    .collect();
                (Operand::Constant(start, text.into()), start + 1)
            }
            _ => self.figures(start)?,
        };
        (!self.is(end, BINDING)).then_some((operand, end))
    }

    /// A number or a date, which the tokens have cut at each point and dash.
    fn figures(&self, start: usize) -> Option<(Operand, usize)> {
        let (mut text, mut end) = (String::new(), start);
        while let Some(token) = self.tokens.get(end)
            && (token.is_number() || token.is_any(". - /"))
            && (end == start || self.tokens[end - 1].touches(token))
        {
            text += token.text;
            end += 1;
        }
        let operand = match text.parse::<f64>() {
            Ok(number) => Operand::Constant(start, number.into()),
            Err(_) => Date::read(&text).map(|_| Operand::UnquotedDate(start, text))?,
        };
        Some((operand, end))
    }

    /// What is asked of the side from `start` to `end`, each with the position of the other side.
    fn tests(&self, start: usize, end: usize) -> Vec<(Test, usize)> {
        let past = |words| (end..).find(|&index| !self.is(index, words)).unwrap_or(end);
        let keyword = past("not");
        if self.is(end, "= < > !") {
            let after = past("= < > !");
            let has = |sign| self.tokens[end..after].iter().any(|token| token.is(sign));
            let test = match (has("<"), has(">")) {
                (true, false) => Test::Below,
                (false, true) => Test::Above,
                _ => Test::Equal,
            };
            vec![(test, after)]
        } else if self.is(end, "is") {
            vec![(Test::Equal, past("is not distinct from"))]
        } else if self.is(keyword, "between") {
            let and = self.level(keyword).find(|&index| self.is(index, "and"));
            [(Test::Above, keyword + 1)]
                .into_iter()
                .chain(and.map(|and| (Test::Below, and + 1)))
                .collect()
        } else if self.is(keyword, "in") && self.is(keyword + 1, "(") {
            let first = (keyword + 2..)
                .find(|&index| !self.is(index, "select distinct"))
                .unwrap_or(end);
            let listed = items(self.tokens, &self.ends, first).into_iter();
            listed.map(|item| (Test::Equal, item.start)).collect()
        } else if start > 0 && self.is(start - 1, "case") && self.is(end, "when") {
            let branches = self
                .level(end)
                .take_while(|&index| !self.is(index, "case end"));
            branches
                .filter(|&index| self.is(index, "when"))
                .map(|index| (Test::Equal, index + 1))
                .collect()
        } else {
            Vec::new()
        }
    }

    fn level(&self, start: usize) -> impl Iterator<Item = usize> {
        super::tokens::level(self.tokens, &self.ends, start)
    }
}
