//! The colour of each category, settled once for all figures of a report.
//!
//! Categories that meet in some figure must differ, and all others may share a colour. So each, in the order in which
//! it appears, takes the first colour that none of those that it meets has. Long series of steps, such as ages, get
//! the shades of one ramp instead.

use std::collections::{BTreeMap, BTreeSet};

use super::cells::Levels;
use super::theme::{self, Colour, DARK, DASHES, GREY, MANY_SERIES, SERIES, WHITE};
use crate::book::Colours;
use crate::exhibit::figure::{Chart, Classes, Dash, Figure, Flag, Ink, Mark, Naming, Shading};
use crate::locale::{Format, Locale};
use crate::table::{Column, Table};
use crate::values::Value;

pub struct Palette {
    /// The office's colours, and then those of ours that differ from them.
    colours: Vec<Colour>,
    fixed: Vec<(String, Colour)>,
    slots: BTreeMap<String, Slot>,
}

#[derive(Clone, Copy)]
enum Slot {
    /// An index into the colours, which come round again in another dash or tint.
    Nth(usize),
    Own(Colour),
}

/// How a category is drawn.
#[derive(Clone, Copy)]
pub struct Look {
    pub colour: Colour,
    pub dash: Dash,
    /// Picks the shape of its points.
    pub index: usize,
}

/// The categories of one figure.
pub struct Categories {
    pub levels: Levels,
    /// For each level, what it is known by in all figures, and its value as text.
    keys: Vec<(String, String)>,
    /// The levels as they take their colours, which no `order` changes.
    turns: Vec<usize>,
}

impl Categories {
    pub fn of_charts(charts: &[Chart], locale: &Locale) -> Self {
        let layers = charts.iter().flat_map(Chart::layers_by_importance);
        let columns = Vec::from_iter(layers.filter_map(|own| own.data.get(own.colour.as_ref()?)));
        let naming = charts.first().map(|chart| chart.colours.clone());
        Self::new(&columns, &naming.unwrap_or_default(), true, locale)
    }

    /// Those of a column, in the order of its type.
    pub fn of_column(column: &Column, locale: &Locale) -> Self {
        let naming = Naming {
            order: column.levels(),
            names: Vec::new(),
        };
        Self::new(&[column], &naming, false, locale)
    }

    fn new(columns: &[&Column], naming: &Naming, with_missing: bool, locale: &Locale) -> Self {
        let levels = Levels::of(columns, naming, with_missing, locale);
        let (values, mut turns) = (levels.values(), Vec::from_iter(0..levels.len()));
        let mut keys = Vec::new();
        if let Some(column) = columns.first() {
            keys.extend(
                values
                    .iter()
                    .map(|value| (key(column, value), value.to_string())),
            );
            if !naming.order.is_empty() && naming.names.is_empty() {
                turns.sort_by(|&a, &b| column.column_type.order(&values[a], &values[b]));
            }
        }
        Self {
            levels,
            keys,
            turns,
        }
    }
}

/// A number alone does not say what it stands for.
fn key(column: &Column, value: &Value) -> String {
    match value {
        Value::Number(number) => format!("{} = {number}", column.name.to_lowercase()),
        other => other.to_string(),
    }
}

impl Palette {
    pub fn new(own: &Colours, figures: &[&Figure], locale: &Locale) -> Self {
        let mut colours = Vec::from_iter(own.palette.iter().copied().map(theme::from_rgb));
        let differs = |ours: &Colour| {
            own.palette
                .iter()
                .all(|rgb| !rgb.is_like(theme::to_rgb(*ours)))
        };
        let lacking = SERIES.len().saturating_sub(colours.len());
        colours.extend(SERIES.into_iter().filter(differs).take(lacking));
        let fixed = own.categories.iter();
        let mut palette = Self {
            colours,
            fixed: fixed
                .map(|(name, rgb)| (name.clone(), theme::from_rgb(*rgb)))
                .collect(),
            slots: BTreeMap::new(),
        };
        let sets = figures
            .iter()
            .flat_map(|figure| categories_in(figure, locale));
        palette.assign(&Vec::from_iter(sets));
        palette
    }

