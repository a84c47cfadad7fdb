//! The names along an axis of categories, and the drawing of grids and axes.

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
/// A name that reads upwards is cut to this, so that the panel keeps its height.
const LONGEST_ROTATED: f64 = 110.0;
/// Between level names, so that they do not read as one.
const NAME_GAP: f64 = 4.0;

/// The names whole and level under slots of this width, if they can be.
pub fn level_names(
    names: &[String],
    is_sequence: bool,
    slot: f64,
) -> Option<(Vec<Vec<String>>, Lettering)> {
    let most_lines = if is_sequence { 1 } else { 3 };
    [NAME, NAME.sized(10.5)].into_iter().find_map(|lettering| {
        Some((
            broken_to_fit(names, slot - NAME_GAP, most_lines, lettering)?,
            lettering,
        ))
    })
}

/// `None` if some name would have to be cut.
fn broken_to_fit(
    names: &[String],
    room: f64,
    most_lines: usize,
    lettering: Lettering,
) -> Option<Vec<Vec<String>>> {
    let mut labels = Vec::new();
    for name in names {
        let lines = font::broken(name, room, lettering);
        let fits = lines.len() <= most_lines && font::widest(&lines, lettering) <= room;
        if !fits {
            return None;
        }
        labels.push(lines);
    }
    Some(labels)
}

fn wrapped(
    names: &[String],
    room: f64,
    most_lines: usize,
    lettering: Lettering,
) -> Vec<Vec<String>> {
    names
        .iter()
        .map(|name| font::wrap(name, room, most_lines, lettering))
        .collect()
}

/// With a tick for each label, at 0, 1, 2 and so on.
fn named_ruler(range: (f64, f64), labels: Vec<Vec<String>>, lettering: Lettering) -> Ruler {
    let ticks = labels.into_iter().enumerate().map(|(index, lines)| Tick {
        at: index as f64,
        lines,
    });
    let mut ruler = Ruler::plain(range, false, ticks.collect());
    ruler.lettering = lettering;
    ruler
}

/// A slot for each name. `margin` is the room beyond the outer ones, in slots, and `depth` that for names at
/// the left. Where they cannot be read, there are no ticks.
pub fn categories(
    names: &[String],
    is_sequence: bool,
    edge: Edge,
    margin: f64,
    depth: f64,
) -> Ruler {
    let range = (-margin, names.len().max(1) as f64 - 1.0 + margin);
    let slot = edge.length / (range.1 - range.0);
    let small = NAME.sized((slot - 1.0).floor().min(NAME.size));
    if !edge.is_upright
        && let Some((labels, lettering)) = level_names(names, is_sequence, slot)
    {
        named_ruler(range, labels, lettering)
    } else if edge.is_upright && slot >= LEAST_SLOT - 0.01 {
        let most_lines = ((slot / small.leading()) as usize).clamp(1, 3);
        named_ruler(range, wrapped(names, depth, most_lines, small), small)
    } else if is_sequence {
        named_ruler(range, wrapped(names, depth, 1, NAME), NAME).thinned(edge)
    } else if slot >= LEAST_SLOT {
        let mut ruler = named_ruler(range, wrapped(names, LONGEST_ROTATED, 1, small), small);
        ruler.is_rotated = true;
        ruler
    } else {
        named_ruler(range, Vec::new(), NAME)
    }
}

/// The room that the labels take away from `edge`.
pub fn depth(ruler: &Ruler, is_upright: bool) -> f64 {
    let mut deepest = 0.0_f64;
    for tick in &ruler.ticks {
        deepest = deepest.max(if is_upright || ruler.is_rotated {
            font::widest(&tick.lines, lettering_of(ruler, tick))
        } else {
            tick.lines.len() as f64 * ruler.lettering.leading()
        });
    }
    deepest + TICK_LENGTH + 3.0
}

/// How far the labels of a level axis reach beyond its ends.
pub fn overhang(ruler: &Ruler, edge: Edge) -> f64 {
    let mut furthest = 0.0_f64;
    for tick in ruler.ticks.first().into_iter().chain(ruler.ticks.last()) {
        let share = ruler.share(tick.at);
        let beyond = ruler.label_length(tick, edge) / 2.0 - share.min(1.0 - share) * edge.length;
        furthest = furthest.max(beyond);
    }
    furthest
}

pub fn draw_grid(canvas: &Canvas, frame: &Frame<'_>, upright: bool, level: bool) {
    for [from, to] in frame.mesh() {
        let is_wanted = if from.0 == to.0 { upright } else { level };
        if is_wanted {
            canvas.line(&[from, to], GRID);
        }
    }
}

fn x_of(frame: &Frame<'_>, tick: &Tick) -> f64 {
    frame.screen(tick.at, frame.up.min).0
}

fn lettering_of(ruler: &Ruler, tick: &Tick) -> Lettering {
    Lettering {
        bold: ruler.highlighted.contains(&tick.at),
        ..ruler.lettering
    }
}

/// Labels stay within `cell`.
pub fn draw_bottom(canvas: &Canvas, frame: &Frame<'_>, cell: Rect) {
    let ruler = frame.across;
    let Rect {
        left,
        right,
        bottom,
        ..
    } = frame.area;
    canvas.line(&[(left, bottom), (right, bottom)], AXIS);
    for tick in &ruler.ticks {
        let x = x_of(frame, tick);
        canvas.line(&[(x, bottom), (x, bottom + TICK_LENGTH)], AXIS);
    }
    let top = bottom + TICK_LENGTH + 2.0;
    for tick in &ruler.ticks {
        if ruler.is_rotated {
            canvas.text(
                &tick.lines.concat(),
                (x_of(frame, tick), top + 1.0),
                Align::Upright,
                lettering_of(ruler, tick),
            );
        } else {
            let half = font::widest(&tick.lines, ruler.lettering) / 2.0;
            let x = x_of(frame, tick)
                .min(cell.right - half)
                .max(cell.left + half);
            canvas.lines(
                &tick.lines,
                (x, top),
                Align::Middle,
                lettering_of(ruler, tick),
            );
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
            lettering_of(ruler, tick),
        );
    }
}
