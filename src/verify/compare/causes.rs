//! Which inputs differ between two editions, among those that a value depends on.

use std::collections::BTreeSet;

use super::change::Cause;
use super::editions::Editions;
use crate::blocks::api::Input;
use crate::blocks::kind_named;
use crate::run::WITHHELD;
use crate::verify::lock::{Block, Reads, Report};

/// What a value, a passage or a column is known to depend on. The blocks have their new names.
#[derive(Default)]
pub struct Basis {
    pub blocks: BTreeSet<String>,
    pub reads: Reads,
    /// Any parameter among them counts.
    pub names: BTreeSet<String>,
}

impl Editions<'_> {
    /// What has changed upstream. The search stops at a block that gives what it gave, and passes over columns that are
    /// not read.
    pub fn causes(&self, basis: &Basis) -> Vec<Cause> {
        self.upstream(basis, self.have_passages())
    }

    /// The same, for something that is known to have changed. Lineage does not see everything: not the outlines of
    /// areas, the order of rows, or a column that a condition in the text has read. So the search widens until it finds
    /// something.
    pub fn likely_causes(&self, basis: &Basis) -> Vec<Cause> {
        let mut causes = self.causes(basis);
        if !has_input(&causes) {
            causes = self.upstream(basis, false);
        }
        if !has_input(&causes) {
            let names = self.with_needs(&basis.blocks, false).into_iter();
            let files = names
                .filter_map(|name| self.new.blocks.get(name))
                .flat_map(|own| &own.files);
            causes = self.or_saved_again(causes, files);
        }
        if !has_input(&causes) && basis.blocks.is_empty() {
            causes = self.or_saved_again(self.all_causes(), self.new.inputs.keys());
        }
        causes
    }

    /// All that has changed in the report's inputs.
    pub fn all_causes(&self) -> Vec<Cause> {
        let (old, new) = (self.old, self.new);
        let blocks = old
            .blocks
            .iter()
            .chain(&new.blocks)
            .filter(|(_, own)| !is_claim(own));
        let basis = Basis {
            blocks: blocks
                .map(|(name, _)| self.new_name(name).to_owned())
                .collect(),
            names: old
                .parameters
                .keys()
                .chain(new.parameters.keys())
                .cloned()
                .collect(),
            ..Basis::default()
        };
        self.upstream(&basis, false)
    }

    /// With no other input among `causes`, those of `files` that were saved anew or have no checksum are the ones.
    pub fn or_saved_again<'f>(
        &self,
        causes: Vec<Cause>,
        files: impl Iterator<Item = &'f String>,
    ) -> Vec<Cause> {
        if has_input(&causes) {
            return causes;
        }
        let is_withheld =
            |file: &String| self.new.inputs.get(file).is_some_and(|own| own == WITHHELD);
        let saved = files
            .filter(|&file| is_withheld(file) || (causes.is_empty() && self.is_saved_anew(file)));
        let saved = BTreeSet::from_iter(saved.map(|name| Cause::DataFile { name: name.clone() }));
        saved.into_iter().chain(causes).collect()
    }

    fn upstream(&self, basis: &Basis, is_exact: bool) -> Vec<Cause> {
        let (mut causes, mut parameters) = (BTreeSet::new(), BTreeSet::from_iter(&basis.names));
        for name in self.with_needs(&basis.blocks, is_exact) {
            let (before, after) = (self.old_block(name), self.new.blocks.get(name));
            if !before
                .zip(after)
                .is_some_and(|(old, new)| self.asks_the_same(old, new))
            {
                causes.insert(Cause::Block {
                    name: name.to_owned(),
                });
            }
            if let Some((before, after)) = before.zip(after)
                && !gives_the_same(before, after)
                && (!is_exact || has_changed_column(name, [before, after], &basis.reads))
            {
                let files = before
                    .files
                    .union(&after.files)
                    .filter(|own| self.is_saved_anew(own));
                causes.extend(files.map(|file| Cause::DataFile { name: file.clone() }));
            }
            parameters.extend(
                before
                    .into_iter()
                    .chain(after)
                    .flat_map(|own| &own.parameters),
            );
        }
        causes.extend(
            parameters
                .into_iter()
                .filter_map(|name| self.of_parameter(name)),
        );
        causes.extend(self.of_settings());
        causes.into_iter().collect()
    }

    /// `blocks` and all that they need. If `is_exact`, without those that give what they gave.
    fn with_needs<'n>(&'n self, blocks: &'n BTreeSet<String>, is_exact: bool) -> BTreeSet<&'n str> {
        let (mut found, mut open) = (
            BTreeSet::new(),
            Vec::from_iter(blocks.iter().map(String::as_str)),
        );
        while let Some(name) = open.pop() {
            let (before, after) = (self.old_block(name), self.new.blocks.get(name));
            let is_settled = before
                .zip(after)
                .is_some_and(|(old, new)| gives_the_same(old, new));
            if !(is_exact && is_settled) && found.insert(name) {
                let needs = before.into_iter().chain(after).flat_map(|own| &own.needs);
                open.extend(needs.map(|need| self.new_name(need)));
            }
        }
        found
    }

    fn of_parameter(&self, name: &str) -> Option<Cause> {
        let (old, new) = (parameter(self.old, name), parameter(self.new, name));
        (old != new).then(|| Cause::Parameter {
            name: name.to_owned(),
            old,
            new,
        })
    }

    fn of_settings(&self) -> Vec<Cause> {
        let (old, new, mut causes) = (self.old, self.new, Vec::new());
        for (name, is_changed) in [
            ("language", old.language != new.language),
            ("[disclosure]", old.disclosure != new.disclosure),
        ] {
            causes.extend(is_changed.then(|| Cause::Setting {
                name: name.to_owned(),
            }));
        }
        if old.yearbook != new.yearbook {
            causes.push(Cause::ToolVersion {
                old: old.yearbook.clone(),
                new: new.yearbook.clone(),
            });
        }
        causes
    }
}

/// Whether more has changed than the version of the program.
pub fn has_input(causes: &[Cause]) -> bool {
    causes
        .iter()
        .any(|cause| !matches!(cause, Cause::ToolVersion { .. }))
}

/// A claim is prose, and no number comes from it.
fn is_claim(block: &Block) -> bool {
    kind_named(&block.kind).is_some_and(|kind| kind.input == Input::Prose)
}

/// A file that was only saved again has another checksum but the same content.
fn gives_the_same(before: &Block, after: &Block) -> bool {
    !after.content.is_empty() && before.content == after.content
}

/// Among those that are read. True also where that is not known.
fn has_changed_column(block: &str, [before, after]: [&Block; 2], reads: &Reads) -> bool {
    let mut read = reads
        .iter()
        .filter_map(|own| own.strip_prefix(block)?.strip_prefix('.'));
    reads.is_empty()
        || after.columns.is_empty()
        || read.any(|name| before.columns.get(name) != after.columns.get(name))
}

fn parameter(report: &Report, name: &str) -> String {
    report
        .parameters
        .get(name)
        .map_or("–", String::as_str)
        .to_owned()
}
