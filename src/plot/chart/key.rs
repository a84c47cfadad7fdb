//! What a chart puts in the legend and the notes.

use std::collections::BTreeSet;

use super::scene::Scene;
use super::series::Series;
use super::style::{BAND_OPACITY, Kind, RADIUS, rule_pen, start_of_link};
use crate::exhibit::figure::{Flag, Mark};
use crate::plot::legend::{Legend, Symbol};
use crate::plot::notes::Notes;
use crate::plot::surface::Brush;
use crate::plot::theme::{self, SLATE, WHITE};

impl Scene<'_> {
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
