//! Columns are found as loosely as in other blocks, so SQLite gets one spelling for each name.

use std::collections::{BTreeMap, BTreeSet};

use super::scope::Scope;
use super::tokens::{Token, bracket_ends, is_at, items, level};
use super::{functions, selects};
use crate::table::{Column, Role};
use crate::values::folded;

pub struct Spellings<'a> {
    scope: &'a Scope<'a>,
    /// By folded name.
    common: BTreeMap<String, &'a str>,
}

impl<'a> Spellings<'a> {
    pub fn new(scope: &'a Scope<'a>) -> Self {
        let mut columns: Vec<&Column> = scope.places().map(|place| scope.column(place)).collect();
        // Tables cannot be respelt, and small-number protection follows a column by its name.
        columns.sort_by_key(|column| {
            (
                !is_table(scope, &column.name),
                column.role != Role::Count && column.hidden.is_none(),
            )
        });
        let mut common = BTreeMap::new();
        for column in columns {
            common
                .entry(folded(&column.name))
                .or_insert(column.name.as_str());
        }
        let in_one_table = scope.namesakes().into_iter().filter(|(a, b)| a.0 == b.0);
        let apart = in_one_table.map(|(place, _)| folded(&scope.column(place).name));
        for name in apart.chain(distinct_aliases(scope)) {
            common.remove(&name);
        }
        Self { scope, common }
    }

    /// The name under which SQLite knows a column.
    pub fn of(&self, name: &str) -> String {
        self.common
            .get(&folded(name))
            .copied()
            .unwrap_or(name)
            .to_owned()
    }

    /// What the token at `index` must be changed to.
    pub fn respelt(&self, index: usize) -> Option<String> {
        let name = self.scope.tokens[index].name()?;
        let is_call = is_at(self.scope.tokens, index + 1, "(")
            && functions::names().any(|known| known.eq_ignore_ascii_case(&name));
        Some(self.of(&name)).filter(|common| {
            !common.eq_ignore_ascii_case(&name) && !is_call && !is_table(self.scope, &name)
        })
    }

    /// The names of the result as their tables or the author spell them.
    pub fn restored(&self, names: Vec<String>) -> Vec<String> {
        let (tokens, meant) = (self.scope.tokens, self.result_names());
        let restore = |(index, name): (usize, &String)| {
            let is_alike = |other: &&String| folded(other) == folded(name);
            let meant: Vec<&String> = meant.iter().filter(is_alike).collect();
            let alias = || {
                tokens
                    .windows(2)
                    .find(|pair| pair[0].is("as") && pair[1].names(name))?[1]
                    .name()
            };
            match names.iter().filter(is_alike).count() {
                _ if !self.common.contains_key(&folded(name)) => None,
                count if count == meant.len() => {
                    Some(meant[names[..index].iter().filter(is_alike).count()].clone())
                }
                1 => meant.first().map(|&name| name.clone()).or_else(alias),
                _ => None,
            }
        };
        names
            .iter()
            .enumerate()
            .map(|entry| restore(entry).unwrap_or_else(|| entry.1.clone()))
            .collect()
    }

    /// Those names in the list of the outermost `select` that can be told from its tokens, in order.
    fn result_names(&self) -> Vec<String> {
        let (scope, tokens) = (self.scope, self.scope.tokens);
        let ends = bracket_ends(tokens);
        let Some(select) = level(tokens, &ends, 0).find(|&at| tokens[at].is("select")) else {
            return Vec::new();
        };
        let clauses: Vec<usize> = level(tokens, &ends, select)
            .take_while(|&at| !tokens[at].is_any("where union intersect except"))
            .collect();
        let from = &clauses[clauses
            .iter()
            .position(|&at| tokens[at].is("from"))
            .unwrap_or(clauses.len())..];
        let mut sources = scope.tables_at(from);
        if sources.len()
            < from
                .iter()
                .filter(|&&at| tokens[at].is_any("from join ,"))
                .count()
        {
            // A subquery is among them, whose columns are not known.
            sources.clear();
        }
        let mut names = Vec::new();
        for item in items(tokens, &ends, select + 1) {
            let last = item.end - 1;
            let tables = if tokens[last - 1].is(".") {
                scope.tables_before(last)
            } else {
                sources.clone()
            };
            let mut columns = tables
                .iter()
                .flat_map(|&table| scope.tables[table].1.columns())
                .map(|column| &column.name);
            match tokens[last].name() {
                None if tokens[last].is("*") => names.extend(columns.cloned()),
                None => {}
                Some(alias) if !tokens[last - 1].is_any("select distinct , .") => names.push(alias),
                Some(name) => {
                    let exact = scope
                        .places()
                        .map(|place| &scope.column(place).name)
                        .find(|known| **known == name);
                    names.extend(
                        columns
                            .find(|known| tokens[last].names(known))
                            .or(exact)
                            .cloned(),
                    );
                }
            }
        }
        names
    }
}

fn is_table(scope: &Scope<'_>, name: &str) -> bool {
    scope
        .tables
        .iter()
        .any(|(table, _)| table.eq_ignore_ascii_case(name))
}

/// The folded aliases that the author tells apart from a column, as in `"Age Group" + 1 as age_group`. A
/// column of the very same name would hide them.
fn distinct_aliases(scope: &Scope<'_>) -> BTreeSet<String> {
    let mut distinct = BTreeSet::new();
    for select in selects::find(scope.tokens) {
        let has_star = select
            .items
            .iter()
            .any(|item| scope.tokens[item.end - 1].is("*"));
        for (alias, _) in select.aliases() {
            let count = |tokens: &[Token<'_>]| {
                tokens
                    .iter()
                    .filter_map(Token::name)
                    .filter(|name| name.eq_ignore_ascii_case(&alias))
                    .count()
            };
            // Where the list reads a column under the spelling of the alias, they are one name.
            let is_new = count(select.list) == 1;
            let is_column = scope
                .places()
                .any(|place| scope.column(place).name.eq_ignore_ascii_case(&alias));
            if is_new && (!is_column || has_star || count(select.clauses) > 0) {
                distinct.insert(folded(&alias));
            }
        }
    }
    distinct
}
