//! Runs one query on a connection of its own, which can do nothing but read the given tables.

use std::sync::Arc;

use rusqlite::config::DbConfig;
use rusqlite::hooks::{AuthAction, AuthContext, Authorization};
use rusqlite::limits::Limit;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, Statement};

use super::limits::{self, Budget};
use super::order::{self, Orders};
use super::rewrite::{EXACT, Rewritten, restored};
use super::scope::Scope;
use super::spellings::Spellings;
use super::tokens::{Token, quoted, tokens};
use super::view::{self, Fault, Source};
use super::{aggregates, arithmetic, dates, errors, functions, literals};
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::table::cells::Encoder;
use crate::table::{Column, Table};
use crate::values::Parameters;

pub struct Query<'a> {
    /// What the author wrote, and where.
    pub text: &'a str,
    pub written: &'a Span,
    /// What makes a statement of it.
    pub before: &'a str,
    pub after: &'a str,
    pub tables: &'a [(String, Table)],
    pub parameters: &'a Parameters,
}

/// Why a query gave no result.
pub enum Failure {
    Sqlite(rusqlite::Error),
    Explained(Box<Diagnostic>),
}

impl From<rusqlite::Error> for Failure {
    fn from(error: rusqlite::Error) -> Self {
        Self::Sqlite(error)
    }
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Self {
        Self::Explained(error.into())
    }
}

impl Query<'_> {
    pub fn run(&self) -> Result<Vec<Column>> {
        let tokens = tokens(self.text);
        self.check_form(&tokens)?;
        let scope = Scope::new(&tokens, self.tables, self.parameters);
        let (spellings, orders) = (Spellings::new(&scope), Arc::new(order::of_columns(&scope)));
        if let Some((at, error)) = literals::fault(&scope, &orders) {
            return Err(error.at(&self.span_of(&tokens[at])).into());
        }
        let (rewritten, budget, fault) = (
            Rewritten::new(self.text, &tokens, &spellings),
            Budget::new(self.tables),
            Fault::default(),
        );
        let source = |(position, (name, table)): (usize, &(String, Table))| Source {
            name: name.clone(),
            position,
            table: arithmetic::guarded(table, &tokens),
            column_names: table
                .columns()
                .iter()
                .map(|column| spellings.of(&column.name))
                .collect(),
            orders: Arc::clone(&orders),
            fault: Arc::clone(&fault),
        };
        let sources: Vec<Source> = self.tables.iter().enumerate().map(source).collect();
        let attempt = || -> Result<Vec<Column>, Failure> {
            let connection = connect(&sources, &orders, &budget)?;
            let mut statement =
                connection.prepare(&[self.before, &rewritten.sql, self.after].concat())?;
            self.bind(&mut statement, &tokens)?;
            let names = spellings.restored(statement.column_names().map(restored).collect());
            collect(&mut statement, &names, &budget)
        };
        attempt().map_err(|failure| {
            let error = match (fault.get(), failure) {
                (Some(invalid), _) if invalid.place.is_some() => {
                    invalid.clone().also(self.written, "read here")
                }
                (Some(invalid), _) => invalid.clone().hint("leave such rows out with `where`"),
                (None, Failure::Explained(error)) => *error,
                (None, Failure::Sqlite(error)) => {
                    errors::explain(self, &tokens, &rewritten, &budget, &error)
                }
            };
            crate::diagnostic::Errors::from(error).or_at(self.written)
        })
    }

    /// Where a token of the author's stands. A condition lies between quotes, which may hold escapes.
    pub fn span_of(&self, token: &Token<'_>) -> Span {
        match self.written.text().find(self.text) {
            Some(start) => self
                .written
                .part(start + token.range.start..start + token.range.end),
            None => self.written.narrowed_to(token.text),
        }
    }

    fn check_form(&self, tokens: &[Token<'_>]) -> Result<()> {
        const ONLY_SELECT: &str = "an `sql` block holds one query that begins with `select` or `with`, and changes nothing";
        let second = tokens
            .iter()
            .skip_while(|token| !token.is(";"))
            .find(|token| !token.is(";"));
        let error = match (tokens.first(), second) {
            (None, _) => Diagnostic::error("there is no query here").at(self.written),
            (Some(first), _) if self.before.is_empty() && !first.is_any("select with values") => {
                Diagnostic::error(format!("a query cannot begin with `{}`", first.text))
                    .at(&self.span_of(first))
            }
            (_, Some(second)) => {
                Diagnostic::error("a second statement begins here").at(&self.span_of(second))
            }
            _ => return Ok(()),
        };
        Err(error.hint(ONLY_SELECT).into())
    }

    fn bind(&self, statement: &mut Statement<'_>, tokens: &[Token<'_>]) -> Result<(), Failure> {
        for index in 1..=statement.parameter_count() {
            let written = statement.parameter_name(index).unwrap_or("?").to_owned();
            let Some(value) = written
                .strip_prefix(':')
                .and_then(|name| self.parameters.get(name))
            else {
                let token = tokens.iter().find(|token| token.text == written);
                return Err(
                    Diagnostic::error(format!("there is no parameter `{written}`"))
                        .at(&token.map_or_else(
                            || self.written.narrowed_to(&written),
                            |token| self.span_of(token),
                        ))
                        .hint("declare it under `[params]` in book.toml, and write it as `:name`")
                        .suggest(
                            &written,
                            self.parameters.keys().map(|name| format!(":{name}")),
                        )
                        .into(),
                );
            };
            statement.raw_bind_parameter(index, functions::lent(value))?;
        }
        Ok(())
    }
}

