//! A layer's rows as numbers along the axes.

use std::collections::BTreeMap;

use super::dimension::Dimension;
use crate::diagnostic::Result;
use crate::exhibit::figure::{Flag, Layer, Mark};
use crate::locale::Locale;
use crate::plot::cells::{Levels, Printer, Tooltips};
use crate::plot::classes::Shades;
use crate::table::Column;
use crate::values::Value;

/// One row. What its mark does not have is NaN.
#[derive(Clone, Copy, Debug)]
pub struct Datum {
    pub row: usize,
    pub x: f64,
    /// Of a stacked mark, its top.
    pub y: f64,
    /// Where a bar, area or link starts.
    pub base: f64,
    /// Where a bin ends.
    pub end: f64,
    pub bounds: [f64; 2],
    pub whiskers: [f64; 2],
    pub colour: Option<usize>,
    pub group: usize,
    pub flag: Option<Flag>,
}

impl Datum {
    pub fn has_value(&self) -> bool {
        !self.y.is_nan() || !self.bounds[0].is_nan()
    }

    pub fn values(&self) -> [f64; 6] {
        [
            self.y,
            self.base,
            self.bounds[0],
            self.bounds[1],
            self.whiskers[0],
            self.whiskers[1],
        ]
    }
}

pub struct Series<'a> {
    pub layer: &'a Layer,
    pub tooltips: Tooltips<'a>,
    pub flags: Option<Printer<'a>>,
    pub shades: Option<Shades>,
    /// The rows that have a position.
    pub data: Vec<Datum>,
}

