//! Sorting the values of areas and tiles into shades. Cuts are rounded first, so the legend is exact.

use super::cells::{Levels, Printer};
use super::legend::{ColourBar, Legend, Symbol};
use super::palette::{Categories, Palette, has_verdicts};
use super::steps::{self, Step, last_power};
use super::surface::Brush;
use super::theme::{self, ABOVE, BELOW, Colour, NEUTRAL, SEQUENTIAL, SLATE};
use crate::exhibit::figure::{Classes, Flag, Shading};
use crate::locale::{Format, Locale, Text};
use crate::stats::summary::{quantile, sorted};
use crate::table::Column;
use crate::values::Value;

/// Ratios to the centre at which diverging classes can be cut.
const RATIOS: [f64; 13] = [
    1.01, 1.02, 1.05, 1.1, 1.25, 1.5, 2.0, 3.0, 5.0, 10.0, 20.0, 50.0, 100.0,
];

/// Our choice: 0.8 for likely and 0.95 for near certain, and the same on the low side.
const PROBABILITY_CUTS: [f64; 4] = [0.05, 0.2, 0.8, 0.95];
/// The share of values inside the outermost cuts. Our choice: the darkest shades should be rare.
const INSIDE_SHARE: f64 = 0.9;

enum Classifier {
    Cuts(Vec<f64>),
    Levels(Levels),
}

pub struct Shades {
    pub title: String,
    classifier: Classifier,
    colours: Vec<Colour>,
    format: Format,
}

impl Shades {
    pub fn new(shading: &Shading, column: &Column, palette: &Palette, locale: &Locale) -> Self {
        let title = locale.text(&shading.title.clone().unwrap_or_else(|| column.heading()));
        let values = sorted(
            &column
                .iter_numbers()
                .filter(|x| x.is_finite())
                .collect::<Vec<_>>(),
        );
        let cuts = match &shading.classes {
            _ if values.is_empty() || column.format == Format::YesNo => Vec::new(),
            Classes::Categories => Vec::new(),
            Classes::Fixed(cuts) => cuts.clone(),
            Classes::Diverging { cuts, .. } if !cuts.is_empty() => cuts.clone(),
            Classes::Diverging { centre, .. } => cuts_around(*centre, &values),
            Classes::Probability => PROBABILITY_CUTS.to_vec(),
            Classes::Equal(count) => equal_cuts(*count, &values),
            Classes::Quantiles(count) => quantile_cuts(*count, &values),
        };
        let (colours, classifier) = match shading.classes {
            _ if cuts.is_empty() && has_verdicts(column) => verdicts(column, locale),
            _ if cuts.is_empty() => {
                let categories = Categories::of_column(column, locale);
                let looks = palette.looks(&categories, false).into_iter();
                let colours = looks.map(|look| theme::blend(look.colour, theme::WHITE, 0.25));
                (colours.collect(), Classifier::Levels(categories.levels))
            }
            Classes::Diverging { centre, .. } => (diverging(centre, &cuts), Classifier::Cuts(cuts)),
            Classes::Probability => (diverging(0.5, &cuts), Classifier::Cuts(cuts)),
            _ => (
                ramp(&SEQUENTIAL, cuts.len() + 1).collect(),
                Classifier::Cuts(cuts),
            ),
        };
        Self {
            title,
            classifier,
            colours,
            format: column.format,
        }
    }

    pub fn count(&self) -> usize {
        self.colours.len()
    }

    /// `None` for a missing value.
    pub fn class(&self, value: &Value) -> Option<usize> {
        match (&self.classifier, value) {
            (Classifier::Levels(levels), _) => levels.find(value),
            (Classifier::Cuts(cuts), Value::Number(x)) => {
                Some(cuts.partition_point(|cut| cut <= x))
            }
            (Classifier::Cuts(_), _) => None,
        }
    }

    pub fn colour(&self, class: Option<usize>) -> Option<Colour> {
        class.map(|class| self.colours[class])
    }

    fn printed(&self, cuts: &[f64], locale: &Locale) -> Vec<String> {
        let power = cuts.iter().map(|&cut| last_power(cut)).min().unwrap_or(0);
        let cuts = cuts.iter();
        cuts.map(|&cut| steps::print(cut, power, self.format, locale))
            .collect()
    }

