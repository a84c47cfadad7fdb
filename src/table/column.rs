//! A named column, with what is needed to print and protect it.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::cells::{Cells, Coded};
use super::origin::Origin;
use crate::locale::{Format, Locale, Text};
use crate::values::Value;

/// What a column gives away about small counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    /// Names the row. Never hidden.
    Key,
    /// A number of events. A small one is hidden, with everything derived in its row.
    Count,
    /// A number of people at risk. Hidden only when it is small itself, and then with its row.
    Base,
    /// Reveals the counts of its row: a rate, an interval, a flag.
    Derived,
    /// Says nothing about the counts of its row: an expected count, a control limit.
    Public,
}

/// Cheap to clone: the cells are shared.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Column {
    pub name: String,
    pub role: Role,
    pub format: Format,
    /// Replaces the heading that the name would get.
    pub label: Option<Text>,
    /// Which cells must not be published; `None` until that has been judged.
    pub hidden: Option<Arc<[bool]>>,
    pub cells: Arc<Cells>,
    pub origin: Option<Origin>,
    /// The text that stands where the file should have a number or a date: typos and withheld counts.
    pub invalid: Option<Arc<BTreeSet<Arc<str>>>>,
    pub mergers: Option<Arc<[Merger]>>,
}

/// A number that the file spells in two ways, which as codes would be two: `1.1` and `1.10`.
#[derive(Debug, Serialize, Deserialize)]
pub struct Merger {
    pub number: f64,
    pub spellings: [String; 2],
}

impl Column {
    pub fn new(name: &str, cells: Cells) -> Self {
        Self {
            name: name.to_owned(),
            role: Role::Derived,
            format: Format::Auto,
            label: None,
            hidden: None,
            cells: Arc::new(cells),
            origin: None,
            invalid: None,
            mergers: None,
        }
    }

    /// Derived numbers, NaN for a missing one.
    pub fn numbers(name: &str, numbers: impl IntoIterator<Item = f64>) -> Self {
        Self::new(name, Cells::Numbers(numbers.into_iter().collect()))
    }

    /// Numbers of events.
    pub fn counts(name: &str, counts: impl IntoIterator<Item = f64>) -> Self {
        Self::numbers(name, counts).role(Role::Count)
    }

    /// Derived values of any type.
    pub fn values<V: Into<Value>>(name: &str, values: impl IntoIterator<Item = V>) -> Self {
        Self::new(name, values.into_iter().map(Into::into).collect())
    }

    /// What names the rows: units, ages, years.
    pub fn keys<V: Into<Value>>(name: &str, values: impl IntoIterator<Item = V>) -> Self {
        Self::values(name, values)
            .role(Role::Key)
            .format(Format::Plain)
    }

    /// Derived words of Yearbook's own, such as flags; see `[term]` in `locales/`.
    pub fn terms<V: Into<Value>>(name: &str, words: impl IntoIterator<Item = V>) -> Self {
        Self::values(name, words).format(Format::Term)
    }

    pub fn booleans(name: &str, answers: impl IntoIterator<Item = bool>) -> Self {
        Self::numbers(name, answers.into_iter().map(f64::from)).format(Format::YesNo)
    }

    pub fn role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    pub fn public(self) -> Self {
        self.role(Role::Public)
    }

    pub fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    pub fn labelled(self, label: impl Into<Text>) -> Self {
        Self {
            label: Some(label.into()),
            ..self
        }
    }

    pub fn named(self, name: &str) -> Self {
        Self {
            name: name.to_owned(),
            ..self
        }
    }

    /// `None` for plain numbers, which are too varied to be labels.
    pub fn as_coded(&self) -> Option<&Coded> {
        if let Cells::Coded(coded) = &*self.cells {
            Some(coded)
        } else {
            None
        }
    }

