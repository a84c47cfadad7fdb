//! What a chart puts in the legend and the notes.

use std::collections::BTreeSet;

use super::scene::Scene;
use super::series::Series;
use super::style::{BAND_OPACITY, Kind, RADIUS, rule_pen, start_of_link};
use crate::exhibit::figure::{Flag, Layer, Mark};
use crate::plot::legend::{Legend, Symbol};
use crate::plot::notes::Notes;
use crate::plot::surface::Brush;
use crate::plot::theme::{self, SLATE, WHITE};

impl Scene<'_> {
    pub fn symbol(&self, series: &Series<'_>, kind: Kind) -> Symbol {
        match series.layer.mark {
            Mark::Points | Mark::Intervals | Mark::Links { .. } => {
                Symbol::Marker(self.marker(series, kind, RADIUS))
            }
            Mark::Lines | Mark::Limits => Symbol::Line(self.pen(series, kind)),
            Mark::Band => {
                let white = self.white_under_band(series);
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

    /// The share of white that shows through a band and those of its ink beneath it.
    fn white_under_band(&self, series: &Series<'_>) -> f64 {
        let mut white = 1.0 - BAND_OPACITY;
        for other in &self.series {
            if std::ptr::eq(other, series) {
                break;
            }
            if matches!(other.layer.mark, Mark::Band)
                && other.layer.style.ink == series.layer.style.ink
            {
                white *= 1.0 - BAND_OPACITY;
            }
        }
        white
    }

    pub fn explain(&self, legend: &mut Legend) {
        let mut in_front: Vec<&Series<'_>> = self.series.iter().rev().collect();
        in_front.sort_by_key(|series| matches!(series.layer.mark, Mark::Band | Mark::Limits));
        self.explain_colours(&in_front, legend);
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
        for rule in self.chart.rules.iter().filter(|rule| rule.is_defined()) {
            if let Some(name) = &rule.name {
                named.push((Symbol::Line(rule_pen(rule)), self.locale.text(name)));
            }
        }
        legend.add(named);
        legend.add(self.highlight_entries());
        legend.add(self.guide_entries());
    }

    fn explain_colours(&self, in_front: &[&Series<'_>], legend: &mut Legend) {
        let are_named_at_ends = self
            .named_lines
            .is_some_and(|index| self.series[index].layer.group.is_none());
        if are_named_at_ends {
            return;
        }
        // Only a line shows the dash that tells two groups of one colour apart.
        let lines = self
            .series
            .iter()
            .find(|series| self.recycles_colours && matches!(series.layer.mark, Mark::Lines));
        let mut candidates = lines
            .into_iter()
            .chain(self.main())
            .chain(in_front.iter().copied());
        let Some(series) = candidates.find(|series| has_own_colours(series.layer)) else {
            return;
        };
        let mut entries = Vec::new();
        if let Some(heading) = self.colour_heading(series) {
            entries.push((Symbol::None, format!("{heading}:")));
        }
        for (index, name) in self.colours().names.iter().enumerate() {
            entries.push((self.symbol(series, Kind::of_colour(index)), name.clone()));
        }
        legend.add(entries);
    }

    /// For the layer as a whole.
    fn entries(&self, series: &Series<'_>) -> Vec<(Symbol, String)> {
        let layer = series.layer;
        if let Mark::Links { from } = &layer.mark {
            let marker = self.marker(series, Kind::default(), RADIUS);
            let mut entries = Vec::new();
            for (marker, name) in [
                (start_of_link(marker), Some(from)),
                (marker, layer.y.as_ref()),
            ] {
                if let Some(column) = name.and_then(|name| layer.data.get(name)) {
                    entries.push((Symbol::Marker(marker), self.locale.text(&column.heading())));
                }
            }
            return entries;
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
        let mut entries = Vec::new();
        // With verdicts, no row looks like the layer as a whole, so its name introduces them.
        if let Some(name) = &series.layer.name
            && found.iter().any(|flag| flag.term().is_some())
        {
            entries.push((Symbol::None, self.locale.text(name)));
        }
        for flag in found {
            entries.push((
                self.symbol(series, Kind::of_flag(flag)),
                flags.verdict(flag),
            ));
        }
        legend.add(entries);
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
        let drawn = self
            .series
            .iter()
            .filter(|series| !series.layer.is_limits());
        let most_hidden = drawn.map(|series| series.absent().0).max();
        notes.hidden += self.chart.hidden + most_hidden.unwrap_or(0);
        notes.missing += self.main().map_or(0, |series| series.absent().1);
    }
}

/// Whether the colours say more than the axis does.
fn has_own_colours(layer: &Layer) -> bool {
    layer.colour.as_ref().is_some_and(|name| *name != layer.x)
}
