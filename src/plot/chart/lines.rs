//! Lines, bands and areas.

use super::painter::Painter;
use super::scene::Scene;
use super::series::{Datum, Series};
use crate::exhibit::figure::{Dash, Labels, Mark};
use crate::plot::surface::{Align, Brush, Lettering, Pen, Point, font};
use crate::plot::theme::{self, LABEL, WHITE};

/// A layer with more rows has a tooltip for each line, not for each row.
const MOST_TOOLTIPS: usize = 300;
// Our own choices; lengths are in pixels.
const WIDEST_NAME: f64 = 200.0;
/// Between the panel and the names, for the leaders.
const NAME_GAP: f64 = 24.0;
/// More lines than this are drawn thin, so that they do not hide each other.
const MOST_THICK_LINES: usize = 8;
/// More lines than this are translucent too, so that their density shows.
const MOST_OPAQUE_LINES: usize = 55;
/// Of too many lines, so many are named at the top and at the bottom.
const NAMED_EXTREMES: usize = 3;
/// A line with fewer points has at most a few to a pixel, so thinning it gains little.
const FEWEST_THINNED: usize = 1000;

impl Scene<'_> {
    pub fn line_name(&self, series: &Series<'_>, datum: &Datum) -> Option<String> {
        match &series.layer.group {
            Some(_) if series.layer.label.is_some() => series.tooltips.name_of(datum.row),
            Some(group) => Some(series.layer.data.get(group)?.get(datum.row).to_string()),
            None => {
                let name = &self.colours().names[datum.colour?];
                Some(match self.colour_heading(series) {
                    Some(heading) => format!("{heading} {name}"),
                    None => name.clone(),
                })
            }
        }
    }

    /// The height at which every line that is to be named can be.
    pub fn end_label_height(&self) -> f64 {
        let series = self
            .named_lines
            .map(|index| &self.series[index])
            .filter(|series| series.layer.labels == Labels::All);
        series.map_or(0.0, |series| {
            polylines(&series.data).len() as f64 * LABEL.leading()
        })
    }

    /// What the names at the ends of lines take, right of the panel.
    pub fn end_label_room(&self) -> f64 {
        let Some(series) = self.named_lines.map(|index| &self.series[index]) else {
            return 0.0;
        };
        let names = polylines(&series.data)
            .into_iter()
            .filter_map(|polyline| self.line_name(series, polyline[0]));
        let lettering = Lettering {
            bold: !series.layer.highlighted.is_empty(),
            ..LABEL
        };
        font::widest(names, lettering).min(WIDEST_NAME) + NAME_GAP + 1.0
    }
}

