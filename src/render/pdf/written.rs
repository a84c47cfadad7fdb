//! A document in Typst, in pieces that can be put in order.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::floats::{Kind, Placed};
use super::world::World;
use crate::document::Sketch;
use crate::plot::Drawn;

// All our own choice.
/// The share of its height that a figure keeps, and the least height at which it is drawn, in pixels.
const LEAST_SHARE: f64 = 0.55;
const LOWEST: f64 = 240.0;
/// For a figure that cannot be drawn lower. Below this, its labels get too small.
const LEAST_ZOOM: f64 = 0.75;

#[derive(Default)]
pub struct Written {
    pub opening: String,
    /// The nodes of the body, each with the way in which it takes its room.
    pub pieces: Vec<(String, Kind)>,
    /// Figures and pictures, by the path that the pieces give them.
    pub files: BTreeMap<String, Vec<u8>>,
    /// The author's pictures among those, each with the name of its file.
    pub pictures: BTreeMap<String, String>,
    /// The pieces that can be drawn again.
    pub figures: BTreeMap<usize, Figure>,
    /// The characters that no font has.
    pub lacking: BTreeSet<char>,
}

pub struct Figure {
    /// As a literal.
    pub path: String,
    pub height: f64,
    pub sketch: Arc<Sketch>,
}

impl Figure {
    /// Drawn as near to this share of its height as it can be, with the zoom that makes up the rest.
    fn lowered(&self, share: f64) -> Option<(Drawn, f64)> {
        let wanted = share * self.height;
        let drawn = self.sketch.draw(Some(wanted.max(LOWEST))).ok();
        let drawn = drawn.filter(|own| own.height < self.height)?;
        let zoom = (wanted / drawn.height).min(1.0);
        Some((drawn, zoom))
    }
}

impl Written {
    /// The smallest share of its height in which a piece's drawing stays legible.
    pub fn least_scale(&self, index: usize) -> f64 {
        let lowest = self
            .figures
            .get(&index)
            .and_then(|own| Some(own.lowered(LEAST_SHARE)?.0.height / own.height));
        (LEAST_ZOOM * lowest.unwrap_or(1.0)).max(LEAST_SHARE)
    }

    /// Gives `world` the whole text, with marks by which the pages can be measured.
    pub fn arrange(&self, order: &[Placed], world: &mut World) {
        let mut main = self.opening.clone();
        main += "#place(top, [#metadata(none)<text-edge>])#place(bottom, [#metadata(none)<text-edge>])\n\n";
        for &Placed {
            index,
            mut scale,
            may_break,
        } in order
        {
            let mut code = self.pieces[index].0.clone();
            if let Some(figure) = self.figures.get(&index).filter(|_| scale < 1.0)
                && let Some((drawn, zoom)) = figure.lowered(scale)
            {
                let path = format!(".generated/lowered-{index}.svg");
                (code, scale) = (code.replace(&figure.path, &format!("\"/{path}\"")), zoom);
                world.set_file(path, drawn.svg.into_bytes());
            }
            main += &format!("#metadata({index})<piece>\n\n");
            main += &match scale < 1.0 || may_break {
                true => {
                    format!("#{{ let (scale, may-break) = ({scale:.3}, {may_break}); {code} }}\n\n")
                }
                false => format!("#{code}\n\n"),
            };
        }
        world.set_main(&main);
    }
}