    fn assign(&mut self, sets: &[Categories]) {
        for set in sets {
            for ((key, value), name) in set.keys.iter().zip(&set.levels.names) {
                let mut fixed = self.fixed.iter();
                if let Some(&(_, colour)) = fixed.find(|(own, _)| own == value || own == name) {
                    self.slots.insert(key.clone(), Slot::Own(colour));
                }
            }
        }
        let size = self.colours.len();
        let (mut steps, others): (Vec<_>, Vec<_>) = sets
            .iter()
            .partition(|set| set.levels.is_sequence && set.keys.len() > size);
        let (mut few, many): (Vec<_>, Vec<_>) = others
            .into_iter()
            .partition(|set| set.keys.len() <= size * DASHES.len());
        steps.sort_by_key(|set| std::cmp::Reverse(set.keys.len()));
        steps.into_iter().for_each(|set| self.assign_ramp(set));
        // The best colours go to the figures that have no more categories than there are colours.
        few.sort_by_key(|set| set.keys.len() > size);
        for set in &few {
            for &turn in &set.turns {
                self.assign_free(&set.keys[turn].0, &few);
            }
        }
        many.into_iter().for_each(|set| self.assign_ramp(set));
    }

    fn assign_ramp(&mut self, set: &Categories) {
        for (index, &turn) in set.turns.iter().enumerate() {
            let colour = theme::ramp(&MANY_SERIES, index, set.turns.len());
            let slot = self.slots.entry(set.keys[turn].0.clone());
            slot.or_insert(Slot::Own(colour));
        }
    }

    fn assign_free(&mut self, key: &str, sets: &[&Categories]) {
        if self.slots.contains_key(key) {
            return;
        }
        let meetings = sets
            .iter()
            .filter(|set| set.keys.iter().any(|own| own.0 == key));
        let others = meetings.flat_map(|set| &set.keys);
        let mut taken = BTreeSet::new();
        for slot in others.filter_map(|(other, _)| self.slots.get(other)) {
            match *slot {
                Slot::Nth(index) => taken.extend([index]),
                Slot::Own(colour) => taken.extend(self.indices_like(colour)),
            }
        }
        let free = (0..).find(|index| !taken.contains(index));
        self.slots
            .insert(key.to_owned(), Slot::Nth(free.unwrap_or(0)));
    }

    fn indices_like(&self, colour: Colour) -> impl Iterator<Item = usize> {
        let rgb = theme::to_rgb(colour);
        (0..self.colours.len())
            .filter(move |&index| theme::to_rgb(self.colours[index]).is_like(rgb))
    }

    /// One for each level. A colour that comes round again has another dash in lines, and else another tint.
    pub fn looks(&self, categories: &Categories, are_lines: bool) -> Vec<Look> {
        let size = self.colours.len();
        let mut looks = Vec::new();
        for (position, (key, _)) in categories.keys.iter().enumerate() {
            let slot = self.slots.get(key).copied().unwrap_or(Slot::Nth(position));
            let (colour, round, index) = match slot {
                Slot::Nth(index) => (
                    self.colours[index % size],
                    index / size % DASHES.len(),
                    index,
                ),
                Slot::Own(colour) => (colour, 0, position),
            };
            let tint = [
                colour,
                theme::blend(colour, WHITE, 0.45),
                theme::blend(colour, DARK, 0.55),
            ];
            looks.push(Look {
                colour: if are_lines { colour } else { tint[round] },
                dash: if are_lines {
                    DASHES[round]
                } else {
                    Dash::Solid
                },
                index,
            });
        }
        looks
    }

    pub fn ink(&self, ink: Ink) -> Colour {
        match ink {
            Ink::Primary => self.colours[0],
            Ink::Accent => self.colours[1],
            Ink::Muted => GREY,
            Ink::Dark => DARK,
        }
    }
}

impl Default for Palette {
    fn default() -> Self {
        Self::new(&Colours::default(), &[], &Locale::default())
    }
}

/// Whether the values of `column` are verdicts or answers, which have colours of their own.
pub fn has_verdicts(column: &Column) -> bool {
    column.format == Format::YesNo || Flag::fills(column)
}

fn categories_in(figure: &Figure, locale: &Locale) -> Vec<Categories> {
    let mut columns = Vec::new();
    if let Figure::Map(map) = figure {
        columns.extend(shaded_categories(&map.shading, &map.data));
        columns.extend(
            map.sites
                .iter()
                .filter_map(|own| own.data.get(own.colour.as_ref()?)),
        );
    }
    for layer in figure.charts().iter().flat_map(|chart| &chart.layers) {
        if let Mark::Tiles(shading) = &layer.mark {
            columns.extend(shaded_categories(shading, &layer.data));
        }
    }
    let mut sets = vec![Categories::of_charts(figure.charts(), locale)];
    sets.extend(
        columns
            .into_iter()
            .map(|column| Categories::of_column(column, locale)),
    );
    sets.extend(
        figure
            .parts()
            .iter()
            .flat_map(|part| categories_in(&part.figure, locale)),
    );
    sets
}

fn shaded_categories<'a>(shading: &Shading, data: &'a Table) -> Option<&'a Column> {
    let column = data.get(&shading.column)?;
    (shading.classes == Classes::Categories && !has_verdicts(column)).then_some(column)
}
