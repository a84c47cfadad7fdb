//! What an expression comes to: numbers, conditions or a factor.

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::table::Column;
use crate::values::{ColumnType, Value};

#[derive(Clone, Debug)]
pub enum Variable {
    /// NaN where missing.
    Numbers(Vec<f64>),
    /// 1, 0 or NaN.
    Conditions(Vec<f64>),
    Factor(Factor),
    /// Several columns that are functions of these numbers.
    Curves(Vec<f64>, Vec<Vec<f64>>),
}

#[derive(Clone, Debug)]
pub struct Factor {
    /// The reference first.
    pub levels: Vec<Value>,
    /// Each row's index into `levels`.
    pub codes: Vec<Option<u32>>,
}

impl Factor {
    pub fn of(column: &Column) -> Self {
        Self::of_levels(Self::levels_of(column), column)
    }

    /// As in R, the reference is the first level by name, unless the author has given an order.
    pub(super) fn by_name(column: &Column) -> Self {
        let mut levels = Self::levels_of(column);
        if !matches!(column.column_type, ColumnType::Ordered(_)) {
            levels.sort_by_cached_key(|level| (collation_key(&level.to_string()), level.clone()));
        }
        Self::of_levels(levels, column)
    }

    fn levels_of(column: &Column) -> Vec<Value> {
        let mut levels = column.levels();
        levels.retain(|level| !level.is_missing());
        levels
    }

    /// Looks up each distinct value once, and not each cell.
    fn of_levels(levels: Vec<Value>, column: &Column) -> Self {
        let Some(coded) = column.as_coded() else {
            return Self::with_levels(levels, column.iter());
        };
        let Self { levels, codes } =
            Self::with_levels(levels, coded.dictionary.values.iter().cloned());
        let codes = (0..column.len())
            .map(|row| codes[coded.codes.get(row)])
            .collect();
        Self { levels, codes }
    }

    pub(super) fn with_levels(levels: Vec<Value>, values: impl Iterator<Item = Value>) -> Self {
        let index: FxHashMap<&Value, u32> = levels.iter().zip(0..).collect();
        Self {
            codes: values.map(|value| index.get(&value).copied()).collect(),
            levels,
        }
    }

    pub fn value(&self, row: usize) -> Value {
        self.codes[row].map_or(Value::Missing, |code| self.levels[code as usize].clone())
    }

    /// The codes that occur in `rows`, in order.
    pub fn used(&self, rows: &[usize]) -> Vec<u32> {
        let mut seen = vec![false; self.levels.len()];
        let mut unseen = seen.len();
        for code in rows.iter().filter_map(|&row| self.codes[row]) {
            unseen -= usize::from(!std::mem::replace(&mut seen[code as usize], true));
            if unseen == 0 {
                break;
            }
        }
        (0..)
            .zip(seen)
            .filter_map(|(code, seen)| seen.then_some(code))
            .collect()
    }
}

impl Variable {
    /// The number, or the code of the level; NaN where missing.
    pub fn key(&self, row: usize) -> f64 {
        match self {
            Self::Numbers(numbers) | Self::Conditions(numbers) | Self::Curves(numbers, _) => {
                numbers[row]
            }
            Self::Factor(factor) => factor.codes[row].map_or(f64::NAN, f64::from),
        }
    }

    pub(super) fn value(&self, row: usize) -> Value {
        if let Self::Factor(factor) = self {
            factor.value(row)
        } else {
            self.key(row).into()
        }
    }

    /// Whether it has any value that is a number or a condition.
    fn has_numbers(&self) -> bool {
        match self {
            Self::Numbers(numbers) | Self::Conditions(numbers) => {
                numbers.iter().any(|x| !x.is_nan())
            }
            Self::Factor(_) | Self::Curves(..) => false,
        }
    }

    /// Whether it has levels, none with a digit. A column of `0`, `1` and `2+` can be compared with numbers.
    fn is_words(&self) -> bool {
        matches!(self, Self::Factor(Factor { levels, .. }) if !levels.is_empty() && levels.iter().all(is_word))
    }

    /// Whether one has words and the other numbers, so that they can never be equal.
    pub(super) fn clashes_with(&self, other: &Self) -> bool {
        self.is_words() && other.has_numbers() || other.is_words() && self.has_numbers()
    }

    pub fn into_factor(self) -> Factor {
        match self {
            Self::Numbers(numbers) | Self::Curves(numbers, _) => {
                Factor::of(&Column::numbers("", numbers))
            }
            Self::Conditions(answers) => Factor {
                levels: vec!["FALSE".into(), "TRUE".into()],
                codes: answers
                    .iter()
                    .map(|&answer| (!answer.is_nan()).then_some(answer as u32))
                    .collect(),
            },
            Self::Factor(factor) => factor,
        }
    }
}

fn is_word(level: &Value) -> bool {
    level
        .text()
        .is_some_and(|text| !text.contains(char::is_numeric))
}

/// Sorts as R does in a European locale: letter by letter, whatever the case and accents, with signs before
/// digits. So `10-14` comes before `5-9`, unlike in the natural order of units.
fn collation_key(text: &str) -> Vec<(bool, char)> {
    let letters = text
        .nfd()
        .filter(|&letter| !is_combining_mark(letter))
        .flat_map(char::to_lowercase);
    letters
        .map(|letter| (letter.is_alphanumeric(), letter))
        .collect()
}
