//! Pictures as Word takes them. An SVG comes with a PNG, for programs that cannot draw it.

use std::io::Cursor;
use std::sync::Arc;

use resvg::tiny_skia::{Color, Pixmap, Transform};
use resvg::usvg::{Options, Tree, fontdb};

use super::package::{Links, Package};
use crate::book::{Book, digest};
use crate::diagnostic::{Diagnostic, Errors, Place, Result};
use crate::document::Image;
use crate::escape;
use crate::render::fonts;

/// The longer side of a PNG, which gives some 250 dots to the inch across a page.
const PIXELS: f32 = 1600.0;
const POINTS_PER_PIXEL: f64 = 0.75;
/// Word's unit for drawings.
const EMU_PER_POINT: f64 = 12_700.0;

pub struct Painter {
    options: Options<'static>,
}

pub struct Picture {
    /// Its own width and height, in points.
    pub size: [f64; 2],
    raster: (&'static str, Vec<u8>),
    svg: Option<Vec<u8>>,
}

impl Painter {
    pub fn new(book: &Book) -> Result<Self> {
        let mut options = Options {
            font_family: "Noto Sans".to_owned(),
            ..Options::default()
        };
        // A picture must not read other files.
        options.image_href_resolver.resolve_string = Box::new(|_, _| None);
        let database = options.fontdb_mut();
        for font in fonts::embedded() {
            database.load_font_source(fontdb::Source::Binary(Arc::new(font)));
        }
        for file in fonts::own_files(book)? {
            database.load_font_data(file.bytes()?);
        }
        database.set_sans_serif_family("Noto Sans");
        database.set_serif_family("Libertinus Serif");
        database.set_monospace_family("DejaVu Sans Mono");
        Ok(Self { options })
    }

    pub fn drawing(&self, svg: &[u8]) -> Result<Picture> {
        let tree = Tree::from_data(svg, &self.options).map_err(failure)?;
        let (width, height) = (tree.size().width(), tree.size().height());
        let scale = PIXELS / width.max(height);
        let canvas = Pixmap::new(
            (width * scale).ceil() as u32,
            (height * scale).ceil() as u32,
        );
        let mut canvas = canvas.ok_or_else(|| failure("it has no size"))?;
        canvas.fill(Color::WHITE);
        resvg::render(
            &tree,
            Transform::from_scale(scale, scale),
            &mut canvas.as_mut(),
        );
        Ok(Picture {
            size: [width, height].map(|side| f64::from(side) * POINTS_PER_PIXEL),
            raster: ("png", canvas.encode_png().map_err(failure)?),
            svg: Some(svg.to_vec()),
        })
    }

    pub fn picture(&self, image: &Image) -> Result<Picture> {
        let picture = if image.format == "svg" {
            self.drawing(&image.bytes)
        } else {
            raster(image)
        };
        picture.map_err(|errors| errors.or_at(Place::file(&image.name)))
    }
}

fn failure(cause: impl std::fmt::Display) -> Errors {
    let error = Diagnostic::error(format!("the Word file cannot take this picture: {cause}"));
    error.hint("save it again as PNG or JPEG").into()
}

fn raster(image: &Image) -> Result<Picture> {
    let reader = image::ImageReader::new(Cursor::new(&image.bytes[..])).with_guessed_format();
    let (width, height) = reader
        .map_err(failure)?
        .into_dimensions()
        .map_err(failure)?;
    let mut raster = (image.format, image.bytes.to_vec());
    // Only the newest Word shows WebP.
    if image.format == "webp" {
        raster = ("png", Vec::new());
        let pixels = image::load_from_memory(&image.bytes).map_err(failure)?;
        pixels
            .write_to(Cursor::new(&mut raster.1), image::ImageFormat::Png)
            .map_err(failure)?;
    }
    let size = [width, height].map(|side| f64::from(side.max(1)) * POINTS_PER_PIXEL);
    Ok(Picture {
        size,
        raster,
        svg: None,
    })
}

impl Picture {
    /// Adds its files. `width` is in points, and no other drawing has this `id`.
    pub fn run(
        &self,
        alt: &str,
        width: f64,
        id: usize,
        package: &mut Package,
        links: &mut Links,
    ) -> String {
        let mut link = |extension: &str, kind: &str, bytes: &[u8]| {
            let name = format!("media/{}.{extension}", &digest(bytes)[..16]);
            package.0.insert(
                format!("word/{name}"),
                (format!("image/{kind}"), bytes.to_vec()),
            );
            links.add("image", &name)
        };
        let raster = link(self.raster.0, self.raster.0, &self.raster.1);
        let vector = self.svg.as_ref().map(|svg| {
            format!(
                "<a:extLst><a:ext uri=\"{{96DAC541-7B7A-43D3-8B79-37D633B846F1}}\"><asvg:svgBlip \
                 xmlns:asvg=\"http://schemas.microsoft.com/office/drawing/2016/SVG/main\" r:embed=\"{}\"/></a:ext></a:extLst>",
                link("svg", "svg+xml", svg)
            )
        });
        let [x, y] = [width, width * self.size[1] / self.size[0]]
            .map(|side| (side * EMU_PER_POINT).round() as u64);
        let (alt, vector) = (escape::markup(alt), vector.unwrap_or_default());
        format!(
            "<w:r><w:drawing><wp:inline distT=\"0\" distB=\"0\" distL=\"0\" distR=\"0\"><wp:extent cx=\"{x}\" cy=\"{y}\"/><wp:docPr id=\"{id}\" name=\"Picture {id}\" descr=\"{alt}\"/>\
             <a:graphic xmlns:a=\"http://schemas.openxmlformats.org/drawingml/2006/main\">\
             <a:graphicData uri=\"http://schemas.openxmlformats.org/drawingml/2006/picture\">\
             <pic:pic xmlns:pic=\"http://schemas.openxmlformats.org/drawingml/2006/picture\">\
             <pic:nvPicPr><pic:cNvPr id=\"0\" name=\"Picture {id}\"/><pic:cNvPicPr/></pic:nvPicPr>\
             <pic:blipFill><a:blip r:embed=\"{raster}\">{vector}</a:blip><a:stretch><a:fillRect/></a:stretch></pic:blipFill>\
             <pic:spPr><a:xfrm><a:off x=\"0\" y=\"0\"/><a:ext cx=\"{x}\" cy=\"{y}\"/></a:xfrm>\
             <a:prstGeom prst=\"rect\"><a:avLst/></a:prstGeom></pic:spPr>\
             </pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>"
        )
    }
}
