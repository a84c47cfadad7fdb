//! Warnings of a query that runs, but may not keep the rows that its author means.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::comparisons::{Comparison, Operand, Test};
use super::order::{Order, holds_numbers, texts};
use super::scope::{Place, Scope};
use super::tokens::{Token, bracket_ends, level};
use super::{selects, slips};
use crate::values::Value;
use crate::values::shortened;

/// A column with more distinct texts holds identifiers, which nobody types.
const MOST_LABELS: usize = 200_000;

pub fn all(scope: &Scope<'_>) -> Vec<String> {
    let joins = scope
        .partners()
        .into_iter()
        .filter_map(|(a, b)| unmatched_keys(scope, a, b));
    let comma =
        slips::decimal_comma(scope.tokens).map(|slip| format!("{}; {}", slip.fault, slip.remedy));
    unmatched_texts(scope)
        .into_iter()
        .chain(joins)
        .chain(words_above_numbers(scope))
        .chain(hidden_sums(scope.tokens))
        .chain(comma)
        .collect()
}

fn unmatched_texts(scope: &Scope<'_>) -> Vec<String> {
    let mut sought = BTreeMap::<Vec<Place>, Vec<&str>>::new();
    for comparison in &scope.comparisons {
        if let Comparison {
            subject,
            test: Test::Equal,
            other: Operand::Constant(_, Value::Text(text)),
        } = comparison
        {
            sought
                .entry(scope.meanings(subject))
                .or_default()
                .push(text);
        }
    }
    let mut warnings = Vec::new();
    for (places, sought) in &sought {
        let present: Vec<&str> = places
            .iter()
            .flat_map(|&place| texts(scope.column(place)))
            .collect();
        // Whoever lists both spellings knows of them.
        for (text, twin) in twins(sought, &present)
            .into_iter()
            .filter(|(_, twin)| !sought.contains(twin))
        {
            let (name, text, twin) = (&scope.column(places[0]).name, literal(text), literal(twin));
            warnings.push(format!(
                "column `{name}` has no {text}, but it has {twin}; write that if it is meant"
            ));
        }
    }
    warnings
}

fn unmatched_keys(scope: &Scope<'_>, a: Place, b: Place) -> Option<String> {
    let (left, right) = (texts(scope.column(a)), texts(scope.column(b)));
    let mut found = twins(&left, &right);
    found.extend(
        twins(&right, &left)
            .into_iter()
            .map(|(right, left)| (left, right)),
    );
    found.sort_unstable();
    found.dedup();
    let side = |text, place: Place| {
        format!(
            "`{}` in column `{}` of `{}`",
            shortened(text),
            scope.column(place).name,
            scope.tables[place.0].0
        )
    };
    let &(left, right) = found.first()?;
    let more = if found.len() > 1 {
        format!(" (one of {} such pairs)", found.len())
    } else {
        String::new()
    };
    let remedy = "if they are the same, spell them alike with `replace` in a `data` block";
    Some(format!(
        "{} does not match {}{more}; {remedy}",
        side(left, a),
        side(right, b)
    ))
}

/// Those of `sought` that are not `present` but nearly so, each with its twin; sorted.
fn twins<'a>(sought: &[&'a str], present: &[&'a str]) -> Vec<(&'a str, &'a str)> {
    if sought.len().max(present.len()) > MOST_LABELS {
        return Vec::new();
    }
    let exact: FxHashSet<&str> = present.iter().copied().collect();
    let mut absent = FxHashMap::<String, Vec<&str>>::default();
    for text in sought.iter().filter(|text| !exact.contains(*text)) {
        absent.entry(skeleton(text)).or_default().push(text);
    }
    let mut found = Vec::new();
    for &twin in present.iter().filter(|_| !absent.is_empty()) {
        found.extend(
            absent
                .get(&skeleton(twin))
                .into_iter()
                .flatten()
                .map(|&text| (text, twin)),
        );
    }
    found.sort_unstable();
    found.dedup_by_key(|(text, _)| *text);
    found
}

/// Equal for texts that differ only in case, accents, apostrophes, dashes and spaces.
fn skeleton(text: &str) -> String {
    let plain = crate::values::likeness(text.trim());
    let mut skeleton = String::new();
    for part in plain.split(|c: char| matches!(c, '-' | '\'') || c.is_whitespace()) {
        // `1-4` is not `14`.
        if skeleton.ends_with(char::is_numeric) && part.starts_with(char::is_numeric) {
            skeleton.push('-');
        }
        skeleton += part;
    }
    // Nor is `A-` the same as `A`.
    let sign = |is_there| if is_there { "-" } else { "" };
    [
        sign(plain.starts_with('-')),
        &skeleton,
        sign(plain.ends_with('-')),
    ]
    .concat()
}

fn literal(text: &str) -> String {
    format!("'{}'", shortened(text).replace('\'', "''"))
}

/// `age >= 65` holds for `unknown`, unless the query deals with that in another comparison.
fn words_above_numbers(scope: &Scope<'_>) -> Vec<String> {
    let mut tests = BTreeMap::<Place, Vec<&Comparison>>::new();
    for comparison in &scope.comparisons {
        for place in scope.meanings(&comparison.subject) {
            tests.entry(place).or_default().push(comparison);
        }
    }
    let warning = |(place, tests): (Place, Vec<&Comparison>)| {
        let column = scope.column(place);
        let is_floor = |test: &&Comparison| {
            test.test == Test::Above && matches!(test.other, Operand::Constant(_, Value::Number(_)))
        };
        if holds_numbers(column)
            || scope.tokens.iter().any(|token| token.is_any("like glob"))
            || !tests.iter().any(is_floor)
            || tests.iter().any(|test| test.test == Test::Below)
        {
            return None;
        }
        let order = Order::of(column)?;
        let is_named = |word: &str| {
            tests
                .iter()
                .any(|test| matches!(&test.other, Operand::Constant(_, value) if value.text() == Some(word)))
        };
        let is_word =
            |text: &&str| order.compare(text, &u64::MAX.to_string()).is_gt() && !is_named(text);
        let (word, name) = (
            literal(texts(column).into_iter().filter(is_word).min()?),
            &column.name,
        );
        Some(format!(
            "{word} in column `{name}` counts as above every number; leave it out with `<> {word}`"
        ))
    };
    tests.into_iter().filter_map(warning).collect()
}

/// In `sum(n) as n … having n > 5`, SQLite tests the `n` of any one row.
fn hidden_sums(tokens: &[Token<'_>]) -> Vec<String> {
    let mut warnings = Vec::new();
    for select in selects::find(tokens) {
        let ends = bracket_ends(select.clauses);
        let outside_brackets = level(select.clauses, &ends, 0).map(|at| &select.clauses[at]);
        let having = outside_brackets.skip_while(|token| !token.is("having"));
        let having: Vec<&Token<'_>> = having.take_while(|token| !token.is("order")).collect();
        for (alias, meaning) in select.aliases() {
            let is_alias = |token: &Token<'_>| {
                token
                    .name()
                    .is_some_and(|name| name.eq_ignore_ascii_case(&alias))
            };
            let is_sum = |token: &Token<'_>| token.is_any("sum total avg");
            let sums_itself = meaning.iter().any(is_sum)
                && meaning
                    .iter()
                    .any(|token| is_alias(token) && !is_sum(token));
            if sums_itself && having.iter().any(|token| is_alias(token)) {
                warnings.push(format!(
                    "`{alias}` after `having` is the cell of one row, not the result of that name; repeat the calculation there"
                ));
            }
        }
    }
    warnings
}
