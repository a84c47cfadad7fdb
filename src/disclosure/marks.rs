//! The roles of the columns of a table that no analysis made.

use crate::diagnostic::Result;
use crate::locale::Format;
use crate::table::{Column, Role, Table};

/// What an author says about them.
#[derive(Clone, Debug, Default)]
pub struct Marks {
    pub counts: Vec<String>,
    /// Columns that reveal nothing about the counts.
    pub public: Vec<String>,
}

impl Table {
    /// Gives columns their roles. Beside a count, every number is taken to reveal it unless it is said not to.
    pub fn marked(&self, marks: &Marks) -> Result<Self> {
        let (counts, public) = (self.select(&marks.counts)?, self.select(&marks.public)?);
        Ok(
            self.map_columns(|column| match marked_role(column, &counts, &public) {
                Some(role) => with_role(column, role),
                None => column.clone(),
            }),
        )
    }
}

/// `None` if the column stays as it is.
fn marked_role(column: &Column, counts: &Table, public: &Table) -> Option<Role> {
    Some(match column.role {
        _ if is_among(column, counts) => Role::Count,
        Role::Count | Role::Base | Role::Key => return None,
        _ if is_among(column, public) => Role::Public,
        _ if counts.columns().is_empty() || column.has_hidden() => return None,
        _ if column.is_numeric() && column.format != Format::Plain => Role::Derived,
        Role::Derived => Role::Derived,
        _ if counts.columns().iter().any(|count| spells(column, count)) => Role::Derived,
        _ => Role::Key,
    })
}

fn is_among(column: &Column, table: &Table) -> bool {
    table
        .columns()
        .iter()
        .any(|other| other.name == column.name)
}

/// Whether each label has the count of its row in it, as `3 of 120` has.
fn spells(labels: &Column, counts: &Column) -> bool {
    labels.len() > 1
        && labels
            .iter()
            .zip(counts.iter())
            .all(|(label, count)| label.to_string().contains(&count.to_string()))
}

/// A column whose role changes is judged anew, unless that would bring a hidden result back.
fn with_role(column: &Column, role: Role) -> Column {
    let mut marked = column.clone().role(role);
    let is_own_label =
        role == Role::Public && !column.is_numeric() && column.format != Format::Term;
    marked.hidden = marked
        .hidden
        .filter(|hidden| role == column.role || (hidden.contains(&true) && !is_own_label));
    marked
}
