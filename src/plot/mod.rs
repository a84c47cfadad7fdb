//! Figures as SVG.
//!
//! plotters maps values to positions, finds the round numbers of axes and draws the elements, through the
//! backend in `surface`. Layout, legends and labels are measured with the embedded font.

mod cells;
mod chart;
mod classes;
mod describe;
mod labels;
mod legend;
mod map;
mod notes;
mod panels;
mod placement;
mod shapes;
mod steps;
mod surface;
mod theme;

pub use describe::describe;
use legend::Legend;
use notes::Notes;
use surface::{Canvas, Rect};

use crate::diagnostic::Result;
use crate::exhibit::figure::Figure;
use crate::locale::Locale;

/// In pixels, as all lengths here: about the width of a page's text.
const WIDTH: f64 = 680.0;
/// What fits on a page with its caption.
const GREATEST_HEIGHT: f64 = 860.0;
const MARGIN: f64 = 2.0;

/// A whole `<svg>` element. It serves inline in HTML, as a file of its own and in the PDF.
/// `id` is unique in the page and starts every id inside; `alt` is its accessible name.
pub fn draw(figure: &Figure, locale: &Locale, id: &str, alt: &str) -> Result<String> {
    let canvas = Canvas::new(id, WIDTH, GREATEST_HEIGHT);
    let page = Rect::new((0.0, 0.0), WIDTH, GREATEST_HEIGHT).grown(-MARGIN);
    let (mut legend, mut notes) = (Legend::default(), Notes::default());
    let bottom = match figure {
        Figure::Map(map) => {
            let scene = map::MapScene::new(map, locale)?;
            scene.explain(&mut legend);
            let space = page.below(page.top + legend.draw(&canvas, page, locale));
            scene.draw(&canvas, space, &mut notes)
        }
        Figure::Chart(_) | Figure::Grid(..) => {
            let scenes = chart::scenes(figure.charts(), locale)?;
            for scene in &scenes {
                scene.explain(&mut legend);
            }
            let across = if let Figure::Grid(_, across) = figure {
                *across
            } else {
                1
            };
            let space = page.below(page.top + legend.draw(&canvas, page, locale));
            chart::draw_grid(&canvas, &scenes, across, space, &mut notes)
        }
    };
    let height = bottom + notes.draw(&canvas, page.below(bottom), locale) + MARGIN;
    Ok(canvas.finish(WIDTH, height.min(GREATEST_HEIGHT), alt))
}

/// The width of `text` in Noto Sans, in font sizes.
#[cfg(feature = "pdf")]
pub fn width_in_em(text: &str, bold: bool) -> f64 {
    surface::font::width(
        text,
        surface::Lettering {
            bold,
            ..theme::BODY.sized(1.0)
        },
    )
}