fn connect(
    sources: &[Source],
    orders: &Arc<Orders>,
    budget: &Budget,
) -> rusqlite::Result<Connection> {
    let mut connection = Connection::open_in_memory()?;
    // Sorting must not spill into files outside the book.
    connection.pragma_update(None, "temp_store", "memory")?;
    connection.query_row(
        &format!("pragma hard_heap_limit = {}", limits::MEMORY_BYTES),
        [],
        |_| Ok(()),
    )?;
    // Otherwise a misspelt "name" would be taken for a string.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DQS_DML, false)?;
    connection.set_limit(Limit::SQLITE_LIMIT_ATTACHED, 0)?;
    for &place in orders.keys() {
        let orders = Arc::clone(orders);
        connection.create_collation(order::collation(place).as_str(), move |a, b| {
            orders[&place].compare(a, b)
        })?;
    }
    functions::register(&connection)?;
    aggregates::register(&connection)?;
    dates::register(&connection, budget)?;
    for source in sources {
        view::register(&connection, source)?;
        // Connecting a table writes to the schema, so it is done before writing is forbidden.
        connection.prepare(&format!("select 1 from {}", quoted(&source.name)))?;
    }
    connection.set_limit(Limit::SQLITE_LIMIT_LENGTH, limits::TEXT_BYTES)?;
    connection.set_limit(Limit::SQLITE_LIMIT_SQL_LENGTH, limits::QUERY_BYTES)?;
    connection.authorizer(Some(authorize))?;
    let budget = budget.clone();
    let is_spent = move || {
        budget.spend(limits::STEPS_PER_CHECK);
        budget.is_out_of_steps() || budget.is_out_of_time()
    };
    connection.progress_handler(limits::STEPS_PER_CHECK as i32, Some(is_spent))?;
    Ok(connection)
}

fn authorize(context: AuthContext<'_>) -> Authorization {
    let is_allowed = match context.action {
        AuthAction::Select | AuthAction::Recursive => true,
        AuthAction::Read { table_name, .. } => !["sqlite_", "pragma_", "dbstat"]
            .iter()
            .any(|own| table_name.to_lowercase().starts_with(own)),
        AuthAction::Function {
            function_name: name,
        } => {
            name.starts_with(EXACT)
                || functions::names().any(|known| known.eq_ignore_ascii_case(name))
        }
        _ => false,
    };
    if is_allowed {
        Authorization::Allow
    } else {
        Authorization::Deny
    }
}

fn collect(
    statement: &mut Statement<'_>,
    names: &[String],
    budget: &Budget,
) -> Result<Vec<Column>, Failure> {
    let most_rows = budget
        .result_rows
        .min(budget.result_cells / names.len().max(1));
    let mut encoders: Vec<Encoder> = names.iter().map(|_| Encoder::default()).collect();
    let (mut rows, mut count, mut text_bytes) = (statement.raw_query(), 0, 0);
    while let Some(row) = rows.next()? {
        for (index, encoder) in encoders.iter_mut().enumerate() {
            match row.get_ref(index)? {
                ValueRef::Text(text) => {
                    text_bytes +=
                        text.len() * usize::from(encoder.push_text(&String::from_utf8_lossy(text)))
                }
                other => encoder.push(functions::owned(other)),
            }
        }
        count += 1;
        if count > most_rows {
            return Err(errors::beyond_limit(&format!("{most_rows} rows")).into());
        }
        if text_bytes > limits::RESULT_TEXT_BYTES {
            return Err(errors::beyond_limit(&format!(
                "{} MiB of text",
                limits::RESULT_TEXT_BYTES >> 20
            ))
            .into());
        }
    }
    Ok(names
        .iter()
        .zip(encoders)
        .map(|(name, encoder)| Column::new(name, encoder.finish()))
        .collect())
}
