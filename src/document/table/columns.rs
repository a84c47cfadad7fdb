//! Reads the key `columns`, or else takes the columns that a block offers.

use super::field::{Field, Pattern};
use crate::blocks::api::entry_format;
use crate::diagnostic::{Errors, Result, Span, quoted_list};
use crate::document::composer::Composer;
use crate::document::model::Inline;
use crate::exhibit::Listing;
use crate::locale::Text;
use crate::options::Options;
use crate::prose::Prose;
use crate::table::{Column, Table};

impl Composer<'_> {
    /// The fields that `entries` ask for, or else those of the listing. Their formats and headings go into `all`.
    pub(super) fn fields(
        &mut self,
        listing: &Listing,
        entries: &[(String, Options)],
        all: &mut Table,
        group: &[Column],
    ) -> Result<Vec<Field>> {
        let (mut errors, mut fields) = (Errors::default(), Vec::new());
        for (_, entry) in entries {
            fields.extend(errors.keep(self.chosen_field(listing, entry, all, group)));
        }
        errors.finish()?;
        let (by, others) = listing.data.columns().split_at(listing.by);
        if entries.is_empty() {
            let others = others.iter().filter(|own| !is_upper_end(listing, own));
            fields.extend(others.map(|column| self.usual_field(listing, all, column)));
        }
        for (place, column) in by.iter().enumerate() {
            let field = match fields.iter().position(|field| field.is_just(column)) {
                Some(listed) => fields.remove(listed),
                None => self.usual_field(listing, all, column),
            };
            fields.insert(place, field);
        }
        Ok(fields)
    }

    fn usual_field(&self, listing: &Listing, all: &Table, column: &Column) -> Field {
        let (locale, name) = (&self.report.locale, &column.name);
        let mut intervals = listing.intervals.iter();
        let interval = intervals.find(|own| own.lower == *name && all.get(&own.upper).is_some());
        let heading = interval.map_or_else(|| column.heading(), |own| own.heading.clone());
        let span = listing.span.iter().find(|(names, _)| names.contains(name));
        let upper = interval.map(|interval| interval.upper.clone());
        Field {
            heading: Inline::text(locale.text(&heading)),
            span: span.map_or_else(Vec::new, |(_, words)| Inline::text(locale.text(words))),
            columns: [name.clone()].into_iter().chain(upper).collect(),
            ..Field::default()
        }
    }

    fn chosen_field(
        &mut self,
        listing: &Listing,
        entry: &Options,
        all: &mut Table,
        group: &[Column],
    ) -> Result<Field> {
        let mut field = match entry.text_span("cell") {
            Some(written) => self.patterned_field(entry, written, all)?,
            None => self.usual_field(listing, all, named(all, entry, "name")?),
        };
        if entry.given("upper") {
            field.columns.truncate(1);
            field.columns.push(named(all, entry, "upper")?.name.clone());
            field.heading = Inline::text(self.report.locale.phrase("interval"));
        }
        let label = entry
            .text_span("label")
            .map(|span| self.words(&span, group));
        let format = entry_format(entry)?;
        for column in &mut all.columns {
            if field.pattern.is_none() && field.columns.contains(&column.name) {
                column.format = format.unwrap_or(column.format);
                let plain = label.as_ref().map(|words| self.document.plain(words));
                column.label = plain.map(Text::from).or(column.label.take());
            }
        }
        field.heading = label.unwrap_or(field.heading);
        if let Some(span) = entry.text_span("span") {
            field.span = self.words(&span, group);
        }
        field.is_spread = entry.get("across");
        Ok(field)
    }

    fn patterned_field(&self, entry: &Options, written: Span, all: &Table) -> Result<Field> {
        entry.refuse(&["upper", "format"], "with `cell`")?;
        let columns = Prose::columns_in(written.text(), all);
        if columns.is_empty() {
            let names = Vec::from_iter(all.columns().iter().map(|own| &own.name));
            let error = entry.error("cell", "this pattern names no column of the table");
            return Err(error
                .hint(format!(
                    "write one of {} between `{{{{` and `}}}}`",
                    quoted_list(&names)
                ))
                .into());
        }
        let name = entry.get::<&str>("name");
        let heading = match name {
            Some(name) => all
                .get(name)
                .map_or_else(|| Text::Heading(name.to_owned()), Column::heading),
            None => columns[0].heading(),
        };
        let columns = Vec::from_iter(columns.iter().map(|column| column.name.clone()));
        Ok(Field {
            heading: Inline::text(self.report.locale.text(&heading)),
            pattern: Some(Pattern {
                name: format!("cell of {}", columns.join(", ")),
                written,
                cells: Vec::new(),
            }),
            columns,
            ..Field::default()
        })
    }
}

/// The column of `table` that `key` names.
pub fn named<'a>(table: &'a Table, options: &Options, key: &str) -> Result<&'a Column> {
    table
        .column(options.need(key)?)
        .map_err(|errors| errors.or_at(options.span(key)))
}

/// Whether the column is printed with another, as the upper end of its interval.
fn is_upper_end(listing: &Listing, column: &Column) -> bool {
    let mut intervals = listing.intervals.iter();
    intervals.any(|own| own.upper == column.name && listing.data.get(&own.lower).is_some())
}
