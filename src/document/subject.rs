//! An exhibit that the author has asked for, and the keys that apply to it.

use std::sync::Arc;

use crate::blocks::api::{Finished, View};
use crate::blocks::kind_named;
use crate::diagnostic::Result;
use crate::exhibit::Body;
use crate::options::Options;
use crate::table::Column;

pub struct Placement<'a> {
    pub result: &'a Arc<Finished>,
    pub exhibit: Option<&'a str>,
    pub groups: Vec<usize>,
    /// What a call of `show` says, which goes before the block's keys.
    pub settings: Vec<(&'a str, String)>,
    pub is_call: bool,
}

/// One table or figure while it is laid out.
pub struct Subject<'a> {
    pub block: &'a str,
    /// The values of its `by` group.
    pub key: &'a [Column],
    pub layout: &'a Options,
}

impl Placement<'_> {
    pub fn setting(&self, key: &str) -> Option<&str> {
        self.settings
            .iter()
            .find(|(name, _)| *name == key)
            .map(|(_, value)| value.as_str())
    }

    /// The block's caption, note and alternative text are those of its usual exhibit.
    pub fn is_usual(&self) -> bool {
        self.exhibit == self.result.block.usual_exhibit()
    }

    pub fn key(&self, key: &str) -> Option<&str> {
        self.result
            .block
            .options
            .get(key)
            .filter(|_| self.is_usual())
    }

    /// Whether the caption tells the groups apart by itself.
    pub fn names_its_group(&self) -> bool {
        let caption = self
            .setting("caption")
            .or(self.key("caption"))
            .unwrap_or_default();
        (self.setting("caption").is_some() && self.groups.len() == 1)
            || self
                .result
                .by()
                .iter()
                .any(|column| inserts(caption, &column.name))
    }

    /// The keys of layout belong to the usual exhibit. If that is a figure, those of tables belong to any table, and
    /// the other way round.
    pub fn layout(&self, is_table: bool) -> Result<Options> {
        let block = &self.result.block;
        let has_keys = block.layout.given_keys().next().is_some();
        if has_keys && !self.is_usual() && self.is_usual_a_table() == Some(is_table) {
            return Options::check(&[], [], &block.head);
        }
        Ok(block.layout.clone())
    }

    fn is_usual_a_table(&self) -> Option<bool> {
        let block = &self.result.block;
        let fitted = self.result.groups.iter().position(|group| group.fitted)?;
        let view = View::unprotected(self.result, fitted);
        let usual = kind_named(block.kind.name)?.exhibit(&view, block.usual_exhibit());
        Some(matches!(usual.ok()?.body, Body::Table(_)))
    }
}

/// Whether a `{{ … }}` in `caption` opens with `name`.
fn inserts(caption: &str, name: &str) -> bool {
    caption
        .split("{{")
        .skip(1)
        .any(|rest| rest.trim_start().starts_with(name))
}
