//! Compares the tables and figures of two editions.

use std::collections::{BTreeMap, BTreeSet};

use super::causes::Basis;
use super::change::{Cause, Change, Kind, Standing};
use super::editions::Editions;
use super::pairing::{Pairing, added, at, removed};
use super::{order, tables};
use crate::verify::lock::{COLOURS, Exhibit, Reads, Table};

/// Enough to recognise the change, and few enough for one line.
const MOST_QUOTED: usize = 4;

struct Comparison<'a> {
    editions: &'a Editions<'a>,
    old: &'a Exhibit,
    new: &'a Exhibit,
    base: Change,
}

pub fn changes(editions: &Editions<'_>, base: &Change) -> Vec<Change> {
    let mut changes = Vec::new();
    for &[old, new] in &editions.exhibits {
        let Some((label, latest)) = new.or(old) else {
            continue;
        };
        let mut base = Change {
            exhibit: label.clone(),
            exhibit_name: latest.name.clone(),
            causes: editions.likely_causes(&basis(
                editions,
                latest,
                latest.tables.iter().flat_map(|own| own.reads("")).collect(),
            )),
            ..at(&latest.at, base)
        };
        match old.zip(new) {
            Some(((_, old), (_, new))) => changes.extend(
                Comparison {
                    editions,
                    old,
                    new,
                    base,
                }
                .changes(),
            ),
            None => {
                if base.causes.is_empty() && editions.have_passages() {
                    base.causes.push(Cause::Text {
                        name: base.file.clone(),
                    });
                }
                changes.push(if new.is_some() { added } else { removed }(
                    String::new(),
                    base,
                ));
            }
        }
    }
    changes
}

fn basis(editions: &Editions<'_>, exhibit: &Exhibit, reads: Reads) -> Basis {
    Basis {
        blocks: [editions.new_name(&exhibit.block).to_owned()].into(),
        reads,
        ..Basis::default()
    }
}

