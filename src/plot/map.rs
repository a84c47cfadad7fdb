//! Maps of areas.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::cells::{Printer, Tooltips, unjudged_rows};
use super::classes::{Shades, hatching_name};
use super::labels::{Label, Labeller};
use super::legend::{Legend, Symbol};
use super::notes::Notes;
use super::palette::Palette;
use super::panels::panel_levels;
use super::shapes::{depths, inner_point};
use super::sites::SiteScene;
use super::surface::{Align, Brush, Canvas, Marker, Pen, Point, Rect, font};
use super::theme::{self, DARK, HEADING, NEUTRAL, SLATE, WHITE};
use crate::diagnostic::Result;
use crate::exhibit::figure::{Flag, Map};
use crate::locale::Locale;

use crate::table::Column;

/// Between panels, in pixels.
const GAP: f64 = 14.0;
/// Of a single map, which should leave room on its page. Each further panel adds `HEIGHT_PER_PANEL`.
const TALLEST_PANEL: f64 = 600.0;
const HEIGHT_PER_PANEL: f64 = 30.0;
/// With more, each map would be too small to read.
const MOST_ROWS: usize = 12;
/// In a panel no wider than this, names would cover the map.
const NARROWEST_NAMED: f64 = 400.0;
/// The width of the border of a highlighted area.
const OUTLINE: f64 = 2.2;

pub struct MapScene<'a> {
    map: &'a Map,
    locale: &'a Locale,
    pub values: &'a Column,
    pub shades: Shades,
    tooltips: Tooltips<'a>,
    pub flags: Option<Printer<'a>>,
    pub headings: Vec<String>,
    /// For each panel, the row of each outline.
    pub rows: Vec<Vec<Option<usize>>>,
    pub sites: Option<SiteScene<'a>>,
}

impl<'a> MapScene<'a> {
    pub fn new(map: &'a Map, palette: &Palette, locale: &'a Locale) -> Result<Self> {
        let (units, values) = (
            map.data.column(&map.unit)?,
            map.data.column(&map.shading.column)?,
        );
        let panel = map
            .panels
            .as_ref()
            .map(|panels| map.data.column(&panels.column))
            .transpose()?;
        let panels = panel_levels(map.panels.as_ref(), panel.as_slice(), locale)?;
        let outlines: FxHashMap<String, usize> = map
            .outlines
            .iter()
            .enumerate()
            .map(|(index, outline)| (outline.unit.to_string(), index))
            .collect();
        let mut rows = vec![vec![None; map.outlines.len()]; panels.len().max(1)];
        for (row, unit) in units.iter().enumerate() {
            if let Some(&outline) = outlines.get(&unit.to_string()) {
                rows[panel
                    .and_then(|panel| panels.find(&panel.get(row)))
                    .unwrap_or(0)][outline] = Some(row);
            }
        }
        let flags = map
            .flag
            .as_ref()
            .map(|name| map.data.column(name))
            .transpose()?;
        let details = &map.columns()[1 + usize::from(panel.is_some())..];
        let mut tooltips = Tooltips::new(&map.data, None, details, &[], locale);
        let series = map
            .panels
            .as_ref()
            .and_then(|own| map.data.get(&own.column));
        let unjudged = unjudged_rows(map.judged.as_ref(), series);
        tooltips.unjudged = flags.map(|flags| (flags.name.as_str(), unjudged));
        Ok(Self {
            map,
            locale,
            values,
            shades: Shades::new(&map.shading, values, palette, locale),
            sites: map
                .sites
                .as_ref()
                .map(|own| SiteScene::new(own, map.is_shaded, palette, locale)),
            tooltips,
            flags: flags.map(|column| Printer::new(column, locale)),
            headings: panels.names,
            rows,
        })
    }

    /// How many areas of all panels are hidden, and how many have no value.
    pub fn hatched(&self) -> (usize, usize) {
        let (mut hidden, mut missing) = (0, 0);
        for &row in self.rows.iter().flatten() {
            if !self.is_blank(row) {
                continue;
            }
            if row.is_some_and(|row| self.values.is_hidden(row)) {
                hidden += 1;
            } else {
                missing += 1;
            }
        }
        (hidden, missing)
    }

    fn is_blank(&self, row: Option<usize>) -> bool {
        self.is_shaded() && row.is_none_or(|row| self.values.get(row).is_missing())
    }

    pub fn is_shaded(&self) -> bool {
        self.map.is_shaded
    }

    /// Whether the flag of `row` is on the value that its panel shows.
    pub fn is_judged(&self, row: usize) -> bool {
        let unjudged = self.tooltips.unjudged.as_ref();
        unjudged.is_none_or(|(_, rows)| !rows.contains(&row))
    }

    fn is_highlighted(&self, area: usize) -> bool {
        self.map.highlighted.get(area) == Some(&true)
    }

