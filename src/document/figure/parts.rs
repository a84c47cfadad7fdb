//! The figures of several blocks as one, each under a letter.

use std::sync::Arc;

use crate::blocks::api::{Finished, Input};
use crate::diagnostic::Result;
use crate::document::composer::Composer;
use crate::document::model::{Inline, Shown};
use crate::document::subject::{Placement, Subject};
use crate::exhibit::figure::{Figure, Part};
use crate::exhibit::{Body, Exhibit};
use crate::locale::Text;
use crate::options::Options;

/// More cannot be read on a page.
const MOST_PARTS: usize = 12;

/// The blocks and exhibits that `result` sets together; none unless it is a `figures` block.
pub fn parts_of(result: &Finished) -> Vec<(String, Option<String>)> {
    let parts =
        entries(result).map(|(_, source, entry)| (source.block.name.clone(), entry.get("show")));
    parts.collect()
}

/// Each part's letter, block and keys.
fn entries(result: &Finished) -> impl Iterator<Item = (char, &Arc<Finished>, &Options)> {
    let is_of_parts = result.block.kind.input == Input::Figures;
    let entries = result
        .block
        .options
        .records("of")
        .iter()
        .filter(move |_| is_of_parts);
    ('a'..='z').zip(entries).filter_map(|(letter, (_, entry))| {
        let name: &str = entry.get("block")?;
        let mut inputs = result.inputs.iter();
        Some((
            letter,
            inputs.find(|own| own.block.name.eq_ignore_ascii_case(name))?,
            entry,
        ))
    })
}

fn placement<'a>(source: &'a Arc<Finished>, entry: &'a Options) -> Placement<'a> {
    Placement {
        result: source,
        exhibit: entry.get("show").or(source.block.usual_exhibit()),
        groups: vec![0],
        settings: Vec::new(),
        is_call: false,
    }
}

impl Composer<'_> {
    /// `options` are those of `result`, with their labels printed.
    pub fn lettered(&mut self, result: &Finished, options: &Options) -> Result<Exhibit> {
        let printed = options.records("of");
        if !(2..=MOST_PARTS).contains(&printed.len()) {
            let error = options.error("of", format!("a figure has 2 to {MOST_PARTS} parts"));
            return Err(error.hint("name the block of each").into());
        }
        let (mut parts, mut notes) = (Vec::new(), Vec::new());
        for ((letter, source, _), (_, entry)) in entries(result).zip(printed) {
            let (part, own) = self.part(letter, &placement(source, entry), entry)?;
            notes.extend(
                own.into_iter()
                    .map(|note| Text::Joined(vec![format!("({letter}) ").into(), note])),
            );
            parts.push(part);
        }
        let title = Text::list(parts.iter().map(|part| part.heading.clone()));
        let figure = Figure::Parts(parts, options.need("across")?);
        Ok(Exhibit {
            notes,
            ..Exhibit::figure(title, figure)
        })
    }

    /// With the notes of its method.
    fn part(
        &mut self,
        letter: char,
        placement: &Placement<'_>,
        entry: &Options,
    ) -> Result<(Part, Vec<Text>)> {
        let (source, block) = (placement.result, &placement.result.block);
        let is_single = source.groups.len() == 1 && source.groups[0].fitted;
        let built = match is_single && block.kind.input != Input::Figures {
            true => self
                .build_exhibits(placement, &[0])
                .map_err(|own| own.or_at(entry.span("block")))?
                .pop(),
            false => None,
        };
        let Some((
            group,
            Exhibit {
                title,
                body: Body::Figure(mut figure),
                notes,
            },
        )) = built
        else {
            let error = entry.error(
                "block",
                format!("block `{}` gives no single figure", block.name),
            );
            return Err(error
                .hint("name one of its figures in `show`; a block with `by` gives several")
                .into());
        };
        let heading = match (entry.get("heading"), placement.key("caption")) {
            (Some(heading), _) => heading,
            (None, Some(caption)) => {
                self.label_text(&block.options.span("caption").holding(caption), &group.key)
            }
            (None, None) => self.report.locale.text(&title),
        };
        let subject = Subject {
            block: &block.name,
            key: &group.key,
            layout: &self.layout_of(placement, false)?,
        };
        let mut highlight = self.highlight(block);
        let height = self.dress(&mut figure, &subject, &mut highlight)?;
        self.errors.push(highlight.warnings());
        let part = Part {
            letter,
            heading,
            figure: *figure,
            height,
        };
        Ok((part, notes))
    }

    /// The notes that the author wrote for the parts of `result`.
    pub fn notes_of_parts(&mut self, result: &Finished) -> Vec<Vec<Inline>> {
        let mut notes = Vec::new();
        for (letter, source, entry) in entries(result) {
            if let Some(note) = placement(source, entry).key("note") {
                let lines = self.note_lines(&source.block.options.span("note").holding(note), &[]);
                let mark = Inline::text(format!("({letter}) "));
                notes.extend(lines.into_iter().map(|line| [mark.clone(), line].concat()));
            }
        }
        notes
    }

    /// `@fig-BLOCK` leads to a part as "Figure 2b", unless the block has a figure of its own.
    pub fn offer_parts(&mut self, result: &Finished, whole: &Shown) {
        let Some(name) = &whole.name else { return };
        for (letter, source, _) in entries(result) {
            let (label, name) = (
                format!("fig-{}", source.block.name),
                format!("{name}{letter}"),
            );
            self.labels
                .fall_back(&label, &whole.anchor, Inline::text(name));
        }
    }
}