impl<'a> Series<'a> {
    pub fn new(
        layer: &'a Layer,
        [x, y]: [&Dimension<'_>; 2],
        colours: &Levels,
        locale: &'a Locale,
    ) -> Result<Self> {
        let table = &layer.data;
        let column = |name: Option<&String>| name.map(|name| table.column(name)).transpose();
        let pair = |names: Option<&[String; 2]>| -> Result<[Option<&Column>; 2]> {
            Ok([
                column(names.map(|names| &names[0]))?,
                column(names.map(|names| &names[1]))?,
            ])
        };
        let (mut end, mut base, mut whiskers, mut shades) = (None, None, [None; 2], None);
        match &layer.mark {
            Mark::Bins { end: name } => end = column(Some(name))?,
            Mark::Links { from } => base = column(Some(from))?,
            Mark::Boxes { whiskers: names } => whiskers = pair(Some(names))?,
            Mark::Tiles(shading) => {
                shades = Some(Shades::new(shading, table.column(&shading.column)?, locale))
            }
            _ => {}
        }
        let (positions, values) = (column(Some(&layer.x))?, column(layer.y.as_ref())?);
        let (bounds, colour) = (pair(layer.bounds.as_ref())?, column(layer.colour.as_ref())?);
        let (group, flag) = (column(layer.group.as_ref())?, column(layer.flag.as_ref())?);
        let mut groups = Levels::default();
        group
            .into_iter()
            .flat_map(Column::iter)
            .for_each(|value| groups.add(value, String::new()));
        let datum = |row: usize| {
            let cell =
                |column: Option<&Column>| column.map_or(Value::Missing, |column| column.get(row));
            let value = |column: Option<&Column>| {
                column.map_or(f64::NAN, |column| y.encode(&column.get(row)))
            };
            Datum {
                row,
                x: x.encode(&cell(positions)),
                y: value(values),
                base: value(base),
                end: end.map_or(f64::NAN, |column| x.encode(&column.get(row))),
                bounds: bounds.map(value),
                whiskers: whiskers.map(value),
                colour: colour.and_then(|_| colours.find(&cell(colour))),
                group: group
                    .and_then(|column| groups.find(&column.get(row)))
                    .unwrap_or(0),
                flag: Flag::of(&cell(flag)),
            }
        };
        let has_tooltips = !matches!(layer.mark, Mark::Band | Mark::Limits | Mark::Areas);
        let details = if has_tooltips {
            layer.columns()
        } else {
            Vec::new()
        };
        let named_by = layer
            .label
            .as_deref()
            .or(x.names().map(|_| layer.x.as_str()));
        Ok(Self {
            layer,
            tooltips: Tooltips::new(table, named_by, &details, &layer.value_columns(), locale),
            flags: flag.map(|column| Printer::new(column, locale)),
            shades,
            data: (0..table.len())
                .map(datum)
                .filter(|datum| !datum.x.is_nan())
                .collect(),
        })
    }

    pub fn is_hidden(&self, row: usize) -> bool {
        self.layer
            .y
            .as_ref()
            .and_then(|name| self.layer.data.get(name))
            .is_some_and(|column| column.is_hidden(row))
    }

    /// How many rows are not drawn: hidden ones, and others that have a name.
    pub fn absent(&self) -> (usize, usize) {
        let layer = self.layer;
        let names = [Some(&layer.x), layer.y.as_ref()].into_iter().flatten();
        let columns: Vec<&Column> = names.filter_map(|name| layer.data.get(name)).collect();
        let rows = (0..layer.data.len())
            .filter(|&row| columns.iter().any(|column| column.get(row).is_missing()));
        let (hidden, missing): (Vec<usize>, Vec<usize>) =
            rows.partition(|&row| columns.iter().any(|column| column.is_hidden(row)));
        (
            hidden.len(),
            if layer.label.is_some() {
                missing.len()
            } else {
                0
            },
        )
    }
}

/// Gives the bars, bins and areas of one panel their bases, piling up those that are stacked.
pub fn stack(mark: &Mark, data: &mut Vec<Datum>) {
    match mark {
        Mark::Bars { stacked: false } => return data.iter_mut().for_each(|datum| datum.base = 0.0),
        Mark::Areas => complete(data),
        Mark::Bars { .. } | Mark::Bins { .. } => {}
        _ => return,
    }
    data.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.colour.cmp(&b.colour)));
    for pile in data.chunk_by_mut(|a, b| a.x == b.x) {
        // An area above a missing one has no known height, so the whole pile has a gap.
        let has_gap = matches!(mark, Mark::Areas) && pile.iter().any(|datum| datum.y.is_nan());
        let mut tops = if has_gap { [f64::NAN; 2] } else { [0.0; 2] };
        for datum in pile.iter_mut().filter(|datum| !datum.y.is_nan()) {
            let top = &mut tops[usize::from(datum.y < 0.0)];
            (datum.base, datum.y) = (*top, *top + datum.y);
            *top = datum.y;
        }
        pile.iter_mut()
            .filter(|datum| datum.y.is_nan())
            .for_each(|datum| datum.base = tops[0]);
    }
}

/// Adds a zero wherever a colour has no row at a position.
fn complete(data: &mut Vec<Datum>) {
    let samples: BTreeMap<Option<usize>, Datum> =
        data.iter().map(|datum| (datum.colour, *datum)).collect();
    data.sort_by(|a, b| a.x.total_cmp(&b.x));
    let mut zeros = Vec::new();
    for pile in data.chunk_by(|a, b| a.x == b.x) {
        let lacking = samples
            .values()
            .filter(|sample| pile.iter().all(|datum| datum.colour != sample.colour));
        zeros.extend(lacking.map(|sample| Datum {
            x: pile[0].x,
            y: 0.0,
            ..*sample
        }));
    }
    data.extend(zeros);
}

/// The distinct finite values, ascending.
pub fn distinct(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.filter(|x| x.is_finite()).collect();
    values.sort_unstable_by(f64::total_cmp);
    values.dedup();
    values
}

/// The least distance between ascending values.
pub fn least_gap(values: &[f64]) -> Option<f64> {
    values
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .reduce(f64::min)
}
