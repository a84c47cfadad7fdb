//! Prints or draws an exhibit, and keeps the data that it publishes.

use super::model::{Content, Download, Inline, Shown};
use super::{download, grid};
use crate::book::Disclosure;
use crate::diagnostic::{Diagnostic, Result};
use crate::exhibit::Body;
use crate::locale::{Locale, Text};
use crate::plot;
use crate::table::{Column, Role, Table};

/// Our own choice: a larger table is raw data shown by mistake, and would take very long to set.
const MOST_CELLS: usize = 500_000;

/// An exhibit that has its place and its words, but may still have to be drawn.
pub struct Pending {
    pub shown: Shown,
    /// What to draw, and the author's alternative text.
    pub undrawn: Option<(Body, Option<String>)>,
}

impl Pending {
    pub fn drawn(self, locale: &Locale, rules: &Disclosure) -> Result<Shown> {
        let Self { mut shown, undrawn } = self;
        let (Some((body, alt)), Some(origin)) = (undrawn, shown.origin.as_mut()) else {
            return Ok(shown);
        };
        let tables = match body {
            Body::Table(listing)
                if listing.data.len() * listing.data.columns().len() > MOST_CELLS =>
            {
                let error =
                    Diagnostic::error(format!("this table has more than {MOST_CELLS} cells"))
                        .at(&origin.placed_at);
                return Err(error
                    .hint("sum its rows up first, or pick some with `where` or `limit`")
                    .into());
            }
            Body::Table(listing) => {
                let data = grid::settled(&protected(&listing.data, rules), &listing.alike);
                shown.content = Content::Grid(grid::grid(&listing, &data, locale, &rules.marker));
                if data.is_empty() {
                    shown.notes.push(Inline::text(locale.phrase("no-rows")));
                }
                shown.notes.extend(
                    disclosure_notes(&data, rules)
                        .iter()
                        .map(|note| Inline::text(locale.text(note))),
                );
                vec![("rows".to_owned(), data)]
            }
            Body::Figure(figure) => {
                let figure = figure.map_tables(|table| protected(table, rules));
                let alt = alt
                    .filter(|alt| !alt.trim().is_empty())
                    .unwrap_or_else(|| plot::describe(&figure, locale));
                let svg = plot::draw(&figure, locale, &shown.anchor, &alt)
                    .map_err(|errors| errors.or_at(&origin.placed_at))?;
                shown.content = Content::Drawing { svg, alt };
                figure
                    .tables()
                    .into_iter()
                    .map(|(name, table)| (name, grid::settled(&table, &[])))
                    .collect()
            }
        };
        for (position, (name, table)) in tables.into_iter().enumerate() {
            // Anchors have no points, so no other exhibit's file can have this name.
            let suffix = if position == 0 {
                String::new()
            } else {
                format!(".{}", position + 1)
            };
            let path = format!("data/{}{suffix}.csv", shown.anchor);
            origin.data.push(Download {
                name,
                path,
                csv: download::csv(&table, &rules.marker),
                table,
            });
        }
        Ok(shown)
    }
}

/// An exhibit can make counts of its own, such as the bins of a histogram.
fn protected(table: &Table, rules: &Disclosure) -> Table {
    table.judged(rules).published(rules)
}

fn disclosure_notes(table: &Table, rules: &Disclosure) -> Vec<Text> {
    let columns = table.columns();
    let mut notes = Vec::new();
    if columns.iter().any(Column::has_hidden) {
        notes.push(Text::phrase("hidden-note").with("marker", rules.marker.as_str()));
    }
    if let Some(step) = rules.round_to
        && columns
            .iter()
            .any(|column| matches!(column.role, Role::Count | Role::Base))
    {
        notes.push(Text::phrase("rounded-note").with("step", step));
    }
    notes
}
