//! Our tree of an expression, from the parser's.

use std::fmt;

use sqlite3_parser::ast::{self, fmt::ToTokens};

use super::builder::Builder;
use super::tokens::unquoted;
use super::tree::{Call, Expr, Node, Sorting, Window};
use crate::values::Value;

impl Builder<'_> {
    pub fn sortings(&mut self, columns: Option<&[ast::SortedColumn<'_>]>) -> Option<Vec<Sorting>> {
        let mut sortings = Vec::new();
        for column in columns.unwrap_or_default() {
            let order = if column.order == Some(ast::SortOrder::Desc) {
                " desc"
            } else {
                ""
            };
            let nulls = match column.nulls {
                Some(ast::NullsOrder::First) => " nulls first",
                Some(ast::NullsOrder::Last) => " nulls last",
                None => "",
            };
            sortings.push(Sorting {
                expr: self.expr(&column.expr)?,
                direction: [order, nulls].concat(),
            });
        }
        Some(sortings)
    }

    pub fn window(&mut self, window: &ast::Window<'_>) -> Option<Window> {
        Some(Window {
            base: window.base.as_ref().map(|name| self.name(name.0)),
            partition: self.exprs(window.partition_by.unwrap_or_default())?,
            order: self.sortings(window.order_by)?,
            frame: window
                .frame_clause
                .as_ref()
                .map(|frame| Printed(frame).to_string())
                .unwrap_or_default(),
        })
    }

    pub fn exprs<'e, 'b: 'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e ast::Expr<'b>>,
    ) -> Option<Vec<Expr>> {
        exprs.into_iter().map(|expr| self.expr(expr)).collect()
    }

    pub fn optional(&mut self, expr: Option<&ast::Expr<'_>>) -> Option<Option<Expr>> {
        expr.map_or(Some(None), |expr| self.expr(expr).map(Some))
    }

    fn boxed(&mut self, expr: &ast::Expr<'_>) -> Option<Box<Expr>> {
        self.expr(expr).map(Box::new)
    }

    pub fn expr(&mut self, expr: &ast::Expr<'_>) -> Option<Expr> {
        self.descend()?;
        let converted = match expr {
            ast::Expr::Parenthesized(inner) if inner.len() == 1 => self.expr(&inner[0]),
            ast::Expr::Binary(left, operator, right) => self.binary(left, *operator, right),
            _ => self.leaf(expr).or_else(|| self.compound(expr)),
        };
        self.depth -= 1;
        converted
    }

    fn binary(
        &mut self,
        left: &ast::Expr<'_>,
        operator: ast::Operator,
        right: &ast::Expr<'_>,
    ) -> Option<Expr> {
        let (left, right) = (self.boxed(left)?, self.boxed(right)?);
        let at = left.at.start..right.at.end.max(left.at.end);
        Some(Expr {
            node: Node::Binary(left, sign(operator), right),
            at,
        })
    }

    fn leaf(&mut self, expr: &ast::Expr<'_>) -> Option<Expr> {
        let node = match expr {
            ast::Expr::Id(ast::Id(name)) | ast::Expr::Name(ast::Name(name)) => {
                self.column(None, name)
            }
            ast::Expr::Qualified(table, name) => {
                let table = self.name(table.0);
                self.column(Some(table), name.0)
            }
            ast::Expr::DoublyQualified(block, table, name) => {
                let table = format!("{}.{}", self.name(block.0), self.name(table.0));
                self.column(Some(table), name.0)
            }
            ast::Expr::Variable(name) => Node::Parameter(self.name(name)),
            ast::Expr::Literal(ast::Literal::Null) => {
                Node::Constant(Value::Missing, self.name("null"))
            }
            ast::Expr::Literal(ast::Literal::String(written)) => {
                let text = self.name(written);
                Node::Constant(
                    text.as_str().into(),
                    format!("'{}'", text.replace('\'', "''")),
                )
            }
            ast::Expr::Literal(ast::Literal::Numeric(written)) => {
                match self.name(written).replace('_', "").parse::<f64>() {
                    Ok(number) => Node::Constant(number.into(), (*written).to_owned()),
                    Err(_) => Node::Verbatim((*written).to_owned()),
                }
            }
            ast::Expr::Literal(_) => Node::Verbatim(expr.to_string()),
            _ => return None,
        };
        Some(Expr {
            node,
            at: self.last_place(),
        })
    }

    fn column(&mut self, table: Option<String>, written: &str) -> Node {
        let name = self.name(written);
        self.columns.insert(name.clone());
        Node::Column { table, name }
    }

    fn compound(&mut self, expr: &ast::Expr<'_>) -> Option<Expr> {
        use ast::Expr as E;
        let opening = match expr {
            E::Cast { .. } => Some(self.find("cast").start),
            E::Case { .. } => Some(self.find("case").start),
            _ => None,
        };
        let next = self
            .tokens
            .get(self.next)
            .map_or(0, |token| token.range.start.saturating_sub(self.start));
        let (node, is_negated) = match expr {
            E::FunctionCall { .. } | E::FunctionCallStar { .. } => return self.call(expr),
            E::Unary(operator, operand) => (
                Node::Unary(unary_sign(*operator), self.boxed(operand)?),
                false,
            ),
            E::IsNull(operand) | E::NotNull(operand) => {
                let operand = self.boxed(operand)?;
                let null = Expr {
                    node: Node::Constant(Value::Missing, "null".to_owned()),
                    at: self.last_place(),
                };
                (
                    Node::Binary(operand, "is", null.into()),
                    matches!(expr, E::NotNull(_)),
                )
            }
            E::Between {
                lhs,
                not,
                start,
                end,
            } => (
                Node::Between {
                    subject: self.boxed(lhs)?,
                    bounds: [self.expr(start)?, self.expr(end)?].into(),
                },
                *not,
            ),
            E::InList { lhs, not, rhs } => (
                Node::In(self.boxed(lhs)?, self.exprs(rhs.unwrap_or_default())?),
                *not,
            ),
            E::InSelect { lhs, not, rhs } => (
                Node::InQuery(self.boxed(lhs)?, self.query(rhs)?.into()),
                *not,
            ),
            E::InTable {
                lhs,
                not,
                rhs,
                args: None,
            } => (
                Node::InQuery(self.boxed(lhs)?, self.all_of(rhs).into()),
                *not,
            ),
            E::Like {
                lhs,
                not,
                op,
                rhs,
                escape,
            } => (
                Node::Like(
                    self.boxed(lhs)?,
                    like_word(*op),
                    self.exprs([Some(*rhs), *escape].into_iter().flatten())?,
                ),
                *not,
            ),
            E::Case {
                base,
                when_then_pairs,
                else_expr,
            } => {
                let subject = self.optional(*base)?.map(Box::new);
                let branches = when_then_pairs
                    .iter()
                    .map(|(when, then)| Some((self.expr(when)?, self.expr(then)?)));
                let branches = branches.collect::<Option<_>>()?;
                (
                    Node::Case {
                        subject,
                        branches,
                        otherwise: self.optional(*else_expr)?.map(Box::new),
                    },
                    false,
                )
            }
            E::Cast { expr, type_name } => (
                Node::Cast(self.boxed(expr)?, type_name.as_ref()?.name.to_lowercase()),
                false,
            ),
            E::Collate(operand, name) => {
                (Node::Collate(self.boxed(operand)?, unquoted(name)), false)
            }
            E::Exists(select) => (Node::Exists(self.query(select)?.into()), false),
            E::Subquery(select) => (Node::Subquery(self.query(select)?.into()), false),
            E::Parenthesized(items) => (Node::Row(self.exprs(items.iter())?), false),
            _ => return None,
        };
        let start = opening
            .or(node.first_part().map(|part| part.at.start))
            .unwrap_or(next);
        let at = start.min(self.last_place().start)..self.last_place().end;
        let expr = Expr {
            node,
            at: at.clone(),
        };
        Some(if is_negated {
            Expr {
                node: Node::Unary("not", expr.into()),
                at,
            }
        } else {
            expr
        })
    }

    fn call(&mut self, expr: &ast::Expr<'_>) -> Option<Expr> {
        let (ast::Expr::FunctionCall {
            name, filter_over, ..
        }
        | ast::Expr::FunctionCallStar { name, filter_over }) = expr
        else {
            return None;
        };
        let mut call = Call {
            name: self.name(name.0).to_lowercase(),
            ..Call::default()
        };
        let at = self.last_place();
        if let ast::Expr::FunctionCall {
            distinctness,
            args,
            order_by,
            ..
        } = expr
        {
            call.is_distinct = *distinctness == Some(ast::Distinctness::Distinct);
            call.arguments = self.exprs(args.unwrap_or_default())?;
            if let Some(ast::FunctionCallOrder::SortList(columns)) = order_by {
                call.order = self.sortings(Some(columns))?;
            }
        }
        if let Some(tail) = filter_over {
            call.filter = self.optional(tail.filter_clause)?;
            call.window = match tail.over_clause {
                Some(ast::Over::Window(window)) => Some(self.window(window)?),
                Some(ast::Over::Name(name)) => Some(Window {
                    base: Some(self.name(name.0)),
                    ..Window::default()
                }),
                None => None,
            };
        }
        Some(Expr {
            node: Node::Call(call.into()),
            at,
        })
    }
}

