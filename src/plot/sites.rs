//! Points on a map.

use std::collections::BTreeSet;

use super::cells::{Printer, Tooltips};
use super::labels::{Label, Labeller};
use super::legend::{Legend, Symbol};
use super::palette::{Categories, Look, Palette};
use super::steps::{self, Step};
use super::surface::{Canvas, Marker, Point, Rect, Shape};
use super::theme::{self, Colour, GREY};
use crate::exhibit::figure::{Flag, Ink, Sites};
use crate::locale::Locale;
use crate::table::Column;

// Radii are in pixels, and our own choice.
const USUAL_RADIUS: f64 = 4.0;
const LARGEST_RADIUS: f64 = 9.0;
const SMALLEST_RADIUS: f64 = 1.5;
/// Up to this many points are all named.
const MOST_NAMED: usize = 25;

pub struct SiteScene<'a> {
    sites: &'a Sites,
    locale: &'a Locale,
    pub tooltips: Tooltips<'a>,
    pub flags: Option<Printer<'a>>,
    sizes: Option<Printer<'a>>,
    /// The value of the largest point.
    greatest: f64,
    colours: Option<(&'a Column, Categories, Vec<Look>)>,
    /// The usual colour, and that of a highlighted point.
    inks: [Colour; 2],
    /// Those that have a place, from back to front.
    pub rows: Vec<usize>,
}

impl<'a> SiteScene<'a> {
    pub fn new(
        sites: &'a Sites,
        is_on_shades: bool,
        palette: &Palette,
        locale: &'a Locale,
    ) -> Self {
        // The first colour would vanish on the blue of shaded areas.
        let inks = match is_on_shades {
            true => [Ink::Accent, Ink::Dark],
            false => [Ink::Primary, Ink::Accent],
        };
        let [size, colour, flag] =
            [&sites.size, &sites.colour, &sites.flag].map(|name| sites.data.get(name.as_ref()?));
        let details = [&sites.colour, &sites.size, &sites.flag]
            .into_iter()
            .flatten();
        let details = Vec::from_iter(details.map(String::as_str));
        let mut scene = Self {
            sites,
            locale,
            tooltips: Tooltips::new(&sites.data, sites.label.as_deref(), &details, &[], locale),
            flags: flag.map(|column| Printer::new(column, locale)),
            sizes: size.map(|column| Printer::new(column, locale)),
            greatest: size.map_or(0.0, |column| column.iter_numbers().fold(0.0, f64::max)),
            colours: colour.map(|column| {
                let categories = Categories::of_column(column, locale);
                let looks = palette.looks(&categories, false);
                (column, categories, looks)
            }),
            inks: inks.map(|ink| palette.ink(ink)),
            rows: Vec::new(),
        };
        let mut rows =
            Vec::from_iter((0..sites.data.len()).filter(|&row| sites.places[row].is_some()));
        rows.sort_by(|&a, &b| {
            let larger_first = scene.marker(b).radius.total_cmp(&scene.marker(a).radius);
            scene.urgency(a).cmp(&scene.urgency(b)).then(larger_first)
        });
        scene.rows = rows;
        scene
    }

    /// How far a point reaches from its place.
    pub fn reach(&self) -> f64 {
        if self.sizes.is_some() {
            LARGEST_RADIUS + 3.0
        } else {
            USUAL_RADIUS + 3.0
        }
    }

    /// How many are not drawn, since their places are hidden.
    pub fn hidden(&self) -> usize {
        let (data, places) = (&self.sites.data, &self.sites.places);
        let absent = (0..data.len()).filter(|&row| places[row].is_none());
        absent
            .filter(|&row| data.columns().iter().any(|own| own.is_hidden(row)))
            .count()
    }

    pub fn is_highlighted(&self, row: usize) -> bool {
        self.sites.highlighted.get(row) == Some(&true)
    }

    fn flag(&self, row: usize) -> Option<Flag> {
        Flag::of(&self.flags.as_ref()?.column.get(row))
    }

    fn urgency(&self, row: usize) -> u8 {
        if self.is_highlighted(row) {
            Label::HIGHLIGHTED
        } else {
            Flag::urgency(self.flag(row))
        }
    }

    /// Its area is in proportion to `size`.
    fn radius(&self, size: f64) -> f64 {
        (LARGEST_RADIUS * (size / self.greatest).sqrt()).max(SMALLEST_RADIUS)
    }

