//! Alternative text.

use std::collections::BTreeMap;

use super::cells::Printer;
use super::chart::{self, Scene, Series};
use super::map::MapScene;
use super::notes::Notes;
use crate::exhibit::figure::{Figure, Flag, Mark};
use crate::locale::{Locale, Text};

const MOST_NAMES: usize = 8;
const MOST_CHARTS: usize = 4;

/// Says what the figure shows, for readers who cannot see it.
pub fn describe(figure: &Figure, locale: &Locale) -> String {
    let mut notes = Notes::default();
    let sentences: Vec<Text> = match figure {
        Figure::Map(map) => MapScene::new(map, locale)
            .map(|scene| of_map(&scene, locale, &mut notes))
            .unwrap_or_default(),
        _ => {
            let scenes = chart::scenes(figure.charts(), locale).unwrap_or_default();
            scenes
                .iter()
                .for_each(|scene| scene.count_absent(&mut notes));
            let rest = scenes.len().saturating_sub(MOST_CHARTS);
            let more = (rest > 0).then(|| Text::phrase("chart-alt-more").with("n", rest));
            scenes
                .iter()
                .take(MOST_CHARTS)
                .flat_map(of_chart)
                .chain(more)
                .collect()
        }
    };
    sentences
        .iter()
        .map(|sentence| locale.text(sentence))
        .chain(notes.sentences(locale))
        .collect::<Vec<_>>()
        .join(" ")
}

fn of_chart(scene: &Scene<'_>) -> Vec<Text> {
    let Some(series) = scene.main() else {
        return vec![sentence(Text::phrase("chart-empty"))];
    };
    let (layer, locale) = (series.layer, scene.locale);
    let kind = scene
        .chart
        .kind
        .clone()
        .unwrap_or_else(|| kind_of(&layer.mark));
    let opening = match (scene.y.title.as_str(), scene.x.title.as_str()) {
        (y, x) if series.shades.is_some() => Text::phrase("chart-alt-by")
            .with(
                "y",
                series.shades.as_ref().map_or("", |shades| &shades.title),
            )
            .with(
                "x",
                Text::list([x, y].into_iter().filter(|title| !title.is_empty())),
            ),
        (only, "") | ("", only) => Text::phrase("chart-alt-of").with("y", only),
        (y, x) => Text::phrase("chart-alt-by").with("y", y).with("x", x),
    };
    let mut sentences: Vec<Text> = scene.chart.heading.iter().cloned().map(sentence).collect();
    sentences.push(opening.with("kind", kind));
    let headings: Vec<String> = scene
        .panels
        .iter()
        .filter_map(|panel| panel.heading.clone())
        .collect();
    sentences.extend(listing(Text::phrase("chart-alt-panels"), &headings));
    sentences.extend(listing(
        Text::phrase("chart-alt-groups"),
        &scene.colours.names,
    ));
    sentences.extend(of_values(scene, series));
    sentences.extend(
        scene
            .series
            .iter()
            .rev()
            .find_map(|series| of_flags(series, locale))
            .unwrap_or_default(),
    );
    sentences
}

fn of_flags(series: &Series<'_>, locale: &Locale) -> Option<Vec<Text>> {
    let (flags, x) = (
        series.flags.as_ref()?,
        Printer::new(series.layer.data.get(&series.layer.x)?, locale),
    );
    let name = |row| series.tooltips.name_of(row).or_else(|| Some(x.print(row)));
    Some(verdicts(
        flags,
        series
            .data
            .iter()
            .filter(|datum| datum.has_value())
            .map(|datum| datum.row),
        &name,
    ))
}

fn of_values(scene: &Scene<'_>, series: &Series<'_>) -> Vec<Text> {
    let (layer, locale, mut sentences) = (series.layer, scene.locale, Vec::new());
    let shown = match &layer.mark {
        Mark::Tiles(shading) => Some(&shading.column),
        _ => layer
            .y
            .as_ref()
            .or(layer.bounds.as_ref().map(|[_, upper]| upper)),
    };
    let Some(values) = shown.and_then(|name| layer.data.get(name)) else {
        return sentences;
    };
    let rows: Vec<usize> = series
        .data
        .iter()
        .map(|datum| datum.row)
        .filter(|&row| !values.get(row).is_missing())
        .collect();
    let printer = |name: &String| {
        layer
            .data
            .get(name)
            .map(|column| Printer::new(column, locale))
    };
    let (positions, colours) = (printer(&layer.x), layer.colour.as_ref().and_then(printer));
    let is_along_x = !matches!(layer.mark, Mark::Points | Mark::Tiles(_));
    let name = |row| {
        let place = series
            .tooltips
            .name_of(row)
            .or_else(|| Some(positions.as_ref().filter(|_| is_along_x)?.print(row)))?;
        let colour = colours
            .as_ref()
            .and_then(|colours| scene.colours.find(&colours.column.get(row)));
        let colour = colour
            .map(|colour| &scene.colours.names[colour])
            .filter(|&colour| *colour != place);
        Some(colour.map_or_else(|| place.clone(), |colour| format!("{place}, {colour}")))
    };
    let is_distribution = matches!(layer.mark, Mark::Bins { .. })
        || scene.chart.kind == Some(Text::phrase("chart-density"));
    match rows
        .iter()
        .max_by_key(|&&row| values.get(row))
        .and_then(|&row| name(row))
    {
        Some(peak) if is_distribution => {
            sentences.push(Text::phrase("chart-alt-peak").with("value", peak))
        }
        _ if matches!(layer.mark, Mark::Boxes { .. }) => {
            sentences.push(Text::Joined(vec![
                Text::Heading("median".to_owned()),
                ":".into(),
            ]));
            sentences.push(range(&Printer::new(values, locale), &rows, &name));
        }
        _ => sentences.push(range(&Printer::new(values, locale), &rows, &name)),
    }
    sentences
}

