//! What is known of an expression once its names are resolved.

use std::collections::BTreeSet;

use super::make::Make;
use crate::import::detect;
use crate::sql::place::Place;
use crate::sql::run::trace;
use crate::table::Derivation;
use crate::values::period::Hints;
use crate::values::{ColumnType, Value};

#[derive(Clone, Debug, PartialEq)]
pub enum Inferred {
    Type(ColumnType),
    /// One of these values, which the author wrote; none for `null`.
    Constants(Vec<Value>),
    /// Text that the query makes. Like a file's, it gets its type when it can be seen.
    NewText,
    Unknown,
}

impl Inferred {
    /// That of an expression which gives the values of either.
    pub fn merged(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Constants(a), Self::Constants(b)) => Self::Constants([&a[..], &b[..]].concat()),
            (known, Self::Constants(values)) | (Self::Constants(values), known) => {
                known.with_constants(values)
            }
            (Self::Type(a), Self::Type(b))
                if a.is_numeric() == b.is_numeric() || a.merged(b) != ColumnType::Text =>
            {
                Self::Type(a.merged(b))
            }
            (
                Self::NewText | Self::Type(ColumnType::Text),
                Self::NewText | Self::Type(ColumnType::Text),
            ) => Self::NewText,
            _ => Self::Unknown,
        }
    }

    /// A column of any type may have a word such as `unknown` among its values.
    fn with_constants(&self, values: &[Value]) -> Self {
        match self {
            Self::Type(ColumnType::Boolean)
                if values
                    .iter()
                    .any(|value| ![0.0, 1.0].contains(&value.number())) =>
            {
                Self::Type(ColumnType::Number)
            }
            Self::Type(ColumnType::Flag(words)) => {
                let all: Vec<&str> = values.iter().filter_map(Value::text).collect();
                Self::Type(ColumnType::Flag(words.clone()).merged(&ColumnType::flag(&all)))
            }
            Self::Type(ColumnType::Text) | Self::NewText
                if values.iter().any(|value| value.text().is_none()) =>
            {
                Self::Unknown
            }
            other => other.clone(),
        }
    }

    /// `None` for new text, and where it is not known.
    pub fn column_type(&self) -> Option<ColumnType> {
        match self {
            Self::Type(known) => Some(known.clone()),
            Self::Constants(values) => {
                let texts = BTreeSet::from_iter(values.iter().filter_map(Value::text));
                if values.is_empty()
                    || (!texts.is_empty() && values.iter().any(|value| value.text().is_none()))
                {
                    None
                } else if texts.is_empty() {
                    Some(ColumnType::Number)
                } else {
                    Some(detect::of_labels(
                        "",
                        &Vec::from_iter(texts),
                        &Hints::default(),
                    ))
                }
            }
            Self::NewText | Self::Unknown => None,
        }
    }
}

/// How near a value is to that of its trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    Same,
    /// Times a constant.
    Scaled,
    Other,
}

#[derive(Clone, Debug)]
pub struct Term {
    /// It needs no brackets around it.
    pub sql: String,
    pub inferred: Inferred,
    /// Its value, if it is a literal or a parameter.
    pub constant: Option<Value>,
    /// Values of the author's that it may give, as `coalesce(month, 0)` may give 0.
    pub stand_ins: Vec<Value>,
    pub derivation: Derivation,
    /// The columns that it depends on.
    pub uses: BTreeSet<Place>,
    /// Those of them whose cells it gives unchanged, or summed.
    pub sources: BTreeSet<Place>,
    /// The column that it is a copy of under the same name, and whose heading and format it keeps.
    pub original: Option<Place>,
    /// Expressions for the cells that it is computed from, where those are traced.
    pub traces: BTreeSet<String>,
    pub likeness: Likeness,
    pub make: Make,
    /// The number of the last source that it reads. Later ones are the inner loops of a join.
    pub last_source: usize,
    /// Whether it is a table's own column, which SQLite already sorts by its type.
    pub is_stored: bool,
    /// Whether it is an extra column that only `*` has asked for.
    pub is_extra: bool,
    pub has_aggregate: bool,
    pub has_window: bool,
}

impl Term {
    pub fn new(sql: String, inferred: Inferred) -> Self {
        Self {
            sql,
            inferred,
            constant: None,
            stand_ins: Vec::new(),
            derivation: Derivation::Copied,
            uses: BTreeSet::new(),
            sources: BTreeSet::new(),
            original: None,
            traces: BTreeSet::new(),
            likeness: Likeness::Same,
            make: Make::Other,
            last_source: 0,
            is_stored: false,
            is_extra: false,
            has_aggregate: false,
            has_window: false,
        }
    }