    /// One for each class.
    pub fn names(&self, locale: &Locale) -> Vec<String> {
        let cuts = match &self.classifier {
            Classifier::Levels(levels) => return levels.names.clone(),
            Classifier::Cuts(cuts) => self.printed(cuts, locale),
        };
        let mut names = Vec::from_iter(cuts.first().map(|first| format!("< {first}")));
        for ends in cuts.windows(2) {
            let range = Text::phrase("range").with("lower", &*ends[0]);
            names.push(locale.text(&range.with("upper", &*ends[1])));
        }
        names.extend(cuts.last().map(|last| format!("≥ {last}")));
        names
    }

    pub fn explain(
        &self,
        legend: &mut Legend,
        any_hidden: bool,
        any_missing: bool,
        locale: &Locale,
    ) {
        match &self.classifier {
            Classifier::Cuts(cuts) => {
                legend.bar = Some(ColourBar {
                    title: self.title.clone(),
                    colours: self.colours.clone(),
                    cuts: self.printed(cuts, locale),
                });
            }
            Classifier::Levels(levels) => {
                let swatches = self
                    .colours
                    .iter()
                    .map(|&fill| Symbol::Swatch(Brush::new(fill).edged(SLATE, 0.4)));
                let title = (Symbol::None, format!("{}:", self.title));
                legend.add(
                    [title]
                        .into_iter()
                        .chain(swatches.zip(levels.names.clone())),
                );
            }
        }
        if let Some(name) = hatching_name(any_hidden, any_missing, locale) {
            legend.add_hatching(name);
        }
    }
}

/// What hatching stands for, if any value is hidden or missing.
pub fn hatching_name(any_hidden: bool, any_missing: bool, locale: &Locale) -> Option<String> {
    match (any_hidden, any_missing) {
        (true, true) => Some(locale.phrase("chart-hidden-or-no-value")),
        (true, false) => Some(locale.phrase("chart-hidden")),
        (false, true) => Some(locale.phrase("chart-no-value")),
        (false, false) => None,
    }
}

fn ramp(stops: &[Colour], count: usize) -> impl DoubleEndedIterator<Item = Colour> {
    (0..count).map(move |index| theme::ramp(stops, index, count))
}

fn verdicts(column: &Column, locale: &Locale) -> (Vec<Colour>, Classifier) {
    let (printer, are_verdicts) = (Printer::new(column, locale), Flag::fills(column));
    let mut rows: Vec<usize> = (0..column.len())
        .filter(|&row| !column.get(row).is_missing())
        .collect();
    rows.sort_by_cached_key(|&row| {
        (
            Flag::of(&column.get(row)).filter(|_| are_verdicts),
            column.get(row),
        )
    });
    rows.dedup_by_key(|row| column.get(*row));
    let (mut levels, mut colours) = (Levels::default(), Vec::new());
    for row in rows {
        let value = column.get(row);
        colours.push(Flag::of(&value).map_or(NEUTRAL, Flag::shade));
        let name = printer.print(row);
        levels.add(
            value,
            if are_verdicts {
                locale.term(&name)
            } else {
                name
            },
        );
    }
    (colours, Classifier::Levels(levels))
}

/// A class that holds the centre inside it is neutral.
fn diverging(centre: f64, cuts: &[f64]) -> Vec<Colour> {
    let below = cuts.iter().filter(|&&cut| cut <= centre).count();
    let above = cuts.iter().filter(|&&cut| cut >= centre).count();
    let depth = below.max(above);
    let low: Vec<Colour> = ramp(&BELOW, depth).take(below).collect();
    let middle = (!cuts.contains(&centre)).then_some(NEUTRAL);
    low.into_iter()
        .rev()
        .chain(middle)
        .chain(ramp(&ABOVE, depth).take(above))
        .collect()
}

/// Three or four cuts on each side, the outermost reached by about a tenth of the values.
fn cuts_around(centre: f64, values: &[f64]) -> Vec<f64> {
    if centre > 0.0 && values[0] >= 0.0 {
        cuts_by_ratio(centre, values)
    } else {
        cuts_by_difference(centre, values)
    }
}

