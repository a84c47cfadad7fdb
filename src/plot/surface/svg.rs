//! A backend for plotters that writes compact SVG. Its unit is a tenth of a pixel.

use std::convert::Infallible;
use std::fmt::Write;

use plotters::style::RGBAColor;
use plotters_backend::text_anchor::HPos;
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
    FontStyle, FontTransform,
};

use super::style::Pen;
use crate::escape;
use crate::exhibit::figure::Dash;

pub const UNITS_PER_PIXEL: f64 = 10.0;
const FONTS: &str = "'Noto Sans', 'Segoe UI', Helvetica, Arial, sans-serif";
/// From the middle of a line of text to its baseline, in font sizes.
const BASELINE: f64 = 0.36;
const HATCHING: &str = r##"width="5" height="5" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><rect width="5" height="5" fill="#fff"/><path d="M2.5 0v5" stroke="#7b8590" stroke-width="1"/>"##;

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

/// What plotters' styles cannot say. It applies to the next element only.
#[derive(Default)]
pub struct Extras {
    pub edge: Option<Pen>,
    pub dash: Dash,
    pub hatched: bool,
    pub tooltip: Option<String>,
}

/// Neighbouring elements that look alike share a group with these attributes.
#[derive(Clone, Copy, PartialEq)]
enum Look {
    Shape {
        fill: Option<RGBAColor>,
        hatched: bool,
        stroke: Option<Pen>,
    },
    Text {
        fill: RGBAColor,
        size: f64,
        bold: bool,
        anchor: &'static str,
    },
}

pub struct Svg {
    pub extras: Extras,
    id: String,
    size: (u32, u32),
    body: String,
    definitions: String,
    defined: usize,
    has_hatching: bool,
    look: Option<Look>,
}

impl Svg {
    pub fn new(id: &str, size: (u32, u32)) -> Self {
        Self {
            extras: Extras::default(),
            id: id
                .chars()
                .map(|c| if is_safe_in_id(c) { c } else { '-' })
                .collect(),
            size,
            body: String::new(),
            definitions: String::new(),
            defined: 0,
            has_hatching: false,
            look: None,
        }
    }

    pub fn finish(&self, width: f64, height: f64, alt: &str) -> String {
        let mut svg = String::with_capacity(self.body.len() + self.definitions.len() + 1024);
        let _ = write!(
            svg,
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" height="{height}" font-family="{FONTS}" fill-rule="evenodd" stroke-linejoin="round" role="img" aria-label=""#
        );
        svg.push_str(&escaped(alt));
        svg.push_str("\">");
        if self.has_hatching {
            let _ = write!(
                svg,
                r#"<defs><pattern id="{}-hatch" {HATCHING}</pattern></defs>"#,
                self.id
            );
        }
        if self.defined > 0 {
            let _ = write!(svg, "<defs>{}</defs>", self.definitions);
        }
        let _ = write!(
            svg,
            r##"<rect width="{width}" height="{height}" fill="#fff"/>{}"##,
            self.body
        );
        svg + if self.look.is_some() {
            "</g></svg>"
        } else {
            "</svg>"
        }
    }

    /// Keeps a shape with holes for [`Svg::place`], and gives its number.
    pub fn define(&mut self, rings: impl Iterator<Item = Vec<BackendCoord>>) -> usize {
        let _ = write!(
            self.definitions,
            r#"<path id="{}-{}" d=""#,
            self.id, self.defined
        );
        for ring in rings {
            path(&mut self.definitions, ring);
            self.definitions.push('z');
        }
        self.definitions.push_str("\"/>");
        self.defined += 1;
        self.defined - 1
    }