    /// A point whose size is hidden or missing is hollow.
    fn marker(&self, row: usize) -> Marker {
        let size = self.sizes.as_ref().map(|sizes| sizes.column.number(row));
        let radius = size
            .filter(|size| !size.is_nan())
            .map_or(USUAL_RADIUS, |size| self.radius(size));
        let mut marker = match self.flag(row) {
            Some(flag) => Marker {
                radius,
                ..flag.marker(radius)
            },
            None => dot(radius, self.inks[usize::from(self.is_highlighted(row))]),
        };
        if let Some((column, categories, looks)) = &self.colours {
            let look = categories
                .levels
                .find(&column.get(row))
                .map(|index| looks[index]);
            marker.colour = look.map_or(GREY, |look| look.colour);
            if let Some(look) = look.filter(|_| self.flags.is_none()) {
                marker.shape = theme::series_shape(look.index);
            }
        }
        marker.hollow |= size.is_some_and(f64::is_nan);
        marker
    }

    pub fn explain(&self, legend: &mut Legend) {
        if let Some((_, categories, looks)) = &self.colours {
            let markers = looks.iter().map(|look| Marker {
                shape: if self.flags.is_none() {
                    theme::series_shape(look.index)
                } else {
                    Shape::Circle
                },
                ..dot(USUAL_RADIUS, look.colour)
            });
            legend.add(
                markers
                    .map(Symbol::Marker)
                    .zip(categories.levels.names.clone()),
            );
        }
        if let Some(flags) = &self.flags {
            let found = BTreeSet::from_iter(self.rows.iter().filter_map(|&row| self.flag(row)));
            let entries = found
                .into_iter()
                .map(|own| (own.marker(USUAL_RADIUS), flags.verdict(own)));
            legend.add(entries.map(|(marker, name)| (Symbol::Marker(marker), name)));
        }
        if let Some(sizes) = self.sizes.as_ref().filter(|_| self.greatest > 0.0) {
            legend.add(self.size_entries(sizes));
        }
    }

    /// A small and a large round value.
    fn size_entries(&self, sizes: &Printer<'_>) -> Vec<(Symbol, String)> {
        let step = Step::dividing(self.greatest, 6);
        let are_alike = self.colours.is_none() && self.flags.is_none();
        let colour = if are_alike { self.inks[0] } else { GREY };
        let mut entries = vec![(Symbol::None, format!("{}:", sizes.heading))];
        for size in [step.times(1), step.times(step.below(self.greatest))] {
            let name = steps::print(size, step.power, sizes.format, self.locale);
            entries.push((Symbol::Marker(dot(self.radius(size), colour)), name));
        }
        if self
            .rows
            .iter()
            .any(|&row| sizes.column.number(row).is_nan())
        {
            let marker = Marker {
                hollow: true,
                ..dot(USUAL_RADIUS, self.inks[0])
            };
            entries.push((
                Symbol::Marker(marker),
                self.locale.phrase("chart-hidden-or-no-value"),
            ));
        }
        entries
    }

    /// Their names go to the `labeller`.
    pub fn draw(&self, canvas: &Canvas, origin: Point, scale: f64, labeller: &mut Labeller) {
        for &row in &self.rows {
            let Some([x, y]) = self.sites.places[row] else {
                continue;
            };
            let (at, marker) = (
                (origin.0 + x * scale, origin.1 + y * scale),
                self.marker(row),
            );
            let radius = if self.is_highlighted(row) {
                theme::ring(canvas, at, marker.radius * 1.15)
            } else {
                marker.radius
            };
            canvas.tip(self.tooltips.of(row)).marker(at, marker);
            labeller.keep_clear(Rect::around(at, radius));
            let urgency = self.urgency(row);
            let is_named = urgency > 0 || self.rows.len() <= MOST_NAMED;
            if let Some(text) = self.tooltips.name_of(row).filter(|_| is_named) {
                let anchors = vec![(at, radius + 1.0)];
                labeller.labels.push(Label {
                    text,
                    anchors,
                    urgency,
                });
            }
        }
    }
}

fn dot(radius: f64, colour: Colour) -> Marker {
    Marker {
        shape: Shape::Circle,
        radius,
        colour,
        hollow: false,
    }
}