    pub fn heading(&self) -> Text {
        self.label
            .clone()
            .unwrap_or_else(|| Text::Heading(self.name.clone()))
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn get(&self, row: usize) -> Value {
        self.cells.value(row).into_owned()
    }

    /// NaN where the cell is missing or text.
    #[inline]
    pub fn number(&self, row: usize) -> f64 {
        self.cells.number(row)
    }

    /// The first row whose value is `wanted`. A value that many rows share is asked about once.
    pub fn position(&self, wanted: impl Fn(&Value) -> bool) -> Option<usize> {
        self.cells.position(wanted)
    }

    pub fn iter(&self) -> impl Iterator<Item = Value> {
        (0..self.len()).map(|row| self.get(row))
    }

    pub fn iter_numbers(&self) -> impl Iterator<Item = f64> {
        (0..self.len()).map(|row| self.number(row))
    }

    /// Whether no cell is text.
    pub fn is_numeric(&self) -> bool {
        self.position(|value| value.text().is_some()).is_none()
    }

    /// Whether any cell is a number.
    pub fn has_numbers(&self) -> bool {
        self.position(|value| matches!(value, Value::Number(_)))
            .is_some()
    }

    /// The distinct values in sorted order, a missing one last.
    pub fn levels(&self) -> Vec<Value> {
        let coded = self.cells.coded();
        let (values, ranks) = (&coded.dictionary.values, coded.dictionary.ranks());
        let frequencies = coded.codes.frequencies(values.len());
        let mut used: Vec<usize> = (0..values.len())
            .filter(|&code| frequencies[code] > 0)
            .collect();
        used.sort_unstable_by_key(|&code| ranks[code]);
        used.into_iter().map(|code| values[code].clone()).collect()
    }

    /// Whether `value` is a typo or a withheld count in this column.
    pub fn is_invalid(&self, value: &Value) -> bool {
        self.invalid
            .as_ref()
            .zip(value.text())
            .is_some_and(|(invalid, text)| invalid.contains(text))
    }

    pub fn is_hidden(&self, row: usize) -> bool {
        self.hidden.as_ref().is_some_and(|hidden| hidden[row])
    }

    pub fn has_hidden(&self) -> bool {
        self.hidden
            .as_ref()
            .is_some_and(|hidden| hidden.contains(&true))
    }

    /// The format with `Auto` settled for the whole column.
    pub fn settled_format(&self) -> Format {
        self.format.suited_to(self.iter_numbers())
    }

    /// A cell as readers see it. Take `format` from [`Column::settled_format`], once.
    pub fn print(&self, row: usize, format: Format, locale: &Locale) -> String {
        match self.get(row) {
            Value::Text(word) if format == Format::Term => locale.term(&word),
            Value::Text(text) => text.to_string(),
            value => locale.number(value.number(), format),
        }
    }

    /// These rows, in this order. A hidden cell stays hidden.
    pub fn take(&self, rows: &[usize]) -> Self {
        self.take_from(self.origin.as_ref().map(|origin| origin.take(rows)), rows)
    }

    pub fn take_from(&self, origin: Option<Origin>, rows: &[usize]) -> Self {
        let hidden = self
            .hidden
            .as_ref()
            .map(|hidden| rows.iter().map(|&row| hidden[row]).collect());
        Self {
            cells: Arc::new(self.cells.take(rows)),
            hidden,
            origin,
            ..self.clone()
        }
    }

    /// The same column with every cell changed. A hidden cell stays hidden.
    pub fn map(&self, change: impl Fn(usize, Value) -> Value) -> Self {
        let cells = self
            .iter()
            .enumerate()
            .map(|(row, value)| change(row, value))
            .collect();
        Self {
            cells: Arc::new(cells),
            ..self.clone()
        }
    }

    /// This column's name and settings on the cells of `parts`, end to end. A hidden cell stays hidden.
    pub fn stacked(&self, parts: &[Column]) -> Self {
        let judged = parts.iter().any(|part| part.hidden.is_some());
        let hidden = parts
            .iter()
            .flat_map(|part| (0..part.len()).map(|row| part.is_hidden(row)));
        let cells = Cells::stack(&parts.iter().map(|part| &*part.cells).collect::<Vec<_>>());
        Self {
            cells: Arc::new(cells),
            hidden: judged.then(|| hidden.collect()),
            origin: None,
            ..self.clone()
        }
    }
}

/// A column whose cells have been checked to be numbers, or NaN for missing ones.
#[derive(Clone, Debug)]
pub struct Numbers(pub Column);

impl Numbers {
    #[inline]
    pub fn get(&self, row: usize) -> f64 {
        self.0.number(row)
    }

    pub fn iter(&self) -> impl Iterator<Item = f64> {
        self.0.iter_numbers()
    }

    pub fn to_vec(&self) -> Vec<f64> {
        self.iter().collect()
    }

    pub fn column(&self) -> &Column {
        &self.0
    }
}
