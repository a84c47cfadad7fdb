//! The sentences that have changed, each whole.

use std::collections::BTreeMap;

use minijinja::{Value, context};

use super::sheet::Sheet;
use crate::document::BETWEEN_CELLS;
use crate::locale::Locale;
use crate::verify::compare::{
    Change, Editions, Kind, Pair, align, changed_sentences, changed_words, is_verdict,
};
use crate::verify::lock::{Passage, Prose, Report};

pub struct Text<'a> {
    /// The sentences that now say something else, under their sections.
    pub conclusions: Vec<Value>,
    /// The others.
    pub sections: Vec<Value>,
    /// The changed values whose sentences are not known.
    pub without_sentence: Vec<&'a Change>,
}

/// A passage that has changed.
struct Revision {
    /// Its section, or its exhibit.
    place: String,
    /// Old and new. One is empty if the passage has come or gone.
    texts: [String; 2],
    is_verdict: bool,
    /// For a row of the author's own table, the headings of that.
    head: Option<String>,
}

pub fn of<'a>(
    editions: &Editions<'_>,
    changes: &[&'a Change],
    locale: &Locale,
    shows_old: bool,
) -> Text<'a> {
    let (revisions, without_sentence) = if editions.have_passages() {
        (of_passages(editions, changes), Vec::new())
    } else {
        of_values(editions.new, changes)
    };
    let (conclusions, others): (Vec<_>, Vec<_>) =
        revisions.into_iter().partition(|own| own.is_verdict);
    Text {
        conclusions: sections(&conclusions, locale, shows_old),
        sections: sections(&others, locale, shows_old),
        without_sentence,
    }
}

fn of_passages(editions: &Editions<'_>, changes: &[&Change]) -> Vec<Revision> {
    let (pairs, sections) = (
        align(editions),
        [editions.old, editions.new].map(Report::sections),
    );
    let mut indices = Vec::from_iter(changes.iter().filter_map(|change| change.pair));
    indices.sort_unstable();
    indices.dedup();
    let mut revisions = Vec::new();
    for pair in indices.into_iter().map(|index| &pairs[index]) {
        let side = usize::from(pair.new.is_some());
        let (report, index) = (
            [editions.old, editions.new][side],
            pair.indices[side].unwrap_or(0),
        );
        revisions.push(Revision {
            is_verdict: is_verdict(editions, pair),
            ..revision(report, index, &sections[side][index], texts(pair))
        });
    }
    revisions.retain(|own| own.texts[0] != own.texts[1]);
    revisions
}

fn texts(pair: &Pair<'_>) -> [String; 2] {
    [pair.old, pair.new].map(|side| side.map_or("", Passage::printed).to_owned())
}

/// A lock of format 1 has no sentences. The old values are put into those of the new edition, if that has them.
fn of_values<'a>(new: &Report, changes: &[&'a Change]) -> (Vec<Revision>, Vec<&'a Change>) {
    let (mut earlier, mut rest) = (BTreeMap::<usize, Vec<&Change>>::new(), Vec::new());
    for &change in changes.iter().filter(|own| own.exhibit.is_empty()) {
        let passage = new.passages.iter().position(|own| {
            let mut values = own.values.iter();
            values.any(|value| is_of(change, value) && own.printed().contains(&value.printed))
        });
        match passage.filter(|_| change.kind == Kind::Changed) {
            Some(index) => earlier.entry(index).or_default().push(change),
            None => rest.push(change),
        }
    }
    let (sections, mut revisions) = (new.sections(), Vec::new());
    for (index, changes) in earlier {
        let passage = &new.passages[index];
        let texts = [
            with_old_values(passage, &changes),
            passage.printed().to_owned(),
        ];
        revisions.push(revision(new, index, &sections[index], texts));
    }
    (revisions, rest)
}

fn is_of(change: &Change, value: &Prose) -> bool {
    (&change.column, &change.row, change.new.as_ref())
        == (&value.expression, &value.row, Some(&value.printed))
}

