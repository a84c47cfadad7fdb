//! Finding the tables that a query reads.

use std::collections::HashSet;
use std::ops::Range;

use super::tokens::{Token, bracket_ends, is_at};

const AFTER_TABLES: &str =
    "where group having window order limit union intersect except select values";
const JOINING: &str = "join inner left right full cross natural on using";

pub struct Reference {
    /// `cabg` or `ny.units`.
    pub name: String,
    pub range: Range<usize>,
    /// What its columns can have in front: its alias, or else `cabg` or `units`.
    pub alias: String,
    /// Whether an alias could follow it, but none does.
    pub lacks_alias: bool,
}

pub fn find(tokens: &[Token<'_>]) -> Vec<Reference> {
    let defined = defined_names(tokens);
    let is = |index, words| is_at(tokens, index, words);
    // For each open bracket, whether its commas part tables.
    let mut in_tables = vec![false];
    let (mut references, mut expects_table) = (Vec::new(), false);
    for (index, token) in tokens.iter().enumerate() {
        let follows_in = index > 0 && is(index - 1, "in");
        if (expects_table || follows_in) && !token.is_any("select with values") {
            let found = reference_at(tokens, index, follows_in);
            references.extend(
                found.filter(|reference| !defined.contains(&reference.name.to_lowercase())),
            );
        }
        let opens_tables =
            token.is("join") || (token.is("from") && !(index > 0 && is(index - 1, "distinct")));
        match token.text {
            "(" => in_tables.push(expects_table),
            ")" if in_tables.len() > 1 => drop(in_tables.pop()),
            _ if opens_tables || token.is("with") || token.is_any(AFTER_TABLES) => {
                in_tables.pop();
                in_tables.push(opens_tables);
            }
            _ => {}
        }
        expects_table = opens_tables || (token.is_any("( ,") && in_tables.last() == Some(&true));
    }
    references
}

fn reference_at(tokens: &[Token<'_>], index: usize, follows_in: bool) -> Option<Reference> {
    let (mut name, mut last) = (
        tokens[index]
            .name()
            .filter(|_| !tokens[index].is_any(AFTER_TABLES))?,
        index,
    );
    if is_at(tokens, index + 1, ".") {
        last += 2;
        name = format!("{name}.{}", tokens.get(last)?.name()?);
    }
    let next = tokens.get(last + 1);
    let has_alias = next.is_some_and(|next| {
        next.name().is_some() && !next.is_any(AFTER_TABLES) && !next.is_any(JOINING)
    });
    let range = tokens[index].range.start..tokens[last].range.end;
    let is_call = next.is_some_and(|next| next.is("("));
    let alias = if has_alias {
        last + 1 + usize::from(is_at(tokens, last + 1, "as"))
    } else {
        last
    };
    let alias = tokens.get(alias).and_then(Token::name).unwrap_or_default();
    (!is_call).then_some(Reference {
        name,
        range,
        alias,
        lacks_alias: !has_alias && !follows_in,
    })
}

/// The positions of the names in `with NAME as (…)` and `with NAME(columns) as (…)`.
pub fn definitions(tokens: &[Token<'_>], ends: &[usize]) -> Vec<usize> {
    let is = |index, words| is_at(tokens, index, words);
    let defines = |&index: &usize| {
        let after = if is(index + 1, "(") {
            ends[index + 1]
        } else {
            index + 1
        };
        is(index - 1, "with recursive ,") && is(after, "as") && is(after + 1, "( not materialized")
    };
    (1..tokens.len()).filter(defines).collect()
}

/// In lower case.
fn defined_names(tokens: &[Token<'_>]) -> HashSet<String> {
    let defined = definitions(tokens, &bracket_ends(tokens)).into_iter();
    defined
        .filter_map(|index| Some(tokens[index].name()?.to_lowercase()))
        .collect()
}
