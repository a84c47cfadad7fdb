//! A misspelt name equals nothing, and so would look like good news.

use super::scope::Scope;
use super::source::Cell;
use crate::blocks::api::Input;
use crate::diagnostic::{Diagnostic, Errors, Span, nearest};
use crate::values::digit_runs;

/// A warning for each name that the author typed, that its column lacks, and that is much like one that it has.
pub fn warnings(scope: &Scope, entry: &Span) -> Errors {
    let (state, mut warnings) = (scope.state(), Errors::default());
    for ((table, column, wanted), cell) in &state.log.sought {
        if let Some(span) = state
            .places_of(entry, &[format!("\"{wanted}\""), format!("'{wanted}'")])
            .next()
            && !cell.has_in_column(&wanted.as_str().into())
            && !is_in_some_query(scope, wanted)
            && let Some(near) = nearest_label(cell, wanted)
        {
            let warning = Diagnostic::warning(format!(
                "no row of `{table}` has `{wanted}` in column `{column}`"
            ));
            warnings.push(warning.at(&span).hint(format!("did you mean `{near}`?")));
        }
    }
    warnings
}

/// A label that a query can give is spelt right, though no row has it now.
fn is_in_some_query(scope: &Scope, label: &str) -> bool {
    let mut blocks = scope.blocks.values().map(|result| &result.block);
    blocks.any(|block| {
        block.kind.input == Input::Sql && block.body.text().contains(&format!("'{label}'"))
    })
}

fn nearest_label(cell: &Cell, wanted: &str) -> Option<String> {
    let levels = cell.column().levels();
    let labels = levels.iter().filter_map(|level| level.text());
    nearest(wanted, labels.filter(|label| may_be_meant(label, wanted))).map(str::to_owned)
}

/// `H1` is no typo for `H2`, nor `f` for `m`.
fn may_be_meant(label: &str, wanted: &str) -> bool {
    label.eq_ignore_ascii_case(wanted)
        || (wanted.len() > 3 && digit_runs(label).eq(digit_runs(wanted)))
}
