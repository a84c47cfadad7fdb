//! A named column, with what is needed to print and protect it.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::cells::{Cells, Coded};
use super::lineage::{Derivation, Lineage};
use super::origin::Origin;
use super::totalling::Totalling;
use super::trace::{Counted, Trace, Traces};
use crate::locale::{Format, Locale, Text};
use crate::values::{ColumnType, Value};

/// The part that a column plays in its table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    /// Names the row. Never hidden.
    Key,
    /// A number of events.
    Count,
    /// A number of people at risk.
    Base,
    /// Reveals the counts of its row: a rate, an interval, a flag.
    Derived,
    /// Says nothing about the counts of its row: an expected count, a control limit.
    Public,
}

impl Role {
    /// What its column counts, if it holds counts.
    pub fn counted(self) -> Option<Counted> {
        match self {
            Self::Count => Some(Counted::Events),
            Self::Base => Some(Counted::Base),
            _ => None,
        }
    }
}

/// What small-number protection does with a cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Mark {
    #[default]
    Shown,
    Rounded,
    Unreliable,
    /// Hidden, since it rests on too few events.
    TooFew,
    Hidden,
}

/// Cheap to clone: the cells are shared.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Column {
    pub name: String,
    pub column_type: ColumnType,
    pub lineage: Lineage,
    pub traces: Option<Traces>,
    /// For each row, the trace of what has picked it or given it its place.
    pub picks: Option<Arc<[Trace]>>,
    pub role: Role,
    pub format: Format,
    /// Whether `per` has multiplied it, so that it is no share of 1.
    pub is_scaled: bool,
    /// Shown only where it is named, so that a new result column changes no table of an older book.
    pub is_extra: bool,
    /// Whether it holds the status flags that stood in the cells of another column.
    pub holds_flags: bool,
    /// The labels that the author has declared to be totals. An empty list says that there are none.
    pub totals: Option<Arc<[Value]>>,
    /// For amounts whose query has dropped or changed the labels of totals: that label in the rows of totals.
    pub lost_labels: Option<Arc<Column>>,
    pub totalling: Totalling,
    /// What readers get in place of the names of blocks, in its cells and at the end of its own name.
    pub aliases: Option<Arc<[(String, Text)]>>,
    /// Replaces the heading that the name would get.
    pub label: Option<Text>,
    /// For each cell; `None` until they have been judged.
    pub marks: Option<Arc<[Mark]>>,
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
            column_type: if cells.has_text() {
                ColumnType::Text
            } else {
                ColumnType::Number
            },
            lineage: Lineage::default(),
            traces: None,
            picks: None,
            is_scaled: false,
            is_extra: false,
            holds_flags: false,
            totals: None,
            lost_labels: None,
            totalling: Totalling::Unknown,
            aliases: None,
            role: Role::Derived,
            format: Format::Auto,
            label: None,
            marks: None,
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
        Self::numbers(name, counts)
            .typed(ColumnType::Count)
            .role(Role::Count)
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
        Self::numbers(name, answers.into_iter().map(f64::from))
            .typed(ColumnType::Boolean)
            .format(Format::YesNo)
    }

    /// The verdicts of a method, each of which is one of `words`.
    pub fn flags<V: Into<Value>>(words: &[&str], flags: impl IntoIterator<Item = V>) -> Self {
        Self::terms("flag", flags).typed(ColumnType::flag(words))
    }

    /// With this type. Years and codes lose their thousands separator, unless a format has been chosen.
    pub fn typed(self, column_type: ColumnType) -> Self {
        let is_plain = self.format == Format::Auto && column_type.prints_plainly();
        let format = if is_plain { Format::Plain } else { self.format };
        Self {
            column_type,
            format,
            ..self
        }
    }

    /// A column of keys that are values of this one, with its heading, type and lineage.
    pub fn as_keys(&self, name: &str, values: impl IntoIterator<Item = Value>) -> Self {
        Self {
            lineage: self.lineage.clone(),
            column_type: self.column_type.clone(),
            ..Self::keys(name, values)
        }
        .labelled(self.heading())
    }

    /// For numbers that were multiplied by `per`.
    pub fn scaled(self, per: f64) -> Self {
        Self {
            is_scaled: per != 1.0,
            ..self
        }
    }

    pub fn extra(self) -> Self {
        Self {
            is_extra: true,
            ..self
        }
    }

    /// For rows that were picked by the values of `selector`.
    pub fn selected_by(self, selector: &Lineage) -> Self {
        Self {
            lineage: self.lineage.selected_by(selector),
            ..self
        }
    }

    pub fn role(self, role: Role) -> Self {
        let column = Self { role, ..self };
        match role.counted() {
            Some(_) => column.totalled(Totalling::Sum),
            None => column,
        }
    }

    pub fn totalled(self, totalling: Totalling) -> Self {
        Self { totalling, ..self }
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

    /// The name as the `where` of a hint must write it.
    pub fn name_in_sql(&self) -> String {
        let is_bare = self.name.chars().all(|c| c.is_alphanumeric() || c == '_');
        if is_bare {
            self.name.clone()
        } else {
            format!("[{}]", self.name)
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
        !self.cells.has_text()
    }

    /// Whether any cell is a number.
    pub fn has_numbers(&self) -> bool {
        self.position(|value| matches!(value, Value::Number(_)))
            .is_some()
    }

    /// The distinct values in the order of the type, a missing one last.
    pub fn levels(&self) -> Vec<Value> {
        let coded = self.cells.coded();
        let (values, ranks) = (&coded.dictionary.values, self.ranks(&coded));
        let frequencies = coded.codes.frequencies(values.len());
        let mut used: Vec<usize> = (0..values.len())
            .filter(|&code| frequencies[code] > 0)
            .collect();
        used.sort_unstable_by_key(|&code| ranks[code]);
        used.into_iter().map(|code| values[code].clone()).collect()
    }

    /// Where `value` stands among the column's `levels`.
    pub fn level_of(&self, levels: &[Value], value: &Value) -> usize {
        levels.partition_point(|level| self.column_type.order(level, value).is_lt())
    }

    /// For a sampler, whose draws depend on the order of the groups: that order must not change with the
    /// spellings that are known as periods or bands.
    pub fn in_natural_order(&self) -> Self {
        match self.column_type {
            ColumnType::Ordered(_) => self.clone(),
            _ => Self {
                column_type: ColumnType::Text,
                ..self.clone()
            },
        }
    }

    /// The distinct texts that are in some row, in no order.
    pub fn texts(&self) -> Vec<&str> {
        let Some(coded) = self.as_coded() else {
            return Vec::new();
        };
        let values = &coded.dictionary.values;
        let used = values
            .iter()
            .zip(coded.codes.frequencies(values.len()))
            .filter(|(_, rows)| *rows > 0);
        used.filter_map(|(value, _)| value.text()).collect()
    }

    /// The place of each value of `coded`, which holds this column's cells, in the order of the type.
    pub(super) fn ranks<'a>(&self, coded: &'a Coded) -> Cow<'a, [u32]> {
        if !self.column_type.has_own_order() {
            return coded.dictionary.ranks().into();
        }
        coded
            .dictionary
            .ranks_by(|value| self.column_type.sort_key(value))
            .into()
    }

    /// A number for each row, which sorts as its cell does.
    pub fn row_ranks(&self) -> Vec<u32> {
        let coded = self.cells.coded();
        let ranks = self.ranks(&coded);
        (0..self.len())
            .map(|row| ranks[coded.codes.get(row)])
            .collect()
    }

    pub fn is_declared_total(&self, value: &Value) -> bool {
        self.totals
            .as_ref()
            .is_some_and(|labels| labels.contains(value))
    }

    /// Whether `value` is a typo or a withheld count in this column.
    pub fn is_invalid(&self, value: &Value) -> bool {
        self.invalid
            .as_ref()
            .zip(value.text())
            .is_some_and(|(invalid, text)| invalid.contains(text))
    }

    pub fn mark(&self, row: usize) -> Mark {
        self.marks.as_ref().map_or(Mark::Shown, |marks| marks[row])
    }

    pub fn has_mark(&self, mark: Mark) -> bool {
        self.marks
            .as_ref()
            .is_some_and(|marks| marks.contains(&mark))
    }

    pub fn is_hidden(&self, row: usize) -> bool {
        matches!(self.mark(row), Mark::Hidden | Mark::TooFew)
    }

    pub fn has_hidden(&self) -> bool {
        self.has_mark(Mark::Hidden) || self.has_mark(Mark::TooFew)
    }

    pub fn trace(&self, row: usize) -> Trace {
        match &self.traces {
            Some(Traces::Each(traces)) => traces[row].clone(),
            Some(Traces::File(input)) => {
                let as_read = self
                    .origin
                    .as_ref()
                    .and_then(|origin| origin.row_as_read(row));
                as_read.map_or(Trace::Nothing, |row| {
                    Trace::Cell(Arc::clone(input), row as u32)
                })
            }
            None => Trace::Nothing,
        }
    }

    pub fn pick(&self, row: usize) -> Trace {
        self.picks
            .as_ref()
            .map_or(Trace::Nothing, |picks| picks[row].clone())
    }

    /// Whether its cells are names, which tell the rows apart.
    pub fn names_rows(&self) -> bool {
        self.role == Role::Key
            || (self.role == Role::Public
                && !self.column_type.is_amount()
                && self.format != Format::Term
                && self.format != Format::YesNo)
    }

    /// Whether it is a traced column of a file, or some rows of one.
    pub fn is_of_file(&self) -> bool {
        matches!(self.traces, Some(Traces::File(_)))
    }

    /// The format with `Auto` settled for the whole column.
    pub fn settled_format(&self) -> Format {
        self.format.suited_to(self.iter_numbers())
    }

    /// A cell as readers see it. Take `format` from [`Column::settled_format`], once.
    pub fn print(&self, row: usize, format: Format, locale: &Locale) -> String {
        match self.get(row) {
            Value::Text(word) if format == Format::Term => locale.term(&word),
            Value::Text(text) => self
                .alias(&text)
                .map_or_else(|| text.to_string(), |alias| locale.text(alias)),
            value => locale.number(value.number(), format),
        }
    }

    pub fn alias(&self, name: &str) -> Option<&Text> {
        let aliases = self.aliases.as_deref()?;
        Some(&aliases.iter().find(|(known, _)| known == name)?.1)
    }

    /// These rows, in this order. A hidden cell stays hidden.
    pub fn take(&self, rows: &[usize]) -> Self {
        self.take_from(self.origin.as_ref().map(|origin| origin.take(rows)), rows)
    }

    pub fn take_from(&self, origin: Option<Origin>, rows: &[usize]) -> Self {
        let traces = match &self.traces {
            Some(Traces::Each(traces)) => Some(Traces::Each(taken(traces, rows))),
            other => other.clone(),
        };
        Self {
            cells: Arc::new(self.cells.take(rows)),
            lost_labels: self
                .lost_labels
                .as_ref()
                .map(|labels| labels.take(rows).into()),
            traces,
            picks: self.picks.as_ref().map(|picks| taken(picks, rows)),
            marks: self.marks.as_ref().map(|marks| taken(marks, rows)),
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
        let cells = Cells::stack(&parts.iter().map(|part| &*part.cells).collect::<Vec<_>>());
        Self {
            cells: Arc::new(cells),
            marks: end_to_end(parts, |part| part.marks.is_some(), Column::mark),
            traces: end_to_end(parts, |part| part.traces.is_some(), Column::trace)
                .map(Traces::Each),
            picks: end_to_end(parts, |part| part.picks.is_some(), Column::pick),
            origin: None,
            lost_labels: None,
            column_type: self.type_with(parts),
            lineage: self.lineage_with(parts),
            ..self.clone()
        }
    }

    fn lineage_with(&self, parts: &[Column]) -> Lineage {
        let others = parts
            .iter()
            .filter(|part| part.lineage != self.lineage && part.is_filled());
        Lineage::from_sources(
            Derivation::Copied,
            others.map(|part| &part.lineage).chain([&self.lineage]),
        )
    }

    /// Whether it has a value. A part that has none only fills up rows.
    fn is_filled(&self) -> bool {
        self.position(|value| !value.is_missing()).is_some()
    }

    fn type_with(&self, parts: &[Column]) -> ColumnType {
        if parts
            .iter()
            .all(|part| part.column_type == self.column_type)
        {
            return self.column_type.clone();
        }
        let types = parts
            .iter()
            .filter(|part| part.is_filled())
            .map(|part| part.column_type.clone());
        types
            .reduce(|merged, next| merged.merged(&next))
            .unwrap_or_else(|| self.column_type.clone())
    }
}

fn taken<T: Clone>(all: &[T], rows: &[usize]) -> Arc<[T]> {
    rows.iter().map(|&row| all[row].clone()).collect()
}

/// What `read` gives for each cell of the `parts`, if any of them `has` it.
fn end_to_end<T>(
    parts: &[Column],
    has: fn(&Column) -> bool,
    read: fn(&Column, usize) -> T,
) -> Option<Arc<[T]>> {
    let all = parts
        .iter()
        .flat_map(|part| (0..part.len()).map(move |row| read(part, row)));
    parts.iter().any(has).then(|| all.collect())
}

/// Which numbers a column may hold. Missing cells always pass, as NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Admit {
    Any,
    NonNegative,
    /// Whole and not negative.
    Whole,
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
