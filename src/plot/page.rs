//! A whole figure: its legend, its charts or its map, and its notes.

use std::collections::BTreeSet;

use super::chart::{self, Scene};
use super::legend::Legend;
use super::map::MapScene;
use super::notes::Notes;
use super::palette::Palette;
use super::surface::{Align, Canvas, Rect, font};
use super::theme::HEADING;
use crate::diagnostic::Result;
use crate::exhibit::figure::{Figure, Part};
use crate::locale::Locale;

/// In pixels, as all lengths here: about the width of a page's text.
const WIDTH: f64 = 680.0;
/// What fits on a page with its caption.
pub const GREATEST_HEIGHT: f64 = 860.0;
const MARGIN: f64 = 2.0;
/// Between the parts of a figure.
const GAP: f64 = 22.0;

pub struct Drawn {
    /// A whole `<svg>` element. It serves inline in HTML, as a file of its own and in the PDF.
    pub svg: String,
    #[cfg_attr(
        not(feature = "pdf"),
        expect(dead_code, reason = "only the PDF has pages to fill")
    )]
    pub height: f64,
}

impl Drawn {
    /// The texts that have a letter, each once. The numbers at the axes follow from the data.
    pub fn labels(&self) -> Vec<String> {
        let Ok(drawing) = roxmltree::Document::parse(&self.svg) else {
            return Vec::new();
        };
        let texts = drawing
            .descendants()
            .filter(|node| node.has_tag_name("text"));
        let texts = texts.filter_map(|node| node.text());
        let labels = BTreeSet::from_iter(texts.filter(|own| own.contains(char::is_alphabetic)));
        labels.into_iter().map(str::to_owned).collect()
    }

    /// All that can be seen of it: the markup without the accessible name, and without the `id` that it was drawn with.
    pub fn without_names(&self, id: &str) -> String {
        let (opening, rest) = self.svg.split_once('>').unwrap_or_default();
        let size = opening.split(" aria-label=").next().unwrap_or_default();
        let rest = rest.replace(&format!("#{id}-"), "#");
        size.to_owned() + &rest.replace(&format!(" id=\"{id}-"), " id=\"")
    }
}

/// `id` is unique in the page and starts every id inside; `alt` is its accessible name.
pub fn draw(
    figure: &Figure,
    height: Option<f64>,
    palette: &Palette,
    locale: &Locale,
    id: &str,
    alt: &str,
) -> Result<Drawn> {
    let canvas = Canvas::new(id, WIDTH, GREATEST_HEIGHT);
    let page = Rect::new((0.0, 0.0), WIDTH, GREATEST_HEIGHT).grown(-MARGIN);
    let (mut notes, wanted_bottom) = (Notes::default(), height.map(|height| height - MARGIN));
    let bottom = if let Figure::Parts(parts, across) = figure {
        let drawings = parts
            .iter()
            .map(|part| Drawing::new(&part.figure, palette, locale));
        let parts = Parts {
            parts,
            drawings: drawings.collect::<Result<_>>()?,
            across: (*across).min(parts.len()),
            canvas: &canvas,
            locale,
        };
        parts.draw(page, wanted_bottom, &mut notes)
    } else {
        let drawing = Drawing::new(figure, palette, locale)?;
        let space = page.below(page.top + drawing.legend().draw(&canvas, page, locale));
        drawing.draw(&canvas, space, wanted_bottom, &mut notes)
    };
    let height = bottom + notes.draw(&canvas, page.below(bottom), locale) + MARGIN;
    let height = height.min(GREATEST_HEIGHT);
    Ok(Drawn {
        svg: canvas.finish(WIDTH, height, alt),
        height,
    })
}

