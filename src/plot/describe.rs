//! Alternative text.

use std::collections::BTreeMap;

use super::cells::Printer;
use super::chart::{self, Scene, Series};
use super::map::MapScene;
use super::notes::Notes;
use super::palette::Palette;
use super::sites::SiteScene;
use crate::exhibit::figure::{Figure, Flag, Mark};
use crate::locale::{Locale, Text};
use crate::table::Column;

// Our choice: the text is heard in one go, so its lists stay short.
const MOST_NAMES: usize = 8;
const MOST_CHARTS: usize = 4;

/// Says what the figure shows, for readers who cannot see it.
pub fn describe(figure: &Figure, locale: &Locale) -> String {
    let mut notes = Notes::default();
    let sentences = of_figure(figure, locale, &mut notes);
    sentences
        .iter()
        .map(|sentence| locale.text(sentence))
        .chain(notes.sentences(locale))
        .collect::<Vec<_>>()
        .join(" ")
}

fn of_figure(figure: &Figure, locale: &Locale, notes: &mut Notes) -> Vec<Text> {
    // No word names a colour.
    let palette = Palette::default();
    if let Figure::Map(map) = figure {
        let scene = MapScene::new(map, &palette, locale);
        return scene.map_or_else(|_| Vec::new(), |scene| of_map(&scene, locale, notes));
    }
    let mut sentences = Vec::new();
    for part in figure.parts() {
        sentences.push(sentence(
            format!("({}) {}", part.letter, part.heading).into(),
        ));
        sentences.extend(of_figure(&part.figure, locale, notes));
    }
    let scenes = chart::scenes(figure.charts(), &palette, locale).unwrap_or_default();
    for scene in &scenes {
        scene.count_absent(notes);
    }
    sentences.extend(scenes.iter().take(MOST_CHARTS).flat_map(of_chart));
    let rest = scenes.len().saturating_sub(MOST_CHARTS);
    sentences.extend((rest > 0).then(|| Text::phrase("chart-alt-more").with("n", rest)));
    sentences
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
        &scene.colours().names,
    ));
    sentences.extend(of_values(scene, series));
    let guides = scene.chart.guides.iter().map(|guide| guide.name.clone());
    let guides = Vec::from_iter(guides.filter(|name| !name.is_empty()));
    sentences.extend(listing(Text::phrase("chart-alt-guides"), &guides));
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
    let rows = series
        .data
        .iter()
        .filter(|datum| {
            datum.has_value() && (datum.flag.is_some() || series.layer.judged.is_none())
        })
        .map(|datum| datum.row);
    Some(verdicts(flags, rows, &|row| {
        series.tooltips.name_of(row).or_else(|| Some(x.print(row)))
    }))
}

/// Names a row by its label or position, and by its colour.
struct RowNames<'a> {
    scene: &'a Scene<'a>,
    series: &'a Series<'a>,
    /// If the position tells the rows apart.
    positions: Option<Printer<'a>>,
    colours: Option<&'a Column>,
}

impl<'a> RowNames<'a> {
    fn new(scene: &'a Scene<'a>, series: &'a Series<'a>) -> Self {
        let layer = series.layer;
        let positions = match layer.mark {
            Mark::Points | Mark::Tiles(_) => None,
            _ => layer.data.get(&layer.x),
        };
        Self {
            scene,
            series,
            positions: positions.map(|column| Printer::new(column, scene.locale)),
            colours: layer.colour.as_ref().and_then(|name| layer.data.get(name)),
        }
    }

    fn of(&self, row: usize) -> Option<String> {
        let place = match self.series.tooltips.name_of(row) {
            Some(name) => name,
            None => self.positions.as_ref()?.print(row),
        };
        Some(match self.colour_of(row) {
            Some(colour) if colour != place => format!("{place}, {colour}"),
            _ => place,
        })
    }