    pub fn place(&mut self, shape: usize, (x, y): BackendCoord, fill: RGBAColor) {
        self.open("use", self.filled(fill));
        let _ = write!(self.body, r##" href="#{}-{shape}""##, self.id);
        self.lengths(&[("x", x), ("y", y)]);
        self.close("use");
    }

    fn filled(&self, fill: RGBAColor) -> Look {
        Look::Shape {
            fill: Some(fill),
            hatched: self.extras.hatched,
            stroke: self.extras.edge,
        }
    }

    fn shape_look(&self, style: &impl BackendStyle, is_filled: bool) -> Look {
        let (colour, width) = (
            rgba(style.color()),
            f64::from(style.stroke_width()) / UNITS_PER_PIXEL,
        );
        let stroke = Some(Pen {
            colour,
            width,
            dash: self.extras.dash,
        });
        if is_filled {
            self.filled(colour)
        } else {
            Look::Shape {
                fill: None,
                hatched: false,
                stroke,
            }
        }
    }

    fn open(&mut self, element: &str, look: Look) {
        if self.look != Some(look) {
            self.body
                .push_str(if self.look.is_some() { "</g><g" } else { "<g" });
            self.attributes(look);
            self.body.push('>');
            self.look = Some(look);
        }
        self.body.push('<');
        self.body.push_str(element);
    }

    fn attributes(&mut self, look: Look) {
        let body = &mut self.body;
        match look {
            Look::Shape {
                fill,
                hatched,
                stroke,
            } => {
                self.has_hatching |= hatched;
                match fill {
                    _ if hatched => body.push_str(&format!(r#" fill="url(#{}-hatch)""#, self.id)),
                    Some(fill) => paint(body, "fill", fill),
                    None => body.push_str(r#" fill="none""#),
                }
                let Some(Pen {
                    colour,
                    width,
                    dash,
                }) = stroke
                else {
                    return;
                };
                paint(body, "stroke", colour);
                let _ = write!(body, r#" stroke-width="{width}""#);
                body.push_str(match dash {
                    Dash::Solid => "",
                    Dash::Dashed => r#" stroke-dasharray="5 3.5""#,
                    Dash::Dotted => r#" stroke-dasharray="1.5 2.5""#,
                });
            }
            Look::Text {
                fill,
                size,
                bold,
                anchor,
            } => {
                paint(body, "fill", fill);
                let weight = if bold { r#" font-weight="700""# } else { "" };
                let _ = write!(
                    body,
                    r#" font-size="{size}" text-anchor="{anchor}"{weight}"#
                );
            }
        }
    }

    fn lengths(&mut self, lengths: &[(&str, i32)]) {
        for (name, units) in lengths {
            self.body.extend([" ", name, "=\""]);
            number(&mut self.body, *units);
            self.body.push('"');
        }
    }

    fn close(&mut self, element: &str) {
        match std::mem::take(&mut self.extras).tooltip {
            Some(tooltip) => {
                self.body.push_str("><title>");
                self.body.push_str(&escaped(&tooltip));
                self.body.extend(["</title></", element, ">"]);
            }
            None => self.body.push_str("/>"),
        }
    }

    fn outline(
        &mut self,
        points: impl IntoIterator<Item = BackendCoord>,
        look: Look,
        end: &str,
    ) -> Drawn {
        self.open("path", look);
        self.body.push_str(" d=\"");
        path(&mut self.body, points);
        self.body.push_str(end);
        self.close("path");
        Ok(())
    }
}

impl DrawingBackend for Svg {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        self.size
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): BackendCoord, colour: BackendColor) -> Drawn {
        self.draw_rect((x, y), (x + 1, y + 1), &colour, true)
    }

    fn draw_line<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
    ) -> Drawn {
        self.draw_path([from, to], style)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        points: I,
        style: &S,
    ) -> Drawn {
        self.outline(points, self.shape_look(style, false), "\"")
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        points: I,
        style: &S,
    ) -> Drawn {
        self.outline(points, self.shape_look(style, true), "z\"")
    }

    fn draw_rect<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
        fill: bool,
    ) -> Drawn {
        self.open("rect", self.shape_look(style, fill));
        self.lengths(&[
            ("x", from.0),
            ("y", from.1),
            ("width", to.0 - from.0),
            ("height", to.1 - from.1),
        ]);
        self.close("rect");
        Ok(())
    }

    fn draw_circle<S: BackendStyle>(
        &mut self,
        (x, y): BackendCoord,
        radius: u32,
        style: &S,
        fill: bool,
    ) -> Drawn {
        self.open("circle", self.shape_look(style, fill));
        self.lengths(&[("cx", x), ("cy", y), ("r", radius as i32)]);
        self.close("circle");
        Ok(())
    }

    /// The position is that of the middle of the line, whatever the style says.
    fn draw_text<S: BackendTextStyle>(
        &mut self,
        text: &str,
        style: &S,
        (x, y): BackendCoord,
    ) -> Drawn {
        let anchor = match style.anchor().h_pos {
            HPos::Left => "start",
            HPos::Center => "middle",
            HPos::Right => "end",
        };
        let (size, bold) = (style.size(), matches!(style.style(), FontStyle::Bold));
        self.open(
            "text",
            Look::Text {
                fill: rgba(style.color()),
                size,
                bold,
                anchor,
            },
        );
        let drop = (size * BASELINE * UNITS_PER_PIXEL) as i32;
        if matches!(style.transform(), FontTransform::Rotate270) {
            self.body.push_str(r#" transform="rotate(-90)""#);
            self.lengths(&[("x", -y), ("y", x + drop)]);
        } else {
            self.lengths(&[("x", x), ("y", y + drop)]);
        }
        self.body.push('>');
        self.body.push_str(&escaped(text));
        self.body.push_str("</text>");
        Ok(())
    }
}

fn is_safe_in_id(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '-'
}

fn rgba(
    BackendColor {
        alpha,
        rgb: (red, green, blue),
    }: BackendColor,
) -> RGBAColor {
    RGBAColor(red, green, blue, alpha)
}

fn paint(svg: &mut String, attribute: &str, RGBAColor(red, green, blue, alpha): RGBAColor) {
    let _ = write!(svg, r##" {attribute}="#{red:02x}{green:02x}{blue:02x}""##);
    if alpha < 1.0 {
        let _ = write!(svg, r#" {attribute}-opacity="{alpha:.2}""#);
    }
}

fn number(svg: &mut String, units: i32) {
    let (whole, tenths) = (units.unsigned_abs() / 10, units.unsigned_abs() % 10);
    if units < 0 {
        svg.push('-');
    }
    if whole > 0 || tenths == 0 {
        let _ = write!(svg, "{whole}");
    }
    if tenths > 0 {
        svg.push('.');
        svg.push(char::from(b'0' + tenths as u8));
    }
}

/// The first point, then the steps from each to the next.
fn path(svg: &mut String, points: impl IntoIterator<Item = BackendCoord>) {
    let (mut last, mut commands) = ((0, 0), ["M", "l"].into_iter());
    for (index, point) in points.into_iter().enumerate() {
        let step = (point.0 - last.0, point.1 - last.1);
        if index == 0 || step != (0, 0) {
            svg.push_str(commands.next().unwrap_or(if step.0 < 0 { "" } else { " " }));
            number(svg, step.0);
            svg.push_str(if step.1 < 0 { "" } else { " " });
            number(svg, step.1);
        }
        last = point;
    }
}

/// In an attribute, a plain line end would be read as a space.
fn escaped(text: &str) -> String {
    escape::markup(text).replace('\n', "&#10;")
}
