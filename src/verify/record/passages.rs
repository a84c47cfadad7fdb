//! Each passage as printed, with a digest of its source.

use std::collections::{BTreeMap, BTreeSet};

use super::hashes::{hash, reads};
use super::values;
use crate::blocks::api::{Finished, Input};
use crate::book::digest;
use crate::diagnostic::Span;
use crate::document::{self, Edition, Inline, Origin, Source, Width, Written};
use crate::source::Fence;
use crate::source::wording::{Wording, names_in_tags, short_digest};
use crate::verify::lock::{Passage, Prose, STATEMENT};

struct Recorder<'a> {
    edition: &'a Edition,
    wording: Wording,
    /// For each stretch that is printed, the index of the last passage that it has given.
    printed: BTreeMap<usize, usize>,
    /// The source of the note of each exhibit that has one, after the index of its caption.
    notes: Vec<(usize, String)>,
    passages: Vec<Passage>,
}

pub fn of(edition: &Edition) -> Vec<Passage> {
    let mut recorder = Recorder {
        edition,
        wording: Wording::new(&edition.report, |fence| words_of_claim(fence, edition)),
        printed: BTreeMap::new(),
        notes: Vec::new(),
        passages: Vec::new(),
    };
    edition
        .document
        .passages
        .iter()
        .for_each(|own| recorder.add(own));
    recorder.add_values(values::of(edition));
    recorder.with_silent_stretches()
}

fn words_of_claim(fence: &Fence, edition: &Edition) -> Option<String> {
    let block = &edition.computed.get(fence.name.text())?.result.block;
    block
        .options
        .get("says")
        .filter(|_| block.kind.input == Input::Prose)
}

impl Recorder<'_> {
    fn add(&mut self, printed: &document::Passage) {
        let document = &self.edition.document;
        let is_plain = printed
            .words
            .iter()
            .all(|word| matches!(word, Inline::Text(_)));
        let mut passage = Passage {
            form: printed.form.clone(),
            text: Some(document.in_one_style(&printed.words)),
            look: if is_plain {
                String::new()
            } else {
                hash(outline(&printed.words))
            },
            ..Passage::default()
        };
        let shown = printed.exhibit.map(|index| &document.exhibits[index]);
        let origin = shown.and_then(|own| own.origin.as_ref());
        passage.exhibit = shown.map(|own| own.anchor.clone()).unwrap_or_default();
        let labels = printed
            .footnotes
            .iter()
            .filter_map(|own| document.footnote_labels.get(own));
        passage.footnotes = labels.cloned().collect();
        match &printed.source {
            Source::Text(written) => self.trace_text(written, &mut passage),
            Source::Key(written) => {
                let text = String::from_iter(written.spans.iter().map(Span::text));
                let key = printed.form.split(',').next().unwrap_or_default();
                passage.source = vec![short_digest(&format!("{key} {text}"))];
                self.add_names(&names_in_tags(&text), &mut passage);
                written
                    .spans
                    .iter()
                    .for_each(|span| self.locate(span, &mut passage));
            }
            Source::Exhibit(key) => {
                if let Some(origin) = origin {
                    self.trace_exhibit(origin, key, &mut passage);
                }
            }
            Source::Results => {
                passage.generated = true;
                origin
                    .iter()
                    .for_each(|own| self.locate(&own.placed_at, &mut passage));
            }
            Source::Statement => {
                passage.form = format!("{STATEMENT} {}", printed.form)
                    .trim_end()
                    .to_owned()
            }
            Source::Other => {}
        }
        self.passages.push(passage);
    }

    fn trace_text(&mut self, written: &Written, passage: &mut Passage) {
        let indices = written
            .spans
            .iter()
            .flat_map(|own| self.wording.around(own));
        self.add_stretches(indices.collect(), passage);
        // A file that is included by a computed name has no stretches, and the data may pick another.
        passage.generated = written.has_method || passage.source.is_empty();
        passage.conditions = written.conditions.clone();
        if let Some(first) = written.spans.first() {
            self.locate(first, passage);
        }
    }

    fn add_stretches(&mut self, indices: BTreeSet<usize>, passage: &mut Passage) {
        for index in indices {
            let stretch = &self.wording.stretches[index];
            passage.source.push(stretch.digest.clone());
            passage.variables += &stretch.variables;
            if passage.within.is_empty() {
                passage.within = stretch.within.clone().unwrap_or_default();
            }
            self.add_names(&stretch.names, passage);
            self.printed.insert(index, self.passages.len());
        }
    }

    /// Its source is that key of the block, and the stretch of the call that shows it.
    fn trace_exhibit(&mut self, origin: &Origin, key: &str, passage: &mut Passage) {
        self.add_stretches(self.wording.around(&origin.placed_at).collect(), passage);
        let words = self.own_words(origin, key);
        passage
            .source
            .push(source_of_key(&passage.exhibit, key, &words));
        self.add_names(&names_in_tags(&words), passage);
        self.locate(&origin.placed_at, passage);
        // Without a caption of the author's, it has one of the program's.
        passage.generated = words.is_empty() && !origin.placed_at.text().contains(key);
        let note = self.own_words(origin, "note");
        if key == "caption" && !note.is_empty() {
            self.notes.push((
                self.passages.len(),
                source_of_key(&passage.exhibit, "note", &note),
            ));
        }
    }

    fn own_words(&self, origin: &Origin, key: &str) -> String {
        let done = self.edition.computed.get(&origin.block);
        done.map(|own| own_words(&own.result, key))
            .unwrap_or_default()
    }

    /// Notes the blocks, their columns and the parameters among `names`.
    fn add_names(&self, names: &BTreeSet<String>, passage: &mut Passage) {
        let (report, computed) = (&self.edition.report, &self.edition.computed);
        for result in computed
            .results()
            .filter(|own| names.contains(&own.block.name))
        {
            let columns = result.tables().flat_map(|(_, table)| table.columns());
            passage
                .reads
                .extend(reads(columns.filter(|own| names.contains(&own.name))));
            passage.blocks.insert(result.block.name.clone());
        }
        let parameters = report.parameters.keys();
        passage
            .parameters
            .extend(parameters.filter(|name| names.contains(*name)).cloned());
    }

    fn locate(&self, span: &Span, passage: &mut Passage) {
        passage.line = span.line();
        if span.file.name != self.edition.report.files[0].source.name {
            passage.file = span.file.name.clone();
        }
    }

    /// A value that no passage has printed stays with the one before it.
    fn add_values(&mut self, values: Vec<Prose>) {
        let mut owners = vec![None; values.len()];
        for (index, passage) in self.edition.document.passages.iter().enumerate() {
            owners[passage.values.clone()].fill(Some(index));
        }
        let mut last = 0;
        for (value, owner) in values.into_iter().zip(owners) {
            last = owner.unwrap_or(last);
            if let Some(passage) = self.passages.get_mut(last) {
                passage.values.push(value);
            }
        }
    }

    /// Without them, a paragraph that new data switch on would pass for one that the author has added.
    fn with_silent_stretches(mut self) -> Vec<Passage> {
        let (mut silent, mut after) = (Vec::new(), 0);
        for (index, stretch) in self.wording.stretches.iter().enumerate() {
            match self.printed.get(&index) {
                Some(&last) => after = last,
                None if stretch.can_print => {
                    let mut passage = Passage {
                        source: vec![stretch.digest.clone()],
                        variables: stretch.variables.clone(),
                        ..Passage::default()
                    };
                    self.locate(&stretch.span, &mut passage);
                    silent.push((after, passage));
                }
                None => {}
            }
        }
        let sources = BTreeSet::from_iter(self.passages.iter().flat_map(|own| &own.source));
        for (caption, source) in self.notes.iter().filter(|(_, own)| !sources.contains(own)) {
            let source = vec![source.clone()];
            silent.push((
                *caption,
                Passage {
                    source,
                    ..Passage::default()
                },
            ));
        }
        let mut all = Vec::from_iter(std::mem::take(&mut self.passages).into_iter().enumerate());
        all.extend(silent);
        all.sort_by_key(|(position, _)| *position);
        all.into_iter().map(|(_, passage)| passage).collect()
    }
}

