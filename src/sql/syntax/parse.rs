//! Parses a query with SQLite's own grammar, and makes our tree of the parser's.

use std::collections::BTreeSet;

use bumpalo::Bump;
use fallible_iterator::FallibleIterator;
use sqlite3_parser::ast;
use sqlite3_parser::lexer::sql::Parser;

use super::builder::Builder;
use super::tokens::{TokenType, result_ranges, tokens, unquoted};
use super::tree::{
    At, Definition, Expr, Join, JoinKind, Query, ResultColumn, Rows, Select, Source,
};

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

impl Builder<'_> {
    pub fn query(&mut self, select: &ast::Select<'_>) -> Option<Query> {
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
        let limit = select
            .limit
            .map_or(Some(Vec::new()), |limit| self.limit(limit))?;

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

    /// The parser gives the two numbers of `limit offset, count` as if they were `limit count offset offset`.
    fn limit(&mut self, limit: &ast::Limit<'_>) -> Option<Vec<Expr>> {
        self.find("limit");
        let has_comma = result_ranges(&self.tokens[self.next..]).len() > 1;
        let mut numbers = self.exprs([&limit.expr].into_iter().chain(&limit.offset))?;
        if has_comma {
            numbers.reverse();
        }
        Some(numbers)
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
    /// `select * from table`.
    pub fn all_of(&mut self, table: &ast::QualifiedName<'_>) -> Query {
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
