//! The names that an expression can see.

use super::term::{Field, Term};
use crate::sql::syntax::tree::Window;
use crate::values::folded;

/// A table or subquery after `from`.
#[derive(Clone)]
pub struct Source {
    /// What its columns can have in front: its alias, or else `units` and `ny.units`.
    pub names: Vec<String>,
    pub fields: Vec<Field>,
    pub rowid: Option<Term>,
}

/// A result with a name of the author's.
pub struct Alias {
    pub field: Field,
    /// Whether it reads a column under this very name, as `sum(person_years) as person_years` does.
    pub reads_namesake: bool,
}

#[derive(Default)]
pub struct Scope<'a> {
    pub outer: Option<&'a Scope<'a>>,
    pub sources: Vec<Source>,
    /// What `*` gives, each with the number of its source. The column of a `using` is there once.
    pub fields: Vec<(usize, Field)>,
    pub aliases: Vec<Alias>,
    pub windows: &'a [(String, Window)],
    pub is_grouped: bool,
    /// The traces of what has picked the rows of its sources.
    pub picks: Vec<String>,
}

pub enum Found<'a> {
    One(&'a Field),
    Several,
    None,
}

impl<'a> Scope<'a> {
    pub fn inside(outer: Option<&'a Scope<'a>>) -> Self {
        Self {
            outer,
            ..Self::default()
        }
    }

    pub fn source(&self, name: &str) -> Option<&Source> {
        self.sources.iter().find(|source| {
            source
                .names
                .iter()
                .any(|own| own.eq_ignore_ascii_case(name))
        })
    }

    /// As in SQLite, a column comes before an alias, and this query before the one around it. A name is also
    /// found in any case and with an underscore for a space, but only if nothing has that very spelling.
    pub fn find(&self, table: Option<&str>, name: &str) -> Found<'_> {
        let found = match table {
            Some(table) => self
                .source(table)
                .and_then(|source| named(&source.fields, name))
                .map_or(Found::None, Found::One),
            None => self.find_unqualified(name),
        };
        match (found, self.outer) {
            (Found::None, Some(outer)) => outer.find(table, name),
            (found, _) => found,
        }
    }

    fn find_unqualified(&self, name: &str) -> Found<'_> {
        let exact = self.column_that(|own| own.eq_ignore_ascii_case(name));
        if !matches!(exact, Found::None) {
            return exact;
        }
        let alias = self
            .aliases
            .iter()
            .find(|alias| alias.field.name.eq_ignore_ascii_case(name) && !alias.reads_namesake);
        if let Some(alias) = alias {
            return Found::One(&alias.field);
        }
        let wanted = folded(name);
        match self.column_that(|own| folded(own) == wanted) {
            Found::None => self.alias(name).map_or(Found::None, Found::One),
            loose => loose,
        }
    }

    pub fn names_column(&self, name: &str) -> bool {
        !matches!(
            self.column_that(|own| own.eq_ignore_ascii_case(name)),
            Found::None
        )
    }

    pub fn alias(&self, name: &str) -> Option<&Field> {
        named(self.aliases.iter().map(|alias| &alias.field), name)
    }

    fn column_that(&self, is_meant: impl Fn(&str) -> bool) -> Found<'_> {
        let all = self
            .fields
            .iter()
            .filter(|(_, field)| is_meant(&field.name));
        // An extra column gives way, so that it makes no name in an older book ambiguous.
        let has_usual = all.clone().any(|(_, field)| !field.term.is_extra);
        let mut meant = all.filter(|(_, field)| !(has_usual && field.term.is_extra));
        match meant.next() {
            Some((first, _)) if meant.any(|(source, _)| source != first) => Found::Several,
            Some((_, field)) => Found::One(field),
            None => Found::None,
        }
    }

    pub fn rowid(&self, table: Option<&str>) -> Option<&Term> {
        let source = match table {
            Some(table) => self.source(table),
            None => self.sources.first().filter(|_| self.sources.len() == 1),
        };
        source.map_or_else(|| self.outer?.rowid(table), |source| source.rowid.as_ref())
    }

    /// For suggestions.
    pub fn names(&self) -> Vec<String> {
        let fields = self
            .fields
            .iter()
            .map(|(_, field)| field)
            .chain(self.aliases.iter().map(|alias| &alias.field));
        let mut names: Vec<String> = fields.map(|field| field.name.clone()).collect();
        names.extend(self.outer.into_iter().flat_map(Scope::names));
        names
    }
}

/// The field with this very name, or else with this name in another spelling.
pub fn named<'f>(
    fields: impl IntoIterator<Item = &'f Field, IntoIter: Clone>,
    name: &str,
) -> Option<&'f Field> {
    let mut fields = fields.into_iter();
    let wanted = folded(name);
    (fields
        .clone()
        .find(|field| field.name.eq_ignore_ascii_case(name)))
    .or_else(|| fields.find(|field| folded(&field.name) == wanted))
}
