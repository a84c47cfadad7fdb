use hayagriva::archive::ArchivedStyle;
use hayagriva::citationberg::{IndependentStyle, Style};

use super::library::Library;
use super::style::{CitationStyle, locales};
use super::typeset::in_style;
use super::{Citation, Cited, Form};
use crate::diagnostic::SourceFile;
use crate::document::Document;
use crate::locale::Locale;

const LIBRARY: &str = include_str!("../../../tests/references/library.bib");

fn rules(style: ArchivedStyle) -> IndependentStyle {
    match style.get() {
        Style::Independent(rules) => rules,
        Style::Dependent(_) => panic!("{style:?}"),
    }
}

/// For each key, its citation and its entry.
fn printed(rules: IndependentStyle, keys: &[&str]) -> Vec<String> {
    let (source, locale) = (SourceFile::new("a.bib", LIBRARY), Locale::default());
    let citations = Vec::from_iter(keys.iter().map(|key| Citation {
        works: vec![Cited::new(key, Form::Whole)],
        span: source.line(1),
    }));
    let style = CitationStyle::new(rules, locales(&locale));
    let set = in_style(
        &citations,
        &Library::new(&[source]).unwrap(),
        &style,
        &locale,
    )
    .unwrap();
    let texts = keys.iter().zip(&set.citations).map(|(key, cited)| {
        let entry = set
            .works
            .iter()
            .filter(|(own, _)| own == key)
            .flat_map(|(_, words)| words.clone());
        Document::default().plain(&[cited.concat(), entry.collect()].concat())
    });
    texts.collect()
}

#[test]
fn no_built_in_style_drops_an_author_a_title_or_a_year() {
    let works = [
        ("article", "Alpha", "Falls in care homes", "2019"),
        ("book", "Delta", "Counting the sick", "2011"),
        ("edited", "Black", "Registers in practice", "2012"),
        ("incollection", "White", "A chapter", "2015"),
        ("inproceedings", "Iota", "A talk on funnels", "2016"),
        ("phd", "Mu", "Maps of disease", "2001"),
        ("report", "Grey", "Annual report", "2020"),
        ("misc", "Health Office", "A page", "2021"),
        ("online", "Xi", "Waiting times", "2024"),
        ("inpress", "Gamma", "Not yet out", "in press"),
    ];
    let mut faults = Vec::new();
    for &style in ArchivedStyle::all() {
        let texts = printed(rules(style), &works.map(|work| work.0));
        for ((key, author, title, year), text) in works.iter().zip(texts) {
            let lacking = [author, title, year]
                .into_iter()
                .filter(|part| !text.to_lowercase().contains(&part.to_lowercase()));
            faults.extend(
                lacking.map(|part| format!("{} {key} lacks {part}: {text}", style.names()[0])),
            );
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn every_built_in_work_can_be_read_and_has_a_key_of_its_own() {
    let library = Library::new(&[]).unwrap();
    let entries = include_str!("../../../references/methods.bib")
        .matches("\n@")
        .count()
        + 1;
    assert_eq!(library.keys().len(), entries);
    let texts = printed(
        rules(ArchivedStyle::AmericanPsychologicalAssociation),
        &library.keys(),
    );
    assert!(
        texts
            .iter()
            .all(|text| !text.contains(['\\', '{']) && !text.contains("n.d."))
    );
}
