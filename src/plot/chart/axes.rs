//! The names along an axis of categories, and the drawing of grids and axes.

use super::dimension::is_sequence;
use super::frame::Frame;
use super::ruler::{Edge, Ruler, Tick};
use crate::plot::surface::{Align, Canvas, Lettering, Rect, font};
use crate::plot::theme::{AXIS, DARK, GRID, TICK};

/// The least room for a name that can still be read.
pub const LEAST_SLOT: f64 = 10.5;
pub const TICK_LENGTH: f64 = 4.0;
const NAME: Lettering = Lettering {
    colour: DARK,
    ..TICK
};
const LONGEST_ROTATED: f64 = 110.0;

/// The names whole and level under slots of this width, if they can be.
pub fn level_names(names: &[String], slot: f64) -> Option<(Vec<Vec<String>>, Lettering)> {
    let most_lines = if is_sequence(names) { 1 } else { 3 };
    [NAME, NAME.sized(10.5)].into_iter().find_map(|lettering| {
        let fits = |lines: &Vec<String>| {
            lines.len() <= most_lines && font::widest(lines, lettering) <= slot - 4.0
        };
        let broken = names
            .iter()
            .map(|name| Some(font::broken(name, slot - 4.0, lettering)).filter(fits));
        Some((broken.collect::<Option<_>>()?, lettering))
    })
}

/// A slot for each name. `margin` is the room beyond the outer ones, in slots, and `depth` that for names at
/// the left. Where they cannot be read, there are no ticks.
pub fn categories(names: &[String], edge: Edge, margin: f64, depth: f64) -> Ruler {
    let range = (-margin, names.len().max(1) as f64 - 1.0 + margin);
    let slot = edge.length / (range.1 - range.0);
    let ruler = |labels: Vec<Vec<String>>, lettering| {
        let ticks = labels.into_iter().enumerate().map(|(index, lines)| Tick {
            at: index as f64,
            lines,
        });
        let mut ruler = Ruler::plain(range, false, ticks.collect());
        ruler.lettering = lettering;
        ruler
    };
    let wrapped = |room, most, lettering| {
        names
            .iter()
            .map(|name| font::wrap(name, room, most, lettering))
            .collect()
    };
    let small = NAME.sized((slot - 1.0).floor().min(NAME.size));
    if let Some((labels, lettering)) = level_names(names, slot).filter(|_| !edge.is_upright) {
        ruler(labels, lettering)
    } else if edge.is_upright && slot >= LEAST_SLOT - 0.01 {
        ruler(
            wrapped(
                depth,
                ((slot / small.leading()) as usize).clamp(1, 3),
                small,
            ),
            small,
        )
    } else if is_sequence(names) {
        ruler(wrapped(depth, 1, NAME), NAME).thinned(edge)
    } else if slot >= LEAST_SLOT {
        let mut ruler = ruler(wrapped(LONGEST_ROTATED, 1, small), small);
        ruler.is_rotated = true;
        ruler
    } else {
        ruler(Vec::new(), NAME)
    }
}

/// The room that the labels take away from `edge`.
pub fn depth(ruler: &Ruler, is_upright: bool) -> f64 {
    let depth = |tick: &Tick| match is_upright || ruler.is_rotated {
        true => font::widest(&tick.lines, ruler.lettering),
        false => tick.lines.len() as f64 * ruler.lettering.leading(),
    };
    ruler.ticks.iter().map(depth).fold(0.0, f64::max) + TICK_LENGTH + 3.0
}

/// How far the labels of a level axis reach beyond its ends.
pub fn overhang(ruler: &Ruler, edge: Edge) -> f64 {
    let beyond = |tick: &Tick| {
        let share = ruler.share(tick.at);
        ruler.label_length(tick, edge) / 2.0 - share.min(1.0 - share) * edge.length
    };
    ruler
        .ticks
        .first()
        .into_iter()
        .chain(ruler.ticks.last())
        .map(beyond)
        .fold(0.0, f64::max)
}

pub fn draw_grid(canvas: &Canvas, frame: &Frame<'_>, upright: bool, level: bool) {
    for [from, to] in frame.mesh() {
        let is_wanted = if from.0 == to.0 { upright } else { level };
        if is_wanted {
            canvas.line(&[from, to], GRID);
        }
    }
}

/// Labels stay within `cell`.
pub fn draw_bottom(canvas: &Canvas, frame: &Frame<'_>, cell: Rect) {
    let (
        ruler,
        Rect {
            left,
            right,
            bottom,
            ..
        },
    ) = (frame.across, frame.area);
    let place = |tick: &Tick| frame.screen(tick.at, frame.up.min).0;
    canvas.line(&[(left, bottom), (right, bottom)], AXIS);
    for x in ruler.ticks.iter().map(place) {
        canvas.line(&[(x, bottom), (x, bottom + TICK_LENGTH)], AXIS);
    }
    let top = bottom + TICK_LENGTH + 2.0;
    for tick in &ruler.ticks {
        if ruler.is_rotated {
            canvas.text(
                &tick.lines.concat(),
                (place(tick), top + 1.0),
                Align::Upright,
                ruler.lettering,
            );
        } else {
            let half = font::widest(&tick.lines, ruler.lettering) / 2.0;
            let x = place(tick).min(cell.right - half).max(cell.left + half);
            canvas.lines(&tick.lines, (x, top), Align::Middle, ruler.lettering);
        }
    }
}

pub fn draw_left(canvas: &Canvas, frame: &Frame<'_>) {
    let ruler = frame.up;
    for tick in &ruler.ticks {
        let middle = frame.screen(frame.across.min, tick.at).1;
        let top = middle - tick.lines.len() as f64 * ruler.lettering.leading() / 2.0;
        canvas.lines(
            &tick.lines,
            (frame.area.left - TICK_LENGTH - 3.0, top),
            Align::End,
            ruler.lettering,
        );
    }
}
