//! A chart's data as numbers, sorted into panels, and what the axes must reach.

use std::rc::Rc;

use super::dimension::{Dimension, Domain};
use super::ruler::{Ends, Extent};
use super::series::{self, Datum, Series, distinct, least_gap};
use super::tiles::Strips;
use crate::diagnostic::Result;
use crate::exhibit::figure::{Chart, Labels, Layer, Mark, Panels, Place, Rule};
use crate::locale::Locale;
use crate::plot::cells::Levels;
use crate::stats::summary::{quantile, sorted};
use crate::table::Column;

/// Up to this many colours are named at the ends of their lines.
const MOST_NAMED_LINES: usize = 14;

pub struct Panel {
    pub heading: Option<String>,
    /// The rows of each series.
    pub data: Vec<Vec<Datum>>,
    /// The categories along `x`, if it has them.
    pub names: Option<Vec<String>>,
}

pub struct Scene<'a> {
    pub chart: &'a Chart,
    pub locale: &'a Locale,
    pub x: Dimension<'a>,
    pub y: Dimension<'a>,
    pub colours: Rc<Levels>,
    /// One for each layer.
    pub series: Vec<Series<'a>>,
    pub panels: Vec<Panel>,
    /// The series whose lines are named at their right ends.
    pub named_lines: Option<usize>,
}

impl<'a> Scene<'a> {
    pub fn new(chart: &'a Chart, colours: &Rc<Levels>, is_alone: bool, locale: &'a Locale) -> Result<Self> {
        let layers = chart.layers_by_importance();
        let columns = |names: fn(&Layer) -> Vec<&str>| -> Result<Vec<&Column>> {
            layers
                .iter()
                .flat_map(|layer| names(layer).into_iter().map(|name| layer.data.column(name)))
                .collect()
        };
        let x = Dimension::new(&chart.x, &columns(Layer::position_columns)?, locale);
        let y = Dimension::new(&chart.y, &columns(Layer::value_columns)?, locale);
        let series = chart.layers.iter().map(|layer| Series::new(layer, [&x, &y], colours, locale));
        let series = series.collect::<Result<Vec<_>>>()?;
        let colours = Rc::clone(colours);
        let mut scene = Self { chart, locale, x, y, colours, series, panels: Vec::new(), named_lines: None };
        scene.panels = scene.split()?;
        if is_alone && scene.panels.len() == 1 && !chart.is_horizontal && !chart.x.reversed {
            scene.named_lines = scene.series.iter().position(|series| scene.names_its_lines(series));
        }
        Ok(scene)
    }

