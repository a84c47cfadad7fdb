//! Lines, shapes, markers and text, drawn as plotters' elements.

use std::cell::RefCell;
use std::rc::Rc;

use plotters::coord::Shift;
use plotters::drawing::DrawingArea;
use plotters::element::{Circle, Drawable, PathElement, PointCollection, Polygon, Rectangle, Text};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{Color, FontDesc, FontFamily, FontStyle, FontTransform, RGBAColor, WHITE};
use plotters_backend::BackendCoord;

use super::geometry::{Point, Rect};
use super::style::{Align, Brush, Lettering, Marker, Pen, Shape};
use super::svg::{Extras, Svg, UNITS_PER_PIXEL};

pub struct Canvas {
    svg: Rc<RefCell<Svg>>,
    area: DrawingArea<Svg, Shift>,
}

impl Canvas {
    pub fn new(id: &str, width: f64, greatest_height: f64) -> Self {
        let (width, height) = Self::to_units((width, greatest_height));
        let svg = Rc::new(RefCell::new(Svg::new(id, (width as u32, height as u32))));
        Self {
            area: DrawingArea::from(&svg),
            svg,
        }
    }

    pub fn finish(self, width: f64, height: f64, alt: &str) -> String {
        self.svg.borrow().finish(width, height.ceil(), alt)
    }

    pub fn to_units((x, y): Point) -> BackendCoord {
        (
            (x * UNITS_PER_PIXEL).round() as i32,
            (y * UNITS_PER_PIXEL).round() as i32,
        )
    }

    pub fn to_pixels((x, y): BackendCoord) -> Point {
        (
            f64::from(x) / UNITS_PER_PIXEL,
            f64::from(y) / UNITS_PER_PIXEL,
        )
    }

    /// Gives the next line or shape a tooltip.
    pub fn tip(&self, tooltip: impl Into<Option<String>>) -> &Self {
        self.svg.borrow_mut().extras.tooltip = tooltip.into().filter(|tooltip| !tooltip.is_empty());
        self
    }

    pub fn line(&self, points: &[Point], pen: Pen) {
        self.svg.borrow_mut().extras.dash = pen.dash;
        let style = pen
            .colour
            .stroke_width((pen.width * UNITS_PER_PIXEL).round() as u32);
        self.draw(&PathElement::new(all_to_units(points), style));
    }

    pub fn polygon(&self, corners: &[Point], brush: Brush) {
        self.draw(&Polygon::new(
            all_to_units(corners),
            self.set_brush(brush).filled(),
        ));
    }

    pub fn rect(&self, rect: Rect, brush: Brush) {
        let corners = [(rect.left, rect.top), (rect.right, rect.bottom)].map(Self::to_units);
        self.draw(&Rectangle::new(corners, self.set_brush(brush).filled()));
    }

    pub fn circle(&self, centre: Point, radius: f64, brush: Brush) {
        let radius = (radius * UNITS_PER_PIXEL).round() as i32;
        self.draw(&Circle::new(
            Self::to_units(centre),
            radius,
            self.set_brush(brush).filled(),
        ));
    }

    pub fn marker(
        &self,
        (x, y): Point,
        Marker {
            shape,
            radius,
            colour,
            hollow,
        }: Marker,
    ) {
        let white = WHITE.to_rgba();
        let (brush, radius) = match hollow {
            true => (
                Brush::new(white).edged(colour, (radius * 0.42).min(1.5)),
                radius * 0.82,
            ),
            false if radius < 2.5 => (Brush::new(colour), radius),
            false => (Brush::new(colour).edged(white, 0.7), radius + 0.3),
        };
        let corners: &[Point] = match shape {
            Shape::Circle => return self.circle((x, y), radius, brush),
            Shape::Square => &[(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
            Shape::Diamond => &[(0.0, -1.3), (1.3, 0.0), (0.0, 1.3), (-1.3, 0.0)],
            Shape::Up => &[(0.0, -1.4), (1.25, 0.8), (-1.25, 0.8)],
            Shape::Down => &[(0.0, 1.4), (1.25, -0.8), (-1.25, -0.8)],
        };
        let corners: Vec<Point> = corners
            .iter()
            .map(|(dx, dy)| (x + dx * radius, y + dy * radius))
            .collect();
        self.polygon(&corners, brush);
    }

    /// One line of text, whose middle is level with `at`.
    pub fn text(&self, text: &str, at: Point, align: Align, lettering: Lettering) {
        if text.is_empty() {
            return;
        }
        let (anchor, turn) = match align {
            Align::Start => (HPos::Left, FontTransform::None),
            Align::Middle => (HPos::Center, FontTransform::None),
            Align::End => (HPos::Right, FontTransform::None),
            Align::Upright => (HPos::Right, FontTransform::Rotate270),
        };
        let weight = if lettering.bold {
            FontStyle::Bold
        } else {
            FontStyle::Normal
        };
        let font = FontDesc::new(FontFamily::SansSerif, lettering.size, weight).transform(turn);
        let style = font
            .color(&lettering.colour)
            .pos(Pos::new(anchor, VPos::Center));
        self.draw(&Text::new(text.to_owned(), Self::to_units(at), style));
    }

    /// Lines of text from `top` down. Gives their height.
    pub fn lines(
        &self,
        lines: &[String],
        (x, top): Point,
        align: Align,
        lettering: Lettering,
    ) -> f64 {
        for (index, line) in lines.iter().enumerate() {
            self.text(
                line,
                (x, top + (index as f64 + 0.5) * lettering.leading()),
                align,
                lettering,
            );
        }
        lines.len() as f64 * lettering.leading()
    }

    /// Keeps a shape that may have holes and several parts, so that panels can share it.
    pub fn define(&self, rings: &[Vec<Point>]) -> usize {
        self.svg
            .borrow_mut()
            .define(rings.iter().map(|ring| all_to_units(ring)))
    }

    pub fn place(&self, shape: usize, offset: Point, brush: Brush) {
        let fill = self.set_brush(brush);
        self.svg
            .borrow_mut()
            .place(shape, Self::to_units(offset), fill);
    }

    fn set_brush(&self, brush: Brush) -> RGBAColor {
        let Extras { edge, hatched, .. } = &mut self.svg.borrow_mut().extras;
        (*edge, *hatched) = (brush.edge, brush.fill.is_none());
        brush.fill.unwrap_or(WHITE.to_rgba())
    }

    fn draw<'a, E: Drawable<Svg>>(&self, element: &'a E)
    where
        &'a E: PointCollection<'a, BackendCoord>,
    {
        self.area
            .draw(element)
            .expect("writing to a string cannot fail");
    }
}

fn all_to_units(points: &[Point]) -> Vec<BackendCoord> {
    points.iter().copied().map(Canvas::to_units).collect()
}
