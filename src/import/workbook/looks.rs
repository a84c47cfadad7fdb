//! What the author sees of a sheet, and its values alone do not tell.

use std::ops::RangeInclusive;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::number_format::{Condition, NumberFormat, Shown};

/// A row and a column, both counted from 0.
pub type At = (u32, u32);

#[derive(Clone, Debug)]
pub struct Area {
    pub rows: RangeInclusive<u32>,
    pub columns: RangeInclusive<u32>,
}

impl Area {
    pub fn between(start: At, end: At) -> Self {
        Self {
            rows: start.0..=end.0,
            columns: start.1..=end.1,
        }
    }

    pub fn start(&self) -> At {
        (*self.rows.start(), *self.columns.start())
    }

    pub fn contains(&self, (row, column): At) -> bool {
        self.rows.contains(&row) && self.columns.contains(&column)
    }
}

/// A conditional format.
pub struct Rule {
    pub areas: Rc<[Area]>,
    /// All must hold. `None` for a rule that we cannot compute.
    pub conditions: Option<Vec<Condition>>,
    pub format: Rc<NumberFormat>,
}

#[derive(Default)]
pub struct Looks {
    pub formats: FxHashMap<At, Rc<NumberFormat>>,
    pub rules: Vec<Rule>,
    /// The texts that have raised characters.
    pub marked: FxHashMap<At, String>,
    /// The formulas without a saved result.
    pub unsaved: Vec<At>,
    pub merged: Vec<Area>,
    pub hidden_rows: Vec<RangeInclusive<u32>>,
    pub hidden_columns: Vec<RangeInclusive<u32>>,
}

impl Looks {
    pub fn show(&self, at: At, number: f64) -> Option<Shown> {
        let rule = self.rules.iter().find(|rule| {
            let holds = rule
                .conditions
                .as_ref()
                .is_some_and(|all| all.iter().all(|own| own.holds(number)));
            holds && rule.areas.iter().any(|area| area.contains(at))
        });
        rule.map(|rule| &rule.format)
            .or(self.formats.get(&at))?
            .show(number)
    }
}

/// As in `D3`.
pub fn cell_name((row, column): At) -> String {
    format!("{}{}", column_name(column), u64::from(row) + 1)
}

pub fn column_name(column: u32) -> String {
    let before = column.checked_sub(26).map(|rest| column_name(rest / 26));
    format!(
        "{}{}",
        before.unwrap_or_default(),
        char::from(b'A' + (column % 26) as u8)
    )
}

/// The other way round.
pub fn cell_at(name: &str) -> Option<At> {
    let name = name.replace('$', "");
    let (letters, digits) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
    let mut column = 0u32;
    for letter in letters.chars() {
        column = column
            .checked_mul(26)?
            .checked_add(letter.to_digit(36)?.checked_sub(9)?)?;
    }
    Some((
        digits.parse::<u32>().ok()?.checked_sub(1)?,
        column.checked_sub(1)?,
    ))
}
