//! From a listing and the author's keys to the plan of a table.

use super::arrangement::{Arranger, Wanted};
use super::columns::named;
use super::field::{Field, settle_roles};
use super::formats::settled;
use super::plan::Plan;
use super::rules::Rules;
use super::shading;
use super::totals::{self, Totaller};
use crate::blocks::api::TABLE_KEYS;
use crate::diagnostic::{Diagnostic, Result};
use crate::document::composer::Composer;
use crate::document::highlight::Highlight;
use crate::document::model::Inline;
use crate::document::subject::Subject;
use crate::exhibit::Listing;
use crate::locale::Text;
use crate::options::Options;
use crate::table::{Column, Table};

/// Our own choice: a larger table is raw data shown by mistake, and would take very long to set.
const MOST_CELLS: usize = 500_000;

impl Composer<'_> {
    pub fn lay_out(
        &mut self,
        listing: Listing,
        subject: &Subject<'_>,
        highlight: &mut Highlight,
    ) -> Result<Plan> {
        let layout = subject.layout;
        check_size(listing.data.len(), listing.data.columns().len())?;
        check_keys(&listing, layout)?;
        let mut all = (self.computed.protection).with_own_counts(&listing.all_columns());
        if listing.sheet.is_some() {
            return Ok(Plan {
                data: settled(&all, &[]),
                sheet: listing.sheet,
                ..Plan::default()
            });
        }
        let mut plan = self.columns(&listing, subject, &mut all)?;
        plan.is_emphasised = self.rows_that_meet(subject, "emphasise", &all)?;
        let labels = plan.fields.iter().filter(|field| field.is_label);
        for column in labels.flat_map(|field| field.columns_of(&all)) {
            highlight.mark(column, &mut plan.is_emphasised);
        }
        let is_indented = self.rows_that_meet(subject, "indent", &all)?;
        let wanted = Wanted::read(layout.get("totals"));
        let arranger = Arranger {
            data: &plan.data,
            fields: &plan.fields,
            across: plan.across.as_ref().and_then(|name| plan.data.get(name)),
            group: plan.group.as_ref().and_then(|name| plan.data.get(name)),
            wanted,
            is_indented: &is_indented,
        };
        let arranged = arranger.arrange();
        plan.arrangement = arranged.map_err(|errors| errors.or_at(layout.span("across")))?;
        let width = plan.arrangement.slots.len() * plan.fields.len();
        check_size(plan.arrangement.lines.len(), width)?;
        if layout.given("totals") {
            let rules = Rules { all: &all, layout };
            self.add_totals(&mut plan, &listing, &rules, &is_indented)?;
            if wanted.of_lines && plan.across.is_none() {
                self.add_total_column(&mut plan, &rules)?;
            }
        }
        self.fill_patterns(&mut plan, subject.key);
        Ok(plan)
    }

    /// A plan with its fields and its data.
    fn columns(
        &mut self,
        listing: &Listing,
        subject: &Subject<'_>,
        all: &mut Table,
    ) -> Result<Plan> {
        let (layout, entries) = (subject.layout, subject.layout.records("columns"));
        let mut fields = self.fields(listing, entries, all, subject.key)?;
        let mut shown = Vec::from_iter(fields.iter().flat_map(|field| field.columns.clone()));
        if entries.is_empty() {
            shown = Vec::from_iter(listing.data.columns().iter().map(|own| own.name.clone()));
        }
        let [across, group] = ["across", "group"].map(|key| {
            let column = layout.given(key).then(|| named(all, layout, key));
            column.transpose()
        });
        let (across, group) = (across?, group?);
        for column in across.into_iter().chain(group) {
            fields.retain(|field| !field.is_just(column));
            if !shown.contains(&column.name) {
                shown.insert(0, column.name.clone());
            }
        }
        settle_roles(&mut fields, all, across.is_some());
        let mut notes = Vec::new();
        for (_, entry) in layout.records("shade") {
            let (by, note) = shading::apply(entry, &mut fields, all, &self.report.locale)?;
            shown.push(by.name.clone());
            notes.extend(note.filter(|note| !notes.contains(note)));
        }
        let ranges = entries.iter().filter(|(_, entry)| entry.given("upper"));
        let ranges = ranges.map(|(_, entry)| ends(all, entry));
        let alike = [ranges.collect::<Result<_>>()?, listing.alike.clone()].concat();
        Ok(Plan {
            data: settled(&all.select(&shown)?, &alike),
            fields,
            across: across.map(|column| column.name.clone()),
            group: group.map(|column| column.name.clone()),
            is_transposed: listing.transposed,
            notes,
            ..Plan::default()
        })
    }

    fn add_totals(
        &self,
        plan: &mut Plan,
        listing: &Listing,
        rules: &Rules<'_>,
        is_indented: &[bool],
    ) -> Result<()> {
        rules.check_names()?;
        if plan.arrangement.sets.is_empty() {
            return Ok(());
        }
        let totaller = Totaller {
            protection: &self.computed.protection,
            rules,
            listing,
            fields: &plan.fields,
            arrangement: &plan.arrangement,
            is_indented,
            across: plan.across.as_deref(),
            group: plan.group.as_deref(),
        };
        plan.totals = totaller.table(&plan.data)?;
        // The word for a total needs a place.
        if plan.fields.first().is_some_and(|first| !first.is_label) {
            let blank = Field {
                is_label: true,
                ..Field::default()
            };
            plan.fields.insert(0, blank);
        }
        Ok(())
    }

    fn add_total_column(&self, plan: &mut Plan, rules: &Rules<'_>) -> Result<()> {
        let summands = totals::summands(&plan.fields, &plan.data, rules)?;
        let mut name = "total".to_owned();
        while plan.data.get(&name).is_some() {
            name.push_str("_of_row");
        }
        let heading = Text::phrase("total");
        for table in [&mut plan.data, &mut plan.totals] {
            if !table.columns().is_empty() {
                let sums = totals::along_rows(&self.computed.protection, table, &summands, &name)?;
                table.columns.push(sums.labelled(heading.clone()));
            }
        }
        plan.fields.push(Field {
            heading: Inline::text(self.report.locale.text(&heading)),
            columns: vec![name],
            is_total: true,
            ..Field::default()
        });
        Ok(())
    }

    /// A column that only a pattern prints takes the format that it has there.
    fn fill_patterns(&mut self, plan: &mut Plan, group: &[Column]) {
        let plain = plan.fields.iter().filter(|field| field.pattern.is_none());
        let plain = Vec::from_iter(plain.flat_map(|field| field.columns.clone()));
        let rows = plan.all_rows();
        for field in &mut plan.fields {
            let Some(pattern) = &mut field.pattern else {
                continue;
            };
            let columns = field.columns.iter().filter_map(|name| rows.get(name));
            let filled =
                self.fill_pattern(&pattern.written, group, &rows, &Vec::from_iter(columns));
            pattern.cells = filled.cells;
            for column in plan.data.columns.iter_mut().chain(&mut plan.totals.columns) {
                let format = filled.formats.get(&column.name);
                if let Some(&format) = format.filter(|_| !plain.contains(&column.name)) {
                    column.format = format;
                }
            }
        }
    }
}

fn ends(all: &Table, entry: &Options) -> Result<Vec<String>> {
    let [lower, upper] = [named(all, entry, "name")?, named(all, entry, "upper")?];
    Ok(vec![lower.name.clone(), upper.name.clone()])
}

fn check_size(rows: usize, columns: usize) -> Result<()> {
    if rows.saturating_mul(columns) <= MOST_CELLS {
        return Ok(());
    }
    let error = Diagnostic::error(format!("this table has more than {MOST_CELLS} cells"));
    Err(error
        .hint("sum its rows up first, or pick some with `where` or `limit`")
        .into())
}

fn check_keys(listing: &Listing, layout: &Options) -> Result<()> {
    let mut keys = Vec::from_iter(TABLE_KEYS.iter().map(|key| key.name));
    if listing.sheet.is_some() {
        return layout.refuse(&keys, "on this table");
    }
    if listing.transposed {
        keys.retain(|key| !["columns", "shade"].contains(key));
        return layout.refuse(&keys, "on a table with a line for each column");
    }
    match layout.get("totals") {
        None => layout.refuse(&["total-of"], "without `totals`"),
        Some("groups") if !layout.given("group") => layout.refuse(&["totals"], "without `group`"),
        Some(_) => Ok(()),
    }
}
