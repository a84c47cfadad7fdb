//! Which row of the data stands where, and which rows each total adds up.

use super::field::Field;
use crate::diagnostic::{Diagnostic, Result};
use crate::document::model::RowKind;
use crate::table::{Column, Groups, Table};

/// What the key `totals` asks for.
#[derive(Clone, Copy, Default)]
pub struct Wanted {
    pub of_groups: bool,
    pub of_all: bool,
    pub of_lines: bool,
}

impl Wanted {
    pub fn read(word: Option<&str>) -> Self {
        Self {
            of_groups: matches!(word, Some("rows" | "groups" | "both")),
            of_all: matches!(word, Some("rows" | "both")),
            of_lines: matches!(word, Some("columns" | "both")),
        }
    }
}

/// A printed row. Its rows count through the data and then on through the totals.
pub struct Line {
    pub kind: RowKind,
    pub indent: usize,
    /// The row for the fields that are not repeated.
    pub names: usize,
    /// The row for each slot.
    pub rows: Vec<Option<usize>>,
}

/// The rows behind a total, and the labels that they have in common.
pub struct Set {
    pub rows: Vec<usize>,
    pub has_line: bool,
    pub has_group: bool,
    pub has_slot: bool,
}

#[derive(Default)]
pub struct Arrangement {
    /// For each value of `across`, a row that has it; `None` for the total. Without `across` there is one slot.
    pub slots: Vec<Option<usize>>,
    pub lines: Vec<Line>,
    pub sets: Vec<Set>,
    /// For each row of the data, the first row of its line.
    pub first_of_line: Vec<usize>,
}

pub struct Arranger<'a> {
    pub data: &'a Table,
    pub fields: &'a [Field],
    pub across: Option<&'a Column>,
    pub group: Option<&'a Column>,
    pub wanted: Wanted,
    pub is_indented: &'a [bool],
}

impl Arranger<'_> {
    pub fn arrange(&self) -> Result<Arrangement> {
        let (slots, lines) = (self.slots(), self.lines());
        let mut arrangement = Arrangement {
            slots: slots.first_rows.iter().copied().map(Some).collect(),
            first_of_line: vec![0; self.data.len()],
            ..Arrangement::default()
        };
        if self.has_total_slot() {
            arrangement.slots.push(None);
        }
        let of_row = Groups::unsorted(self.data.len(), self.group.as_slice()).of_row;
        let groups = in_order_of_appearance(lines.iter().map(|rows| of_row[rows[0]]));
        for members in groups {
            if self.group.is_some() {
                arrangement.lines.push(Line {
                    kind: RowKind::Group,
                    indent: 0,
                    names: lines[members[0]][0],
                    rows: Vec::new(),
                });
            }
            for &member in &members {
                self.add_line(&mut arrangement, &lines[member], &slots)?;
            }
            if self.group.is_some() && self.wanted.of_groups {
                let rows = members.iter().flat_map(|&member| &lines[member]).copied();
                self.add_total(&mut arrangement, rows.collect(), &slots, true);
            }
        }
        if self.wanted.of_all && !self.data.is_empty() {
            let rows = Vec::from_iter(0..self.data.len());
            self.add_total(&mut arrangement, rows, &slots, false);
        }
        Ok(arrangement)
    }

    fn has_total_slot(&self) -> bool {
        self.across.is_some() && self.wanted.of_lines
    }

    fn slots(&self) -> Groups {
        Groups::of(self.data.len(), self.across.as_slice())
    }

    /// The rows of each line.
    fn lines(&self) -> Vec<Vec<usize>> {
        if self.across.is_none() {
            return (0..self.data.len()).map(|row| vec![row]).collect();
        }
        let fixed = self.fields.iter().filter(|field| !field.spreads());
        let names = fixed.flat_map(|field| field.columns_of(self.data));
        let names = Vec::from_iter(names.chain(self.group));
        in_order_of_appearance(Groups::unsorted(self.data.len(), &names).of_row.into_iter())
    }

    fn add_line(&self, to: &mut Arrangement, own: &[usize], slots: &Groups) -> Result<()> {
        let mut rows = vec![None; slots.sizes.len()];
        for &row in own {
            to.first_of_line[row] = own[0];
            if rows[slots.of_row[row] as usize].replace(row).is_some() {
                return Err(self.two_rows(row).into());
            }
        }
        if self.has_total_slot() {
            rows.push(Some(self.add_set(to, own.to_vec(), [true, true, false])));
        }
        to.lines.push(Line {
            kind: RowKind::Body,
            indent: usize::from(self.group.is_some()) + usize::from(self.is_indented[own[0]]),
            names: own[0],
            rows,
        });
        Ok(())
    }

    fn add_total(&self, to: &mut Arrangement, mut own: Vec<usize>, slots: &Groups, of_group: bool) {
        own.sort_unstable();
        let mut of_slots = vec![Vec::new(); slots.sizes.len()];
        for &row in &own {
            of_slots[slots.of_row[row] as usize].push(row);
        }
        let mut rows = Vec::new();
        for set in of_slots {
            rows.push((!set.is_empty()).then(|| self.add_set(to, set, [false, of_group, true])));
        }
        let has_fixed_figures = self.across.is_some()
            && (self.fields.iter()).any(|field| !field.spreads() && !field.is_label);
        let of_all_slots = (self.has_total_slot() || has_fixed_figures)
            .then(|| self.add_set(to, own, [false, of_group, false]));
        let names = of_all_slots.or(rows.iter().flatten().next().copied());
        rows.extend(self.has_total_slot().then_some(of_all_slots));
        to.lines.push(Line {
            kind: RowKind::Total,
            indent: usize::from(of_group),
            names: names.unwrap_or_default(),
            rows,
        });
    }

    /// Gives the row of its total.
    fn add_set(&self, to: &mut Arrangement, rows: Vec<usize>, shared: [bool; 3]) -> usize {
        let [has_line, has_group, has_slot] = shared;
        to.sets.push(Set {
            rows,
            has_line,
            has_group,
            has_slot,
        });
        self.data.len() + to.sets.len() - 1
    }

    fn two_rows(&self, row: usize) -> Diagnostic {
        let fixed = self.fields.iter().filter(|field| !field.spreads());
        let names = fixed.flat_map(|field| field.columns_of(self.data));
        let place = self.group.into_iter().chain(names).chain(self.across);
        let place = place.map(|column| format!("{} = {}", column.name, column.get(row)));
        let place = Vec::from_iter(place).join(", ");
        Diagnostic::error(format!("there is more than one row for {place}")).hint(
            "put the column that tells them apart before the figures, or give it `across = false`; or add them up in an `sql` block",
        )
    }
}

/// The positions that have each key, as the keys first appear.
fn in_order_of_appearance(keys: impl Iterator<Item = u32>) -> Vec<Vec<usize>> {
    let (mut sets, mut set_of_key) = (Vec::<Vec<usize>>::new(), Vec::new());
    for (position, key) in keys.enumerate() {
        set_of_key.resize(set_of_key.len().max(key as usize + 1), None);
        let set = *set_of_key[key as usize].get_or_insert(sets.len());
        sets.resize_with(sets.len().max(set + 1), Vec::new);
        sets[set].push(position);
    }
    sets
}
