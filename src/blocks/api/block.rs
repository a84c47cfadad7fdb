//! A block as the author wrote it, and what its kind says of it.

use crate::diagnostic::Span;
use crate::disclosure::Marks;
use crate::options::Options;
use crate::sql::Statement;

/// A block whose keys have been checked.
pub struct Block {
    pub name: String,
    pub kind: Outline,
    pub options: Options,
    /// Its keys that lay out exhibits.
    pub layout: Options,
    /// `{kind} name`.
    pub head: Span,
    pub body: Span,
    /// Its query, or the condition that picks its rows.
    pub statement: Option<Statement>,
}

/// What a kind declares, without the functions that run and show a block.
#[derive(Clone, Copy)]
pub struct Outline {
    pub name: &'static str,
    pub input: Input,
    pub tables: &'static [ResultTable],
    pub first_exhibit: Option<&'static str>,
}

/// What a kind works on, which settles the common keys that it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    /// Only its own keys.
    Own,
    /// Its body is a query, not TOML.
    Sql,
    /// `data`, `where` and `by`.
    Rows,
    /// As `Rows`, only to show them: it needs no caption for that, and its `where` sees no hidden value.
    Shown,
    /// As `Rows`, with `level`, `per` and `seed`.
    Analysis,
    /// What the prose sees. It is judged there, and has no result.
    Prose,
    /// The figures of other blocks. It is put together where it is placed, and has no result.
    Figures,
    /// The blocks that this key names, group by group; also `level`, `per` and `seed`.
    Blocks(&'static str),
}

pub struct ResultTable {
    pub name: &'static str,
    /// What a row stands for.
    pub help: &'static str,
    /// Names, several to an entry if commas part them, and what they hold.
    pub columns: &'static [(&'static str, &'static str)],
}

impl Block {
    /// The exhibit that `show` names, or else the kind's first.
    pub fn usual_exhibit(&self) -> Option<&str> {
        self.options.get("show").or(self.kind.first_exhibit)
    }

    /// Whether it exists only to be shown, and so needs no caption for that.
    pub fn is_exhibit(&self) -> bool {
        matches!(self.kind.input, Input::Shown | Input::Figures)
    }

    /// What the keys `counts` and `public` say; see `blocks::MARKS`.
    pub fn marks(&self) -> Marks {
        Marks {
            counts: self.options.list("counts"),
            public: self.options.list("public"),
        }
    }

    pub(super) fn level(&self) -> f64 {
        self.options.get("level").unwrap_or(0.95)
    }

    pub(super) fn per(&self) -> f64 {
        self.options.get("per").unwrap_or(1.0)
    }

    pub fn seed(&self) -> usize {
        self.options.get("seed").unwrap_or(1)
    }
}
