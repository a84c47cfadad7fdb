//! How each row looks, and the legend that says so.

use std::collections::BTreeSet;

use super::scene::Scene;
use super::series::{Datum, Series};
use crate::exhibit::figure::{Dash, Flag, Ink, Mark, Rule, Weight};
use crate::plot::legend::{Legend, Symbol};
use crate::plot::notes::Notes;
use crate::plot::surface::{Brush, Marker, Pen, Shape};
use crate::plot::theme::{self, Colour, DARK, SLATE, WHITE};

pub const RADIUS: f64 = 3.5;
const BAND_OPACITY: f64 = 0.17;

/// What decides a row's look besides its layer.
#[derive(Clone, Copy, Default)]
pub struct Kind {
    colour: Option<usize>,
    flag: Option<Flag>,
}

impl From<&Datum> for Kind {
    fn from(datum: &Datum) -> Self {
        Self {
            colour: datum.colour,
            flag: datum.flag,
        }
    }
}

impl Scene<'_> {
    pub fn colour(&self, series: &Series<'_>, kind: Kind) -> Colour {
        match (kind.colour, kind.flag) {
            (Some(index), _) if self.recycles_colours => theme::recycled_series(index).0,
            (Some(index), _) => theme::series(index, self.colours.len()),
            (None, Some(flag)) => flag.marker(RADIUS).colour,
            _ if series.layer.is_limits() => SLATE,
            _ => theme::ink(series.layer.style.ink),
        }
    }

    /// `radius` is that of a plain point of normal weight.
    pub fn marker(&self, series: &Series<'_>, kind: Kind, radius: f64) -> Marker {
        let style = series.layer.style;
        let radius = radius * by_weight(style.weight, [0.72, 1.0, 1.3]);
        let shape = kind
            .colour
            .filter(|_| series.flags.is_none())
            .map_or(Shape::Circle, theme::series_shape);
        let plain = Marker {
            shape,
            radius,
            colour: DARK,
            hollow: style.hollow,
        };
        Marker {
            colour: self.colour(series, kind),
            ..kind.flag.map_or(plain, |flag| flag.marker(radius))
        }
    }

    pub fn pen(&self, series: &Series<'_>, kind: Kind) -> Pen {
        let style = series.layer.style;
        let usual = if series.layer.is_limits() {
            1.1
        } else {
            by_weight(style.weight, [0.9, 2.0, 2.8])
        };
        let width = usual.max(if Flag::urgency(kind.flag) > 0 {
            1.5
        } else {
            0.0
        });
        let recycled = kind
            .colour
            .filter(|_| self.recycles_colours)
            .map(theme::recycled_series);
        Pen {
            colour: self.colour(series, kind),
            width,
            dash: recycled.map_or(style.dash, |(_, dash)| dash),
        }
    }

    pub fn brush(&self, series: &Series<'_>, kind: Kind) -> Brush {
        let colour = self.colour(series, kind);
        let tint = |share| Brush::new(theme::blend(colour, WHITE, share));
        match series.layer.mark {
            Mark::Band => Brush::new(theme::faded(colour, BAND_OPACITY)),
            Mark::Limits => Brush::new(theme::faded(theme::ink(Ink::Primary), 0.055)),
            Mark::Boxes { .. } => tint(0.8).edged(colour, 1.2),
            // Error bars and lines must show on top.
            _ if series.layer.bounds.is_some()
                || self.has(|mark| matches!(mark, Mark::Lines | Mark::Points)) =>
            {
                tint(0.4)
            }
            _ => tint(0.08),
        }
    }

    fn symbol(&self, series: &Series<'_>, kind: Kind) -> Symbol {
        match series.layer.mark {
            Mark::Points | Mark::Intervals | Mark::Links { .. } => {
                Symbol::Marker(self.marker(series, kind, RADIUS))
            }
            Mark::Lines | Mark::Limits => Symbol::Line(self.pen(series, kind)),
            Mark::Band => {
                // Nested bands add up.
                let beneath = self
                    .series
                    .iter()
                    .take_while(|other| !std::ptr::eq(*other, series));
                let is_twin = |other: &&Series<'_>| {
                    matches!(other.layer.mark, Mark::Band)
                        && other.layer.style.ink == series.layer.style.ink
                };
                let white = beneath
                    .filter(is_twin)
                    .fold(1.0 - BAND_OPACITY, |white, _| white * (1.0 - BAND_OPACITY));
                let colour = if series.layer.colour.is_some() && kind.colour.is_none() {
                    SLATE
                } else {
                    self.colour(series, kind)
                };
                Symbol::Swatch(Brush::new(theme::blend(colour, WHITE, white)))
            }
            _ => Symbol::Swatch(self.brush(series, kind)),
        }
    }

    pub fn explain(&self, legend: &mut Legend) {
        let mut in_front: Vec<&Series<'_>> = self.series.iter().rev().collect();
        in_front.sort_by_key(|series| matches!(series.layer.mark, Mark::Band | Mark::Limits));
        let colours_are_named = self
            .named_lines
            .is_some_and(|index| self.series[index].layer.group.is_none());
        let has_own_colours = |series: &&&Series<'_>| {
            series
                .layer
                .colour
                .as_ref()
                .is_some_and(|name| *name != series.layer.x)
        };
        // Only a line shows the dash that tells two groups of one colour apart.
        let lines = self
            .series
            .iter()
            .find(|series| self.recycles_colours && matches!(series.layer.mark, Mark::Lines));
        if let Some(series) = lines
            .iter()
            .chain(&self.main())
            .chain(&in_front)
            .find(has_own_colours)
            .filter(|_| !colours_are_named)
        {
            let entry = |(index, name): (usize, &String)| {
                (
                    self.symbol(
                        series,
                        Kind {
                            colour: Some(index),
                            flag: None,
                        },
                    ),
                    name.clone(),
                )
            };
            let heading = self
                .colour_heading(series)
                .map(|heading| (Symbol::None, format!("{heading}:")));
            legend.add(
                heading
                    .into_iter()
                    .chain(self.colours.names.iter().enumerate().map(entry)),
            );
        }
        let mut named = Vec::new();
        for series in in_front {
            self.explain_flags(series, legend);
            self.explain_shades(series, legend);
            named.extend(self.entries(series));
            let has_bars = matches!(series.layer.mark, Mark::Bars { .. } | Mark::Bins { .. });
            if has_bars && series.data.iter().any(|datum| series.is_hidden(datum.row)) {
                legend.add_hatching(self.locale.phrase("chart-hidden"));
            }
        }
        let rules = self.chart.rules.iter().filter(|rule| rule.is_defined());
        named.extend(rules.filter_map(|rule| {
            Some((
                Symbol::Line(rule_pen(rule)),
                self.locale.text(rule.name.as_ref()?),
            ))
        }));
        legend.add(named);
    }

    /// For the layer as a whole.
    fn entries(&self, series: &Series<'_>) -> Vec<(Symbol, String)> {
        let layer = series.layer;
        if let Mark::Links { from } = &layer.mark {
            let marker = self.marker(series, Kind::default(), RADIUS);
            let heading = |name: &String| Some(self.locale.text(&layer.data.get(name)?.heading()));
            let ends = [
                (start_of_link(marker), heading(from)),
                (marker, layer.y.as_ref().and_then(heading)),
            ];
            return ends
                .into_iter()
                .filter_map(|(marker, name)| Some((Symbol::Marker(marker), name?)))
                .collect();
        }
        layer
            .name
            .iter()
            .map(|name| (self.symbol(series, Kind::default()), self.locale.text(name)))
            .collect()
    }

    fn explain_flags(&self, series: &Series<'_>, legend: &mut Legend) {
        let Some(flags) = &series.flags else { return };
        let found: BTreeSet<Flag> = series.data.iter().filter_map(|datum| datum.flag).collect();
        let entry = |flag| {
            (
                self.symbol(
                    series,
                    Kind {
                        colour: None,
                        flag: Some(flag),
                    },
                ),
                flags.verdict(flag),
            )
        };
        // With verdicts, no row looks like the layer as a whole, so its name introduces them.
        let name = series
            .layer
            .name
            .as_ref()
            .filter(|_| found.iter().any(|flag| flag.term().is_some()));
        legend.add(
            name.map(|name| (Symbol::None, self.locale.text(name)))
                .into_iter()
                .chain(found.into_iter().map(entry)),
        );
    }

    fn explain_shades(&self, series: &Series<'_>, legend: &mut Legend) {
        let (Mark::Tiles(shading), Some(shades)) = (&series.layer.mark, &series.shades) else {
            return;
        };
        let Some(column) = series.layer.data.get(&shading.column) else {
            return;
        };
        let any_missing =
            (0..column.len()).any(|row| column.get(row).is_missing() && !column.is_hidden(row));
        shades.explain(legend, column.has_hidden(), any_missing, self.locale);
    }

    /// Layers often show the same rows, so the one with the most speaks for all.
    pub fn count_absent(&self, notes: &mut Notes) {
        let absent = || {
            self.series
                .iter()
                .filter(|series| !series.layer.is_limits())
                .map(Series::absent)
        };
        notes.hidden += self.chart.hidden + absent().map(|(hidden, _)| hidden).max().unwrap_or(0);
        notes.missing += self.main().map_or(0, |series| series.absent().1);
    }
}

pub fn rule_pen(rule: &Rule) -> Pen {
    let (colour, width) = if rule.dash == Dash::Solid {
        (DARK, 1.4)
    } else {
        (SLATE, 1.1)
    };
    Pen {
        colour,
        width,
        dash: rule.dash,
    }
}

pub fn start_of_link(end: Marker) -> Marker {
    Marker {
        shape: Shape::Circle,
        radius: end.radius.min(RADIUS),
        colour: SLATE,
        hollow: true,
    }
}

fn by_weight(weight: Weight, sizes: [f64; 3]) -> f64 {
    sizes[weight as usize]
}
