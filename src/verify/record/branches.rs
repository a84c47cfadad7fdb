//! The branches that an edition prints, which a lock of format 1 is compared with.

use std::collections::BTreeMap;

use super::hashes::place;
use crate::document::TakenBranch;
use crate::verify::lock;

pub fn of(taken: &[TakenBranch]) -> Vec<lock::Branch> {
    let mut distinct: BTreeMap<_, lock::Branch> = BTreeMap::new();
    for branch in taken {
        let key = (
            &branch.condition,
            &branch.opening.file.name,
            branch.opening.range.start,
        );
        distinct
            .entry(key)
            .or_insert_with(|| uncounted(branch))
            .times += 1;
    }
    distinct.into_values().collect()
}

fn uncounted(branch: &TakenBranch) -> lock::Branch {
    lock::Branch {
        condition: branch.condition.clone(),
        opening: first_words(branch.opening.text()),
        times: 0,
        section: branch.section.clone(),
        at: place(&branch.opening),
    }
}

fn first_words(text: &str) -> String {
    // Enough to recognise a passage by.
    const WORDS: usize = 8;
    // Comments and blocks are not published, and begin with one of these.
    let published = text.split(['<', '[', '`', '~']).next().unwrap_or_default();
    let mut words = published.split_whitespace();
    let start = words.by_ref().take(WORDS).collect::<Vec<_>>().join(" ");
    if words.next().is_some() {
        start + " …"
    } else {
        start
    }
}
