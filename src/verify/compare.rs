//! Finds what differs between two locks. Order, lines and wording do not count.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::causes;
use super::change::{Cause, Change, Kind};
use super::lock::{Cell, Exhibit, LOCK_FILE, Lock, Prose, Report, Table};

/// Two values agree if they differ by no more than this share of the larger, or by the absolute amount.
const RELATIVE_TOLERANCE: f64 = 1e-6;
const ABSOLUTE_TOLERANCE: f64 = 1e-12;

/// The changes from `old` to `new`, worst first.
pub fn compare(old: &Lock, new: &Lock) -> Vec<Change> {
    let mut changes = Vec::new();
    for id in old.reports.keys().chain(new.reports.keys()).collect::<BTreeSet<_>>() {
        let base = Change { report: id.clone(), file: LOCK_FILE.to_owned(), ..Change::default() };
        match (old.reports.get(id), new.reports.get(id)) {
            (Some(old), Some(new)) => {
                changes.extend(prose(old, new, &base));
                for anchor in old.exhibits.keys().chain(new.exhibits.keys()).collect::<BTreeSet<_>>() {
                    changes.extend(exhibit(old, new, anchor, &base));
                }
            }
            (old, new) => {
                changes.push(one_sided(old.map(|r| r.title.clone()), new.map(|r| r.title.clone()), base))
            }
        }
    }
    // The points of a figure's curves follow from the rest, so they come last.
    let rank = |change: &Change| (!change.table.is_empty() && change.kind != Kind::Flag, change.kind);
    changes.sort_by(|a, b| rank(a).cmp(&rank(b)).then(b.size.total_cmp(&a.size)));
    changes
}

fn one_sided(old: Option<String>, new: Option<String>, base: Change) -> Change {
    Change { kind: if old.is_some() { Kind::Removed } else { Kind::Added }, old, new, ..base }
}

fn at(place: &str, base: &Change) -> Change {
    let (file, line) = place.rsplit_once(':').unwrap_or((place, ""));
    Change { file: file.to_owned(), line: line.parse().unwrap_or(0), ..base.clone() }
}

/// The relative distance, which is 0 within the tolerance.
fn distance(old: &[f64], new: &[f64]) -> f64 {
    let between = |(&a, &b): (&f64, &f64)| {
        let (gap, size) = ((a - b).abs(), a.abs().max(b.abs()));
        let agree = a == b || (gap.is_finite() && gap <= ABSOLUTE_TOLERANCE.max(RELATIVE_TOLERANCE * size));
        if agree { 0.0 } else { (gap / size).min(2.0) }
    };
    if old.len() == new.len() { old.iter().zip(new).map(between).fold(0.0, f64::max) } else { 2.0 }
}

fn moved(old: (String, &[f64]), new: (String, &[f64]), base: impl FnOnce() -> Change) -> Option<Change> {
    let size = distance(old.1, new.1);
    let digits = |values: &[f64]| values.iter().map(f64::to_string).collect::<Vec<_>>().join(", ");
    match old.0 == new.0 {
        // A number that became text, or the reverse, is as good as before if it reads the same.
        true if size == 0.0 || old.1.len() != new.1.len() => None,
        true => Some(Change {
            kind: Kind::Unprinted,
            old: Some(digits(old.1)),
            new: Some(digits(new.1)),
            size,
            ..base()
        }),
        false => Some(Change {
            old: Some(old.0),
            new: Some(new.0),
            size: if old.1.is_empty() { 2.0 } else { size },
            ..base()
        }),
    }
}

/// Two lists whose items are paired off, pass by pass.
struct Pairing<'a, T> {
    old: Vec<&'a T>,
    new: Vec<&'a T>,
    pairs: Vec<(&'a T, &'a T)>,
}

impl<'a, T> Pairing<'a, T> {
    fn new(old: impl IntoIterator<Item = &'a T>, new: impl IntoIterator<Item = &'a T>) -> Self {
        Self { old: old.into_iter().collect(), new: new.into_iter().collect(), pairs: Vec::new() }
    }

