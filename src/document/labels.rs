//! Anchors, numbers, and the labels that references lead to.

use std::collections::{BTreeMap, BTreeSet};

use unicode_normalization::UnicodeNormalization;

use super::model::{Inline, Target};
use crate::diagnostic::{Diagnostic, Errors, Result, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Series {
    Figure,
    Table,
    Equation,
}

impl Series {
    pub fn prefix(self) -> &'static str {
        ["fig", "tbl", "eq"][self as usize]
    }
}

/// Whether `@word` means a label rather than a cited work.
pub fn is_label(word: &str) -> bool {
    ["fig-", "tbl-", "sec-", "eq-"]
        .iter()
        .any(|prefix| word.starts_with(prefix))
}

#[derive(Default)]
pub struct Labels {
    pub targets: BTreeMap<String, Target>,
    fallbacks: BTreeMap<String, Target>,
    anchors: BTreeSet<String>,
    /// How often each anchor has been asked for.
    repeats: BTreeMap<String, usize>,
    counts: [usize; 3],
    pub sections: Sections,
    wanted: Vec<(String, Span)>,
}

/// Counts the headings.
#[derive(Default)]
pub struct Sections {
    /// The number of the last one, level by level.
    last: Vec<usize>,
    in_appendix: bool,
}

impl Sections {
    /// The number of the next heading. From the first appendix on, chapters have letters.
    pub fn next(&mut self, level: usize, is_appendix: bool) -> String {
        if is_appendix && !self.in_appendix {
            (self.last, self.in_appendix) = (Vec::new(), true);
        }
        self.last.resize(level, 0);
        self.last[level - 1] += 1;
        let mut parts: Vec<String> = self.last.iter().map(usize::to_string).collect();
        if self.in_appendix
            && let chapter @ 1..=26 = self.last[0]
        {
            parts[0] = char::from(b'A' + chapter as u8 - 1).to_string();
        }
        parts.join(".")
    }
}

impl Labels {
    /// An anchor like `wanted` that nothing else has. It is safe in a URL, a file name and a Typst label.
    pub fn anchor(&mut self, wanted: &str) -> String {
        // Leaves room for endings within the 255 bytes that file systems allow a name.
        const LONGEST_ANCHOR: usize = 100;
        let letters = wanted
            .nfd()
            .filter(|c| !unicode_normalization::char::is_combining_mark(*c))
            .collect::<String>();
        let words = letters
            .split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
            .filter(|word| !word.is_empty());
        let mut slug = words.collect::<Vec<_>>().join("-").to_lowercase();
        slug.truncate(LONGEST_ANCHOR);
        let repeats = self.repeats.entry(slug.clone()).or_default();
        loop {
            *repeats += 1;
            let anchor = if *repeats == 1 && !slug.is_empty() {
                slug.clone()
            } else {
                format!("{slug}-{repeats}")
            };
            if self.anchors.insert(anchor.clone()) {
                return anchor;
            }
        }
    }

    pub fn next_number(&mut self, series: Series) -> usize {
        self.counts[series as usize] += 1;
        self.counts[series as usize]
    }

    /// A label that the author chose.
    pub fn define(
        &mut self,
        label: &str,
        anchor: &str,
        name: Vec<Inline>,
        span: &Span,
    ) -> Result<()> {
        if self.targets.contains_key(label) {
            let error = Diagnostic::error(format!("the label `{label}` is used twice"))
                .at(&span.narrowed_to(label));
            return Err(error
                .hint("give each section, figure, table and equation a label of its own")
                .into());
        }
        self.offer(label, anchor, name);
        Ok(())
    }

    /// A label that goes to the first who offers it.
    pub fn offer(&mut self, label: &str, anchor: &str, name: Vec<Inline>) {
        self.targets
            .entry(label.to_owned())
            .or_insert_with(|| Target {
                anchor: anchor.to_owned(),
                name,
            });
    }

    /// A label that holds only if nothing has taken it by the end.
    pub fn fall_back(&mut self, label: &str, anchor: &str, name: Vec<Inline>) {
        self.fallbacks
            .entry(label.to_owned())
            .or_insert_with(|| Target {
                anchor: anchor.to_owned(),
                name,
            });
    }

    pub fn want(&mut self, label: &str, span: Span) {
        self.wanted.push((label.to_owned(), span));
    }

    /// An error for each reference that leads nowhere, unless `is_excused` says that an earlier one explains it.
    pub fn check(&mut self, blocks: &[&str], is_excused: impl Fn(&str) -> bool) -> Result<()> {
        for (label, target) in std::mem::take(&mut self.fallbacks) {
            self.targets.entry(label).or_insert(target);
        }
        let mut errors = Errors::default();
        for (label, span) in self
            .wanted
            .iter()
            .filter(|(label, _)| !self.targets.contains_key(label) && !is_excused(label))
        {
            let error = Diagnostic::error(format!("nothing has the label `{label}`")).at(span);
            let name = label.split_once('-').map_or("", |(_, name)| name);
            let other = ["fig", "tbl"]
                .iter()
                .map(|prefix| format!("{prefix}-{name}"))
                .find(|l| self.targets.contains_key(l));
            errors.push(match other {
                Some(other) => error.hint(format!("did you mean `{other}`?")),
                None if blocks.contains(&name) => error.hint(format!(
                    "give block `{name}` a `caption`, so that it is shown and numbered"
                )),
                None => error
                    .hint("label a heading as in `# Methods {#sec-methods}`")
                    .suggest(label, self.targets.keys().filter(|l| is_label(l))),
            });
        }
        errors.finish()
    }
}