fn with_old_values(passage: &Passage, changes: &[&Change]) -> String {
    let (mut text, mut rest) = (String::new(), passage.printed());
    for value in &passage.values {
        let mut places = rest
            .match_indices(&value.printed)
            .map(|(at, own)| (&rest[..at], &rest[at + own.len()..]));
        let Some((before, after)) = places.find(|(before, after)| !is_inside_number(before, after))
        else {
            continue;
        };
        let old = changes
            .iter()
            .find(|change| is_of(change, value))
            .and_then(|own| own.old.as_ref());
        text.extend([before, old.unwrap_or(&value.printed)]);
        rest = after;
    }
    text + rest
}

fn is_inside_number(before: &str, after: &str) -> bool {
    let marks = ['.', ','];
    before.trim_end_matches(marks).ends_with(char::is_numeric)
        || after
            .trim_start_matches(marks)
            .starts_with(char::is_numeric)
}

fn revision(report: &Report, index: usize, section: &str, texts: [String; 2]) -> Revision {
    let passage = &report.passages[index];
    let name = report
        .exhibits
        .get(&passage.exhibit)
        .map(|own| own.name.as_str());
    let head = report.passages[..=index]
        .iter()
        .rfind(|own| own.form.ends_with("table head"));
    Revision {
        place: name
            .filter(|own| !own.is_empty())
            .unwrap_or(section)
            .to_owned(),
        texts,
        is_verdict: false,
        head: head
            .filter(|_| passage.form.ends_with("table row"))
            .map(|own| own.printed().to_owned()),
    }
}

fn sections(revisions: &[Revision], locale: &Locale, shows_old: bool) -> Vec<Value> {
    let mut sections = Vec::new();
    for own in revisions.chunk_by(|a, b| (&a.place, &a.head) == (&b.place, &b.head)) {
        let (mut sentences, mut table) = (Vec::new(), None);
        match &own[0].head {
            Some(head) => table = own_table(head, own, shows_old),
            None => sentences.extend(own.iter().flat_map(|own| self::sentences(own, shows_old))),
        }
        sections.push(context! {
            title => if own[0].place.is_empty() { locale.phrase("revision-opening") } else { own[0].place.clone() },
            sentences => sentences,
            table => table,
        });
    }
    sections
}

fn sentences(Revision { texts, .. }: &Revision, shows_old: bool) -> Vec<Value> {
    let [old, new] = texts.each_ref().map(|own| own.replace(BETWEEN_CELLS, ", "));
    let changed = match old.is_empty() || new.is_empty() {
        true => vec![[old, new]],
        false => changed_sentences(&old, &new),
    };
    let mut sentences = Vec::new();
    for [old, new] in &changed {
        // Nothing stands out in a sentence that has come or gone whole.
        let is_whole = old.is_empty() || new.is_empty();
        let [before, after] = changed_words(old, new).map(|words| runs(&words, is_whole));
        sentences.push(context! {
            old => if shows_old { before } else { Vec::new() },
            new => after,
        });
    }
    sentences
}

/// Neighbours that are both changed, or both not, are one run.
fn runs(words: &[(&str, bool)], is_whole: bool) -> Vec<Value> {
    let runs = words
        .chunk_by(|a, b| a.1 == b.1)
        .filter(|run| !matches!(run, [("", _)]));
    let runs = runs.map(|run| {
        context! {
            text => Vec::from_iter(run.iter().map(|(word, _)| *word)).join(" "),
            is_changed => run[0].1 && !is_whole,
        }
    });
    runs.collect()
}

fn own_table(head: &str, rows: &[Revision], shows_old: bool) -> Option<Value> {
    let [old, new] = [0, 1].map(|side| {
        let texts = rows
            .iter()
            .map(|own| &own.texts[side])
            .filter(|own| !own.is_empty());
        Sheet::printed(&cells(head), &Vec::from_iter(texts.map(|own| cells(own))))
    });
    new.changed_since(&old, shows_old)
}

fn cells(row: &str) -> Vec<String> {
    row.split(BETWEEN_CELLS).map(str::to_owned).collect()
}
