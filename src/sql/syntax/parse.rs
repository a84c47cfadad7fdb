//! Parses a query with SQLite's own grammar, and makes our tree of the parser's.
//!
//! The parser keeps no places. Its names and values come in the order of the text, though, so each is found by
//! moving on through the tokens.

use std::collections::BTreeSet;
use std::fmt;

use bumpalo::Bump;
use fallible_iterator::FallibleIterator;
use sqlite3_parser::ast::{self, fmt::ToTokens};
use sqlite3_parser::lexer::sql::Parser;

use super::tokens::{Token, TokenType, result_ranges, tokens, unquoted};
use super::tree::*;
use crate::values::Value;

/// Every pass over the tree recurses, and must fit a thread's stack.
const MOST_DEPTH: usize = 250;

pub struct Parsed {
    pub query: Query,
    /// The tables that it reads and does not define.
    pub tables: Vec<(String, At)>,
    /// The names of columns, as written.
    pub columns: BTreeSet<String>,
}

/// `None` if `sql` is no query, or has something that our tree has no node for. Places count from `start`.
pub fn parse(sql: &str, start: usize) -> Option<Parsed> {
    let bump = Bump::new();
    let ast::Cmd::Stmt(ast::Stmt::Select(select)) =
        Parser::new(&bump, sql.as_bytes()).next().ok()??
    else {
        return None;
    };
    let tokens = tokens(sql);
    let mut builder = Builder {
        sql,
        start,
        tokens,
        next: 0,
        next_select: 0,
        depth: 0,
        tables: Vec::new(),
        columns: BTreeSet::new(),
    };
    let query = builder.query(select)?;
    Some(Parsed {
        query,
        tables: builder.tables,
        columns: builder.columns,
    })
}

struct Builder<'a> {
    sql: &'a str,
    start: usize,
    tokens: Vec<Token<'a>>,
    /// The first token that has not been passed, and the first that may be another `select`.
    next: usize,
    next_select: usize,
    depth: usize,
    tables: Vec<(String, At)>,
    columns: BTreeSet<String>,
}