enum Drawing<'a> {
    Map(Box<MapScene<'a>>),
    /// With the number that stand side by side.
    Charts(Vec<Scene<'a>>, usize),
}

impl<'a> Drawing<'a> {
    fn new(figure: &'a Figure, palette: &'a Palette, locale: &'a Locale) -> Result<Self> {
        let across = match figure {
            Figure::Map(map) => return Ok(Self::Map(MapScene::new(map, palette, locale)?.into())),
            Figure::Grid(_, across) => *across,
            _ => 1,
        };
        Ok(Self::Charts(
            chart::scenes(figure.charts(), palette, locale)?,
            across,
        ))
    }

    fn legend(&self) -> Legend {
        let mut legend = Legend::default();
        match self {
            Self::Map(scene) => scene.explain(&mut legend),
            Self::Charts(scenes, _) => scenes.iter().for_each(|scene| scene.explain(&mut legend)),
        }
        legend
    }

    /// Gives its bottom, which is the wanted one if its contents allow that.
    fn draw(
        &self,
        canvas: &Canvas,
        space: Rect,
        wanted_bottom: Option<f64>,
        notes: &mut Notes,
    ) -> f64 {
        let height = wanted_bottom.map(|bottom| bottom - space.top);
        match self {
            Self::Map(scene) => scene.draw(canvas, space, height, notes),
            Self::Charts(scenes, across) => {
                chart::draw_grid(canvas, scenes, *across, space, height, notes)
            }
        }
    }
}

struct Parts<'a> {
    parts: &'a [Part],
    drawings: Vec<Drawing<'a>>,
    across: usize,
    canvas: &'a Canvas,
    locale: &'a Locale,
}

impl Parts<'_> {
    /// A legend that all parts have stands once, above them.
    fn draw(&self, page: Rect, wanted_bottom: Option<f64>, notes: &mut Notes) -> f64 {
        let mut legends = Vec::from_iter(self.drawings.iter().map(Drawing::legend));
        let mut top = page.top;
        if legends.iter().all(|legend| *legend == legends[0]) {
            top += legends[0].draw(self.canvas, page, self.locale);
            legends.fill_with(Legend::default);
        }
        let rows = self.parts.len().div_ceil(self.across);
        for row in 0..rows {
            let share = |end: f64| top + (end - top + GAP) / (rows - row) as f64 - GAP;
            let space = Rect {
                top,
                bottom: share(page.bottom - Notes::HEIGHT) + Notes::HEIGHT,
                ..page
            };
            top = self.draw_row(row, space, wanted_bottom.map(share), &legends, notes) + GAP;
        }
        top - GAP
    }

    /// The parts of a row begin level, however long their headings and legends are.
    fn draw_row(
        &self,
        row: usize,
        space: Rect,
        wanted_bottom: Option<f64>,
        legends: &[Legend],
        notes: &mut Notes,
    ) -> f64 {
        let members = row * self.across..self.parts.len().min((row + 1) * self.across);
        let width = (space.width() + GAP) / members.len() as f64 - GAP;
        let (mut cells, mut top) = (Vec::new(), space.top);
        for (column, index) in members.clone().enumerate() {
            let corner = (space.left + column as f64 * (width + GAP), space.top);
            let (cell, part) = (Rect::new(corner, width, space.height()), &self.parts[index]);
            let heading = font::wrap(
                &format!("({}) {}", part.letter, part.heading),
                width,
                3,
                HEADING,
            );
            let below =
                space.top + self.canvas.lines(&heading, corner, Align::Start, HEADING) + 4.0;
            top = top.max(below + legends[index].draw(self.canvas, cell.below(below), self.locale));
            cells.push(cell);
        }
        let cells = Vec::from_iter(members.zip(cells.iter().map(|cell| cell.below(top))));
        let level = wanted_bottom.or_else(|| self.lowest_bottom(&cells));
        let mut bottom = top;
        for (index, cell) in cells {
            let own = self.parts[index].height.map(|height| space.top + height);
            let drawing = &self.drawings[index];
            bottom = bottom.max(drawing.draw(self.canvas, cell, own.or(level), notes));
        }
        bottom
    }

    /// Where the tallest of these parts would end, so that its neighbours can end there too.
    fn lowest_bottom(&self, cells: &[(usize, Rect)]) -> Option<f64> {
        let (trial, mut notes) = (Canvas::new("", WIDTH, GREATEST_HEIGHT), Notes::default());
        let bottoms = cells
            .iter()
            .map(|&(index, cell)| self.drawings[index].draw(&trial, cell, None, &mut notes));
        bottoms.reduce(f64::max)
    }
}
