//! The steps that a regular series skips. A line has a gap there, as it has at an empty cell.

use rustc_hash::{FxHashMap, FxHashSet};

use super::chart::Chart;
use super::layer::{Layer, Mark};
use crate::table::{Column, Groups};
use crate::values::period::{Period, Unit, series};
use crate::values::{ColumnType, Value};

impl Chart {
    /// The rows of `layer` before and after each gap.
    pub fn gaps(&self, layer: &Layer) -> Vec<[usize; 2]> {
        let panel = self.panels.as_ref().map(|panels| &panels.column);
        let keys = match layer.mark {
            Mark::Lines | Mark::Band => [panel, layer.colour.as_ref(), layer.group.as_ref()],
            // A pile of areas has its gaps together.
            Mark::Areas => [panel, None, None],
            _ => return Vec::new(),
        };
        let lines = Vec::from_iter(
            keys.into_iter()
                .flatten()
                .filter_map(|name| layer.data.get(name)),
        );
        let times = layer
            .data
            .get(&layer.x)
            .filter(|times| !self.joins_gaps && !self.rearranges(times));
        times.map_or_else(Vec::new, |times| between_rows(times, &lines))
    }

    /// Whether months or weekdays stand in an order of the author's, as those of a winter do.
    fn rearranges(&self, times: &Column) -> bool {
        if !matches!(&times.column_type, ColumnType::Period(periods) if matches!(periods.unit, Unit::MonthOfYear | Unit::Weekday))
        {
            return false;
        }
        let mut seen = FxHashSet::default();
        let shown = self.x.naming.order.iter().cloned().chain(times.iter());
        let shown =
            Vec::from_iter(shown.filter(|time| {
                times.column_type.period(time).is_some() && seen.insert(time.clone())
            }));
        !shown.is_sorted_by_key(|time| times.column_type.sort_key(time))
    }
}

/// `lines` are the columns that tell one line from another.
fn between_rows(times: &Column, lines: &[&Column]) -> Vec<[usize; 2]> {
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
        // Years such as 2000, 2010, 2020, 2021, 2022, with more left out than shown, were picked on purpose.
        let regular = series::regular_step(&steps)
            .filter(|usual| steps.iter().sum::<f64>() < 2.0 * usual * line.len() as f64);
        let Some(usual) = regular else { continue };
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
    if periods.iter().all(|period| period.is_working_day())
        && periods
            .windows(2)
            .any(|pair| pair[1].start - pair[0].start == 1.0)
    {
        return Some(
            labels
                .into_iter()
                .zip(periods.iter().map(|day| day.working_days()))
                .collect(),
        );
    }
    let mut places = vec![0.0];
    for step in series::steps(&periods)? {
        places.push(places[places.len() - 1] + step);
    }
    Some(labels.into_iter().zip(places).collect())
}