fn of_map(scene: &MapScene<'_>, locale: &Locale, notes: &mut Notes) -> Vec<Text> {
    (notes.hidden, notes.missing) = scene.hatched();
    let opening = Text::phrase("chart-alt-map")
        .with("y", scene.shades.title.as_str())
        .with("n", scene.rows[0].len());
    let rows: Vec<usize> = scene
        .rows
        .iter()
        .flatten()
        .flatten()
        .copied()
        .filter(|&row| !scene.values.get(row).is_missing())
        .collect();
    let area = |row| {
        scene
            .rows
            .iter()
            .find_map(|rows| rows.iter().position(|&own| own == Some(row)))
    };
    let (values, name) = (Printer::new(scene.values, locale), |row| {
        area(row).map(|area| scene.name(area))
    });
    let mut sentences = vec![opening];
    sentences.extend(listing(Text::phrase("chart-alt-panels"), &scene.headings));
    let are_verdicts = !rows.is_empty() && Flag::fills(scene.values);
    if !are_verdicts {
        sentences.push(range(&values, &rows, &name));
    }
    if let Some(flags) = scene.flags.as_ref().or(are_verdicts.then_some(&values)) {
        sentences.extend(verdicts(flags, rows.into_iter(), &name));
    }
    sentences
}

fn kind_of(mark: &Mark) -> Text {
    match mark {
        Mark::Points => Text::phrase("chart-points"),
        Mark::Lines | Mark::Band | Mark::Limits => Text::phrase("chart-lines"),
        Mark::Bars { .. } => Text::phrase("chart-bars"),
        Mark::Bins { .. } => Text::phrase("chart-bins"),
        Mark::Areas => Text::phrase("chart-areas"),
        Mark::Intervals => Text::phrase("chart-intervals"),
        Mark::Boxes { .. } => Text::phrase("chart-boxes"),
        Mark::Links { .. } => Text::phrase("chart-links"),
        Mark::Tiles(_) => Text::phrase("chart-tiles"),
    }
}

fn sentence(text: Text) -> Text {
    Text::Joined(vec![text, ".".into()])
}

/// How many values there are, and the least and greatest with their names.
fn range(values: &Printer<'_>, rows: &[usize], name: &dyn Fn(usize) -> Option<String>) -> Text {
    let value = |row: &&usize| values.column.get(**row);
    let named = |&row: &usize| {
        let is_tied = rows
            .iter()
            .any(|&other| other != row && values.column.get(other) == values.column.get(row));
        name(row)
            .filter(|name| !is_tied && !name.is_empty())
            .map_or_else(
                || values.print(row),
                |name| format!("{} ({name})", values.print(row)),
            )
    };
    match rows
        .iter()
        .min_by_key(value)
        .zip(rows.iter().max_by_key(value))
    {
        Some((least, most)) if rows.len() > 1 => Text::phrase("chart-alt-range")
            .with("n", rows.len())
            .with("least", named(least))
            .with("most", named(most)),
        Some((only, _)) => Text::phrase("chart-alt-value").with("value", named(only)),
        None => sentence(Text::phrase("chart-empty")),
    }
}

fn verdicts(
    flags: &Printer<'_>,
    rows: impl Iterator<Item = usize>,
    name: &dyn Fn(usize) -> Option<String>,
) -> Vec<Text> {
    let mut found: BTreeMap<Flag, Vec<Option<String>>> = BTreeMap::new();
    for row in rows {
        if let Some(flag) = Flag::of(&flags.column.get(row)).filter(|&flag| flag != Flag::Within) {
            found.entry(flag).or_default().push(name(row));
        }
    }
    if found.is_empty() && !flags.column.has_hidden() {
        return vec![Text::phrase("chart-alt-unflagged")];
    }
    let verdict = |(flag, names): (Flag, Vec<Option<String>>)| {
        let mut known: Vec<String> = names.iter().flatten().cloned().collect();
        known.sort_by(|a, b| crate::values::natural_order(a, b));
        known.dedup();
        let phrase = Text::phrase("chart-alt-flagged").with("verdict", flags.verdict(flag));
        listing(phrase.clone(), &known).unwrap_or_else(|| phrase.with("names", names.len()))
    };
    found.into_iter().map(verdict).collect()
}

/// `phrase` with its gap `names` filled, unless there are none.
fn listing(phrase: Text, names: &[String]) -> Option<Text> {
    let shown = if names.len() > MOST_NAMES {
        MOST_NAMES - 1
    } else {
        names.len()
    };
    let more =
        (shown < names.len()).then(|| Text::phrase("chart-more").with("n", names.len() - shown));
    let items = names[..shown]
        .iter()
        .map(|name| Text::from(name.as_str()))
        .chain(more);
    (shown > 0).then(|| phrase.with("names", Text::list(items)))
}