    fn split(&self) -> Result<Vec<Panel>> {
        let column = |layer: &'a Layer| layer.data.get(&self.chart.panels.as_ref()?.column);
        let columns: Vec<&Column> =
            self.chart.layers_by_importance().into_iter().filter_map(column).collect();
        let named = |panels: &Panels| Levels::of(&columns, &panels.naming, true, self.locale);
        let levels = self.chart.panels.as_ref().map(named).unwrap_or_default();
        crate::plot::check_panel_count(levels.len())?;
        let panel = |index: usize| {
            let rows = |series: &Series<'a>| {
                let column = column(series.layer);
                let is_here = |datum: &&Datum| {
                    column.is_none_or(|column| levels.find(&column.get(datum.row)) == Some(index))
                };
                let mut data = series.data.iter().filter(is_here).copied().collect();
                series::stack(&series.layer.mark, &mut data);
                data
            };
            let mut data: Vec<Vec<Datum>> = self.series.iter().map(rows).collect();
            let names = self
                .x
                .names()
                .map(|names| if self.is_free()[0] { own_names(names, &mut data) } else { names.to_vec() });
            Panel { heading: levels.names.get(index).cloned(), data, names }
        };
        Ok((0..levels.len().max(1)).map(panel).collect())
    }

    /// Whether each panel has its own x, and its own y.
    pub fn is_free(&self) -> [bool; 2] {
        self.chart.panels.as_ref().map_or([false; 2], |panels| [panels.free_x, panels.free_y])
    }

    pub fn has(&self, test: impl Fn(&Mark) -> bool) -> bool {
        self.chart.layers.iter().any(|layer| !layer.is_backdrop && test(&layer.mark))
    }

    /// The series that the chart is about.
    pub fn main(&self) -> Option<&Series<'a>> {
        let main = *self.chart.layers_by_importance().first()?;
        self.series.iter().find(|series| std::ptr::eq(series.layer, main))
    }

    fn names_its_lines(&self, series: &Series<'_>) -> bool {
        let layer = series.layer;
        if !matches!(layer.mark, Mark::Lines) || layer.is_backdrop {
            return false;
        }
        if layer.label.is_some() && layer.group.is_some() {
            return layer.labels != Labels::None;
        }
        let last =
            self.series.iter().flat_map(|series| &series.data).map(|datum| datum.x).fold(f64::MIN, f64::max);
        let reaches_end =
            |colour| series.data.iter().any(|d| d.colour == Some(colour) && d.x == last && d.y.is_finite());
        layer.group.is_none()
            && (2..=MOST_NAMED_LINES).contains(&self.colours.len())
            && (0..self.colours.len()).all(reaches_end)
    }

    /// The rows of the backdrops, or of the other layers, in this panel or, unless `is_free`, in all.
    fn rows(&self, panel: usize, is_free: bool, backdrop: bool) -> impl Iterator<Item = (&Layer, &[Datum])> {
        let panels = if is_free { &self.panels[panel..=panel] } else { &self.panels[..] };
        let layers = panels
            .iter()
            .flat_map(|panel| self.chart.layers.iter().zip(panel.data.iter().map(Vec::as_slice)));
        layers.filter(move |(layer, _)| layer.is_backdrop == backdrop)
    }

    fn data(&self, panel: usize, is_free: bool, backdrop: bool) -> impl Iterator<Item = &Datum> {
        self.rows(panel, is_free, backdrop).flat_map(|(_, data)| data)
    }

    /// How far the axis follows intervals. One that is far wider than the rest would flatten them all.
    fn worth_showing(&self, data: &[Datum]) -> (f64, f64) {
        let ascending = |value: fn(&Datum) -> f64| {
            sorted(&data.iter().map(value).filter(|&y| self.y.admits(y)).collect::<Vec<_>>())
        };
        let estimates = ascending(|datum| datum.y);
        let least = quantile(&estimates, 0.0).min(quantile(&ascending(|datum| datum.bounds[0]), 0.25));
        let most = quantile(&estimates, 1.0).max(quantile(&ascending(|datum| datum.bounds[1]), 0.75));
        match self.y.domain {
            _ if least == most => (f64::MIN, f64::MAX),
            Domain::Log => (least / (most / least).sqrt(), most * (most / least).sqrt()),
            _ => (least - 1.5 * (most - least), most + 1.5 * (most - least)),
        }
    }

    /// The heading of the colours, if their names would say nothing without it, as 1, 2 and 3 do.
    pub fn colour_heading(&self, series: &Series<'_>) -> Option<String> {
        let column = series.layer.data.get(series.layer.colour.as_ref()?)?;
        let are_bare =
            self.colours.names.iter().all(|name| name.chars().filter(|c| c.is_alphabetic()).count() < 2);
        Some(self.locale.text(&column.heading())).filter(|heading| are_bare && !heading.is_empty())
    }

    pub fn is_empty(&self) -> bool {
        self.data(0, false, false).all(|datum| !datum.has_value())
    }

    pub fn x_extent(&self, panel: usize) -> Extent {
        let is_free = self.is_free()[0];
        let mut extent = Extent::new(Ends::Padded);
        let positions = distinct(self.data(panel, is_free, false).flat_map(|datum| [datum.x, datum.end]));
        let half_slot = least_gap(&positions).unwrap_or(1.0) / 2.0;
        extent.reach(&self.x, positions.iter().copied());
        if self.has(|mark| matches!(mark, Mark::Tiles(_))) {
            extent.reach(&self.x, Strips::new(positions.iter().copied()).ends());
        } else if self.has(|mark| matches!(mark, Mark::Bars { .. } | Mark::Boxes { .. } | Mark::Intervals)) {
            extent.reach(&self.x, [extent.min - half_slot, extent.max + half_slot]);
        }
        if !self.has(|mark| {
            matches!(mark, Mark::Points | Mark::Intervals | Mark::Links { .. } | Mark::Bins { .. })
        }) || self.has(|mark| matches!(mark, Mark::Tiles(_)))
        {
            extent.ends = Ends::Exact;
        }
        let backdrop_end = self.data(panel, is_free, true).map(|datum| datum.x).reduce(f64::max);
        extent.stop = backdrop_end.filter(|&end| end >= extent.max);
        for rule in &self.chart.rules {
            if let Place::X(position) = &rule.place {
                extent.reach(&self.x, [self.x.encode(position)]);
            }
        }
        if self.compares_axes() {
            extent.reach(&self.x, self.data(panel, is_free, false).map(|datum| datum.y));
        }
        extent.positions = positions;
        extent
    }

    /// Whether the axes measure the same thing, and so should cover the same range.
    fn compares_axes(&self) -> bool {
        let is_diagonal = |rule: &Rule| matches!(rule.place, Place::Slope { intercept: 0.0, slope: 1.0 });
        self.chart.kind.is_none() && self.x.names().is_none() && self.chart.rules.iter().any(is_diagonal)
    }

    pub fn y_extent(&self, panel: usize) -> Extent {
        let is_free = self.is_free()[1];
        let mut extent = Extent::new(if self.chart.has_equal_scales { Ends::Padded } else { Ends::Round });
        for (layer, data) in self.rows(panel, is_free, false) {
            let (least, most) = if matches!(layer.mark, Mark::Intervals) {
                self.worth_showing(data)
            } else {
                (f64::MIN, f64::MAX)
            };
            extent.reach(
                &self.y,
                data.iter()
                    .flat_map(Datum::values)
                    .filter(|&y| self.y.admits(y))
                    .map(|y| y.max(least).min(most)),
            );
            if matches!(layer.mark, Mark::Tiles(_)) {
                extent.positions = distinct(data.iter().map(|datum| datum.y));
                extent.reach(&self.y, Strips::new(extent.positions.iter().copied()).ends());
                extent.ends = Ends::Exact;
            }
        }
        if self.compares_axes() {
            extent.reach(&self.y, self.data(panel, is_free, false).map(|datum| datum.x));
        }
        // The narrower half of a funnel stays in view, however close together the units lie.
        let positions = distinct(self.data(panel, is_free, false).map(|datum| datum.x));
        if let Some((&middle, &last)) = positions.get(positions.len() / 2).zip(positions.last()) {
            let near = self
                .data(panel, is_free, true)
                .filter(|datum| (middle * 0.95..=last * 1.05).contains(&datum.x));
            extent.reach(&self.y, near.flat_map(|datum| datum.bounds));
        }
        for rule in &self.chart.rules {
            if let Place::Y(value) = rule.place {
                extent.reach(&self.y, [value]);
            }
        }
        extent
    }
}

/// The categories that occur in `data`, which is renumbered to match.
fn own_names(names: &[String], data: &mut [Vec<Datum>]) -> Vec<String> {
    let used = distinct(data.iter().flatten().map(|datum| datum.x));
    data.iter_mut().flatten().for_each(|datum| datum.x = used.partition_point(|&x| x < datum.x) as f64);
    used.iter().map(|&index| names[index as usize].clone()).collect()
}
