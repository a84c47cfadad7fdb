//! Sending a query to a database through ODBC. Only `yearbook pull` connects; all other commands read its files.

mod connection;
mod library;
mod query;
mod rows;
mod secret;

pub use query::Query;
pub use secret::Secret;

use crate::diagnostic::{Diagnostic, Result};
use crate::import::pulled::Pulled;
use crate::values::Value;
use connection::Connection;
use library::Library;

/// Runs `query` in a transaction that is never committed. `values` are those of its parameters.
pub fn fetch(secret: &Secret, query: &Query, values: &[Value]) -> Result<Pulled> {
    let library = Library::load()?;
    let connection = Connection::open(&library, secret.connection_string()).map_err(|cause| {
        Diagnostic::error(format!("cannot connect: {}", secret.hidden_in(&cause))).hint(format!(
            "check the connection string in `{}`, and that its ODBC driver is installed",
            secret.variable
        ))
    })?;
    let pulled = connection
        .read_only()
        .and_then(|()| rows::read(&connection.run(&query.for_odbc, values)?));
    pulled.map_err(|cause| {
        Diagnostic::error(format!(
            "the query has failed: {}",
            secret.hidden_in(&cause)
        ))
        .hint(
            "the file stays as it was; correct the query, or try again if the connection was lost",
        )
        .into()
    })
}