impl Builder<'_> {
    /// The place of the next token with this text.
    fn find(&mut self, text: &str) -> At {
        if let Some(ahead) = self.tokens[self.next..]
            .iter()
            .position(|token| token.text.eq_ignore_ascii_case(text))
        {
            self.next += ahead + 1;
        }
        self.last_place()
    }

    fn last_place(&self) -> At {
        let range = &self.tokens[self.next.saturating_sub(1)].range;
        range.start.saturating_sub(self.start)..range.end.saturating_sub(self.start)
    }

    fn name(&mut self, written: &str) -> String {
        self.find(written);
        unquoted(written)
    }

    fn alias(&mut self, alias: Option<&ast::As<'_>>) -> Option<String> {
        let (ast::As::As(name) | ast::As::Elided(name)) = alias?;
        Some(self.name(name.0))
    }

    fn descend(&mut self) -> Option<()> {
        self.depth += 1;
        (self.depth < MOST_DEPTH).then_some(())
    }

    fn query(&mut self, select: &ast::Select<'_>) -> Option<Query> {
        self.descend()?;
        let first_table = self.tables.len();
        let mut definitions = Vec::new();
        for definition in select.with.iter().flat_map(|with| with.ctes) {
            let first = self.tables.len();
            definitions.push((self.definition(definition)?, self.names_since(first)));
        }
        let first_in_body = self.tables.len();
        let mut selects = vec![(String::new(), self.select(&select.body.select)?)];
        for compound in select.body.compounds.iter().flatten() {
            selects.push((
                compound.operator.to_string().to_lowercase(),
                self.select(&compound.select)?,
            ));
        }
        let order = self.sortings(select.order_by)?;
        let limits = select
            .limit
            .iter()
            .flat_map(|limit| [Some(&limit.expr), limit.offset.as_ref()])
            .flatten();
        let limit = self.exprs(limits)?;

        let read = self.names_since(first_in_body);
        let named = self.tables.split_off(first_table).into_iter();
        self.tables.extend(named.filter(|(name, _)| {
            !definitions
                .iter()
                .any(|(own, _)| own.name.eq_ignore_ascii_case(name))
        }));
        let mut with = Vec::new();
        in_reading_order(&read, &mut definitions, &mut with);
        self.depth -= 1;
        Some(Query {
            with,
            selects,
            order,
            limit,
        })
    }

    fn names_since(&self, first: usize) -> Vec<String> {
        self.tables[first..]
            .iter()
            .map(|(name, _)| name.clone())
            .collect()
    }

    fn definition(&mut self, definition: &ast::CommonTableExpr<'_>) -> Option<Definition> {
        let name = self.name(definition.tbl_name.0);
        let columns = definition
            .columns
            .unwrap_or_default()
            .iter()
            .map(|column| self.name(column.col_name.0))
            .collect();
        let hint = match definition.materialized {
            ast::Materialized::Any => "",
            ast::Materialized::Yes => "materialized",
            ast::Materialized::No => "not materialized",
        };
        let first = self.tables.len();
        let query = self.query(definition.select)?;
        let is_recursive = self.tables[first..]
            .iter()
            .any(|(table, _)| table.eq_ignore_ascii_case(&name));
        Some(Definition {
            name,
            columns,
            hint,
            query,
            is_recursive,
        })
    }

    fn select(&mut self, select: &ast::OneSelect<'_>) -> Option<Select> {
        match select {
            ast::OneSelect::Values(rows) => Some(Select::Values(
                rows.iter()
                    .map(|row| self.exprs(row.iter()))
                    .collect::<Option<_>>()?,
            )),
            ast::OneSelect::Select {
                distinctness,
                columns,
                from,
                where_clause,
                group_by,
                having,
                window_clause,
            } => {
                let mut rows = Rows {
                    is_distinct: *distinctness == Some(ast::Distinctness::Distinct),
                    results: self.results(columns)?,
                    from: from
                        .as_ref()
                        .map_or(Some(Vec::new()), |from| self.joins(from))?,
                    filter: self.optional(*where_clause)?,
                    group: self.exprs(group_by.unwrap_or_default())?,
                    having: self.optional(*having)?,
                    windows: Vec::new(),
                };
                for definition in window_clause.unwrap_or_default() {
                    rows.windows.push((
                        self.name(definition.name.0),
                        self.window(&definition.window)?,
                    ));
                }
                Some(Select::Rows(rows.into()))
            }
        }
    }

    fn results(&mut self, columns: &[ast::ResultColumn<'_>]) -> Option<Vec<ResultColumn>> {
        self.next_select += self.tokens[self.next_select..]
            .iter()
            .position(|token| token.kind == TokenType::TK_SELECT)?
            + 1;
        self.next = self.next_select;
        let ranges = result_ranges(&self.tokens[self.next_select..]);
        let mut results = Vec::new();
        for (index, column) in columns.iter().enumerate() {
            results.push(match column {
                ast::ResultColumn::Star => ResultColumn::All(None, self.find("*")),
                ast::ResultColumn::TableStar(table) => {
                    ResultColumn::All(Some(unquoted(table.0)), self.find(table.0))
                }
                ast::ResultColumn::Expr(expr, alias) => ResultColumn::One {
                    expr: self.expr(expr)?,
                    alias: self.alias(alias.as_ref()),
                    text: self.sql[ranges.get(index)?.clone()].to_owned(),
                },
            });
        }
        Some(results)
    }

    fn joins(&mut self, from: &ast::FromClause<'_>) -> Option<Vec<Join>> {
        self.descend()?;
        let mut joins = vec![self.source(from.select?)?];
        for joined in from.joins.iter().flatten() {
            let mut join = self.source(&joined.table)?;
            if let ast::JoinOperator::TypedJoin(Some(words)) = joined.operator {
                join.kind = join_kind(words);
                join.is_natural = words.contains(ast::JoinType::NATURAL);
            }
            match &joined.constraint {
                Some(ast::JoinConstraint::On(condition)) => join.on = Some(self.expr(condition)?),
                Some(ast::JoinConstraint::Using(names)) => {
                    join.using = names
                        .iter()
                        .map(|name| (unquoted(name.0), self.find(name.0)))
                        .collect();
                    self.columns
                        .extend(join.using.iter().map(|(name, _)| name.clone()));
                }
                None => {}
            }
            joins.push(join);
        }
        self.depth -= 1;
        Some(joins)
    }

    fn source(&mut self, table: &ast::SelectTable<'_>) -> Option<Join> {
        let (source, alias) = match table {
            ast::SelectTable::Table(name, alias, _) => (self.table(name), alias),
            ast::SelectTable::Select(select, alias) => {
                (Source::Query(self.query(select)?.into()), alias)
            }
            ast::SelectTable::Sub(from, alias) => (Source::Group(self.joins(from)?), alias),
            ast::SelectTable::TableCall(..) => return None,
        };
        Some(first_join(source, self.alias(alias.as_ref())))
    }

    fn table(&mut self, written: &ast::QualifiedName<'_>) -> Source {
        let block = written
            .db_name
            .as_ref()
            .map(|block| (unquoted(block.0), self.find(block.0)));
        let (mut name, mut at) = (unquoted(written.name.0), self.find(written.name.0));
        if let Some((block, first)) = block {
            (name, at) = (format!("{block}.{name}"), first.start..at.end);
        }
        self.tables.push((name.clone(), at.clone()));
        Source::Table(name, at)
    }

    fn sortings(&mut self, columns: Option<&[ast::SortedColumn<'_>]>) -> Option<Vec<Sorting>> {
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

    fn window(&mut self, window: &ast::Window<'_>) -> Option<Window> {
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

    fn exprs<'e, 'b: 'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e ast::Expr<'b>>,
    ) -> Option<Vec<Expr>> {
        exprs.into_iter().map(|expr| self.expr(expr)).collect()
    }

    fn optional(&mut self, expr: Option<&ast::Expr<'_>>) -> Option<Option<Expr>> {
        expr.map_or(Some(None), |expr| self.expr(expr).map(Some))
    }

    fn boxed(&mut self, expr: &ast::Expr<'_>) -> Option<Box<Expr>> {
        self.expr(expr).map(Box::new)
    }

    fn expr(&mut self, expr: &ast::Expr<'_>) -> Option<Expr> {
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
        let start = self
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

    /// `select * from table`.
    fn all_of(&mut self, table: &ast::QualifiedName<'_>) -> Query {
        let from = vec![first_join(self.table(table), None)];
        let rows = Rows {
            results: vec![ResultColumn::All(None, self.last_place())],
            from,
            ..Rows::default()
        };
        Query {
            with: Vec::new(),
            selects: vec![(String::new(), Select::Rows(rows.into()))],
            order: Vec::new(),
            limit: Vec::new(),
        }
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

fn first_join(source: Source, alias: Option<String>) -> Join {
    Join {
        kind: JoinKind::Inner,
        is_natural: false,
        source,
        alias,
        on: None,
        using: Vec::new(),
    }
}

/// Moves the definitions that are `read` to `ordered`, each after those that it reads itself.
fn in_reading_order(
    read: &[String],
    open: &mut Vec<(Definition, Vec<String>)>,
    ordered: &mut Vec<Definition>,
) {
    for name in read {
        if let Some(index) = open
            .iter()
            .position(|(definition, _)| definition.name.eq_ignore_ascii_case(name))
        {
            let (definition, reads) = open.remove(index);
            in_reading_order(&reads, open, ordered);
            ordered.push(definition);
        }
    }
}

fn join_kind(words: ast::JoinType) -> JoinKind {
    match (
        words.contains(ast::JoinType::LEFT),
        words.contains(ast::JoinType::RIGHT),
    ) {
        (true, true) => JoinKind::Full,
        (true, false) => JoinKind::Left,
        (false, true) => JoinKind::Right,
        _ if words.contains(ast::JoinType::CROSS) => JoinKind::Cross,
        _ => JoinKind::Inner,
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
