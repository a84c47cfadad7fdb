//! Expands the operators of a formula into a list of terms.

use std::collections::BTreeSet;

use super::expression::Expression::{self, Call, Infix, Name, Number, Parentheses, Prefix};
use super::parse::parse;
use crate::diagnostic::{Diagnostic, Result};
use crate::options::Options;

/// Our choice: each `*` can double the terms, so a short formula could otherwise fill the memory.
const MOST_TERMS: usize = 500;

/// The variables of one term, as indices into [`Formula::variables`].
pub type Term = BTreeSet<usize>;

/// The variables whose levels together make the groups of a random intercept.
#[derive(Clone, Debug, PartialEq)]
pub struct Group(pub Vec<Expression>);

impl std::fmt::Display for Group {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&Vec::from_iter(self.0.iter().map(Expression::to_string)).join(":"))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Formula {
    /// What stands left of `~`, if anything does.
    pub response: Option<Expression>,
    pub has_intercept: bool,
    /// Those of the random intercepts, `(1 | group)`.
    pub groups: Vec<Group>,
    /// In the order of their first mention.
    pub variables: Vec<Expression>,
    pub offsets: Vec<Expression>,
    /// Main effects first, then interactions by their order.
    pub terms: Vec<Term>,
}

impl Formula {
    /// The formula under `key`: `y ~ a + b`, or a right-hand side alone.
    pub fn read(options: &Options, key: &str) -> Result<Self> {
        Self::parse(options.need(key)?).map_err(|errors| errors.or_at(options.span(key)))
    }

    pub fn parse(text: &str) -> Result<Self> {
        let (response, right) = match parse(text)? {
            Infix(left, "~", right) => (Some(*left), *right),
            Prefix("~", right) => (None, *right),
            right => (None, right),
        };
        let mut formula = Self {
            response,
            has_intercept: true,
            ..Self::default()
        };
        formula.terms = formula.expand(&right, Place::Added)?;
        formula.terms.sort_by_key(Term::len);
        if let Some(response) = formula
            .variables
            .iter()
            .find(|&each| Some(each) == formula.response.as_ref())
        {
            return refuse(
                format!("`{response}` stands on both sides of the formula"),
                "remove it on the right",
            );
        }
        Ok(formula)
    }

    /// The columns that the right-hand side reads.
    pub fn columns(&self) -> BTreeSet<&str> {
        self.variables
            .iter()
            .chain(&self.offsets)
            .chain(self.groups.iter().flat_map(|group| &group.0))
            .flat_map(Expression::columns)
            .collect()
    }

    pub fn label(&self, term: &Term) -> String {
        term.iter()
            .map(|&index| self.variables[index].to_string())
            .collect::<Vec<_>>()
            .join(":")
    }

    fn expand(&mut self, expression: &Expression, place: Place) -> Result<Vec<Term>> {
        let terms = match (expression, place) {
            (Infix(left, "+", right), _) => {
                [self.expand(left, place)?, self.expand(right, place)?].concat()
            }
            (Infix(left, "-", right), _) => {
                let (kept, removed) = (
                    self.expand(left, place)?,
                    self.expand(right, place.negated())?,
                );
                kept.into_iter()
                    .filter(|term| !removed.contains(term))
                    .collect()
            }
            (Prefix("+", inner), _) => self.expand(inner, place)?,
            (Prefix("-", inner), _) => self.expand(inner, place.negated()).map(|_| Vec::new())?,
            (Parentheses(inner), _) => match &**inner {
                Infix(effect, "|", group) if place == Place::Added => {
                    self.add_group(effect, group)?
                }
                inner => self.expand(inner, place)?,
            },
            (Number(number), Place::Added | Place::Removed) if [0.0, 1.0].contains(number) => {
                self.has_intercept = (*number == 1.0) == (place == Place::Added);
                Vec::new()
            }
            (Call(name, arguments), Place::Added) if name == "offset" && arguments.len() == 1 => {
                if !self.offsets.contains(&arguments[0]) {
                    self.offsets.push(arguments[0].clone());
                }
                Vec::new()
            }
            (Infix(base, "^", power), _) => self.raise(base, power)?,
            (Infix(left, operator @ ("*" | ":" | "/" | "%in%"), right), _) => combine(
                self.expand(left, Place::Crossed)?,
                operator,
                self.expand(right, Place::Crossed)?,
            ),
            (Name(name), _) if name == "." => {
                return refuse(
                    "a `.` would let a new column change the model".into(),
                    "name the covariates",
                );
            }
            (Name(_) | Call(..), _) if expression.arguments_of("offset").is_none() => {
                vec![self.variable(expression)]
            }
            _ => {
                let hint = "put arithmetic inside `I()`; add offsets and `(1 | group)` with `+`";
                return refuse(format!("`{expression}` cannot be a term here"), hint);
            }
        };
        distinct(terms)
    }

