//! A chart's data as numbers, sorted into panels.

use std::rc::Rc;

use super::dimension::{Dimension, is_sequence};
use super::series::{self, Datum, Series, distinct};
use crate::diagnostic::Result;
use crate::exhibit::figure::{Chart, Labels, Layer, Mark};
use crate::locale::Locale;
use crate::plot::cells::Levels;
use crate::plot::panels::panel_levels;
use crate::plot::theme;
use crate::table::Column;

/// Up to this many colours are named at the ends of their lines.
const MOST_NAMED_LINES: usize = 14;

pub struct Panel {
    pub heading: Option<String>,
    /// The rows of each series.
    pub data: Vec<Vec<Datum>>,
    /// The categories along `x`, if it has them.
    pub names: Option<Vec<String>>,
    /// Which of the chart's categories those are, if the panel has its own.
    own: Option<Vec<f64>>,
}

impl Panel {
    /// Where a position of the chart lies in this panel; NaN for a category that it lacks.
    pub fn position(&self, x: f64) -> f64 {
        let Some(own) = &self.own else { return x };
        own.iter()
            .position(|&known| known == x)
            .map_or(f64::NAN, |index| index as f64)
    }
}

pub struct Scene<'a> {
    pub chart: &'a Chart,
    pub locale: &'a Locale,
    pub x: Dimension<'a>,
    pub y: Dimension<'a>,
    pub colours: Rc<Levels>,
    /// Whether groups share colours, and differ in the dash of their lines.
    pub recycles_colours: bool,
    /// One for each layer.
    pub series: Vec<Series<'a>>,
    pub panels: Vec<Panel>,
    /// The series whose lines are named at their right ends.
    pub named_lines: Option<usize>,
}

impl<'a> Scene<'a> {
    pub fn new(
        chart: &'a Chart,
        colours: &Rc<Levels>,
        is_alone: bool,
        locale: &'a Locale,
    ) -> Result<Self> {
        let layers = chart.layers_by_importance();
        let columns = |names: fn(&Layer) -> Vec<&str>| -> Result<Vec<&Column>> {
            layers
                .iter()
                .flat_map(|layer| names(layer).into_iter().map(|name| layer.data.column(name)))
                .collect()
        };
        let x = Dimension::new(&chart.x, &columns(Layer::position_columns)?, locale);
        let y = Dimension::new(&chart.y, &columns(Layer::value_columns)?, locale);
        let series = chart
            .layers
            .iter()
            .map(|layer| Series::new(layer, [&x, &y], colours, locale));
        let series = series.collect::<Result<Vec<_>>>()?;
        let colours = Rc::clone(colours);
        // Shades of one ramp suit ages or years, but lines of places cross and could not be followed.
        let recycles_colours =
            theme::recycles(colours.len()) && !is_sequence(&colours.names) && colours_lines(chart);
        let mut scene = Self {
            chart,
            locale,
            x,
            y,
            colours,
            recycles_colours,
            series,
            panels: Vec::new(),
            named_lines: None,
        };
        scene.panels = scene.split()?;
        if is_alone && scene.panels.len() == 1 && !chart.is_horizontal && !chart.x.reversed {
            scene.named_lines = scene
                .series
                .iter()
                .position(|series| scene.names_its_lines(series));
        }
        Ok(scene)
    }

    fn split(&self) -> Result<Vec<Panel>> {
        let column = |layer: &'a Layer| layer.data.get(&self.chart.panels.as_ref()?.column);
        let columns: Vec<&Column> = self
            .chart
            .layers_by_importance()
            .into_iter()
            .filter_map(column)
            .collect();
        let levels = panel_levels(self.chart.panels.as_ref(), &columns, self.locale)?;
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
            let own = (self.is_free()[0] && self.x.names().is_some()).then(|| renumber(&mut data));
            let names = self.x.names().map(|names| match &own {
                Some(own) => own
                    .iter()
                    .map(|&index| names[index as usize].clone())
                    .collect(),
                None => names.to_vec(),
            });
            Panel {
                heading: levels.names.get(index).cloned(),
                data,
                names,
                own,
            }
        };
        Ok((0..levels.len().max(1)).map(panel).collect())
    }

    /// Whether each panel has its own x, and its own y.
    pub fn is_free(&self) -> [bool; 2] {
        self.chart
            .panels
            .as_ref()
            .map_or([false; 2], |panels| [panels.free_x, panels.free_y])
    }

    pub fn has(&self, test: impl Fn(&Mark) -> bool) -> bool {
        self.chart.layers.iter().any(|layer| test(&layer.mark))
    }

    pub fn has_tiles(&self) -> bool {
        self.has(|mark| matches!(mark, Mark::Tiles(_)))
    }

    pub fn has_boxes(&self) -> bool {
        self.has(|mark| matches!(mark, Mark::Boxes { .. }))
    }

    /// The series that the chart is about.
    pub fn main(&self) -> Option<&Series<'a>> {
        let main = *self.chart.layers_by_importance().first()?;
        self.series
            .iter()
            .find(|series| std::ptr::eq(series.layer, main))
    }

    fn names_its_lines(&self, series: &Series<'_>) -> bool {
        let layer = series.layer;
        if !matches!(layer.mark, Mark::Lines) || layer.labels == Labels::None {
            return false;
        }
        if layer.label.is_some() && layer.group.is_some() {
            return true;
        }
        let last = self
            .series
            .iter()
            .flat_map(|series| &series.data)
            .map(|datum| datum.x)
            .fold(f64::MIN, f64::max);
        let reaches_end = |colour| {
            series
                .data
                .iter()
                .any(|d| d.colour == Some(colour) && d.x == last && d.y.is_finite())
        };
        layer.group.is_none()
            && (2..=MOST_NAMED_LINES).contains(&self.colours.len())
            && (0..self.colours.len()).all(reaches_end)
    }

    /// The heading of the colours, if their names would say nothing without it, as 1, 2 and 3 do.
    pub fn colour_heading(&self, series: &Series<'_>) -> Option<String> {
        let column = series.layer.data.get(series.layer.colour.as_ref()?)?;
        let are_bare = self
            .colours
            .names
            .iter()
            .all(|name| name.chars().filter(|c| c.is_alphabetic()).count() < 2);
        Some(self.locale.text(&column.heading())).filter(|heading| are_bare && !heading.is_empty())
    }
}

/// Whether the colours are those of lines, and else only of their points and bands.
fn colours_lines(chart: &Chart) -> bool {
    let marks = || {
        chart
            .layers
            .iter()
            .filter(|layer| layer.colour.is_some())
            .map(|layer| &layer.mark)
    };
    marks().any(|mark| matches!(mark, Mark::Lines))
        && marks().all(|mark| matches!(mark, Mark::Lines | Mark::Points | Mark::Band))
}

/// The categories that occur in `data`, which is renumbered to match.
fn renumber(data: &mut [Vec<Datum>]) -> Vec<f64> {
    let used = distinct(data.iter().flatten().map(|datum| datum.x));
    data.iter_mut()
        .flatten()
        .for_each(|datum| datum.x = used.partition_point(|&x| x < datum.x) as f64);
    used
}
