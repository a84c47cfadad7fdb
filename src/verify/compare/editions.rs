//! Two editions of a report, and which of their blocks and exhibits are the same ones.

use std::collections::{BTreeMap, BTreeSet};

use super::pairing::Pairing;
use crate::run::WITHHELD;
use crate::verify::lock::{Block, COLOURS, Exhibit, Report};

/// An exhibit with its label.
pub type Labelled<'a> = (&'a String, &'a Exhibit);

pub struct Editions<'a> {
    pub old: &'a Report,
    pub new: &'a Report,
    /// The new name of each block that was renamed, by its old one.
    pub renamed: BTreeMap<&'a str, &'a str>,
    /// Old and new.
    pub exhibits: Vec<[Option<Labelled<'a>>; 2]>,
    /// Whether anything that the results depend on may have changed. If not, only the program or the author's text can
    /// have changed the pages.
    pub has_new_inputs: bool,
}

impl<'a> Editions<'a> {
    pub fn new(old: &'a Report, new: &'a Report) -> Self {
        let mut editions = Self {
            old,
            new,
            renamed: renamed(old, new),
            exhibits: Vec::new(),
            has_new_inputs: false,
        };
        editions.exhibits = editions.paired_exhibits();
        editions.has_new_inputs = editions.may_have_new_inputs();
        editions
    }

    pub fn have_passages(&self) -> bool {
        self.old.has_passages() && self.new.has_passages()
    }

    pub fn new_name<'n>(&'n self, block: &'n str) -> &'n str {
        self.renamed.get(block).copied().unwrap_or(block)
    }

    /// `name` is that in the new edition.
    pub fn old_block(&self, name: &str) -> Option<&'a Block> {
        let former = self.renamed.iter().find(|(_, new)| **new == name);
        self.old.blocks.get(former.map_or(name, |(old, _)| old))
    }

    pub fn asks_the_same(&self, before: &Block, after: &Block) -> bool {
        before.definition == after.definition
            && (before.show == after.show || !self.have_passages())
    }

    pub fn changed_settings(&self) -> Vec<String> {
        if !self.have_passages() {
            return Vec::new();
        }
        let (old, new) = (&self.old.settings, &self.new.settings);
        let names = BTreeSet::from_iter(old.keys().chain(new.keys())).into_iter();
        names
            .filter(|&name| old.get(name) != new.get(name))
            .cloned()
            .collect()
    }

    /// Whether the bytes of a file are known to differ.
    pub fn is_saved_anew(&self, file: &str) -> bool {
        match (self.old.inputs.get(file), self.new.inputs.get(file)) {
            (Some(before), Some(after)) if before == WITHHELD || after == WITHHELD => false,
            (before, after) => before != after,
        }
    }

    fn may_have_new_inputs(&self) -> bool {
        let (old, new) = (self.old, self.new);
        let has_other_block = new.blocks.iter().any(|(name, after)| {
            !self
                .old_block(name)
                .is_some_and(|before| self.asks_the_same(before, after))
        });
        has_other_block
            || old.inputs.keys().chain(new.inputs.keys()).any(|file| self.is_saved_anew(file))
            // Without checksums, what the same program prints otherwise is taken to follow the data.
            || (new.lacks_checksums() && old.yearbook == new.yearbook)
            || (&old.parameters, &old.language, &old.disclosure) != (&new.parameters, &new.language, &new.disclosure)
            || self.changed_settings().iter().any(|name| name == COLOURS)
    }

    fn paired_exhibits(&self) -> Vec<[Option<Labelled<'a>>; 2]> {
        let [old, new] = [self.old, self.new].map(|report| Vec::from_iter(&report.exhibits));
        let mut pairing = Pairing::new(&old, &new).by(|(label, _)| *label);
        if self.have_passages() {
            pairing = pairing.by_each(
                |(label, own)| Some((self.new_name(&own.block), self.old.caption_of(label))),
                |(label, own)| Some((own.block.as_str(), self.new.caption_of(label))),
            );
        }
        let pairing = pairing
            .by_each(
                |(_, own)| self.renamed.get(own.block.as_str()).copied(),
                |(_, own)| Some(own.block.as_str()),
            )
            .by_each(
                |(_, own)| rows_if_gone(own, self.new),
                |(_, own)| rows_if_gone(own, self.old),
            );
        let mut pairs = Vec::from_iter(
            pairing
                .pairs
                .iter()
                .map(|&(old, new)| [Some(*old), Some(*new)]),
        );
        pairs.extend(pairing.old.iter().map(|&old| [Some(*old), None]));
        pairs.extend(pairing.new.iter().map(|&new| [None, Some(*new)]));
        pairs.sort_by_key(|[old, new]| new.or(*old).map(|(label, _)| label));
        pairs
    }
}

/// The printed cells of an exhibit whose block the `other` edition does not have.
fn rows_if_gone(exhibit: &Exhibit, other: &Report) -> Option<Vec<String>> {
    let main = exhibit.without_curves().next();
    let cells = main.iter().flat_map(|table| table.rows.iter().flatten());
    (!other.blocks.contains_key(&exhibit.block)).then(|| cells.map(|cell| cell.printed()).collect())
}

/// A block that is gone and one that is new are the same if they ask for the same, give the same, or are of one kind
/// and read the same blocks.
fn renamed<'a>(old: &'a Report, new: &'a Report) -> BTreeMap<&'a str, &'a str> {
    let [old, new] = [old, new].map(|report| Vec::from_iter(&report.blocks));
    let mut pairing = Pairing::new(&old, &new)
        .by(|(name, _)| *name)
        .by(|(_, block)| &block.definition)
        .by_each(results_of, results_of);
    loop {
        let pairs = pairing.pairs.iter();
        let mut names =
            BTreeMap::from_iter(pairs.map(|(old, new)| (old.0.as_str(), new.0.as_str())));
        pairing = pairing.by_each(
            |(_, block)| inputs_of(block, |need| names.get(need).copied()),
            |(_, block)| inputs_of(block, Some),
        );
        if pairing.pairs.len() == names.len() {
            names.retain(|old, new| old != new);
            return names;
        }
    }
}

/// Its kind and the blocks that it needs, if it needs any and all have a new name.
fn inputs_of<'a>(
    block: &'a Block,
    new_name: impl Fn(&'a str) -> Option<&'a str>,
) -> Option<(&'a str, BTreeSet<&'a str>)> {
    let needs: BTreeSet<_> = block
        .needs
        .iter()
        .map(|need| new_name(need))
        .collect::<Option<_>>()?;
    (!needs.is_empty()).then_some((&block.kind, needs))
}

fn results_of<'a>((_, block): &(&String, &'a Block)) -> Option<(&'a String, &'a String)> {
    (!block.content.is_empty()).then_some((&block.kind, &block.content))
}
