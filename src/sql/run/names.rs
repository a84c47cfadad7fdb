//! The names that we give to SQLite.

/// Opens the name of each of our own functions, tables and collations. Authors cannot call those.
pub const OWN: &str = "yearbook_";

/// One of the query's tables, for a query that has a tree.
pub fn stored_name(table: usize) -> String {
    format!("{OWN}table_{table}")
}
