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

/// What styles leave out by their own rules, as chemistry does the titles of articles.
/// Most give the day of access for a web page, not its year.
const OWN_RULES: [(&str, &str); 18] = [
    ("american-chemical-society", "2024"),
    ("american-physics-society", "2024"),
    ("american-physiological-society", "in press"),
    ("american-society-for-microbiology", "Black"),
    ("angewandte-chemie", "A chapter, A talk on funnels, A page"),
    ("copernicus", "Xi, 2024"),
    ("council-of-science-editors-author-date", "Waiting times"),
    ("future-medicine", "Maps of disease"),
    ("future-science", "2011, 2012, 2020"),
    ("institute-of-electrical-and-electronics-engineers", "2024"),
    ("multidisciplinary-digital-publishing-institute", "2024"),
    ("nature", "Black"),
    (
        "royal-society-of-chemistry",
        "Falls in care homes, A chapter, A talk on funnels, Maps of disease, A page, 2024, Not yet out, in press",
    ),
    ("sage-vancouver", "2021, in press"),
    ("sist02", "2024, Black"),
    ("springer-lecture-notes-in-computer-science", "2024"),
    ("springer-mathphys", "2024"),
    ("the-institution-of-engineering-and-technology", "2024"),
];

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
        follows_space: false,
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
        Document::default()
            .plain(&[cited.words.clone(), cited.note.clone(), entry.collect()].concat())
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
        let own = OWN_RULES
            .iter()
            .find(|(name, _)| style.names().contains(name));
        let left_out = Vec::from_iter(own.iter().flat_map(|(_, parts)| parts.split(", ")));
        let texts = printed(rules(style), &works.map(|work| work.0));
        for ((key, author, title, year), text) in works.iter().zip(texts) {
            let lacking = [author, title, year].into_iter().filter(|part| {
                !left_out.contains(part) && !text.to_lowercase().contains(&part.to_lowercase())
            });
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
