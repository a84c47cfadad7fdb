//! A chart's data as numbers, sorted into panels.

use std::rc::Rc;

use super::dimension::Dimension;
use super::series::{self, Datum, Series, distinct};
use crate::diagnostic::Result;
use crate::exhibit::figure::{Chart, Dash, Labels, Layer, Mark};
use crate::locale::Locale;
use crate::plot::cells::Levels;
use crate::plot::palette::{Categories, Look, Palette};
use crate::plot::panels::panel_levels;
use crate::table::Column;

/// Up to this many colours are named at the ends of their lines.
const MOST_NAMED_LINES: usize = 14;

pub struct Panel {
    pub heading: Option<String>,
    pub is_highlighted: bool,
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
    categories: Rc<Categories>,
    /// For each of the colours.
    pub looks: Vec<Look>,
    pub palette: &'a Palette,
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
        categories: &Rc<Categories>,
        is_alone: bool,
        palette: &'a Palette,
        locale: &'a Locale,
    ) -> Result<Self> {
        let layers = chart.layers_by_importance();
        let x = Dimension::new(
            &chart.x,
            &columns_of(&layers, Layer::position_columns)?,
            locale,
        );
        let mut y = Dimension::new(
            &chart.y,
            &columns_of(&layers, Layer::value_columns)?,
            locale,
        );
        y.is_mirrored = chart.is_mirrored;
        let series = chart.layers.iter().map(|layer| {
            Series::new(
                layer,
                [&x, &y],
                &categories.levels,
                &chart.gaps(layer),
                palette,
                locale,
            )
        });
        let series = series.collect::<Result<Vec<_>>>()?;
        let looks = palette.looks(categories, colours_lines(chart));
        let recycles_colours = looks.iter().any(|look| look.dash != Dash::Solid);
        let mut scene = Self {
            chart,
            locale,
            x,
            y,
            categories: Rc::clone(categories),
            looks,
            palette,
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

    pub fn colours(&self) -> &Levels {
        &self.categories.levels
    }

    /// The column that sorts a layer's rows into panels. A layer without it is in all of them.
    fn panel_column(&self, layer: &'a Layer) -> Option<&'a Column> {
        layer.data.get(&self.chart.panels.as_ref()?.column)
    }

    fn split(&self) -> Result<Vec<Panel>> {
        let layers = self.chart.layers_by_importance().into_iter();
        let columns: Vec<&Column> = layers
            .filter_map(|layer| self.panel_column(layer))
            .collect();
        let levels = panel_levels(self.chart.panels.as_ref(), &columns, self.locale)?;
        Ok((0..levels.len().max(1))
            .map(|index| self.panel(&levels, index))
            .collect())
    }

    fn panel(&self, levels: &Levels, index: usize) -> Panel {
        let mut data = Vec::with_capacity(self.series.len());
        for series in &self.series {
            let mut rows = match self.panel_column(series.layer) {
                Some(column) => series
                    .data
                    .iter()
                    .filter(|datum| levels.find(&column.get(datum.row)) == Some(index))
                    .copied()
                    .collect(),
                None => series.data.clone(),
            };
            series::stack(&series.layer.mark, &mut rows);
            data.push(rows);
        }
        let (names, own) = match self.x.names() {
            Some(names) if self.is_free()[0] => {
                let own = renumber(&mut data, &self.own_order(levels, index));
                let names = own.iter().map(|&index| names[index as usize].clone());
                (Some(names.collect()), Some(own))
            }
            names => (names.map(<[String]>::to_vec), None),
        };
        let mut highlighted = self.chart.panels.iter().flat_map(|own| &own.highlighted);
        Panel {
            heading: levels.names.get(index).cloned(),
            is_highlighted: highlighted.any(|value| levels.find(value) == Some(index)),
            data,
            names,
            own,
        }
    }

    /// The positions of the categories as this panel orders them; none if it has no order of its own.
    fn own_order(&self, levels: &Levels, index: usize) -> Vec<f64> {
        let orders = self.chart.panels.iter().flat_map(|panels| &panels.orders);
        let own = orders.filter(|(panel, _)| levels.find(panel) == Some(index));
        let categories = own.flat_map(|(_, order)| order);
        categories.map(|category| self.x.encode(category)).collect()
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
        Some(&self.series[self.main_index()?])
    }

    pub fn main_index(&self) -> Option<usize> {
        let main = *self.chart.layers_by_importance().first()?;
        let mut series = self.series.iter();
        series.position(|series| std::ptr::eq(series.layer, main))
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
        layer.group.is_none()
            && (2..=MOST_NAMED_LINES).contains(&self.colours().len())
            && (0..self.colours().len()).all(|colour| has_value_at(series, colour, last))
    }

    /// The heading of the colours, if their names would say nothing without it, as 1, 2 and 3 do.
    pub fn colour_heading(&self, series: &Series<'_>) -> Option<String> {
        let column = series.layer.data.get(series.layer.colour.as_ref()?)?;
        let are_bare = self
            .colours()
            .names
            .iter()
            .all(|name| name.chars().filter(|c| c.is_alphabetic()).count() < 2);
        Some(self.locale.text(&column.heading())).filter(|heading| are_bare && !heading.is_empty())
    }
}

fn columns_of<'a>(layers: &[&'a Layer], names: fn(&Layer) -> Vec<&str>) -> Result<Vec<&'a Column>> {
    let mut columns = Vec::new();
    for layer in layers {
        for name in names(layer) {
            columns.push(layer.data.column(name)?);
        }
    }
    Ok(columns)
}

fn has_value_at(series: &Series<'_>, colour: usize, x: f64) -> bool {
    series
        .data
        .iter()
        .any(|datum| datum.colour == Some(colour) && datum.x == x && datum.y.is_finite())
}

/// Whether the colours are those of lines, and else only of their points and bands.
fn colours_lines(chart: &Chart) -> bool {
    let mut has_lines = false;
    for layer in chart.layers.iter().filter(|layer| layer.colour.is_some()) {
        match layer.mark {
            Mark::Lines => has_lines = true,
            Mark::Points | Mark::Band => {}
            _ => return false,
        }
    }
    has_lines
}

/// The categories that occur in `data`, which is renumbered to match. Those of `order` come first.
fn renumber(data: &mut [Vec<Datum>], order: &[f64]) -> Vec<f64> {
    let ascending = distinct(data.iter().flatten().map(|datum| datum.x));
    let index = |x: f64| ascending.partition_point(|&known| known < x);
    let mut ranks = vec![usize::MAX; ascending.len()];
    for (rank, &x) in order
        .iter()
        .enumerate()
        .filter(|(_, x)| ascending.get(index(**x)) == Some(x))
    {
        ranks[index(x)] = rank;
    }
    let mut used = ascending.clone();
    used.sort_by_key(|&x| ranks[index(x)]);
    for (place, &x) in used.iter().enumerate() {
        ranks[index(x)] = place;
    }
    for datum in data.iter_mut().flatten() {
        datum.x = ranks[index(datum.x)] as f64;
    }
    used
}
