//! Descriptions of charts and maps.
//!
//! A [`Chart`] is a pair of axes with [`Layer`]s on top of each other, each with a table of its own:
//!
//! ```text
//! Chart::new()
//!     .layer(Layer::band(&forecast, "year", ["lower", "upper"]).named(interval))
//!     .layer(Layer::lines(&forecast, "year", "estimate"))
//!     .layer(Layer::points(&past, "year", "rate").ink(Ink::Dark))
//!     .y(Axis::log().titled(rate))
//!     .rule(Rule::x(2020.0))
//!     .panels(Panels::by("age").free_y())
//! ```
//!
//! `x` is always the position and `y` the value; [`Chart::horizontal`] turns the whole chart. A row with a
//! missing position or value is not drawn. [`Chart::funnel`], [`Chart::slopes`] and [`Sample`] make the
//! common special charts, and a [`Map`] shades areas.

mod axis;
mod chart;
mod flag;
mod gaps;
mod guide;
mod layer;
mod map;
mod sample;
mod shading;
mod summaries;

pub use axis::{Axis, Naming, Scale};
pub use chart::{Chart, Panels, Place, Rule};
pub use flag::Flag;
pub use guide::{Guide, Level, Shape};
pub use layer::{Dash, Ink, Labels, Layer, Mark, Weight};
pub use map::{Map, Outline, Sites};
pub use sample::{Sample, Summary};
pub use shading::{Classes, Shading};

use crate::locale::Text;
use crate::table::{Column, Table};

#[derive(Clone, Debug)]
pub enum Figure {
    Chart(Box<Chart>),
    /// Charts with axes of their own, in a grid with this many columns and one legend.
    Grid(Vec<Chart>, usize),
    Map(Box<Map>),
    /// Figures of their own, each under a letter, in a grid with this many columns.
    Parts(Vec<Part>, usize),
}

#[derive(Clone, Debug)]
pub struct Part {
    pub letter: char,
    pub heading: String,
    pub figure: Figure,
    /// In pixels, if the author has set it.
    pub height: Option<f64>,
}

impl From<Chart> for Figure {
    fn from(chart: Chart) -> Self {
        Self::Chart(Box::new(chart))
    }
}

impl From<Map> for Figure {
    fn from(map: Map) -> Self {
        Self::Map(Box::new(map))
    }
}

impl Figure {
    /// The data that the figure shows and nothing else, by name, the main table first. It is offered for
    /// download and recorded in the lock.
    pub fn tables(&self) -> Vec<(String, Table)> {
        let all = self.data().into_iter();
        all.map(|own| (own.name, own.table)).collect()
    }

    /// The same, with all that is known of each table.
    pub fn data(&self) -> Vec<Data> {
        let mut all: Vec<Data> = Vec::new();
        for Part {
            letter,
            heading,
            figure,
            ..
        } in self.parts()
        {
            all.extend(figure.data().into_iter().map(|own| Data {
                name: format!("{letter}-{}", own.name),
                heading: Some(heading.as_str().into()),
                ..own
            }));
        }
        for mut data in self.shown() {
            if let Some(known) = all
                .iter_mut()
                .find(|own| same_rows(&own.table, &data.table))
            {
                let columns = data.table.columns.into_iter();
                known.table = columns.fold(known.table.clone(), Table::with);
                known.is_curve &= data.is_curve;
                continue;
            }
            let namesakes = all.iter().filter(|own| own.name.starts_with(&data.name));
            if let count @ 1.. = namesakes.count() {
                data.name += &format!("-{}", count + 1);
            }
            all.push(data);
        }
        all
    }

    /// Changes every table, as small-number protection does.
    pub fn change_tables(&mut self, change: &dyn Fn(&Table) -> Table) {
        match self {
            Self::Map(map) => map.data = change(&map.data),
            Self::Parts(parts, _) => parts
                .iter_mut()
                .for_each(|part| part.figure.change_tables(change)),
            Self::Chart(_) | Self::Grid(..) => {}
        }
        let charts = self.charts_mut().iter_mut();
        for layer in charts.flat_map(|chart| &mut chart.layers) {
            layer.data = change(&layer.data);
        }
    }

    /// Without those of its parts.
    pub fn charts(&self) -> &[Chart] {
        match self {
            Self::Chart(chart) => std::slice::from_ref(&**chart),
            Self::Grid(charts, _) => charts,
            Self::Map(_) | Self::Parts(..) => &[],
        }
    }

    pub fn charts_mut(&mut self) -> &mut [Chart] {
        match self {
            Self::Chart(chart) => std::slice::from_mut(&mut **chart),
            Self::Grid(charts, _) => charts,
            Self::Map(_) | Self::Parts(..) => &mut [],
        }
    }

    pub fn parts(&self) -> &[Part] {
        if let Self::Parts(parts, _) = self {
            parts
        } else {
            &[]
        }
    }

    fn shown(&self) -> Vec<Data> {
        let mut shown = Vec::new();
        if let Self::Map(map) = self {
            let areas = map.is_shaded.then(|| selection(&map.data, map.columns()));
            shown.extend(areas.map(|own| Data::new("areas", own)));
            let sites = map.sites.iter();
            shown.extend(sites.map(|own| Data::new("points", own.data.clone())));
        }
        for chart in self.charts() {
            let panel = chart.panels.as_ref().map(|panels| panels.column.as_str());
            for layer in chart.layers_by_importance() {
                let table = selection(&layer.data, panel.into_iter().chain(layer.columns()));
                shown.push(Data {
                    heading: chart.heading.clone(),
                    is_curve: layer.is_curve,
                    ..Data::new(layer.mark.noun(), table)
                });
            }
        }
        shown
    }
}

/// A table that a figure shows.
pub struct Data {
    pub name: String,
    pub table: Table,
    /// That of its chart, if the figure has several.
    pub heading: Option<Text>,
    /// Whether it has only the points of curves.
    pub is_curve: bool,
}

impl Data {
    fn new(name: &str, table: Table) -> Self {
        Self {
            name: name.to_owned(),
            table,
            heading: None,
            is_curve: false,
        }
    }
}

fn selection<'a>(data: &Table, names: impl IntoIterator<Item = &'a str>) -> Table {
    Table::new(names.into_iter().filter_map(|name| data.get(name).cloned()))
}

/// Whether two layers draw from one table: they share a column, and agree in all that they share.
fn same_rows(a: &Table, b: &Table) -> bool {
    let shared: Vec<(&Column, &Column)> = a
        .columns()
        .iter()
        .filter_map(|column| Some((column, b.get(&column.name)?)))
        .collect();
    !shared.is_empty() && shared.iter().all(|(a, b)| a.iter().eq(b.iter()))
}
