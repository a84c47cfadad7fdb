//! The tree of a formula.

#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    pub(super) root: Part,
    /// What `\label` named.
    pub label: Option<String>,
    /// Whether an environment such as `equation` asks for a number.
    pub numbered: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Part {
    Row(Vec<Part>),
    /// A letter or other operand, italic unless `upright`.
    Letter {
        symbol: char,
        upright: bool,
    },
    Number(String),
    Text(String),
    /// `log`, `max`.
    Function(String),
    Operator {
        symbol: String,
        class: Class,
    },
    /// A delimiter of a fixed height, in em.
    Sized(char, f32),
    Fenced {
        open: Option<char>,
        body: Box<Part>,
        close: Option<char>,
    },
    Fraction {
        above: Box<Part>,
        below: Box<Part>,
        has_rule: bool,
    },
    Root {
        body: Box<Part>,
        index: Option<Box<Part>>,
    },
    Scripts {
        base: Box<Part>,
        sub: Option<Box<Part>>,
        sup: Option<Box<Part>>,
        placement: Placement,
    },
    Accent {
        base: Box<Part>,
        accent: Accent,
    },
    Grid {
        rows: Vec<Vec<Part>>,
        layout: Layout,
    },
    Styled {
        body: Box<Part>,
        display: bool,
    },
    /// In em.
    Space(f32),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Class {
    Large,
    Binary,
    Relation,
    Opening,
    Closing,
    /// `|`, or a delimiter after `\middle`.
    Fence,
    Punctuation,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Placement {
    Beside,
    Stacked,
    /// Stacked in a display and beside in a line, as the limits of a sum.
    Movable,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Accent {
    /// A mark as it stands alone, and as it combines.
    Mark(char, char),
    Overline,
    Underline,
    Overbrace,
    Underbrace,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Layout {
    /// Columns are set right and left in turn, and meet without a gap.
    Aligned,
    /// Centred lines, as large as a display.
    Gathered,
    /// The alignments repeat if there are more columns.
    Matrix(Vec<Side>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Side {
    Left,
    Centre,
    Right,
}

impl Side {
    pub fn name(self) -> &'static str {
        match self {
            Side::Left => "left",
            Side::Centre => "center",
            Side::Right => "right",
        }
    }
}