fn source_of_key(exhibit: &str, key: &str, words: &str) -> String {
    short_digest(&format!("{exhibit} {key} {words}"))
}

/// What the author has written for `key` in a block, and in the parts of its figure.
fn own_words(result: &Finished, key: &str) -> String {
    let mut words = result.block.options.get::<String>(key).unwrap_or_default();
    if result.block.kind.input == Input::Figures {
        words.extend(result.inputs.iter().map(|part| own_words(part, key)));
    }
    words
}

/// The words with their styles. References go without their numbers, which an edit elsewhere can change.
pub fn outline(words: &[Inline]) -> String {
    words.iter().map(outline_of_one).collect()
}

fn outline_of_one(word: &Inline) -> String {
    match word {
        Inline::Text(text) | Inline::Number(_, text) => text.clone(),
        Inline::Styled(style, inner) => format!("<{} {}>", *style as u8, outline(inner)),
        Inline::Code(code) => format!("<code {code}>"),
        Inline::Math(formula) => format!("<math {}>", formula.linear()),
        Inline::Link(address, inner) => format!("<link {address} {}>", outline(inner)),
        Inline::Reference(_, own) => {
            format!("<see {}>", outline(own.as_deref().unwrap_or_default()))
        }
        Inline::Citation(_) => "<cited>".to_owned(),
        Inline::Footnote(_) => "<footnote>".to_owned(),
        Inline::Image(image) => {
            // Git may change the line ends of a drawing.
            let bytes = Vec::from_iter(image.bytes.iter().copied().filter(|&own| own != b'\r'));
            let width = match image.width {
                Some(Width::Share(share)) => format!("{share}%"),
                Some(Width::Points(points)) => format!("{points}pt"),
                None => String::new(),
            };
            format!("<picture {} {width} {}>", digest(bytes), image.alt)
        }
        Inline::Break => "<break>".to_owned(),
    }
}
