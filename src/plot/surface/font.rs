//! Measuring and breaking text with the embedded Noto Sans, which is as wide as any font that stands in for it.

use std::sync::LazyLock;

use ttf_parser::Face;

use super::style::Lettering;

/// Latin letters are measured once.
const TABULATED: u32 = 0x180;
const SOFT_HYPHEN: char = '\u{ad}';

struct Metrics {
    face: Face<'static>,
    advances: Vec<f64>,
}

static FONTS: LazyLock<[Metrics; 2]> = LazyLock::new(|| {
    [notosans::REGULAR_TTF, notosans::BOLD_TTF].map(|bytes| {
        let face = Face::parse(bytes, 0).expect("the embedded font is sound");
        let advances = (0..TABULATED)
            .filter_map(char::from_u32)
            .map(|c| advance(&face, c))
            .collect();
        Metrics { face, advances }
    })
});

/// In font sizes; a whole one for a character that the font lacks.
fn advance(face: &Face<'_>, c: char) -> f64 {
    let units = face
        .glyph_index(c)
        .and_then(|glyph| face.glyph_hor_advance(glyph));
    units.map_or(1.0, |units| {
        f64::from(units) / f64::from(face.units_per_em())
    })
}

fn letter_width(c: char, lettering: Lettering) -> f64 {
    let Metrics { face, advances } = &FONTS[usize::from(lettering.bold)];
    advances
        .get(c as usize)
        .copied()
        .unwrap_or_else(|| advance(face, c))
        * lettering.size
}

pub fn width(text: &str, lettering: Lettering) -> f64 {
    text.chars().map(|c| letter_width(c, lettering)).sum()
}

pub fn widest<S: AsRef<str>>(lines: impl IntoIterator<Item = S>, lettering: Lettering) -> f64 {
    lines
        .into_iter()
        .map(|line| width(line.as_ref(), lettering))
        .fold(0.0, f64::max)
}

/// `text` broken at spaces and hyphens into lines no wider than `room`, unless one word is.
pub fn broken(text: &str, room: f64, lettering: Lettering) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text
        .split([' ', '\n', '\r', '\t'])
        .filter(|word| !word.is_empty())
    {
        let mut is_soft = false;
        for (index, piece) in word.split_inclusive(['-', '/', SOFT_HYPHEN]).enumerate() {
            let (space, letters) = (
                if index == 0 { " " } else { "" },
                piece.trim_end_matches(SOFT_HYPHEN),
            );
            let needed = width(space, lettering) + width(piece, lettering);
            match lines.last_mut() {
                Some(line) if width(line, lettering) + needed <= room => {
                    line.extend([space, letters])
                }
                last => {
                    if is_soft && let Some(line) = last {
                        line.push('-');
                    }
                    lines.push(letters.to_owned());
                }
            }
            is_soft = letters.len() < piece.len();
        }
    }
    lines
}

/// At most `most` lines no wider than `room`; an ellipsis stands for what is cut.
pub fn wrap(text: &str, room: f64, most: usize, lettering: Lettering) -> Vec<String> {
    let mut lines = broken(text, room, lettering);
    if lines.len() > most {
        let rest = lines.split_off(most.max(1) - 1);
        lines.push(rejoined(&rest));
    }
    lines
        .into_iter()
        .map(|line| shorten(line, room, lettering))
        .collect()
}

/// Broken lines as one again.
fn rejoined(lines: &[String]) -> String {
    let mut text = String::new();
    for line in lines {
        text.push_str(line);
        if !line.ends_with(['-', '/']) {
            text.push(' ');
        }
    }
    text.trim_end().to_owned()
}

fn shorten(line: String, room: f64, lettering: Lettering) -> String {
    // Room that was measured from this very text may be short by a rounding error.
    if width(&line, lettering) <= room + 0.01 {
        return line;
    }
    let (mut used, mut end) = (letter_width('…', lettering), 0);
    for c in line.chars() {
        used += letter_width(c, lettering);
        if used <= room {
            end += c.len_utf8();
        } else {
            break;
        }
    }
    format!("{}…", line[..end].trim_end())
}
