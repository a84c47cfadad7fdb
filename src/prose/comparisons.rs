//! Makes comparisons strict.
//!
//! The engine orders anything against anything, so that a whole column, a hidden count or a missing value would
//! be greater or less than 1 without a word. It has no hook for this, so `a < b` is rewritten as a call.

use std::ops::Range;

use crate::source::code_in_tags;

pub const FUNCTION: &str = "__compared";
const OPERATORS: [&str; 6] = ["==", "!=", "<=", ">=", "<", ">"];
const KEYWORDS: [&str; 7] = ["and", "or", "not", "if", "elif", "else", "in"];

/// `a < b`, or a longer chain such as `a < b < c`.
#[derive(Debug, Default)]
pub struct Chain {
    pub operands: Vec<Range<usize>>,
}

/// A template with its comparisons rewritten.
#[derive(Clone, Debug, Default)]
pub struct Rewritten {
    pub text: String,
    /// For each insertion, where it ends in `text` and where it stands in the original.
    insertions: Vec<(usize, usize)>,
}

impl Rewritten {
    pub fn template(original: &str) -> Self {
        Self::new(
            original,
            code_in_tags(original).flat_map(|inside| chains(original, inside)),
        )
    }

    pub fn expression(original: &str) -> Self {
        Self::new(original, chains(original, 0..original.len()).into_iter())
    }

    fn new(original: &str, chains: impl Iterator<Item = Chain>) -> Self {
        let mut wanted: Vec<(usize, String)> = Vec::new();
        for Chain { operands } in chains {
            wanted.push((
                operands[0].start,
                format!("{FUNCTION}({},", operands[0].start),
            ));
            for pair in operands.windows(2) {
                wanted.extend([
                    (pair[0].end, ",'".to_owned()),
                    (pair[1].start, "',".to_owned()),
                ]);
            }
            wanted.push((operands[operands.len() - 1].end, ")".to_owned()));
        }
        wanted.sort_by_key(|(at, _)| *at);
        let (mut rewritten, mut copied) = (Self::default(), 0);
        for (at, insertion) in wanted {
            rewritten.text.extend([&original[copied..at], &insertion]);
            rewritten.insertions.push((rewritten.text.len(), at));
            copied = at;
        }
        rewritten.text.push_str(&original[copied..]);
        rewritten
    }

    /// Where a range of the rewritten text stands in the original.
    pub fn original(&self, range: Range<usize>) -> Range<usize> {
        let back = |at: usize| {
            let passed = self.insertions.partition_point(|(end, _)| *end <= at);
            let (end, original) = passed
                .checked_sub(1)
                .map_or((0, 0), |last| self.insertions[last]);
            (original + at - end).min(
                self.insertions
                    .get(passed)
                    .map_or(usize::MAX, |(_, next)| *next),
            )
        };
        back(range.start)..back(range.end)
    }
}

/// The comparisons in a range of `text` that holds an expression or a statement.
pub fn chains(text: &str, range: Range<usize>) -> Vec<Chain> {
    /// A pair of brackets: the chain so far, and the operand that is being read.
    #[derive(Default)]
    struct Level(Chain, Option<Range<usize>>);
    let mut found = Vec::new();
    let mut close = |Level(mut chain, operand): Level| {
        chain.operands.extend(operand);
        found.extend((chain.operands.len() > 1).then_some(chain));
    };
    let (mut outer, mut level, mut at) = (Vec::new(), Level::default(), range.start);
    while let Some(token) = first_token(&text[at..range.end]) {
        let span = at..at + token.len();
        let is_keyword = KEYWORDS.contains(&token) && !text[..at].ends_with('.');
        at = span.end;
        match token {
            _ if token.trim().is_empty() => continue,
            _ if OPERATORS.contains(&token) => level.0.operands.extend(level.1.take()),
            _ if is_keyword || matches!(token, "," | ":" | "=") => {
                close(std::mem::take(&mut level))
            }
            _ => {
                if matches!(token, ")" | "]" | "}") {
                    close(std::mem::replace(
                        &mut level,
                        outer.pop().unwrap_or_default(),
                    ));
                }
                level.1 = Some(level.1.map_or(span.start, |operand| operand.start)..span.end);
                if matches!(token, "(" | "[" | "{") {
                    outer.push(std::mem::take(&mut level));
                }
            }
        }
    }
    close(level);
    found
}

fn first_token(text: &str) -> Option<&str> {
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
    let length = match text.chars().next()? {
        quote @ ('"' | '\'') => {
            let mut is_escaped = false;
            let ends = |c: char| {
                let is_end = c == quote && !is_escaped;
                is_escaped = c == '\\' && !is_escaped;
                is_end
            };
            text[1..].find(ends).map_or(text.len(), |end| end + 2)
        }
        first if is_in_word(first) => text.find(|c| !is_in_word(c)).unwrap_or(text.len()),
        first => OPERATORS
            .iter()
            .find(|operator| text.starts_with(**operator))
            .map_or(first.len_utf8(), |operator| operator.len()),
    };
    Some(&text[..length])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rewrites_each_comparison_and_nothing_else() {
        let original = "a < b {%- if not x.in[0] + 1 >= f(k=y != 'a<\\'') and 1<z<3 -%} {% raw %}{{ a<b }}{% endraw %}{{ q }}";
        let rewritten = Rewritten::template(original);
        let expected = "a < b {%- if not C(17,x.in[0] + 1,' >= ',f(k=C(36,y,' != ','a<\\''))) and C(53,1,'<',z,'<',3) -%} \
                        {% raw %}{{ a<b }}{% endraw %}{{ q }}";
        assert_eq!(rewritten.text.replace(FUNCTION, "C"), expected);
        let at = rewritten.text.rfind('q').unwrap();
        assert_eq!(&original[rewritten.original(at..at + 1)], "q");
    }
}