fn sign(operator: ast::Operator) -> &'static str {
    use ast::Operator::*;
    match operator {
        Add => "+",
        Subtract => "-",
        Multiply => "*",
        Divide => "/",
        Modulus => "%",
        Concat => "||",
        And => "and",
        Or => "or",
        Equals => "=",
        NotEquals => "<>",
        Is => "is",
        IsNot => "is not",
        Less => "<",
        LessEquals => "<=",
        Greater => ">",
        GreaterEquals => ">=",
        BitwiseAnd => "&",
        BitwiseOr => "|",
        LeftShift => "<<",
        RightShift => ">>",
        ArrowRight => "->",
        ArrowRightShift => "->>",
    }
}

fn unary_sign(operator: ast::UnaryOperator) -> &'static str {
    match operator {
        ast::UnaryOperator::BitwiseNot => "~",
        ast::UnaryOperator::Negative => "-",
        ast::UnaryOperator::Not => "not",
        ast::UnaryOperator::Positive => "+",
    }
}

fn like_word(operator: ast::LikeOperator) -> &'static str {
    match operator {
        ast::LikeOperator::Glob => "glob",
        ast::LikeOperator::Like => "like",
        ast::LikeOperator::Match => "match",
        ast::LikeOperator::Regexp => "regexp",
    }
}

/// A part of the parser's tree as SQL.
struct Printed<'a, T>(&'a T);

impl<T: ToTokens> fmt::Display for Printed<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.to_fmt(f)
    }
}
