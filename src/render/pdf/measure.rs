//! Where Typst has put each piece of the body.

use typst::foundations::Value;
use typst::introspection::{Location, MetadataElem, Tag};
use typst::layout::{Frame, FrameItem};
use typst::model::FootnoteEntry;
use typst::pdf::ArtifactElem;
use typst_layout::PagedDocument;

use super::floats::{Extent, Layout};

/// The share of the size of type that capitals take.
const CAPITAL_HEIGHT: f64 = 0.7;

#[derive(Default)]
struct Survey {
    layout: Layout,
    /// The upper and the lower edge of the text.
    edges: Vec<f64>,
    page: usize,
    piece: Option<usize>,
    /// The running heads and footnotes that are open.
    asides: Vec<Location>,
}

/// All in points, from the upper edge of the text.
pub fn measure(document: &PagedDocument, pieces: usize) -> Layout {
    let mut survey = Survey::default();
    survey.layout.extents.resize(pieces, Vec::new());
    survey.layout.pictures.resize(pieces, 0.0);
    for (page, own) in document.pages().iter().enumerate() {
        survey.page = page;
        survey.layout.footnotes.push(None);
        survey.frame(&own.frame, 0.0);
    }
    let (mut layout, edges) = (survey.layout, survey.edges);
    if let [top, bottom] = edges[..] {
        layout.height = bottom - top;
        layout
            .footnotes
            .iter_mut()
            .flatten()
            .for_each(|start| *start -= top);
        for extent in layout.extents.iter_mut().flatten() {
            (extent.top, extent.bottom) = (extent.top - top, extent.bottom - top);
        }
    }
    layout
}

impl Survey {
    fn frame(&mut self, frame: &Frame, offset: f64) {
        for (point, item) in frame.items() {
            let y = offset + point.y.to_pt();
            match item {
                FrameItem::Group(group) => self.frame(&group.frame, y),
                FrameItem::Tag(tag) => self.tag(tag, y),
                FrameItem::Text(text) => self.ink(y - CAPITAL_HEIGHT * text.size.to_pt(), y),
                FrameItem::Image(_, size, _) => {
                    self.ink(y, y + size.y.to_pt());
                    if let Some(piece) = self.piece.filter(|_| self.asides.is_empty()) {
                        self.layout.pictures[piece] =
                            self.layout.pictures[piece].max(size.y.to_pt());
                    }
                }
                _ => {}
            }
        }
    }

    fn tag(&mut self, tag: &Tag, y: f64) {
        let Tag::Start(element, _) = tag else {
            return self.asides.retain(|&open| open != tag.location());
        };
        if element.is::<FootnoteEntry>() {
            self.layout.footnotes[self.page].get_or_insert(y);
        }
        if element.is::<FootnoteEntry>() || element.is::<ArtifactElem>() {
            self.asides.push(tag.location());
        }
        let (Some(mark), Some(label)) = (element.to_packed::<MetadataElem>(), element.label())
        else {
            return;
        };
        match (label.resolve().as_str(), &mark.value) {
            ("text-edge", _) => self.edges.push(y),
            ("piece", &Value::Int(index)) => {
                self.piece = usize::try_from(index)
                    .ok()
                    .filter(|&own| own < self.layout.extents.len());
            }
            _ => {}
        }
    }

    fn ink(&mut self, top: f64, bottom: f64) {
        let Some(piece) = self.piece.filter(|_| self.asides.is_empty()) else {
            return;
        };
        let (extents, page) = (&mut self.layout.extents[piece], self.page);
        match extents.last_mut().filter(|last| last.page == page) {
            Some(last) => (last.top, last.bottom) = (last.top.min(top), last.bottom.max(bottom)),
            None => extents.push(Extent { page, top, bottom }),
        }
    }
}
