//! The named styles. Where Pandoc has a style for the same job, its name is used, so that its templates work.

use std::collections::BTreeMap;

use roxmltree::{Document, Node};

use super::xml::{self, MAIN, is};

pub const BUILT_IN: &str = include_str!("styles.xml");

pub struct Styles {
    pub xml: String,
    /// The id in `xml` for each of ours. Word keeps a style's English name, but translates its id.
    ids: BTreeMap<String, String>,
}

impl Styles {
    /// Those of a template, with ours where it lacks one, and in this language.
    pub fn new(template: &Document<'_>, language: &str) -> Self {
        let ours = Document::parse(BUILT_IN).expect("the built-in styles are tested");
        let (known, mut ids, mut lacking) = (styles_in(template), BTreeMap::new(), Vec::new());
        for (name, id, node) in styles_in(&ours) {
            let same = known.iter().find(|own| own.0.eq_ignore_ascii_case(name));
            let is_taken = known.iter().any(|own| own.1 == id);
            let own = same.map_or_else(
                || format!("{id}{}", if is_taken { "Yearbook" } else { "" }),
                |own| own.1.to_owned(),
            );
            ids.insert(id.to_owned(), own);
            lacking.extend(same.is_none().then_some(node));
        }
        let mut styles = Self {
            xml: String::new(),
            ids,
        };
        let added = String::from_iter(lacking.into_iter().map(|node| styles.renamed(node)));
        let text = template.input_text();
        let end = text.rfind("</").unwrap_or(text.len());
        let mut edits = language_edits(template, language);
        edits.push((end..end, added));
        styles.xml = xml::edited(text, edits);
        styles
    }

    pub fn id<'a>(&'a self, ours: &'a str) -> &'a str {
        self.ids.get(ours).map_or(ours, String::as_str)
    }

    /// One of ours, with the ids of the template.
    fn renamed(&self, style: Node<'_, '_>) -> String {
        let mentions = style
            .children()
            .filter(|own| is(own, "basedOn") || is(own, "next"));
        let ids = mentions
            .filter_map(|own| own.attribute_node((MAIN, "val")))
            .chain(style.attribute_node((MAIN, "styleId")));
        let start = style.range().start;
        let edits = ids.map(|id| {
            let range = id.range_value();
            (
                range.start - start..range.end - start,
                crate::escape::markup(self.id(id.value())),
            )
        });
        xml::edited(&BUILT_IN[style.range()], edits.collect())
    }
}

/// Each with its name and its id.
fn styles_in<'a>(document: &'a Document<'a>) -> Vec<(&'a str, &'a str, Node<'a, 'a>)> {
    let styles = document
        .root_element()
        .children()
        .filter(|own| is(own, "style"));
    let named = styles.filter_map(|style| {
        let name = style
            .children()
            .find(|own| is(own, "name"))?
            .attribute((MAIN, "val"))?;
        Some((name, style.attribute((MAIN, "styleId"))?, style))
    });
    named.collect()
}

/// Word checks spelling and breaks words in the language that the styles have.
fn language_edits(styles: &Document<'_>, language: &str) -> Vec<(std::ops::Range<usize>, String)> {
    let setting = xml::setting("lang", language);
    let mut edits = Vec::from_iter(
        styles
            .descendants()
            .filter(|own| is(own, "lang"))
            .map(|own| (own.range(), setting.clone())),
    );
    let defaults = styles
        .descendants()
        .find(|own| is(own, "rPrDefault"))
        .and_then(|own| own.first_element_child());
    if let Some(last) = defaults
        .filter(|own| !own.children().any(|child| is(&child, "lang")))
        .and_then(|own| own.last_element_child())
    {
        edits.push((last.range().end..last.range().end, setting));
    }
    edits
}