impl Comparison<'_> {
    fn changes(&self) -> Vec<Change> {
        let mut changes = self.of_values();
        if !self.editions.have_passages() {
            return changes;
        }
        // The program words and draws the rest, and a later version may do that otherwise.
        let standing = if self.editions.has_new_inputs {
            Standing::Fails
        } else {
            Standing::Restyled
        };
        let mut of_form = self.of_tables(&self.old.places, &self.new.places, false);
        if changes
            .iter()
            .chain(&of_form)
            .all(|own| own.kind == Kind::Unprinted)
        {
            of_form.extend(self.of_words());
        }
        changes.extend(of_form.into_iter().map(|own| Change { standing, ..own }));
        if changes.is_empty() && self.old.look != self.new.look {
            changes.push(self.of_look(standing));
        }
        if self.old.name != self.new.name {
            let [old, new] = [self.old, self.new].map(|own| own.name.clone());
            changes.push(Change {
                standing: Standing::Restyled,
                causes: vec![Cause::Text {
                    name: self.base.file.clone(),
                }],
                ..self.about("number", [old, new])
            });
        }
        changes
    }

    fn of_values(&self) -> Vec<Change> {
        let have_curves = self.editions.old.has_curves() && self.editions.new.has_curves();
        let curves = &self.old.curves | &self.new.curves;
        let [old, new] = [self.old, self.new].map(|exhibit| {
            let tables = exhibit.tables.iter();
            tables.filter(|own| have_curves || !curves.contains(&own.name))
        });
        let mut changes = self.of_tables(old, new, true);
        for change in changes
            .iter_mut()
            .filter(|own| have_curves && !own.table.is_empty())
        {
            change.is_of_curve = true;
        }
        changes
    }

    fn of_tables<'t>(
        &self,
        old: impl IntoIterator<Item = &'t Table>,
        new: impl IntoIterator<Item = &'t Table>,
        have_order: bool,
    ) -> Vec<Change> {
        let pairing = Pairing::new(old, new).by(|table| &table.name).by(|_| ());
        let mut changes = Vec::new();
        for (old, new) in pairing.pairs {
            let base = self.about_table(new);
            let mut of_cells = tables::changes(self.editions, [old, new], &base);
            self.narrow_causes(&mut of_cells, new);
            if of_cells.is_empty() && have_order && self.does_order_count() {
                changes.extend(order::of_table(old, new, &base));
            }
            changes.extend(of_cells);
        }
        for table in pairing.old {
            changes.push(removed(String::new(), self.about_table(table)));
        }
        for table in pairing.new {
            changes.push(added(String::new(), self.about_table(table)));
        }
        changes
    }

    fn does_order_count(&self) -> bool {
        let editions = self.editions;
        if editions.have_passages() {
            return editions.has_new_inputs;
        }
        order::counts(
            &editions.causes(&basis(editions, self.new, Reads::new())),
            editions.old,
            editions.new,
        )
    }

    /// From those of the whole exhibit to those of each column.
    fn narrow_causes(&self, changes: &mut [Change], table: &Table) {
        let mut known = BTreeMap::new();
        for change in changes {
            let causes = known.entry(change.column.clone()).or_insert_with(|| {
                let basis = basis(self.editions, self.new, table.reads(&change.column));
                self.editions.likely_causes(&basis)
            });
            change.causes.clone_from(causes);
        }
    }

    /// The first of these that differs: the headings of a table, its cells, the labels of a figure.
    fn of_words(&self) -> Option<Change> {
        let (old, new) = (self.old, self.new);
        if old.head != new.head {
            return Some(self.about("headings", [old, new].map(|own| own.head.join(" | "))));
        }
        let lines = old.printed.len().max(new.printed.len());
        if let Some(line) = (0..lines).find(|&line| old.printed.get(line) != new.printed.get(line))
        {
            let rows = [old, new].map(|own| own.printed.get(line).map(|cells| cells.join(" | ")));
            return Some(self.about(
                &format!("line {}", line + 1),
                rows.map(Option::unwrap_or_default),
            ));
        }
        (old.labels != new.labels)
            .then(|| self.about("labels", [only_in(old, new), only_in(new, old)]))
    }

    fn of_look(&self, standing: Standing) -> Change {
        let is_table = !self.new.head.is_empty();
        let mut change = Change {
            column: if is_table { "layout" } else { "drawing" }.to_owned(),
            standing: if is_table || standing == Standing::Fails {
                standing
            } else {
                Standing::Redrawn
            },
            ..self.base.clone()
        };
        let mut settings = self.editions.changed_settings().into_iter();
        if let Some(name) = settings.find(|name| name == COLOURS) {
            change.causes.push(Cause::Setting { name });
        }
        change
    }

    /// A side that is empty has nothing.
    fn about(&self, what: &str, sides: [String; 2]) -> Change {
        let [old, new] = sides.map(|side| Some(side).filter(|own| !own.is_empty()));
        Change {
            column: what.to_owned(),
            old,
            new,
            ..self.base.clone()
        }
    }

    /// The main table of either edition goes unnamed.
    fn about_table(&self, table: &Table) -> Change {
        let mut mains = [self.old, self.new]
            .into_iter()
            .filter_map(|own| own.tables.first());
        let is_main = mains.any(|main| main.name == table.name);
        Change {
            table: if is_main {
                String::new()
            } else {
                table.name.clone()
            },
            chart: table.title.clone(),
            ..self.base.clone()
        }
    }
}

/// The labels that the `other` edition lacks.
fn only_in(exhibit: &Exhibit, other: &Exhibit) -> String {
    let others = BTreeSet::from_iter(&other.labels);
    let own = exhibit
        .labels
        .iter()
        .filter(|label| !others.contains(label));
    Vec::from_iter(own.take(MOST_QUOTED).cloned()).join("; ")
}
