//! The panels of a figure, and how many it can have.

use super::cells::Levels;
use crate::diagnostic::{Diagnostic, Result};
use crate::exhibit::figure::Panels;
use crate::locale::Locale;
use crate::table::Column;

/// The panels into which `columns` sort their rows; none without `panels`.
pub fn panel_levels(
    panels: Option<&Panels>,
    columns: &[&Column],
    locale: &Locale,
) -> Result<Levels> {
    let levels = panels
        .map(|panels| Levels::of(columns, &panels.naming, true, locale))
        .unwrap_or_default();
    check_panel_count(levels.len())?;
    Ok(levels)
}

pub fn check_panel_count(count: usize) -> Result<()> {
    if count <= Panels::MOST {
        return Ok(());
    }
    let message = format!(
        "a figure can hold {} panels, and this one has {count}",
        Panels::MOST
    );
    Err(Diagnostic::error(message)
        .hint("pick some with `where`, or make several figures with `by`")
        .into())
}