    pub fn constant(value: Value, sql: String) -> Self {
        let values = if value.is_missing() {
            Vec::new()
        } else {
            vec![value.clone()]
        };
        Self {
            constant: Some(value),
            ..Self::new(sql, Inferred::Constants(values))
        }
    }

    /// Something new that is computed from `parts`.
    pub fn derived<'a>(
        sql: String,
        inferred: Inferred,
        parts: impl IntoIterator<Item = &'a Term>,
    ) -> Self {
        Self {
            derivation: Derivation::Derived,
            likeness: Likeness::Other,
            ..Self::new(sql, inferred)
        }
        .depending_on(parts)
    }

    /// True or false, as computed from `parts`.
    pub fn answer<'a>(sql: String, parts: impl IntoIterator<Item = &'a Term>) -> Self {
        Self::derived(sql, Inferred::Type(ColumnType::Boolean), parts)
    }

    /// What gives the value of one of `choices`.
    pub fn one_of<'a>(sql: String, choices: impl IntoIterator<Item = &'a Term>) -> Self {
        let mut term = Self::new(sql, Inferred::Constants(Vec::new()));
        let mut make = None;
        for choice in choices {
            if choice.constant.is_none() {
                make = Some(
                    make.map_or_else(|| choice.make.clone(), |make| either(make, &choice.make)),
                );
            }
            term.inferred = term.inferred.merged(&choice.inferred);
            term.derivation = term.derivation.max(choice.derivation);
            term.likeness = term.likeness.max(choice.likeness);
            term.sources.extend(&choice.sources);
            term.stand_ins
                .extend(choice.stand_ins.iter().chain(&choice.constant).cloned());
            term = term.depending_on([choice]);
        }
        term.made(make.unwrap_or_default())
    }

    pub fn made(self, make: Make) -> Self {
        Self { make, ..self }
    }

    /// What gives one of the `choices`, as the `conditions` decide.
    pub fn chosen(sql: String, choices: &[Term], conditions: &[Term]) -> Self {
        let mut term = Self::one_of(sql, choices).depending_on(conditions);
        if term.sources.is_empty() {
            term.derivation = term.derivation.max(Derivation::Derived);
            term.likeness = Likeness::Other;
        }
        term
    }

    pub fn depending_on<'a>(mut self, parts: impl IntoIterator<Item = &'a Term>) -> Self {
        for part in parts {
            self.uses.extend(&part.uses);
            self.traces.extend(part.traces.iter().cloned());
            self.last_source = self.last_source.max(part.last_source);
            self.has_aggregate |= part.has_aggregate;
            self.has_window |= part.has_window;
        }
        self
    }

    /// The same values under another expression.
    pub fn passed_on(&self, sql: String) -> Self {
        Self {
            sql,
            constant: None,
            original: None,
            is_stored: false,
            ..self.clone()
        }
    }

    pub fn column_type(&self) -> Option<ColumnType> {
        self.inferred.column_type()
    }

    /// The columns whose very cells it gives.
    pub fn copied(&self) -> impl Iterator<Item = Place> {
        self.sources
            .iter()
            .copied()
            .filter(|_| self.derivation == Derivation::Copied)
    }

    /// One expression for all its traces.
    pub fn trace(&self) -> String {
        trace::joined(&self.traces)
    }

    /// The same with one trace in place of its own.
    pub fn traced_by(self, trace: String) -> Self {
        Self {
            traces: [trace].into(),
            ..self
        }
    }

    /// The same, but no longer with the very value of its trace.
    pub fn changed(self) -> Self {
        Self {
            likeness: Likeness::Other,
            ..self
        }
    }
}

/// Amounts of two sources, as in a `union`, go by the first.
fn either(first: Make, second: &Make) -> Make {
    match (&first, second) {
        (Make::Amount { totalling: a, .. }, Make::Amount { totalling: b, .. }) if a == b => first,
        (Make::Rate { per: a, .. }, Make::Rate { per: b, .. }) if a == b => first,
        _ => Make::Other,
    }
}

/// A column of a source or of a result.
#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    pub term: Term,
}

pub fn listed<'a>(terms: impl IntoIterator<Item = &'a Term>) -> String {
    terms
        .into_iter()
        .map(|term| term.sql.as_str())
        .collect::<Vec<_>>()
        .join(", ")
}
