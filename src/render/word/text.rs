//! The state that is kept while the text is written.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::look::Look;
use super::pictures::{Painter, Picture};
use super::xml::{self, setting};
use crate::diagnostic::{Errors, Result};
use crate::document::{Content, Document, Shown};

/// Above the ids of drawings in a template's headers.
const FIRST_ID: usize = 10_000;

pub struct Text<'a> {
    pub document: &'a Document,
    pub look: Look,
    pub painter: &'a Painter,
    /// For each exhibit that is a figure, until it is placed.
    pub figures: Vec<Option<Result<Picture>>>,
    pub errors: Errors,
    /// The document's footnotes, in the order of their first mention.
    pub noted: Vec<usize>,
    /// The name of the bookmark for each anchor. Word allows only short ones.
    bookmarks: BTreeMap<String, String>,
    last_id: usize,
    pub is_first_section: bool,
    /// The anchors of the headings whose numbers Word counts.
    pub counted: Vec<&'a str>,
    pub in_link: bool,
}

impl<'a> Text<'a> {
    pub fn new(document: &'a Document, look: Look, painter: &'a Painter) -> Self {
        let painted = |shown: &Shown| match &shown.content {
            Content::Grid(_) => None,
            Content::Drawing(drawn, _) => Some(painter.drawing(drawn.svg.as_bytes())),
            Content::Image(image) => Some(painter.picture(image)),
        };
        Self {
            document,
            look,
            painter,
            figures: document.exhibits.par_iter().map(painted).collect(),
            errors: Errors::default(),
            noted: Vec::new(),
            bookmarks: BTreeMap::new(),
            last_id: FIRST_ID,
            is_first_section: true,
            counted: Vec::new(),
            in_link: false,
        }
    }

    pub fn next_id(&mut self) -> usize {
        self.last_id += 1;
        self.last_id
    }

    pub fn bookmark_name(&mut self, anchor: &str) -> String {
        let next = format!("_Ref{}", FIRST_ID + self.bookmarks.len());
        self.bookmarks
            .entry(anchor.to_owned())
            .or_insert(next)
            .clone()
    }

    pub fn bookmarked(&mut self, anchor: &str, runs: &str) -> String {
        let (id, name) = (self.next_id(), self.bookmark_name(anchor));
        format!(
            "<w:bookmarkStart w:id=\"{id}\" w:name=\"{name}\"/>{runs}<w:bookmarkEnd w:id=\"{id}\"/>"
        )
    }

    /// `properties` are those after the style, in the order that Word's schema gives.
    pub fn paragraph(&self, style: &str, properties: &str, runs: &str) -> String {
        let style = setting("pStyle", self.look.styles.id(style));
        format!("<w:p><w:pPr>{style}{properties}</w:pPr>{runs}</w:p>")
    }

    pub fn character_style(&self, style: &str) -> String {
        setting("rStyle", self.look.styles.id(style))
    }

    /// A number that Word counts in a series such as `Figure`, under a bookmark.
    pub fn counter(
        &mut self,
        anchor: &str,
        series: &str,
        properties: &str,
        number: &str,
    ) -> String {
        let field = xml::field(&format!("SEQ {series} \\* ARABIC"), properties, number);
        self.bookmarked(anchor, &field)
    }

    /// A run with the picture, no wider or taller than the text.
    pub fn place(&mut self, picture: &Picture, alt: &str, width: f64) -> String {
        /// What a caption and notes take of the page, in points.
        const WORDS: f64 = 90.0;
        let [most_width, most_height] = self.look.section.text_size(false);
        let tallest = (most_height - WORDS).max(WORDS) * picture.size[0] / picture.size[1];
        let id = self.next_id();
        picture.run(
            alt,
            width.min(most_width).min(tallest),
            id,
            &mut self.look.package,
            &mut self.look.links,
        )
    }
}
