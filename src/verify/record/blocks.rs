//! What each block is, reads and gives, from which the causes of a change follow.

use std::collections::BTreeMap;

use super::hashes::{HASH_LENGTH, brief, hash};
use crate::diagnostic::Result;
use crate::document::Edition;
use crate::run::Done;
use crate::verify::lock::{Block, Passage};

pub fn of(edition: &Edition, passages: &[Passage]) -> Result<BTreeMap<String, Block>> {
    let (computed, mut blocks) = (&edition.computed, BTreeMap::new());
    let digests = computed.input_digests()?;
    for done in &computed.blocks {
        let mut block = block(done, computed.protection.is_on());
        block.checksums = block
            .files
            .iter()
            .filter_map(|name| digests.get(name))
            .cloned()
            .collect();
        block.before = position(done, passages, &edition.report.files[0].source.name);
        blocks.insert(done.result.block.name.clone(), block);
    }
    Ok(blocks)
}

/// That of the first passage which is written after the block.
fn position(done: &Done, passages: &[Passage], first_file: &str) -> usize {
    let head = &done.result.block.head;
    let file = if head.file.name == first_file {
        ""
    } else {
        &head.file.name
    };
    let later = passages
        .iter()
        .position(|own| own.file == file && own.line >= head.line());
    let last = passages
        .iter()
        .rposition(|own| own.file == file && own.line > 0);
    later
        .or(last.map(|last| last + 1))
        .unwrap_or(passages.len())
}

fn block(done: &Done, is_protected: bool) -> Block {
    let mut block = Block {
        kind: done.result.block.kind.name.to_owned(),
        definition: done.step.definition[..HASH_LENGTH].to_owned(),
        show: done.result.block.options.get("show").unwrap_or_default(),
        files: done
            .files
            .iter()
            .map(|file| file.name().to_owned())
            .collect(),
        needs: done.step.needs.iter().cloned().collect(),
        parameters: &done.step.parameters | &done.step.layout_parameters,
        ..Block::default()
    };
    // Hidden counts could be guessed from a hash of the values alone.
    if is_protected || done.result.block.is_exhibit() {
        return block;
    }
    let fingerprints = String::from_iter(done.result.tables().map(|(_, own)| own.fingerprint()));
    if !fingerprints.is_empty() {
        block.content = hash(fingerprints);
    }
    if let Some(rows) = done.result.table("rows").filter(|_| !done.files.is_empty()) {
        let columns = rows.columns().iter();
        block.columns = columns
            .map(|own| (own.name.clone(), brief(own.fingerprint())))
            .collect();
    }
    block
}