    /// Pairs those with the same key, in their order.
    fn by<K: Ord>(mut self, key: impl Fn(&'a T) -> K) -> Self {
        let mut waiting: BTreeMap<K, VecDeque<usize>> = BTreeMap::new();
        self.new
            .iter()
            .enumerate()
            .for_each(|(index, item)| waiting.entry(key(item)).or_default().push_back(index));
        let mut new: Vec<Option<&T>> = self.new.into_iter().map(Some).collect();
        self.old.retain(|&old| {
            let partner =
                waiting.get_mut(&key(old)).and_then(VecDeque::pop_front).and_then(|index| new[index].take());
            self.pairs.extend(partner.map(|new| (old, new)));
            partner.is_none()
        });
        Self { new: new.into_iter().flatten().collect(), ..self }
    }
}

fn prose(old: &Report, new: &Report, base: &Change) -> Vec<Change> {
    let all_causes = causes::all(old, new);
    let mut pairing = Pairing::new(distinct(old), distinct(new)).by(|p| (&p.expression, &p.row, &p.printed));
    let expressions =
        |report: &Report| report.prose.iter().map(|p| p.expression.clone()).collect::<BTreeSet<_>>();
    let in_both = &expressions(old) & &expressions(new);
    // A value that only has another expression now, such as a renamed variable, is the same value.
    let is_reworded = |value: &Prose, others: &[Prose]| {
        let is_same =
            |other: &Prose| other.printed == value.printed && distance(&other.values, &value.values) == 0.0;
        (all_causes.is_empty() || !in_both.contains(&value.expression)) && others.iter().any(is_same)
    };
    pairing = pairing.by(|p| (&p.expression, &p.row));
    pairing.old.retain(|value| !is_reworded(value, &new.prose));
    pairing.new.retain(|value| !is_reworded(value, &old.prose));
    let pairing = pairing.by(|p| &p.expression).by(|p| p.expression.split('|').next());

    let about = |value: &Prose| {
        let mut found = causes::of(old, new, &value.blocks, &value.expression);
        if found.is_empty() {
            // A value can reach its expression through a variable, or be picked by a condition.
            found.clone_from(&all_causes);
        }
        Change {
            row: value.row.clone(),
            column: value.expression.clone(),
            causes: found,
            ..at(&value.at, base)
        }
    };
    let pairs = pairing.pairs.iter().filter_map(|(a, b)| {
        moved((a.printed.clone(), &a.values), (b.printed.clone(), &b.values), || about(b))
    });
    // A number that the author has cut from the text has not moved.
    let has_data_cause =
        |change: &Change| change.causes.iter().any(|cause| !matches!(cause, Cause::ToolVersion { .. }));
    let removed = pairing
        .old
        .iter()
        .map(|value| one_sided(Some(value.printed.clone()), None, about(value)))
        .filter(has_data_cause);
    let added = pairing.new.iter().map(|value| one_sided(None, Some(value.printed.clone()), about(value)));
    pairs.chain(removed).chain(added).collect()
}

/// Saying a value once more, or once less, changes nothing.
fn distinct(report: &Report) -> impl Iterator<Item = &Prose> {
    let mut seen = BTreeSet::new();
    report.prose.iter().filter(move |value| seen.insert((&value.expression, &value.row, &value.printed)))
}

fn exhibit(old: &Report, new: &Report, anchor: &str, base: &Change) -> Vec<Change> {
    let (before, after) = (old.exhibits.get(anchor), new.exhibits.get(anchor));
    let Some(Exhibit { name, block, at: place, .. }) = after.or(before) else { return Vec::new() };
    let causes = causes::of(old, new, &BTreeSet::from([block.clone()]), "");
    let base = Change { exhibit: anchor.to_owned(), exhibit_name: name.clone(), causes, ..at(place, base) };
    let Some((before, after)) = before.zip(after) else {
        return vec![one_sided(before.map(|_| String::new()), after.map(|_| String::new()), base)];
    };
    let pairing = Pairing::new(&before.tables, &after.tables).by(|table| &table.name).by(|_| ());
    let of_table = |table: &Table| {
        let is_main = [before, after]
            .iter()
            .any(|exhibit| exhibit.tables.first().is_some_and(|main| main.name == table.name));
        Change { table: if is_main { String::new() } else { table.name.clone() }, ..base.clone() }
    };
    let removed = pairing.old.iter().map(|table| one_sided(Some(String::new()), None, of_table(table)));
    let added = pairing.new.iter().map(|table| one_sided(None, Some(String::new()), of_table(table)));
    pairing
        .pairs
        .iter()
        .flat_map(|(old, new)| table(old, new, &of_table(new)))
        .chain(removed)
        .chain(added)
        .collect()
}

/// A row, cut to the columns that both tables have.
struct Row<'a> {
    number: usize,
    cells: Vec<&'a Cell>,
}