    pub fn highlighted_names(&self) -> Vec<String> {
        let areas = (0..self.map.outlines.len()).filter(|&area| self.is_highlighted(area));
        areas.map(|area| self.name(area)).collect()
    }

    /// The name of the area that shows `row`.
    pub fn name_of_row(&self, row: usize) -> Option<String> {
        let area = self
            .rows
            .iter()
            .find_map(|rows| rows.iter().position(|&own| own == Some(row)))?;
        Some(self.name(area))
    }

    pub fn name(&self, area: usize) -> String {
        let outline = &self.map.outlines[area];
        outline
            .label
            .clone()
            .unwrap_or_else(|| outline.unit.to_string())
    }

    fn tooltip(&self, area: usize, row: Option<usize>) -> String {
        let details = row
            .map(|row| self.tooltips.of(row))
            .filter(|details| !details.is_empty());
        let is_hidden = row.is_some_and(|row| self.values.is_hidden(row));
        let hatching = hatching_name(is_hidden, !is_hidden && self.is_blank(row), self.locale);
        [self.name(area)]
            .into_iter()
            .chain(details)
            .chain(hatching)
            .collect::<Vec<_>>()
            .join("\n")
    }

    fn flag(&self, row: usize) -> Option<Flag> {
        Flag::of(&self.flags.as_ref()?.column.get(row))
            .filter(|&flag| flag != Flag::Within && self.is_judged(row))
    }

    pub fn explain(&self, legend: &mut Legend) {
        let (hidden, missing) = self.hatched();
        if self.is_shaded() {
            self.shades
                .explain(legend, hidden > 0, missing > 0, self.locale);
        }
        if let Some(sites) = &self.sites {
            sites.explain(legend);
        }
        let outlined = Symbol::Swatch(Brush::new(WHITE).edged(DARK, OUTLINE));
        legend.add(
            self.highlighted_names()
                .into_iter()
                .map(|name| (outlined, name)),
        );
        if let Some(flags) = &self.flags {
            let found: BTreeSet<Flag> = (0..self.values.len())
                .filter_map(|row| self.flag(row))
                .collect();
            legend.add(
                found
                    .into_iter()
                    .map(|flag| (Symbol::Marker(symbol(flag)), flags.verdict(flag))),
            );
        }
    }

    /// Gives the bottom of the last row of panels, which take no more than the `wanted` height.
    pub fn draw(
        &self,
        canvas: &Canvas,
        space: Rect,
        wanted: Option<f64>,
        notes: &mut Notes,
    ) -> f64 {
        let corners = self
            .map
            .outlines
            .iter()
            .flat_map(|outline| outline.rings.iter().flatten());
        let [width, height] = corners
            .fold([1, 1], |size, corner| {
                [size[0].max(corner[0]), size[1].max(corner[1])]
            })
            .map(f64::from);
        let head = if self.headings.is_empty() {
            0.0
        } else {
            HEADING.leading() + 4.0
        };
        // Points at the edge need room.
        let space = space.grown(self.sites.as_ref().map_or(0.0, |sites| -sites.reach()));
        let (columns, scale) = self.arrangement((width, height), head, space, wanted);
        let (pitch_x, pitch_y) = (
            (space.width() + GAP) / columns as f64,
            head + height * scale + GAP,
        );
        let bottom = space.top + self.rows.len().div_ceil(columns) as f64 * pitch_y - GAP;
        notes.leave(space.bottom - bottom);
        let shapes: Vec<Vec<Vec<Point>>> = self
            .map
            .outlines
            .iter()
            .map(|outline| scaled(&outline.rings, scale))
            .collect();
        let defined: Vec<usize> = shapes.iter().map(|rings| canvas.define(rings)).collect();
        let depths = depths(&shapes);
        let room = width * height * scale * scale / shapes.len().max(1) as f64;
        // The smaller the areas, the thinner their borders: from 0.1 to 0.5 pixels.
        let border = Pen::new(
            theme::blend(SLATE, WHITE, 0.15),
            (room.sqrt() / 6.0).round().clamp(1.0, 5.0) / 10.0,
        );
        for (index, rows) in self.rows.iter().enumerate() {
            let corner = (
                space.left + (index % columns) as f64 * pitch_x,
                space.top + (index / columns) as f64 * pitch_y,
            );
            let cell = Rect::new((corner.0, corner.1 + head), pitch_x - GAP, height * scale);
            let origin = (cell.left + (cell.width() - width * scale) / 2.0, cell.top);
            if let Some(heading) = self.headings.get(index) {
                let lines = font::wrap(heading, cell.right - origin.0, 1, HEADING);
                canvas.lines(&lines, (origin.0, corner.1), Align::Start, HEADING);
            }
            self.shade(canvas, rows, &defined, &depths, origin, border);
            let mut labeller = self.mark(canvas, rows, &shapes, origin, cell);
            if let Some(sites) = &self.sites {
                sites.draw(canvas, origin, scale, &mut labeller);
            }
            if cell.width() <= NARROWEST_NAMED {
                let labels = &mut labeller.labels;
                let unnamed = labels.extract_if(.., |label| label.urgency < Label::HIGHLIGHTED);
                notes.unnamed += unnamed.filter(|label| label.urgency > 0).count();
            }
            labeller.draw(canvas, notes);
        }
        notes.hidden += self.sites.as_ref().map_or(0, SiteScene::hidden);
        bottom + self.sites.as_ref().map_or(2.0, SiteScene::reach)
    }

