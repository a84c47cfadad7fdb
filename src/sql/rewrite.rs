//! The author's SQL as SQLite gets it: with real division, exact sums and one name for each table.

use std::collections::HashSet;
use std::ops::Range;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::references;
use super::spellings::Spellings;
use super::tokens::{Kind, Token, bracket_ends, call_end, is_at, quoted};

/// Both are odd enough to be taken out again from the name of a column that has no alias.
const REAL_DIVISION: &str = "*1.0000000/";
pub const EXACT: &str = "exact__";

pub struct Rewritten {
    pub sql: String,
    /// The stretches of the author's text that were replaced, in order, each with its replacement.
    edits: Vec<(Range<usize>, String)>,
}

impl Rewritten {
    pub fn new(text: &str, tokens: &[Token<'_>], spellings: &Spellings<'_>) -> Self {
        let mut edits = table_edits(tokens);
        edits.extend(spelling_edits(tokens, spellings));
        let ends = bracket_ends(tokens);
        let is = |index, words| is_at(tokens, index, words);
        for (index, token) in tokens.iter().enumerate() {
            if token.is("/") {
                edits.push((token.range.clone(), REAL_DIVISION.to_owned()));
            } else if token.is_any("sum total avg") && is(index + 1, "(") {
                let after = call_end(tokens, &ends, index);
                // A window keeps SQLite's own sum, and `total(n) as (…)` defines a table.
                let is_definition = is(after, "as") && is(after + 1, "(");
                if !is(after, "over") && !is_definition {
                    edits.push((token.range.clone(), format!("{EXACT}{}", token.text)));
                }
            }
        }
        edits.sort_by_key(|(range, _)| range.start);
        edits.dedup_by(|later, earlier| later.0.start < earlier.0.end);
        let (mut sql, mut copied) = (String::new(), 0);
        for (range, replacement) in &edits {
            sql.extend([&text[copied..range.start], replacement]);
            copied = range.end;
        }
        Self {
            sql: sql + &text[copied..],
            edits,
        }
    }

    /// Where a byte of the rewritten text stood in the author's.
    pub fn original_offset(&self, offset: usize) -> usize {
        let (mut old, mut new) = (0, 0);
        for (range, replacement) in &self.edits {
            let start = new + range.start - old;
            if offset < start + replacement.len() {
                return range.start.min(old + offset - new);
            }
            (old, new) = (range.end, start + replacement.len());
        }
        old + offset - new
    }
}

/// Text from SQLite, such as a column's name or a message, in the author's spelling.
pub fn restored(text: &str) -> String {
    text.replace(REAL_DIVISION, "/").replace(EXACT, "")
}

/// `ny.units` is one table, whose columns are `units.z` or else `ny.units.z`.
fn table_edits(tokens: &[Token<'_>]) -> Vec<(Range<usize>, String)> {
    let is_name = |token: &Token<'_>| matches!(token.kind, Kind::Word | Kind::Quoted);
    let qualifier = |window: &[Token<'_>]| match window {
        [block, dot, table, next]
            if dot.is(".") && next.is(".") && is_name(block) && is_name(table) =>
        {
            Some((
                block.range.start..table.range.end,
                quoted(&format!("{}.{}", block.name()?, table.name()?)),
            ))
        }
        _ => None,
    };
    let mut edits: Vec<_> = tokens.windows(4).filter_map(qualifier).collect();
    let qualifiers: HashSet<String> = edits.iter().map(|(_, name)| name.clone()).collect();
    for reference in references::find(tokens) {
        if let Some((_, table)) = reference.name.split_once('.') {
            let name = quoted(&reference.name);
            let needs_alias = reference.lacks_alias && !qualifiers.contains(&name);
            edits.push((
                reference.range,
                if needs_alias {
                    format!("{name} as {}", quoted(table))
                } else {
                    name
                },
            ));
        }
    }
    edits
}

/// Each column has one name, and accents are composed as they are in the data.
fn spelling_edits(tokens: &[Token<'_>], spellings: &Spellings<'_>) -> Vec<(Range<usize>, String)> {
    let edit = |(index, token): (usize, &Token<'_>)| {
        let column = spellings.respelt(index).map(|name| quoted(&name));
        let composed = || {
            (token.kind != Kind::Parameter && !is_nfc(token.text))
                .then(|| token.text.nfc().collect())
        };
        Some((token.range.clone(), column.or_else(composed)?))
    };
    tokens.iter().enumerate().filter_map(edit).collect()
}
