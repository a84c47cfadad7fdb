//! All that a template gives: styles, pages, headers and footers.

use super::numbering::Numbering;
use super::package::{Links, Package};
use super::pictures::Painter;
use super::section::Section;
use super::styles::{self, Styles};
use super::xml;
use crate::book::Book;
use crate::diagnostic::Result;
use crate::document::Document;
use crate::render::templates::Templates;

/// In points, as in the PDF.
const LOGO_HEIGHT: f64 = 28.0;

pub struct Look {
    /// The parts that go into the file as they are.
    pub package: Package,
    /// From the text to those.
    pub links: Links,
    pub styles: Styles,
    pub numbering: Numbering,
    pub section: Section,
    /// Whether left and right pages have headers of their own.
    pub has_facing_pages: bool,
}

impl Look {
    pub fn built_in(book: &Book, document: &Document, painter: &Painter) -> Result<Self> {
        let (mut package, mut links) = (Package::default(), Links::default());
        let page = xml::field("PAGE", "", "1");
        let footer = format!(
            "<w:p><w:pPr>{}</w:pPr>{page}</w:p>",
            xml::setting("pStyle", "Footer")
        );
        package.add("footer1.xml", "footer", xml::part("ftr", &footer));
        let mut settings = format!(
            "<w:footerReference w:type=\"default\" r:id=\"{}\"/>",
            links.add("footer", "footer1.xml")
        );
        if let Some(logo) = Templates::logo(book)? {
            let (picture, mut own) = (painter.picture(&logo)?, Links::default());
            let width = LOGO_HEIGHT * picture.size[0] / picture.size[1];
            let drawing = picture.run(&logo.alt, width, 1, &mut package, &mut own);
            let header = format!(
                "<w:p><w:pPr>{}</w:pPr>{drawing}</w:p>",
                xml::setting("pStyle", "Header")
            );
            package.add("header1.xml", "header", xml::part("hdr", &header));
            package.add_links("word/header1.xml", &own);
            let id = links.add("header", "header1.xml");
            for kind in ["default", "first"] {
                settings += &format!("<w:headerReference w:type=\"{kind}\" r:id=\"{id}\"/>");
            }
        }
        let (width, height) = if document.paper == "letter" {
            (12_240, 15_840)
        } else {
            (11_906, 16_838)
        };
        settings += &format!(
            "<w:pgSz w:w=\"{width}\" w:h=\"{height}\"/><w:pgMar w:top=\"1560\" w:right=\"1418\" w:bottom=\"1360\" \
             w:left=\"1418\" w:header=\"680\" w:footer=\"680\" w:gutter=\"0\"/>{}",
            if document.has_title_page {
                "<w:titlePg/>"
            } else {
                ""
            }
        );
        let section = xml::part("sectPr", &settings);
        let [section, styles] = [&section, styles::BUILT_IN]
            .map(|text| roxmltree::Document::parse(text).expect("our own XML is tested"));
        Ok(Self {
            package,
            links,
            styles: Styles::new(&styles, &document.locale.tag()),
            numbering: Numbering::new(None),
            section: Section::read(section.root_element(), &mut |id| Some(id.to_owned())),
            has_facing_pages: false,
        })
    }
}