    fn colour_of(&self, row: usize) -> Option<&str> {
        let levels = self.scene.colours();
        Some(&levels.names[levels.find(&self.colours?.get(row))?])
    }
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
    let names = RowNames::new(scene, series);
    let name = |row| names.of(row);
    let is_distribution = matches!(layer.mark, Mark::Bins { .. })
        || scene.chart.kind == Some(Text::phrase("chart-density"));
    match rows
        .iter()
        .max_by_key(|&&row| values.get(row))
        .and_then(|&row| name(row))
    {
        Some(_)
            if is_distribution
                && values.has_hidden()
                && values.position(|value| value.number() > 0.0).is_none() => {}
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
    let printer = Printer::new(values, locale);
    let highlighted = rows
        .iter()
        .filter(|&&row| layer.highlighted.get(row) == Some(&true));
    let highlighted = highlighted.map(|&row| named_value(&printer, &[], row, name(row)));
    sentences.extend(listing(
        Text::phrase("chart-alt-highlighted"),
        &Vec::from_iter(highlighted),
    ));
    sentences
}

fn of_map(scene: &MapScene<'_>, locale: &Locale, notes: &mut Notes) -> Vec<Text> {
    let points = scene.sites.iter().flat_map(of_sites);
    if !scene.is_shaded() {
        return [Text::phrase("chart-alt-plain-map")]
            .into_iter()
            .chain(points)
            .collect();
    }
    let (hidden, missing) = scene.hatched();
    notes.hidden += hidden;
    notes.missing += missing;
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
    let values = Printer::new(scene.values, locale);
    let name = |row| scene.name_of_row(row);
    let mut sentences = vec![opening];
    sentences.extend(listing(Text::phrase("chart-alt-panels"), &scene.headings));
    let are_verdicts = !rows.is_empty() && Flag::fills(scene.values);
    if !are_verdicts {
        sentences.push(range(&values, &rows, &name));
    }
    if let Some(flags) = scene.flags.as_ref().or(are_verdicts.then_some(&values)) {
        let judged = rows.into_iter().filter(|&row| scene.is_judged(row));
        sentences.extend(verdicts(flags, judged, &name));
    }
    sentences.extend(listing(
        Text::phrase("chart-alt-highlighted"),
        &scene.highlighted_names(),
    ));
    sentences.extend(points);
    sentences
}

fn of_sites(sites: &SiteScene<'_>) -> Vec<Text> {
    let name = |row| sites.tooltips.name_of(row);
    let mut sentences = vec![Text::phrase("chart-alt-sites").with("n", sites.rows.len())];
    if let Some(flags) = &sites.flags {
        sentences.extend(verdicts(flags, sites.rows.iter().copied(), &name));
    }
    let highlighted = sites
        .rows
        .iter()
        .copied()
        .filter(|&row| sites.is_highlighted(row));
    let highlighted = Vec::from_iter(highlighted.filter_map(name));
    sentences.extend(listing(Text::phrase("chart-alt-highlighted"), &highlighted));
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
    let least = rows.iter().min_by_key(|&&row| values.column.get(row));
    let most = rows.iter().max_by_key(|&&row| values.column.get(row));
    match least.zip(most) {
        Some((&least, &most)) if rows.len() > 1 => Text::phrase("chart-alt-range")
            .with("n", rows.len())
            .with("least", named_value(values, rows, least, name(least)))
            .with("most", named_value(values, rows, most, name(most))),
        Some((&only, _)) => Text::phrase("chart-alt-value")
            .with("value", named_value(values, rows, only, name(only))),
        None => sentence(Text::phrase("chart-empty")),
    }
}

/// The value of `row` with its name, unless another of `rows` has the same value.
fn named_value(values: &Printer<'_>, rows: &[usize], row: usize, name: Option<String>) -> String {
    let is_tied = rows
        .iter()
        .any(|&other| other != row && values.column.get(other) == values.column.get(row));
    match name {
        Some(name) if !is_tied && !name.is_empty() => format!("{} ({name})", values.print(row)),
        _ => values.print(row),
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
    found
        .into_iter()
        .map(|(flag, names)| verdict(flags, flag, &names))
        .collect()
}

/// The names of the rows that have `flag`, or else their number.
fn verdict(flags: &Printer<'_>, flag: Flag, names: &[Option<String>]) -> Text {
    let mut known: Vec<String> = names.iter().flatten().cloned().collect();
    known.sort_by(|a, b| crate::values::natural_order(a, b));
    known.dedup();
    let phrase = Text::phrase("chart-alt-flagged").with("verdict", flags.verdict(flag));
    listing(phrase.clone(), &known).unwrap_or_else(|| phrase.with("names", names.len()))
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
