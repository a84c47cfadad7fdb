//! What readers must be told about the results that they see, and about no others.

use std::collections::{BTreeMap, BTreeSet};

use super::composer::Composer;
use super::groups::group_name;
use super::model::Node;
use crate::blocks::api::{Finished, Group, Input};
use crate::locale::Locale;
use crate::table::Column;

/// Groups that need a caution, each by its block and its index there.
type Causes<'a> = Vec<(&'a Finished, usize)>;

impl Composer<'_> {
    /// Those of this group, and of the results that it was made from.
    pub fn cautions(&self, result: &Finished, group: &Group) -> Vec<String> {
        let mut cautions = Vec::new();
        for (source, index) in causes(result, &group.key, &mut BTreeMap::new()) {
            for caution in sentences(&source.groups[index], &self.report.locale) {
                if !cautions.contains(&caution) {
                    cautions.push(caution);
                }
            }
        }
        cautions
    }

    /// The cautions of a block without an exhibit. They stay only if the text turns out to use its results.
    pub(super) fn stand_cautions(&mut self, result: &Finished) -> Vec<Node> {
        let mut nodes = Vec::new();
        for (index, group) in result.groups.iter().enumerate() {
            for caution in sentences(group, &self.report.locale) {
                nodes.push(Node::Caution(caution.clone()));
                (self.standing_cautions).push((result.block.name.clone(), index, caution));
            }
        }
        nodes
    }

    pub(super) fn drop_idle_cautions(&mut self) {
        if self.standing_cautions.is_empty() {
            return;
        }
        let read = self.prose.blocks_read();
        let mut used = BTreeSet::new();
        for result in self
            .computed
            .results()
            .filter(|own| read.contains(&own.block.name))
        {
            for (source, index) in causes(result, &[], &mut BTreeMap::new()) {
                if self.may_mention(result, &source.groups[index]) {
                    used.insert((source.block.name.as_str(), index));
                }
            }
        }
        let (kept, idle): (Vec<_>, Vec<_>) = (self.standing_cautions.iter())
            .partition(|(block, index, _)| used.contains(&(block.as_str(), *index)));
        let mut idle = BTreeSet::from_iter(idle.into_iter().map(|(.., text)| text));
        idle.retain(|&text| kept.iter().all(|(.., own)| own != text));
        remove_cautions(&mut self.document.body, &idle);
    }

    /// False if all that the text prints of `result` is from rows of other groups.
    fn may_mention(&self, result: &Finished, group: &Group) -> bool {
        let values = self.document.values.iter();
        let mut own = values
            .filter(|value| value.blocks.contains(&result.block.name))
            .peekable();
        let has_claims = (self.computed.results()).any(|own| own.block.kind.input == Input::Prose);
        let has_keys = group
            .key
            .iter()
            .all(|key| result.by().iter().any(|by| by.name == key.name));
        has_claims
            || !has_keys
            || own.peek().is_none()
            || own.any(|value| may_be_of(&value.row, group))
    }
}

/// `row` is what names the row of a value, and is empty if that stands for many.
fn may_be_of(row: &str, group: &Group) -> bool {
    let row = format!(", {row}, ");
    row == ", , " || (group.key.iter()).all(|key| row.contains(&format!(", {}, ", key.get(0))))
}

/// Those of the groups of `result` that agree with `key`, and those behind them that they have rows of.
fn causes<'a>(
    result: &'a Finished,
    key: &[Column],
    known: &mut BTreeMap<&'a str, Causes<'a>>,
) -> Causes<'a> {
    if let Some(found) = known.get(result.block.name.as_str()) {
        return found.clone();
    }
    let own =
        Vec::from_iter((0..result.groups.len()).filter(|&at| result.groups[at].agrees_with(key)));
    let needing = own
        .iter()
        .filter(|&&index| result.groups[index].needs_caution());
    let mut found = Vec::from_iter(needing.map(|&index| (result, index)));
    for input in &result.inputs {
        for (source, index) in causes(input, key, known) {
            let cause = (source.block.name.clone(), index);
            let is_left_out = !own.is_empty()
                && own
                    .iter()
                    .all(|&at| result.groups[at].left_out.contains(&cause));
            let is_known = found
                .iter()
                .any(|&(other, at)| at == index && other.block.name == cause.0);
            if !is_left_out && !is_known {
                found.push((source, index));
            }
        }
    }
    known.insert(&result.block.name, found.clone());
    found
}

fn sentences(group: &Group, locale: &Locale) -> Vec<String> {
    let prefix = if group.key.is_empty() {
        String::new()
    } else {
        format!("{}: ", group_name(group, locale))
    };
    let unfitted = (!group.fitted).then(|| locale.phrase("unfitted"));
    let cautions = group.cautions.iter().map(|caution| locale.text(caution));
    cautions
        .chain(unfitted)
        .map(|text| format!("{prefix}{text}"))
        .collect()
}

fn remove_cautions(nodes: &mut Vec<Node>, idle: &BTreeSet<&String>) {
    nodes.retain(|node| !matches!(node, Node::Caution(text) if idle.contains(text)));
    for node in nodes {
        for inner in node.children_mut() {
            remove_cautions(inner, idle);
        }
    }
}