    fn variable(&mut self, expression: &Expression) -> Term {
        let index = self
            .variables
            .iter()
            .position(|known| known == expression)
            .unwrap_or(self.variables.len());
        if index == self.variables.len() {
            self.variables.push(expression.clone());
        }
        Term::from([index])
    }

    fn add_group(&mut self, effect: &Expression, group: &Expression) -> Result<Vec<Term>> {
        let Some(groups) = groups(group).filter(|_| *effect == Number(1.0)) else {
            let hint = "write random intercepts as `(1 | ward)`, `(1 | hospital:ward)` or `(1 | hospital/ward)`; there are no random slopes";
            return refuse(
                format!("the random effect `({effect} | {group})` is not supported"),
                hint,
            );
        };
        for group in groups {
            if self.groups.contains(&group) {
                return refuse(
                    format!("the formula has two random intercepts for `{group}`"),
                    "remove one",
                );
            }
            self.groups.push(group);
        }
        Ok(Vec::new())
    }

    /// `(a + b + c)^2`. R reads `age^2` as `age`, which is never what its author means.
    fn raise(&mut self, base: &Expression, power: &Expression) -> Result<Vec<Term>> {
        let factors = self.expand(base, Place::Crossed)?;
        let order = match *power {
            Number(order) if order >= 1.0 && order.fract() == 0.0 && factors.len() > 1 => {
                order as usize
            }
            _ => {
                return refuse(
                    format!("in a formula, `{base}^{power}` is no power"),
                    &format!("write `I({base}^{power})`"),
                );
            }
        };
        (1..order.min(factors.len())).try_fold(factors.clone(), |terms, _| {
            distinct(cross(&factors, &terms))
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Added,
    Removed,
    /// Inside an interaction.
    Crossed,
}

impl Place {
    fn negated(self) -> Self {
        match self {
            Self::Added => Self::Removed,
            Self::Removed => Self::Added,
            Self::Crossed => Self::Crossed,
        }
    }
}

/// What stands right of the `|`. As in lme4, `a/b` is `a` and `b:a`.
fn groups(expression: &Expression) -> Option<Vec<Group>> {
    match expression {
        Name(_) | Call(..) => Some(vec![Group(vec![expression.clone()])]),
        Parentheses(inner) => groups(inner),
        Infix(left, ":", right) => match (&groups(left)?[..], &groups(right)?[..]) {
            ([left], [right]) => Some(vec![Group([&left.0[..], &right.0].concat())]),
            _ => None,
        },
        Infix(left, "/", right) => {
            let mut all = groups(left)?;
            let outer = all.last()?.clone();
            all.extend(
                groups(right)?
                    .iter()
                    .map(|inner| Group([&inner.0[..], &outer.0].concat())),
            );
            Some(all)
        }
        _ => None,
    }
}

fn refuse<T>(message: String, hint: &str) -> Result<T> {
    Err(Diagnostic::error(message).hint(hint).into())
}

fn cross(left: &[Term], right: &[Term]) -> Vec<Term> {
    left.iter()
        .flat_map(|a| right.iter().map(move |b| a | b))
        .collect()
}

/// The one term with all the variables of these.
fn union(terms: &[Term]) -> Term {
    terms.iter().flatten().copied().collect()
}

fn combine(left: Vec<Term>, operator: &str, right: Vec<Term>) -> Vec<Term> {
    match operator {
        "*" => [&left[..], &right, &cross(&left, &right)].concat(),
        "/" => [&left[..], &cross(&[union(&left)], &right)].concat(),
        "%in%" => cross(&left, &[union(&right)]),
        _ => cross(&left, &right),
    }
}

fn distinct(mut terms: Vec<Term>) -> Result<Vec<Term>> {
    let mut seen = BTreeSet::new();
    terms.retain(|term| seen.insert(term.clone()));
    if terms.len() > MOST_TERMS {
        return refuse(
            format!("the formula has more than {MOST_TERMS} terms"),
            "use fewer interactions",
        );
    }
    Ok(terms)
}
