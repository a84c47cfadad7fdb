//! The syntax tree of a formula.

use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    Name(String),
    Number(f64),
    Text(String),
    /// `TRUE` or `FALSE`.
    Truth(bool),
    /// A function's name and its arguments.
    Call(String, Vec<Expression>),
    Parentheses(Box<Expression>),
    Prefix(&'static str, Box<Expression>),
    /// Also a named argument, with `=`.
    Infix(Box<Expression>, &'static str, Box<Expression>),
}

impl Expression {
    /// The columns that it reads.
    pub fn columns(&self) -> Vec<&str> {
        match self {
            Self::Name(name) => vec![name],
            // After their first argument these take only constants, among which `Inf` and `T` are no columns.
            Self::Call(name, arguments)
                if ["ns", "splines::ns", "poly", "cut"].contains(&name.as_str()) =>
            {
                arguments[0].columns()
            }
            Self::Number(_) | Self::Text(_) | Self::Truth(_) => Vec::new(),
            Self::Call(_, arguments) => arguments.iter().flat_map(Self::columns).collect(),
            Self::Parentheses(inner) | Self::Prefix(_, inner) | Self::Infix(_, "=", inner) => {
                inner.columns()
            }
            Self::Infix(left, _, right) => [left.columns(), right.columns()].concat(),
        }
    }

    /// The arguments, if this is a call of `function`.
    pub fn arguments_of(&self, function: &str) -> Option<&[Expression]> {
        match self {
            Self::Call(name, arguments) if name == function => Some(arguments),
            _ => None,
        }
    }

    /// The value of an argument that may be written as `name = value`.
    pub(super) fn unnamed(&self, name: &str) -> &Expression {
        match self {
            Self::Infix(key, "=", value) if **key == Self::Name(name.to_owned()) => value,
            _ => self,
        }
    }
}

pub fn continues_name(letter: char) -> bool {
    letter.is_alphanumeric() || matches!(letter, '.' | '_')
}

/// As R prints it, since that is how terms get their names.
impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name)
                if name.chars().all(continues_name) && !name.starts_with(char::is_numeric) =>
            {
                f.write_str(name)
            }
            Self::Name(name) => write!(f, "`{name}`"),

            Self::Number(number) => f.write_str(&shortest(*number)),
            Self::Text(text) => write!(f, "\"{text}\""),
            Self::Truth(truth) => f.write_str(if *truth { "TRUE" } else { "FALSE" }),
            Self::Call(name, arguments) => {
                write!(
                    f,
                    "{name}({})",
                    arguments
                        .iter()
                        .map(Self::to_string)
                        .collect::<Vec<_>>()
                        .join(", ")
                )
            }
            Self::Parentheses(inner) => write!(f, "({inner})"),
            Self::Prefix(operator, inner) => write!(f, "{operator}{inner}"),
            Self::Infix(left, operator @ ("^" | ":" | "/"), right) => {
                write!(f, "{left}{operator}{right}")
            }
            Self::Infix(left, operator, right) => write!(f, "{left} {operator} {right}"),
        }
    }
}

/// R writes 1e+05 where that is shorter than 100000.
fn shortest(number: f64) -> String {
    let (plain, scientific) = (number.to_string(), format!("{number:e}"));
    let Some((digits, exponent)) = scientific.split_once('e') else {
        return plain;
    };
    let scientific = format!("{digits}e{:+03}", exponent.parse::<i32>().unwrap_or(0));
    if scientific.len() < plain.len() {
        scientific
    } else {
        plain
    }
}
