//! The size, margins, headers and footers of the pages.

use super::xml::{self, MAIN, TWIPS};

pub struct Section {
    /// The elements of `w:sectPr`, each with its name.
    settings: Vec<(String, String)>,
    /// The width and the height of the paper, and of the margins on both sides together, in twips.
    paper: [f64; 2],
    margins: [f64; 2],
}

impl Section {
    /// A page break follows every section, whatever the template says.
    pub fn read(
        node: roxmltree::Node<'_, '_>,
        link: &mut dyn FnMut(&str) -> Option<String>,
    ) -> Self {
        let mut section = Self {
            settings: Vec::new(),
            paper: [11_906.0, 16_838.0],
            margins: [2880.0; 2],
        };
        for child in node
            .children()
            .filter(|own| own.tag_name().namespace() == Some(MAIN))
        {
            let (name, number) = (child.tag_name().name(), |key| {
                xml::number(child, key).unwrap_or(0.0).abs()
            });
            let mut text = node.document().input_text()[child.range()].to_owned();
            match name {
                "pgSz" if number("w") > 0.0 => section.paper = [number("w"), number("h")],
                "pgMar" => {
                    section.margins = [
                        number("left") + number("right") + number("gutter"),
                        number("top") + number("bottom"),
                    ]
                }
                "headerReference" | "footerReference" => {
                    let old = child
                        .attribute((xml::RELATIONSHIPS, "id"))
                        .unwrap_or_default();
                    let Some(new) = link(old) else { continue };
                    text = text.replace(&format!("\"{old}\""), &format!("\"{new}\""));
                }
                "type" | "printerSettings" | "sectPrChange" => continue,
                _ => {}
            }
            section.settings.push((name.to_owned(), text));
        }
        section
    }

    /// In points.
    pub fn text_size(&self, is_turned: bool) -> [f64; 2] {
        let [width, height] = self.paper;
        let paper = if is_turned {
            [height, width]
        } else {
            self.paper
        };
        [0, 1].map(|side| ((paper[side] - self.margins[side]) / TWIPS).max(72.0))
    }

    /// Only the first section has a first page of its own, and begins to count pages.
    pub fn xml(&self, is_first: bool, is_turned: bool) -> String {
        let [width, height] = self.paper;
        let size = format!("<w:pgSz w:w=\"{height}\" w:h=\"{width}\" w:orient=\"landscape\"/>");
        let mut settings = Vec::from_iter(
            self.settings
                .iter()
                .map(|(name, text)| (name.as_str(), text.as_str())),
        );
        settings.retain(|&(name, _)| is_first || !matches!(name, "titlePg" | "pgNumType"));
        if is_turned {
            settings.retain(|&(name, _)| name != "pgSz");
            let before = settings
                .iter()
                .take_while(|(name, _)| name.ends_with("Reference") || name.ends_with("notePr"));
            settings.insert(before.count(), ("pgSz", &size));
        }
        format!(
            "<w:sectPr>{}</w:sectPr>",
            String::from_iter(settings.into_iter().map(|(_, text)| text))
        )
    }
}
