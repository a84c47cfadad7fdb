//! The rows of a table that have changed, with the changed cells marked.

use minijinja::{Value, context};

use crate::locale::Locale;
use crate::verify::compare::Pairing;
use crate::verify::lock::{Cell, Table};

/// A table as readers see it.
#[derive(Default)]
pub struct Sheet {
    title: String,
    head: Vec<String>,
    rows: Vec<Row>,
    /// The columns that name a row, if that is known.
    keys: Option<Vec<usize>>,
}

struct Row {
    position: usize,
    /// The heading of its group.
    group: String,
    cells: Vec<String>,
}

/// A column's index in the old and in the new edition.
type Column = [Option<usize>; 2];

impl Sheet {
    /// A row of one cell heads a group.
    pub fn printed(head: &[String], lines: &[Vec<String>]) -> Self {
        let (mut rows, mut group) = (Vec::new(), String::new());
        for cells in lines {
            match &cells[..] {
                [heading] if head.len() > 1 => group = heading.clone(),
                _ => rows.push(Row {
                    position: rows.len(),
                    group: group.clone(),
                    cells: cells.clone(),
                }),
            }
        }
        Self {
            head: head.to_vec(),
            rows,
            ..Self::default()
        }
    }

    pub fn of_values(table: &Table, locale: &Locale) -> Self {
        let is_key = |at: &usize| table.keys.contains(&table.columns[*at]);
        let (keys, others): (Vec<usize>, Vec<usize>) = (0..table.columns.len()).partition(is_key);
        let order = [&keys[..], &others].concat();
        let rows = table.rows.iter().enumerate().map(|(position, cells)| Row {
            position,
            group: String::new(),
            cells: order
                .iter()
                .map(|&at| words(&cells[at], table.flags.contains(&table.columns[at]), locale))
                .collect(),
        });
        Self {
            title: table.title.clone(),
            head: order
                .iter()
                .map(|&at| table.headings.get(at).unwrap_or(&table.columns[at]).clone())
                .collect(),
            rows: rows.collect(),
            keys: Some(Vec::from_iter(0..keys.len())),
        }
    }

    /// The rows that differ from those of `old`; `None` if there are none.
    pub fn changed_since(&self, old: &Self, shows_old: bool) -> Option<Value> {
        let columns = paired_columns(&old.head, &self.head);
        let shared = Vec::from_iter(
            columns
                .iter()
                .copied()
                .filter(|own| own.iter().all(Option::is_some)),
        );
        let mut pairing = Pairing::new(&old.rows, &self.rows);
        for count in self.key_lengths(&shared) {
            let names = &shared[..count];
            pairing = pairing.by_each(|row| Some(row.key(names, 0)), |row| Some(row.key(names, 1)));
        }
        let mut pairs = Vec::from_iter(
            pairing
                .pairs
                .iter()
                .map(|&(old, new)| [Some(old), Some(new)]),
        );
        pairs.extend(pairing.new.iter().map(|&new| [None, Some(new)]));
        pairs.sort_by_key(|[_, new]| new.map(|own| own.position));
        pairs.extend(
            pairing
                .old
                .iter()
                .filter(|_| shows_old)
                .map(|&old| [Some(old), None]),
        );
        pairs.retain(|rows| {
            columns
                .iter()
                .any(|column| is_changed(sides(*rows, *column)))
        });
        if pairs.is_empty() {
            return None;
        }
        let head = columns.iter().map(|column| {
            let [old, new] =
                [(old, column[0]), (self, column[1])].map(|(own, at)| Some(&*own.head[at?]));
            (cell([old, new], true), is_of_figures(&pairs, *column))
        });
        Some(context! {
            title => self.title.as_str(),
            head => head.map(|(cell, is_right)| context! { cell => cell, is_right => is_right }).collect::<Value>(),
            rows => rows(&pairs, &columns, shows_old),
        })
    }

    /// How many of the first columns must agree, pass by pass.
    fn key_lengths(&self, shared: &[Column]) -> Vec<usize> {
        let names = match &self.keys {
            Some(keys) => vec![
                shared
                    .iter()
                    .filter(|own| own[1].is_some_and(|at| keys.contains(&at)))
                    .count(),
            ],
            None => (1..shared.len()).rev().collect(),
        };
        [vec![shared.len()], names].concat()
    }
}

impl Row {
    fn key(&self, columns: &[Column], side: usize) -> (&str, Vec<Option<&String>>) {
        let cells = columns.iter().map(|column| self.cells.get(column[side]?));
        (&self.group, cells.collect())
    }
}

fn words(cell: &Cell, is_flag: bool, locale: &Locale) -> String {
    if is_flag {
        locale.term(&cell.printed())
    } else {
        cell.printed()
    }
}

/// Where equally many are left over, they were renamed.
fn paired_columns(old: &[String], new: &[String]) -> Vec<Column> {
    let [before, after] = [old, new].map(|head| Vec::from_iter(head.iter().enumerate()));
    let mut pairing = Pairing::new(&before, &after).by(|(_, heading)| *heading);
    if pairing.old.len() == pairing.new.len() {
        pairing = pairing.by(|(at, _)| *at);
    }
    let mut columns = Vec::from_iter(
        pairing
            .pairs
            .iter()
            .map(|(old, new)| [Some(old.0), Some(new.0)]),
    );
    columns.extend(pairing.new.iter().map(|new| [None, Some(new.0)]));
    columns.sort_by_key(|[_, new]| *new);
    columns.extend(pairing.old.iter().map(|old| [Some(old.0), None]));
    columns
}

fn sides(rows: [Option<&Row>; 2], column: Column) -> [Option<&str>; 2] {
    [0, 1].map(|side| Some(rows[side]?.cells.get(column[side]?)?.as_str()))
}

fn is_changed([old, new]: [Option<&str>; 2]) -> bool {
    old.unwrap_or_default() != new.unwrap_or_default()
}

/// Whether its cells begin with numbers, and it is not the first.
fn is_of_figures(pairs: &[[Option<&Row>; 2]], column: Column) -> bool {
    let mut cells = pairs.iter().flat_map(|rows| sides(*rows, column)).flatten();
    column[1] != Some(0)
        && cells.any(|cell| {
            cell.trim_start_matches(['−', '-', '<'])
                .starts_with(char::is_numeric)
        })
}

fn rows(pairs: &[[Option<&Row>; 2]], columns: &[Column], shows_old: bool) -> Value {
    let (mut rows, mut last_group) = (Vec::new(), "");
    for pair in pairs {
        let group = pair[1].or(pair[0]).map_or("", |row| &row.group);
        rows.push(context! {
            group => if group == last_group { "" } else { group },
            cells => columns.iter().map(|&column| cell(sides(*pair, column), shows_old)).collect::<Value>(),
        });
        last_group = group;
    }
    rows.into()
}

fn cell([old, new]: [Option<&str>; 2], shows_old: bool) -> Value {
    let is_changed = is_changed([old, new]);
    context! {
        is_changed => is_changed,
        old => old.filter(|_| is_changed && shows_old).unwrap_or_default(),
        new => new.unwrap_or_default(),
    }
}
