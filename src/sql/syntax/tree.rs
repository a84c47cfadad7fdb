//! The syntax tree of a query. Names and texts have lost their quotes, and each node knows its place.

use std::ops::Range;

use crate::values::Value;

/// Bytes of the author's text.
pub type At = Range<usize>;

pub struct Query {
    /// Each after those that it reads, and without those that nothing reads.
    pub with: Vec<Definition>,
    /// With the words that join each to the one before, such as `union all`.
    pub selects: Vec<(String, Select)>,
    pub order: Vec<Sorting>,
    /// The limit, and then any offset.
    pub limit: Vec<Expr>,
}

pub struct Definition {
    pub name: String,
    pub columns: Vec<String>,
    /// `materialized`, `not materialized` or nothing.
    pub hint: &'static str,
    pub query: Query,
    pub is_recursive: bool,
}

pub enum Select {
    Rows(Box<Rows>),
    Values(Vec<Vec<Expr>>),
}

#[derive(Default)]
pub struct Rows {
    pub is_distinct: bool,
    pub results: Vec<ResultColumn>,
    pub from: Vec<Join>,
    pub filter: Option<Expr>,
    pub group: Vec<Expr>,
    pub having: Option<Expr>,
    pub windows: Vec<(String, Window)>,
}

pub enum ResultColumn {
    /// `*`, or `table.*`.
    All(Option<String>, At),
    One {
        expr: Expr,
        alias: Option<String>,
        text: String,
    },
}

/// A source of rows, and how it is joined to those before it.
pub struct Join {
    pub kind: JoinKind,
    pub is_natural: bool,
    pub source: Source,
    pub alias: Option<String>,
    pub on: Option<Expr>,
    pub using: Vec<(String, At)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum JoinKind {
    Inner,
    Cross,
    Left,
    Right,
    Full,
}

pub enum Source {
    /// `cabg`, `ny.units`, or a name that `with` defines.
    Table(String, At),
    Query(Box<Query>),
    /// Joins in brackets.
    Group(Vec<Join>),
}

pub struct Sorting {
    pub expr: Expr,
    /// Such as ` desc nulls last`.
    pub direction: String,
}

#[derive(Default)]
pub struct Window {
    /// The named window that it builds on.
    pub base: Option<String>,
    pub partition: Vec<Expr>,
    pub order: Vec<Sorting>,
    pub frame: String,
}

pub struct Expr {
    pub node: Node,
    pub at: At,
}

impl Expr {
    /// Whether both are the same column, constant, operation or plain call, wherever they stand.
    pub fn is_like(&self, other: &Expr) -> bool {
        match (&self.node, &other.node) {
            (Node::Column { name: a, .. }, Node::Column { name: b, .. }) => {
                a.eq_ignore_ascii_case(b)
            }
            (Node::Constant(a, _), Node::Constant(b, _)) => a == b,
            (Node::Unary(one, a), Node::Unary(two, b)) => one == two && a.is_like(b),
            (Node::Cast(a, one), Node::Cast(b, two)) => one == two && a.is_like(b),
            (Node::Binary(a, one, b), Node::Binary(c, two, d)) => {
                one == two && a.is_like(c) && b.is_like(d)
            }
            (Node::Call(a), Node::Call(b)) => {
                a.name == b.name
                    && a.arguments.len() == b.arguments.len()
                    && a.arguments
                        .iter()
                        .zip(&b.arguments)
                        .all(|(a, b)| a.is_like(b))
            }
            _ => false,
        }
    }
}

pub enum Node {
    /// With its spelling in SQL.
    Constant(Value, String),
    Parameter(String),
    Column {
        table: Option<String>,
        name: String,
    },
    Unary(&'static str, Box<Expr>),
    Binary(Box<Expr>, &'static str, Box<Expr>),
    Between {
        subject: Box<Expr>,
        bounds: Box<[Expr; 2]>,
    },
    In(Box<Expr>, Vec<Expr>),
    InQuery(Box<Expr>, Box<Query>),
    /// `like` or `glob`, with the pattern and any escape character.
    Like(Box<Expr>, &'static str, Vec<Expr>),
    Case {
        subject: Option<Box<Expr>>,
        branches: Vec<(Expr, Expr)>,
        otherwise: Option<Box<Expr>>,
    },
    Cast(Box<Expr>, String),
    Collate(Box<Expr>, String),
    Call(Box<Call>),
    Exists(Box<Query>),
    Subquery(Box<Query>),
    /// `(a, b)`.
    Row(Vec<Expr>),
    /// What SQLite is to take as it stands, such as `current_date`.
    Verbatim(String),
}

impl Node {
    /// What stands before its operator.
    pub fn first_part(&self) -> Option<&Expr> {
        match self {
            Self::Binary(first, ..)
            | Self::Between { subject: first, .. }
            | Self::In(first, _)
            | Self::InQuery(first, _)
            | Self::Like(first, ..)
            | Self::Collate(first, _) => Some(first),
            _ => None,
        }
    }
}

#[derive(Default)]
pub struct Call {
    /// In lower case.
    pub name: String,
    pub is_distinct: bool,
    /// None for `count(*)`.
    pub arguments: Vec<Expr>,
    pub order: Vec<Sorting>,
    pub filter: Option<Expr>,
    pub window: Option<Window>,
}