impl Painter<'_> {
    pub fn lines(&mut self, series: &Series<'_>, data: &[Datum]) {
        let polylines = polylines(data);
        for polyline in &polylines {
            let mut pen = self.scene.pen(series, polyline[0].into());
            // A thin line has too little colour to be told from another.
            let is_own_look = self.scene.recycles_colours && series.layer.group.is_none();
            if polylines.len() > MOST_THICK_LINES && !is_own_look && polyline[0].urgency() == 0 {
                pen.width = pen.width.min(1.4);
                pen.colour = theme::faded(
                    pen.colour,
                    if polylines.len() > MOST_OPAQUE_LINES {
                        0.55
                    } else {
                        1.0
                    },
                );
            }
            for run in polyline
                .split(|datum| datum.y.is_nan())
                .flat_map(between_gaps)
            {
                let points: Vec<Point> = run.iter().map(|datum| self.on_line(datum)).collect();
                match points[..] {
                    [lone] if self.frame.area.holds(lone) => {
                        self.canvas
                            .circle(lone, pen.width + 0.8, Brush::new(pen.colour))
                    }
                    _ => self.stroke(
                        &thinned(points),
                        pen,
                        self.scene.line_name(series, polyline[0]),
                    ),
                }
            }
        }
        let is_under_points = self.scene.series.iter().any(|other| {
            matches!(other.layer.mark, Mark::Points) && other.layer.y == series.layer.y
        });
        if !is_under_points {
            self.hover_spots(series, data);
        }
    }

    fn on_line(&mut self, datum: &Datum) -> Point {
        if self.scene.x.admits(datum.x) && self.scene.y.admits(datum.y) {
            self.notes.is_cut |= !self.frame.shows(datum.x, datum.y);
            return self.frame.at(datum.x, datum.y);
        }
        self.notes.pinned += 1;
        self.frame.pinned(datum.x, datum.y, 0.0)
    }

    /// Unseen circles that carry the tooltips.
    fn hover_spots(&self, series: &Series<'_>, data: &[Datum]) {
        if series.data.len() > MOST_TOOLTIPS {
            return;
        }
        for datum in data
            .iter()
            .filter(|datum| self.frame.shows(datum.x, datum.y))
        {
            let unseen = Brush::new(theme::faded(WHITE, 0.0));
            self.canvas.tip(series.tooltips.of(datum.row)).circle(
                self.frame.at(datum.x, datum.y),
                5.0,
                unseen,
            );
        }
    }

    pub fn bands(&mut self, series: &Series<'_>, data: &[Datum]) {
        let (scene, frame) = (self.scene, self.frame);
        let are_areas = matches!(series.layer.mark, Mark::Areas);
        self.notes.is_cut |= are_areas
            && data
                .iter()
                .any(|datum| scene.y.admits(datum.y) && !frame.shows(datum.x, datum.y));
        for polyline in polylines(data) {
            let (brush, name) = (
                scene.brush(series, polyline[0].into()),
                scene.line_name(series, polyline[0]),
            );
            let runs = polyline.split(|datum| {
                !scene.x.admits(datum.x) || span(datum, are_areas).iter().any(|y| y.is_nan())
            });
            for run in runs.flat_map(between_gaps) {
                let mut outline = self.band_side(run, are_areas, 0);
                outline.extend(self.band_side(run, are_areas, 1).into_iter().rev());
                let corners = frame.area.cut_polygon(outline);
                match brush.fill.filter(|_| run.len() == 1) {
                    _ if corners.is_empty() => {}
                    Some(fill) => self
                        .canvas
                        .tip(name.clone())
                        .line(&corners, Pen::new(fill, 8.0)),
                    None => self.canvas.tip(name.clone()).polygon(&corners, brush),
                }
            }
        }
    }

    /// The lower (0) or upper (1) side.
    fn band_side(&self, run: &[&Datum], is_area: bool, end: usize) -> Vec<Point> {
        let points = run
            .iter()
            .map(|datum| self.frame.at(datum.x, span(datum, is_area)[end]));
        thinned(points.collect())
    }

    /// Names in the right margin, moved apart. Where there are too many, flagged lines come first.
    pub fn name_lines(&mut self, series: &Series<'_>, data: &[Datum]) {
        let (area, leading) = (self.frame.area, LABEL.leading() - 1.0);
        let mut ends: Vec<(&Datum, Point)> = (polylines(data).into_iter())
            .filter_map(|polyline| {
                polyline
                    .into_iter()
                    .rfind(|datum| self.frame.shows(datum.x, datum.y))
            })
            .map(|datum| (datum, self.frame.pinned(datum.x, datum.y, 0.0)))
            .collect();
        let room = (area.height() / leading) as usize + 1;
        let has_marked = series.flags.is_some() || !series.layer.highlighted.is_empty();
        if ends.len() > room || (has_marked && series.layer.labels == Labels::Flagged) {
            ends.sort_by_key(|(datum, _)| std::cmp::Reverse(datum.urgency()));
            let flagged = ends.partition_point(|(datum, _)| datum.urgency() > 0);
            self.notes.unnamed += flagged.saturating_sub(room);
            if flagged == 0 {
                // With nothing flagged, the extremes are what readers look for.
                ends.sort_by(|a, b| a.1.1.total_cmp(&b.1.1));
                if ends.len() > 2 * NAMED_EXTREMES {
                    ends.drain(NAMED_EXTREMES..ends.len() - NAMED_EXTREMES);
                }
            } else {
                ends.truncate(flagged.min(room));
            }
        }
        ends.sort_by(|a, b| a.1.1.total_cmp(&b.1.1));
        let wanted: Vec<f64> = ends.iter().map(|(_, end)| end.1).collect();
        let gap = (area.height() / ends.len() as f64).clamp(leading, leading + 3.0);
        for ((datum, end), y) in ends
            .into_iter()
            .zip(spread(&wanted, gap, area.top, area.bottom))
        {
            let line = self.scene.pen(series, datum.into());
            let dash = if end.0 < area.right - 40.0 {
                Dash::Dotted
            } else {
                line.dash
            };
            let pen = Pen {
                width: 0.8,
                dash,
                ..line
            };
            let colour = if datum.colour.is_some() {
                theme::legible(line.colour)
            } else {
                LABEL.colour
            };
            self.canvas.line(
                &[
                    (end.0 + 3.0, end.1),
                    (area.right + 3.0, end.1),
                    (area.right + NAME_GAP - 3.0, y),
                ],
                pen,
            );
            let name = font::wrap(
                &self.scene.line_name(series, datum).unwrap_or_default(),
                WIDEST_NAME,
                1,
                LABEL,
            );
            self.canvas.text(
                &name.concat(),
                (area.right + NAME_GAP, y),
                Align::Start,
                Lettering {
                    colour,
                    bold: datum.is_highlighted,
                    ..LABEL
                },
            );
        }
    }
}

