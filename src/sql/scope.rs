//! Which columns the names in a query stand for, as far as its tokens tell.

use super::comparisons::{self, Comparison, Operand, Test};
use super::references::{self, Reference};
use super::selects;
use super::tokens::{Token, bracket_ends, is_at, items};
use crate::table::{Column, Table};
use crate::values::Parameters;
use crate::values::folded;

/// The position of a table, and of a column in it.
pub type Place = (usize, usize);

pub struct Scope<'a> {
    pub tokens: &'a [Token<'a>],
    pub tables: &'a [(String, Table)],
    pub comparisons: Vec<Comparison>,
    references: Vec<Reference>,
    /// The folded name of each column.
    names: Vec<(String, Place)>,
    /// The folded names that one `select` may hand to another, each with the position of its definition.
    handed_on: Vec<(String, usize)>,
}

impl<'a> Scope<'a> {
    pub fn new(
        tokens: &'a [Token<'a>],
        tables: &'a [(String, Table)],
        parameters: &Parameters,
    ) -> Self {
        let mut names = Vec::new();
        for (table, (_, content)) in tables.iter().enumerate() {
            names.extend(
                content
                    .columns()
                    .iter()
                    .zip(0..)
                    .map(|(column, at)| (folded(&column.name), (table, at))),
            );
        }
        let selects = selects::find(tokens);
        let results = selects
            .iter()
            .filter(|_| selects.len() > 1)
            .flat_map(|select| &select.items);
        let aliased = results.filter(|item| {
            item.len() > 1 && !tokens[item.end - 2].is_any(". distinct + - * / | = < >")
        });
        // As in `with x(day, n) as (…)`.
        let ends = bracket_ends(tokens);
        let lists = references::definitions(tokens, &ends)
            .into_iter()
            .filter(|name| is_at(tokens, name + 1, "("));
        let listed = lists.flat_map(|name| items(tokens, &ends, name + 2));
        let handed_on = aliased
            .cloned()
            .chain(listed)
            .filter_map(|item| Some((folded(&tokens[item.end - 1].name()?), item.end - 1)))
            .collect();
        let (comparisons, references) = (
            comparisons::find(tokens, parameters),
            references::find(tokens),
        );
        Self {
            tokens,
            tables,
            comparisons,
            references,
            names,
            handed_on,
        }
    }

    pub fn places(&self) -> impl Iterator<Item = Place> {
        self.names.iter().map(|(_, place)| *place)
    }

    pub fn column(&self, (table, column): Place) -> &'a Column {
        &self.tables[table].1.columns()[column]
    }

    /// The columns that an operand can be; none if it may be something that the query has computed.
    pub fn meanings(&self, operand: &Operand) -> Vec<Place> {
        let &Operand::Name(index) = operand else {
            return Vec::new();
        };
        let name = self.tokens[index].name().map(|name| folded(&name));
        let mut definitions = self
            .handed_on
            .iter()
            .filter(|(alias, _)| Some(alias) == name.as_ref());
        match (definitions.next(), definitions.next()) {
            _ if !self.tables_before(index).is_empty() => self.named(index),
            (None, _) => self.named(index),
            // `day as start` only renames a column.
            (Some(&(_, at)), None)
                if at > 2
                    && self.tokens[at - 1].is("as")
                    && self.tokens[at - 3].is_any("select distinct ,") =>
            {
                self.named(at - 2)
            }
            _ => Vec::new(),
        }
    }

    fn named(&self, index: usize) -> Vec<Place> {
        let (name, tables) = (
            self.tokens[index].name().map(|name| folded(&name)),
            self.tables_before(index),
        );
        let is_meant = |(known, (table, _)): &&(String, Place)| {
            Some(known) == name.as_ref() && (tables.is_empty() || tables.contains(table))
        };
        self.names
            .iter()
            .filter(is_meant)
            .map(|(_, place)| *place)
            .collect()
    }

    /// The tables that the `a` of `a.name` can be.
    pub fn tables_before(&self, index: usize) -> Vec<usize> {
        if index < 2 || !self.tokens[index - 1].is(".") {
            return Vec::new();
        }
        let called = self
            .references
            .iter()
            .filter(|reference| self.tokens[index - 2].names(&reference.alias));
        called
            .filter_map(|reference| self.table_of(reference))
            .collect()
    }

    /// The tables that are named at these tokens.
    pub fn tables_at(&self, positions: &[usize]) -> Vec<usize> {
        let is_there = |reference: &&Reference| {
            positions
                .iter()
                .any(|&at| self.tokens[at].range.start == reference.range.start)
        };
        self.references
            .iter()
            .filter(is_there)
            .filter_map(|reference| self.table_of(reference))
            .collect()
    }

    fn table_of(&self, reference: &Reference) -> Option<usize> {
        self.tables
            .iter()
            .position(|(name, _)| *name == reference.name)
    }

    /// The pairs of columns that are compared for equality, as the keys of a join are.
    pub fn partners(&self) -> Vec<(Place, Place)> {
        let (tokens, ends) = (self.tokens, bracket_ends(self.tokens));
        let mut partners = Vec::new();
        for comparison in self
            .comparisons
            .iter()
            .filter(|comparison| comparison.test == Test::Equal)
        {
            partners.extend(pairs(
                &self.meanings(&comparison.subject),
                &self.meanings(&comparison.other),
            ));
        }
        for using in
            (0..tokens.len()).filter(|&at| tokens[at].is("using") && is_at(tokens, at + 1, "("))
        {
            for item in items(tokens, &ends, using + 2) {
                let columns = self.meanings(&Operand::Name(item.start));
                partners.extend(pairs(&columns, &columns));
            }
        }
        if tokens.iter().any(|token| token.is("natural")) {
            partners.extend(self.namesakes());
        }
        partners.sort_unstable();
        partners.dedup();
        partners
    }

    /// The pairs of columns that have one name.
    pub fn namesakes(&self) -> Vec<(Place, Place)> {
        let mut names: Vec<&(String, Place)> = self.names.iter().collect();
        names.sort();
        let groups = names
            .chunk_by(|a, b| a.0 == b.0)
            .map(|group| group.iter().map(|named| named.1).collect());
        groups
            .flat_map(|places: Vec<Place>| pairs(&places, &places))
            .collect()
    }
}

fn pairs(left: &[Place], right: &[Place]) -> Vec<(Place, Place)> {
    let all = left
        .iter()
        .flat_map(|&a| right.iter().map(move |&b| (a.min(b), a.max(b))));
    all.filter(|(a, b)| a != b).collect()
}
