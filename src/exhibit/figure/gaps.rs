//! The steps that a regular series skips. A line has a gap there, as it has at an empty cell.

use rustc_hash::FxHashMap;

use crate::table::{Column, Groups};
use crate::values::period::{Period, series};
use crate::values::{ColumnType, Value};

/// The rows before and after each gap. `lines` are the columns that tell one line from another.
pub fn between_rows(times: &Column, lines: &[&Column]) -> Vec<[usize; 2]> {
    let Some(places) = places(times) else {
        return Vec::new();
    };
    let line_of = Groups::of(times.len(), lines).of_row;
    let mut points: Vec<(u32, f64, usize)> = Vec::new();
    for (row, time) in times.iter().enumerate() {
        points.extend(places.get(&time).map(|&place| (line_of[row], place, row)));
    }
    points.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    points.dedup_by_key(|&mut (line, place, _)| (line, place));
    let mut gaps = Vec::new();
    for line in points.chunk_by(|a, b| a.0 == b.0) {
        let steps: Vec<f64> = line.windows(2).map(|pair| pair[1].1 - pair[0].1).collect();
        let Some(usual) = series::regular_step(&steps) else {
            continue;
        };
        let longer = line.windows(2).zip(steps).filter(|(_, step)| *step > usual);
        gaps.extend(longer.map(|(pair, _)| [pair[0].2, pair[1].2]));
    }
    gaps
}

/// How far each period lies from the first, in the unit of the series.
fn places(times: &Column) -> Option<FxHashMap<Value, f64>> {
    let column_type = &times.column_type;
    if !matches!(column_type, ColumnType::Period(_) | ColumnType::Year) {
        return None;
    }
    let levels = times.levels().into_iter();
    let (labels, periods): (Vec<Value>, Vec<Period>) = levels
        .filter_map(|level| column_type.period(&level).map(|period| (level, period)))
        .unzip();
    let mut places = vec![0.0];
    for step in series::steps(&periods)? {
        places.push(places[places.len() - 1] + step);
    }
    Some(labels.into_iter().zip(places).collect())
}