    /// The number of columns and the scale. The panels are as large as they can be on about half a page.
    fn arrangement(
        &self,
        map_size: Point,
        head: f64,
        space: Rect,
        wanted: Option<f64>,
    ) -> (usize, f64) {
        let count = self.rows.len();
        let tallest = (space.height() - Notes::HEIGHT)
            .min(wanted.unwrap_or(TALLEST_PANEL + HEIGHT_PER_PANEL * (count - 1) as f64));
        let grid = PanelGrid {
            count,
            map_size,
            head,
            room: (space.width(), tallest),
        };
        let wanted = self.map.panels.as_ref().and_then(|panels| panels.across);
        let columns = wanted
            .unwrap_or_else(|| grid.best_columns())
            .clamp(count.div_ceil(MOST_ROWS), count);
        (columns, grid.scale(columns))
    }

    pub fn class(&self, row: Option<usize>) -> Option<usize> {
        self.shades.class(&self.values.get(row?))
    }

    fn shade(
        &self,
        canvas: &Canvas,
        rows: &[Option<usize>],
        shapes: &[usize],
        depths: &[usize],
        origin: Point,
        border: Pen,
    ) {
        let mut areas: Vec<usize> = (0..rows.len()).collect();
        areas.sort_by_key(|&area| (depths[area], self.class(rows[area])));
        for &area in &areas {
            let shade = self.shades.colour(self.class(rows[area]));
            let brush = Brush {
                fill: if self.is_shaded() {
                    shade
                } else {
                    Some(NEUTRAL)
                },
                edge: Some(border),
            };
            canvas
                .tip(self.tooltip(area, rows[area]))
                .place(shapes[area], origin, brush);
        }
        let outline = Brush::new(theme::faded(WHITE, 0.0)).edged(DARK, OUTLINE);
        for area in areas.into_iter().filter(|&area| self.is_highlighted(area)) {
            canvas
                .tip(self.tooltip(area, rows[area]))
                .place(shapes[area], origin, outline);
        }
    }

    /// Draws the symbols of flagged areas, whose names are still to be placed.
    fn mark(
        &self,
        canvas: &Canvas,
        rows: &[Option<usize>],
        shapes: &[Vec<Vec<Point>>],
        origin: Point,
        cell: Rect,
    ) -> Labeller {
        let mut labeller = Labeller::new(cell).on_shading();
        for (area, &row) in rows.iter().enumerate() {
            let Some(flag) = row.and_then(|row| self.flag(row)) else {
                continue;
            };
            let Some((x, y)) = inner_point(&shapes[area]) else {
                continue;
            };
            let (at, marker) = ((origin.0 + x, origin.1 + y), symbol(flag));
            canvas.tip(self.tooltip(area, row)).marker(at, marker);
            labeller.keep_clear(Rect::around(at, marker.radius));
            let (anchors, urgency) = (vec![(at, marker.radius + 1.0)], Flag::urgency(Some(flag)));
            labeller.labels.push(Label {
                text: self.name(area),
                anchors,
                urgency,
            });
        }
        labeller
    }
}

fn scaled(rings: &[Vec<[i32; 2]>], scale: f64) -> Vec<Vec<Point>> {
    let mut scaled = Vec::with_capacity(rings.len());
    for ring in rings {
        let corners = ring
            .iter()
            .map(|&[x, y]| (f64::from(x) * scale, f64::from(y) * scale));
        scaled.push(corners.collect());
    }
    scaled
}

/// The room for `count` maps of one size.
struct PanelGrid {
    count: usize,
    map_size: Point,
    /// The height of a panel's heading.
    head: f64,
    room: Point,
}

impl PanelGrid {
    fn scale(&self, columns: usize) -> f64 {
        let across = (self.room.0 + GAP) / columns as f64 - GAP;
        let down = (self.room.1 + GAP) / self.count.div_ceil(columns) as f64 - GAP - self.head;
        (across / self.map_size.0).min(down.max(4.0) / self.map_size.1)
    }

    /// The fewest that give the largest maps.
    fn best_columns(&self) -> usize {
        (1..=self.count)
            .max_by(|&a, &b| self.scale(a).total_cmp(&self.scale(b)).then(b.cmp(&a)))
            .unwrap_or(1)
    }
}

/// In black, to show on any shade.
fn symbol(flag: Flag) -> Marker {
    Marker {
        colour: DARK,
        ..flag.marker(3.0)
    }
}
