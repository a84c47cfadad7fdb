//! A layer's rows as numbers along the axes.

use std::collections::{BTreeMap, BTreeSet};

use super::dimension::Dimension;
use crate::diagnostic::Result;
use crate::exhibit::figure::{Flag, Layer, Mark};
use crate::locale::Locale;
use crate::plot::cells::{Levels, Printer, Tooltips, unjudged_rows};
use crate::plot::classes::Shades;
use crate::plot::labels::Label;
use crate::plot::palette::Palette;
use crate::table::{Column, Table};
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
    pub is_highlighted: bool,
    /// Whether its series skips the step before it.
    pub follows_gap: bool,
}

impl Datum {
    /// How much it calls for a label, and for a place on top.
    pub fn urgency(&self) -> u8 {
        if self.is_highlighted {
            Label::HIGHLIGHTED
        } else {
            Flag::urgency(self.flag)
        }
    }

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
        gaps: &[[usize; 2]],
        palette: &Palette,
        locale: &'a Locale,
    ) -> Result<Self> {
        let table = &layer.data;
        let (mut end, mut base, mut whiskers, mut shades) = (None, None, [None; 2], None);
        match &layer.mark {
            Mark::Bins { end: name } => end = Some(table.column(name)?),
            Mark::Links { from } => base = Some(table.column(from)?),
            Mark::Boxes { whiskers: names } => whiskers = column_pair(table, Some(names))?,
            Mark::Tiles(shading) => {
                shades = Some(Shades::new(
                    shading,
                    table.column(&shading.column)?,
                    palette,
                    locale,
                ))
            }
            _ => {}
        }
        let positions = table.column(&layer.x)?;
        let values = optional_column(table, layer.y.as_ref())?;
        let bounds = column_pair(table, layer.bounds.as_ref())?;
        let colour = optional_column(table, layer.colour.as_ref())?;
        let group = optional_column(table, layer.group.as_ref())?;
        let flag = optional_column(table, layer.flag.as_ref())?;
        let mut groups = Levels::default();
        for value in group.into_iter().flat_map(Column::iter) {
            groups.add(value, String::new());
        }
        let after_gaps: BTreeSet<usize> = gaps.iter().map(|[_, after]| *after).collect();
        let unjudged = unjudged_rows(layer.judged.as_ref(), colour);
        let mut data = Vec::with_capacity(table.len());
        for row in 0..table.len() {
            let position = x.encode(&positions.get(row));
            if position.is_nan() {
                continue;
            }
            let own_colour = colour.and_then(|column| colours.find(&column.get(row)));
            let sign = if y.is_mirrored && own_colour == Some(0) {
                -1.0
            } else {
                1.0
            };
            data.push(Datum {
                row,
                x: position,
                y: sign * encoded(y, values, row),
                base: encoded(y, base, row),
                end: encoded(x, end, row),
                bounds: bounds.map(|column| sign * encoded(y, column, row)),
                whiskers: whiskers.map(|column| encoded(y, column, row)),
                colour: own_colour,
                group: group
                    .and_then(|column| groups.find(&column.get(row)))
                    .unwrap_or(0),
                flag: Flag::of(&cell(flag, row)).filter(|_| !unjudged.contains(&row)),
                is_highlighted: layer.highlighted.get(row) == Some(&true),
                follows_gap: after_gaps.contains(&row),
            });
        }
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
        let mut tooltips = Tooltips::new(table, named_by, &details, &layer.value_columns(), locale);
        tooltips.unjudged = flag.map(|flag| (flag.name.as_str(), unjudged));
        Ok(Self {
            layer,
            tooltips,
            flags: flag.map(|column| Printer::new(column, locale)),
            shades,
            data,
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

fn optional_column<'a>(table: &'a Table, name: Option<&String>) -> Result<Option<&'a Column>> {
    name.map(|name| table.column(name)).transpose()
}

fn column_pair<'a>(
    table: &'a Table,
    names: Option<&[String; 2]>,
) -> Result<[Option<&'a Column>; 2]> {
    let Some([first, second]) = names else {
        return Ok([None; 2]);
    };
    Ok([Some(table.column(first)?), Some(table.column(second)?)])
}

fn cell(column: Option<&Column>, row: usize) -> Value {
    column.map_or(Value::Missing, |column| column.get(row))
}

/// NaN without a column.
fn encoded(dimension: &Dimension<'_>, column: Option<&Column>, row: usize) -> f64 {
    column.map_or(f64::NAN, |column| dimension.encode(&column.get(row)))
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
        let follows_gap = pile.iter().any(|datum| datum.follows_gap);
        pile.iter_mut()
            .for_each(|datum| datum.follows_gap = follows_gap);
        let mut tops = if has_gap { [f64::NAN; 2] } else { [0.0; 2] };
        for datum in pile.iter_mut().filter(|datum| !datum.y.is_nan()) {
            let top = &mut tops[usize::from(datum.y < 0.0)];
            (datum.base, datum.y) = (*top, *top + datum.y);
            *top = datum.y;
        }
        for datum in pile.iter_mut().filter(|datum| datum.y.is_nan()) {
            datum.base = tops[0];
        }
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
            follows_gap: false,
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
