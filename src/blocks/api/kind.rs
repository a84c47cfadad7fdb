//! The declaration of a block kind.

use super::block::{Input, Outline, ResultTable};
use super::job::Job;
use super::layout::{CHART_KEYS, HEIGHT, HIGHLIGHT, TABLE_KEYS};
use super::result::Output;
use super::view::View;
use crate::diagnostic::{Diagnostic, Result};
use crate::exhibit::Exhibit;
use crate::locale::Text;
use crate::options::{Key, Type};

pub struct Kind {
    pub name: &'static str,
    /// One sentence.
    pub summary: &'static str,
    pub input: Input,
    /// In sets, so that kinds can share some. A key here replaces a common key of the same name.
    pub keys: &'static [&'static [Key]],
    /// The tables that authors can use. Any other table of the output serves only the exhibits.
    pub tables: &'static [ResultTable],
    /// The usual exhibit comes first.
    pub exhibits: &'static [ExhibitKind],
    /// A whole small report, with paths as seen from `reports/`. The tests build it.
    pub example: &'static str,
    /// Called once for each `by` group.
    pub run: fn(&Job<'_>) -> Result<Output>,
    pub method: Option<Method>,
}

/// States the method and options that were really used.
pub type Method = fn(&View) -> Result<Vec<Sentence>>;

pub struct ExhibitKind {
    /// For `show = "NAME"` and `show("block", "NAME")`.
    pub name: &'static str,
    pub help: &'static str,
    pub build: fn(&View) -> Result<Exhibit>,
}

/// A sentence of method text, without its full stop, which follows the citations.
#[derive(Clone, Debug)]
pub struct Sentence {
    pub text: Text,
    /// Keys in `references/`.
    pub cites: &'static [&'static str],
}

impl Sentence {
    pub fn new(text: Text) -> Self {
        Self::citing(text, &[])
    }

    pub fn citing(text: Text, cites: &'static [&'static str]) -> Self {
        Self { text, cites }
    }
}

pub const UNIT: Key = Key::required(
    "unit",
    Type::Column,
    "Names the units, such as hospitals or areas.",
);

const ROWS: &[Key] = &[
    Key::required(
        "data",
        Type::Table,
        "The table to work on: `block`, or `block.table`.",
    ),
    Key::optional(
        "where",
        Type::Condition,
        "An SQL condition that picks the rows. `:name` is a parameter.",
    ),
    Key::optional(
        "by",
        Type::List(&Type::Column),
        "Repeats the block for each group; every result gains these columns, as `by_NAME` if it has that name already.",
    ),
];

const ANALYSIS: &[Key] = &[
    Key::with_default("level", Type::Fraction, "0.95", "The level of intervals."),
    Key::with_default(
        "per",
        Type::Positive,
        "1",
        "Rates and proportions are given per this many.",
    ),
    Key::with_default(
        "seed",
        Type::Whole(0, 1 << 53),
        "1",
        "With the block's name and group, fixes any random draws.",
    ),
];

/// These change what is shown, never a result.
const DISPLAY: &[Key] = &[
    Key::optional(
        "caption",
        Type::Text,
        "Shows the exhibit where the block stands. Written like prose.",
    ),
    Key::optional(
        "show",
        Type::Text,
        "The exhibit to show, if not the usual one.",
    ),
    Key::optional(
        "alt",
        Type::Text,
        "Alternative text for a figure, in place of the generated one.",
    ),
    Key::optional(
        "note",
        Type::Text,
        "A note under the exhibit, such as its source. Written like prose.",
    ),
];

impl Kind {
    pub fn own_keys(&self) -> impl Iterator<Item = &'static Key> {
        self.keys.iter().copied().flatten()
    }

    /// The keys that it shares with other kinds.
    pub fn common_keys(&self) -> impl Iterator<Item = &'static Key> {
        let sets: &[&[Key]] = match self.input {
            Input::Own | Input::Sql | Input::Prose | Input::Figures => &[],
            Input::Rows | Input::Shown => &[ROWS],
            Input::Analysis => &[ROWS, ANALYSIS],
            Input::Blocks(_) => &[ANALYSIS],
        };
        let display = if self.exhibits.is_empty() && self.input != Input::Figures {
            &[]
        } else {
            DISPLAY
        };
        let common = sets.iter().copied().flatten().chain(display);
        common.filter(|key| self.own_keys().all(|own| own.name != key.name))
    }

    /// The keys that lay out its exhibits. An analysis has those of tables and of figures.
    pub fn layout_keys(&self) -> impl Iterator<Item = &'static Key> {
        let sets: &[&[Key]] = match self.input {
            _ if self.exhibits.is_empty() => &[],
            Input::Shown => &[],
            _ => &[TABLE_KEYS, CHART_KEYS, HIGHLIGHT, HEIGHT],
        };
        let own = self.own_keys().filter(|key| key.is_layout);
        own.chain(sets.iter().copied().flatten())
    }

    pub fn is_display_key(name: &str) -> bool {
        DISPLAY.iter().any(|key| key.name == name)
    }

    pub fn reads_files(&self) -> bool {
        self.own_keys()
            .any(|key| matches!(key.takes.item(), Type::File))
    }

    pub fn outline(&self) -> Outline {
        Outline {
            name: self.name,
            input: self.input,
            tables: self.tables,
            first_exhibit: self.exhibits.first().map(|exhibit| exhibit.name),
        }
    }

    /// The exhibit of this name, or the usual one.
    pub fn exhibit(&self, view: &View, name: Option<&str>) -> Result<Exhibit> {
        let mut exhibits = self.exhibits.iter();
        if let Some(exhibit) = exhibits.find(|exhibit| name.is_none_or(|name| name == exhibit.name))
        {
            return (exhibit.build)(view);
        }
        let wanted = name.map(|name| format!(" `{name}`")).unwrap_or_default();
        Err(
            Diagnostic::error(format!("a `{}` block has no exhibit{wanted}", self.name))
                .hint("use a `table` or `figure` block to show its rows")
                .suggest(
                    name.unwrap_or_default(),
                    self.exhibits.iter().map(|exhibit| exhibit.name),
                )
                .into(),
        )
    }
}
