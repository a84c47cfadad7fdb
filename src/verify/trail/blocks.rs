//! A block in a trail: its keys and its method.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::part::Part;
use crate::blocks::api::{Finished, View};
use crate::blocks::kind_named;
use crate::document::numbers_in;
use crate::locale::{Locale, Text};
use crate::run::Computed;
use crate::table::Column;

pub struct BlockParts<'a> {
    computed: &'a Computed,
    locale: &'a Locale,
    /// By block, by group, and by whether it stands before the number's own.
    known: BTreeMap<(String, Option<usize>, bool), Rc<Part>>,
}

impl<'a> BlockParts<'a> {
    pub fn new(computed: &'a Computed, locale: &'a Locale) -> Self {
        Self {
            computed,
            locale,
            known: BTreeMap::new(),
        }
    }

    /// The method is that of the first group that agrees with `key`.
    pub fn part(&mut self, result: &Finished, key: &[Column], is_earlier: bool) -> Rc<Part> {
        let group = result
            .groups_for(key)
            .into_iter()
            .find(|&own| result.groups[own].fitted);
        let id = (result.block.name.clone(), group, is_earlier);
        if let Some(known) = self.known.get(&id) {
            return Rc::clone(known);
        }
        let (block, locale) = (&result.block, self.locale);
        let title = if is_earlier {
            Text::phrase("trail-earlier-block")
        } else {
            Text::phrase("trail-block")
        };
        let mut part = Part::titled(locale.text(&title.with("name", block.name.as_str())));
        part.add(locale.phrase("revision-where"), format!("{:?}", block.head));
        if let Some(group) = group {
            part.add(locale.phrase("trail-method"), self.method(result, group));
        }
        part.code = format!("{}\n{}", block.head.text(), block.body.text());
        Rc::clone(self.known.entry(id).or_insert(part.into()))
    }

    fn method(&self, result: &Finished, group: usize) -> String {
        let (protection, label) = (&self.computed.protection, result.groups[group].label());
        let method = kind_named(result.block.kind.name).and_then(|kind| kind.method);
        let Some((method, done)) = method.zip(self.computed.get(&result.block.name)) else {
            return String::new();
        };
        let sentences =
            method(&View::published(&done.result, group, protection)).unwrap_or_default();
        let sentences = Vec::from_iter(
            sentences
                .iter()
                .map(|own| self.locale.text(&own.text) + "."),
        );
        let mut text = sentences.join(" ");
        // The hidden cells were chosen for the numbers that the report prints, and these may be further ones.
        if protection.is_on() {
            for number in numbers_in(&text).into_iter().rev() {
                text.replace_range(number, "…");
            }
        }
        if label.is_empty() || text.is_empty() {
            text
        } else {
            format!("{label}: {text}")
        }
    }
}
