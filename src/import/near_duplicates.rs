//! Two spellings that may be meant as one label, or as two.

use std::collections::HashMap;

use rustc_hash::FxHashMap;

use super::DecimalMark;
use crate::table::Column;
use crate::table::cells::MOST_CODED_NUMBERS;
use crate::table::column::Merger;
use crate::values::Value;
use crate::values::likeness;
use crate::values::{Numeral, STORED, is_digits, shortened};

/// A warning of labels that are nearly alike. They count as two, which is seldom meant.
pub fn among_labels(column: &Column) -> Option<String> {
    const MOST_LABELS: usize = 20_000;
    const MOST_PAIRS: usize = 3;
    let coded = column.as_coded()?;
    let mut seen = HashMap::new();
    let texts = coded
        .dictionary
        .values
        .iter()
        .take(MOST_LABELS)
        .filter_map(Value::text);
    let pairs: Vec<String> = texts
        .filter_map(|text| Some((seen.insert(likeness(text), text)?, text)))
        .map(|(one, other)| {
            format!(
                "both `{}` and `{}`",
                shortened(one.min(other)),
                shortened(one.max(other))
            )
        })
        .take(MOST_PAIRS)
        .collect();
    (!pairs.is_empty()).then(|| {
        format!(
            "column `{}` has {}, which count as different labels",
            column.name,
            pairs.join(", and ")
        )
    })
}

/// The numbers that are written with more and with fewer decimals, as the codes `1.10` and `1.1` are.
pub fn among_numbers<'a>(texts: impl Iterator<Item = (&'a str, DecimalMark)>) -> Vec<Merger> {
    let mut seen = FxHashMap::default();
    let mut mergers = Vec::new();
    for (text, mark) in texts.take(MOST_CODED_NUMBERS) {
        let (written, symbol) = text
            .strip_prefix(STORED)
            .map_or((text, mark.symbol()), |stored| (stored, '.'));
        if let Some((_, decimals)) = written
            .rsplit_once(symbol)
            .filter(|(_, decimals)| is_digits(decimals))
            && let Some(number) = Numeral::read(text).and_then(|numeral| numeral.under(mark))
        {
            let (first, its_decimals) = *seen
                .entry(number.to_bits())
                .or_insert((written, decimals.len()));
            mergers.extend((its_decimals != decimals.len()).then(|| Merger {
                number,
                spellings: [first, written].map(str::to_owned),
            }));
        }
    }
    mergers
}