fn table(old: &Table, new: &Table, base: &Change) -> Vec<Change> {
    let positions =
        |table: &'_ Table| table.columns.iter().cloned().zip(0..).collect::<Vec<(String, usize)>>();
    let (old_columns, new_columns) = (positions(old), positions(new));
    let columns = Pairing::new(&old_columns, &new_columns).by(|(name, _)| name.to_lowercase());
    let of_column = |name: &String| Change { column: name.clone(), ..base.clone() };
    let mut changes: Vec<Change> =
        columns.old.iter().map(|(name, _)| one_sided(Some(String::new()), None, of_column(name))).collect();
    changes.extend(columns.new.iter().map(|(name, _)| one_sided(None, Some(String::new()), of_column(name))));

    let old_rows = rows(old, &columns.pairs.iter().map(|((_, index), _)| *index).collect::<Vec<_>>());
    let new_rows = rows(new, &columns.pairs.iter().map(|(_, (_, index))| *index).collect::<Vec<_>>());
    let names: Vec<&String> = columns.pairs.iter().map(|(_, (name, _))| name).collect();
    let printed = |row: &Row<'_>, keys: Option<bool>| -> Vec<String> {
        let wanted = row
            .cells
            .iter()
            .zip(&names)
            .filter(|(_, name)| keys.is_none_or(|keys| new.keys.contains(name) == keys));
        wanted.map(|(cell, _)| cell.printed()).collect()
    };
    let of_row = |row: &Row<'_>| {
        let label = Some(printed(row, Some(true)).join(", ")).filter(|label| !label.is_empty());
        let is_only = new.rows.len() == 1 && old.rows.len() == 1;
        Change {
            row: label.unwrap_or_else(|| if is_only { String::new() } else { format!("row {}", row.number) }),
            ..base.clone()
        }
    };
    let rows =
        Pairing::new(&old_rows, &new_rows).by(|row| printed(row, None)).by(|row| printed(row, Some(true)));
    changes.extend(
        rows.old.iter().map(|row| one_sided(Some(printed(row, Some(false)).join(" | ")), None, of_row(row))),
    );
    changes.extend(
        rows.new.iter().map(|row| one_sided(None, Some(printed(row, Some(false)).join(" | ")), of_row(row))),
    );
    for (before, after) in rows.pairs {
        for ((a, b), &name) in before.cells.iter().zip(&after.cells).zip(&names).filter(|((a, b), _)| a != b)
        {
            let kind = if new.flags.contains(name) { Kind::Flag } else { Kind::Changed };
            let base = || Change { kind, column: name.clone(), ..of_row(after) };
            changes.extend(moved(
                (a.printed(), a.value().as_slice()),
                (b.printed(), b.value().as_slice()),
                base,
            ));
        }
    }
    changes
}

fn rows<'a>(table: &'a Table, columns: &[usize]) -> Vec<Row<'a>> {
    let row = |(index, cells): (usize, &'a Vec<Cell>)| Row {
        number: index + 1,
        cells: columns.iter().map(|&column| &cells[column]).collect(),
    };
    table.rows.iter().enumerate().map(row).collect()
}
