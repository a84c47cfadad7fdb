//! A misspelt name equals nothing, and so would look like good news.

use std::collections::BTreeMap;

use super::Scope;
use super::trail::Touch;
use crate::blocks::api::Input;
use crate::diagnostic::{Diagnostic, Errors, Span, nearest};
use crate::table::Column;

/// The texts that cells were compared with, by table, column and text.
#[derive(Default)]
pub struct Sought(BTreeMap<(String, String, String), Column>);

impl Sought {
    pub fn note(&mut self, touch: &Touch, sides: [&str; 2]) {
        let Some(column) = touch.rows.table.get(&touch.column) else {
            return;
        };
        let wanted = match column.get(touch.row).text() {
            Some(cell) if cell == sides[0] => sides[1],
            Some(cell) if cell == sides[1] => sides[0],
            _ => return,
        };
        let key = (
            touch.rows.full_name(),
            touch.column.clone(),
            wanted.to_owned(),
        );
        self.0.entry(key).or_insert_with(|| column.clone());
    }
}

/// A warning for each name that the author typed, that its column lacks, and that is much like one that it has.
pub fn warnings(scope: &Scope, entry: &Span) -> Errors {
    let state = scope.state();
    let doubt = |((table, name, wanted), column): (&(String, String, String), &Column)| {
        let span = state
            .places_of(entry, &[format!("\"{wanted}\""), format!("'{wanted}'")])
            .next()?;
        column
            .position(|value| value.text() == Some(wanted))
            .is_none()
            .then_some(())?;
        // A label that a query can give is spelt right, though no row has it now.
        let mut queries = scope
            .blocks
            .values()
            .map(|result| &result.block)
            .filter(|block| block.kind.input == Input::Sql);
        queries
            .all(|query| !query.body.text().contains(&format!("'{wanted}'")))
            .then_some(())?;
        // `H1` is no slip for `H2`, nor `f` for `m`.
        let digits = |text: &str| text.replace(|c: char| !c.is_ascii_digit(), "");
        let may_be_meant = |text: &&str| {
            text.eq_ignore_ascii_case(wanted)
                || (wanted.len() > 3 && digits(text) == digits(wanted))
        };
        let levels = column.levels();
        let near = nearest(
            wanted,
            levels
                .iter()
                .filter_map(|level| level.text())
                .filter(may_be_meant),
        )?;
        let warning = Diagnostic::warning(format!(
            "no row of `{table}` has `{wanted}` in column `{name}`"
        ));
        Some(warning.at(&span).hint(format!("did you mean `{near}`?")))
    };
    Errors(state.trail.sought.0.iter().filter_map(doubt).collect())
}
