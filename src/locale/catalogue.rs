//! The translations in `locales/`, embedded in the binary.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::Deserialize;

use super::Language;

const FILES: [&str; 6] = [
    include_str!("../../locales/common.toml"),
    include_str!("../../locales/figures.toml"),
    include_str!("../../locales/atlas.toml"),
    include_str!("../../locales/risk.toml"),
    include_str!("../../locales/bayes.toml"),
    include_str!("../../locales/outbreak.toml"),
];

#[derive(Clone, Copy)]
pub enum Section {
    Column,
    Term,
    Phrase,
}

type Entries = BTreeMap<String, [String; 5]>;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Catalogue {
    column: Entries,
    term: Entries,
    phrase: Entries,
}

static CATALOGUES: LazyLock<Vec<Catalogue>> = LazyLock::new(|| {
    FILES
        .iter()
        .map(|file| toml::from_str(file).expect("the embedded translations are tested"))
        .collect()
});

impl Catalogue {
    fn section(&self, section: Section) -> &Entries {
        match section {
            Section::Column => &self.column,
            Section::Term => &self.term,
            Section::Phrase => &self.phrase,
        }
    }
}

pub fn find(section: Section, key: &str, language: Language) -> Option<&'static str> {
    let wordings = CATALOGUES
        .iter()
        .find_map(|catalogue| catalogue.section(section).get(key))?;
    Some(&wordings[language as usize])
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn entries(section: Section) -> impl Iterator<Item = (&'static String, &'static [String; 5])> {
        CATALOGUES
            .iter()
            .flat_map(move |catalogue| catalogue.section(section))
    }

    #[test]
    fn translations_have_the_same_gaps() {
        let gaps = |wording: &'static String| -> BTreeSet<&str> {
            wording
                .split('{')
                .skip(1)
                .filter_map(|piece| Some(piece.split_once('}')?.0))
                .collect()
        };
        for (key, wordings) in entries(Section::Phrase) {
            assert!(
                wordings
                    .iter()
                    .all(|wording| gaps(wording) == gaps(&wordings[0])),
                "{key}"
            );
        }
    }

    #[test]
    fn no_key_is_defined_twice() {
        for section in [Section::Column, Section::Term, Section::Phrase] {
            let mut seen = BTreeSet::new();
            let twice: Vec<_> = entries(section)
                .map(|(key, _)| key)
                .filter(|key| !seen.insert(*key))
                .collect();
            assert!(twice.is_empty(), "{twice:?}");
        }
    }

    #[test]
    fn every_phrase_named_in_the_code_exists() {
        let sources = walkdir::WalkDir::new(concat!(env!("CARGO_MANIFEST_DIR"), "/src"));
        for file in sources
            .into_iter()
            .flatten()
            .filter(|entry| entry.file_type().is_file())
        {
            let code = std::fs::read_to_string(file.path()).unwrap();
            for (key, _) in code
                .split(concat!("phrase", "(\""))
                .skip(1)
                .filter_map(|rest| rest.split_once('"'))
            {
                assert!(
                    find(Section::Phrase, key, Language::English).is_some(),
                    "{key} in {file:?}"
                );
            }
        }
    }
}