fn between_gaps<'a, 'd>(run: &'a [&'d Datum]) -> impl Iterator<Item = &'a [&'d Datum]> {
    run.chunk_by(|_, next| !next.follows_gap)
}

/// The lower and upper value of an area or a band.
fn span(datum: &Datum, is_area: bool) -> [f64; 2] {
    if is_area {
        [datum.base, datum.y]
    } else {
        datum.bounds
    }
}

/// The rows of each line from left to right, flagged lines last.
pub fn polylines(data: &[Datum]) -> Vec<Vec<&Datum>> {
    let mut rows: Vec<&Datum> = data.iter().collect();
    rows.sort_by(|a, b| {
        (a.colour, a.group)
            .cmp(&(b.colour, b.group))
            .then(a.x.total_cmp(&b.x))
    });
    let mut polylines: Vec<Vec<&Datum>> = rows
        .chunk_by(|a, b| (a.colour, a.group) == (b.colour, b.group))
        .map(<[_]>::to_vec)
        .collect();
    polylines.sort_by_key(|polyline| polyline[0].urgency());
    polylines
}

/// Of the points within one pixel's width, only the first, the extremes and the last can be seen.
fn thinned(points: Vec<Point>) -> Vec<Point> {
    if points.len() < FEWEST_THINNED {
        return points;
    }
    let mut seen = Vec::new();
    for column in points.chunk_by(|a, b| a.0.floor() == b.0.floor()) {
        let top = (0..column.len()).min_by(|&a, &b| column[a].1.total_cmp(&column[b].1));
        let bottom = (0..column.len()).max_by(|&a, &b| column[a].1.total_cmp(&column[b].1));
        let mut kept = [0, top.unwrap_or(0), bottom.unwrap_or(0), column.len() - 1];
        kept.sort_unstable();
        for same in kept.chunk_by(|a, b| a == b) {
            seen.push(column[same[0]]);
        }
    }
    seen
}

/// The places nearest to the ascending `wanted` that are `gap` apart, by pooling adjacent violators.
///
/// Less `gap` times its index, each place must be no lower than the one before. That is an isotonic
/// regression: neighbours that are out of order are pooled at their mean until none are.
fn spread(wanted: &[f64], gap: f64, least: f64, most: f64) -> Vec<f64> {
    let mut pools: Vec<(f64, usize)> = Vec::new();
    for (index, place) in wanted.iter().enumerate() {
        let (mut sum, mut count) = (place - index as f64 * gap, 1);
        while let Some((before, size)) =
            pools.pop_if(|(before, size)| *before / *size as f64 > sum / count as f64)
        {
            (sum, count) = (sum + before, count + size);
        }
        pools.push((sum, count));
    }
    let last_start = most - wanted.len().saturating_sub(1) as f64 * gap;
    let starts = pools
        .into_iter()
        .flat_map(|(sum, count)| vec![(sum / count as f64).min(last_start).max(least); count]);
    starts
        .enumerate()
        .map(|(index, start)| start + index as f64 * gap)
        .collect()
}