/// The distance from the centre within which most values lie.
fn usual_reach(distances: impl Iterator<Item = f64>) -> f64 {
    let distances: Vec<f64> = distances.filter(|d| d.is_finite()).collect();
    quantile(&sorted(&distances), INSIDE_SHARE)
}

/// The larger over the smaller.
fn ratio_between(x: f64, centre: f64) -> f64 {
    (x / centre).max(centre / x)
}

fn cuts_by_ratio(centre: f64, values: &[f64]) -> Vec<f64> {
    let reach = usual_reach(values.iter().map(|&x| ratio_between(x, centre)));
    let top = RATIOS.partition_point(|&ratio| ratio <= reach).max(3);
    // The ratios are far apart, so the last within reach may leave many values in the darkest shades.
    let darkest = values
        .iter()
        .filter(|&&x| x > 0.0 && ratio_between(x, centre) >= RATIOS[top - 1])
        .count();
    let top = (top + usize::from(4 * darkest > values.len())).min(RATIOS.len());
    // However far the values reach, the neutral class stays narrow.
    let first = (top - 3).min(if top > 8 { 4 } else { 3 });
    let mut ratios: Vec<f64> = (0..4)
        .map(|step| RATIOS[first + (step * (top - 1 - first)).div_ceil(3)])
        .collect();
    ratios.dedup();
    let cuts = ratios
        .iter()
        .rev()
        .map(|ratio| centre / ratio)
        .chain(ratios.iter().map(|ratio| centre * ratio));
    let power = libm::log10(centre).floor() as i32 - 2;
    cuts.map(|cut| rounded(cut, power)).collect()
}

fn cuts_by_difference(centre: f64, values: &[f64]) -> Vec<f64> {
    let reach = usual_reach(values.iter().map(|&x| (x - centre).abs()));
    let step = Step::dividing(if reach > 1e-300 { reach } else { 1.0 }, 5);
    let power = step.power.min(last_power(centre));
    (-3..=3)
        .map(|count| rounded(centre + step.times(count), power))
        .collect()
}

fn equal_cuts(count: usize, values: &[f64]) -> Vec<f64> {
    let (least, most) = (values[0], values[values.len() - 1]);
    // A range that is mere rounding error, or overflows, cannot be divided.
    if most - least <= most.abs().max(1e-280) * 1e-12 || !(most - least).is_finite() {
        return quantile_cuts(count, values);
    }
    let step = Step::dividing(most - least, count + 2);
    let step = if values.iter().all(|x| x.fract() == 0.0) {
        step.whole()
    } else {
        step
    };
    step.within(least, most)
        .into_iter()
        .filter(|&cut| cut > least)
        .collect()
}

/// With the fewest digits that move no cut by more than a tenth of the narrowest class.
fn quantile_cuts(count: usize, values: &[f64]) -> Vec<f64> {
    let mut edges: Vec<f64> = (0..=count)
        .map(|index| quantile(values, index as f64 / count as f64))
        .collect();
    edges.dedup();
    let narrowest = edges
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .fold(f64::INFINITY, f64::min);
    if !narrowest.is_finite() {
        return Vec::new();
    }
    let finest = if values.iter().all(|x| x.fract() == 0.0) {
        0
    } else {
        i32::MIN
    };
    let power = (libm::log10(narrowest / 5.0).floor() as i32).max(finest);
    // Where most values are the least, the others still need a class of their own.
    let inner = if edges.len() > 2 {
        &edges[1..edges.len() - 1]
    } else {
        &edges[1..]
    };
    let mut cuts: Vec<f64> = inner.iter().map(|&cut| rounded(cut, power)).collect();
    cuts.retain(|&cut| cut > values[0]);
    cuts.dedup();
    if cuts.is_empty() {
        cuts.extend(values.iter().find(|&&x| x > values[0]));
    }
    cuts
}

fn rounded(value: f64, power: i32) -> f64 {
    let count = (value / steps::decimal(1, power)).round();
    // A larger count has no digits left to round, and would soon overflow.
    if count.abs() < 1e17 {
        steps::decimal(count as i64, power)
    } else {
        value
    }
}
