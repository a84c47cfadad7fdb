//! The translations in `locales/`, embedded in the binary.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use serde::Deserialize;

use super::Language;

/// In the order of [`Language`].
const FILES: [&str; 5] = [
    include_str!("../../locales/en.toml"),
    include_str!("../../locales/de.toml"),
    include_str!("../../locales/fr.toml"),
    include_str!("../../locales/it.toml"),
    include_str!("../../locales/nl.toml"),
];

#[derive(Clone, Copy)]
pub enum Section {
    Column,
    Term,
    Phrase,
}

type Entries = BTreeMap<String, String>;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Catalogue {
    column: Entries,
    term: Entries,
    phrase: Entries,
}

fn catalogue(language: usize) -> &'static Catalogue {
    static PARSED: [OnceLock<Catalogue>; 5] = [const { OnceLock::new() }; 5];
    PARSED[language].get_or_init(|| {
        toml::from_str(FILES[language]).expect("the embedded translations are tested")
    })
}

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
    catalogue(language as usize)
        .section(section)
        .get(key)
        .map(String::as_str)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn gaps(wording: &str) -> BTreeSet<&str> {
        let opened = wording.split('{').skip(1);
        opened
            .filter_map(|piece| Some(piece.split_once('}')?.0))
            .collect()
    }

    #[test]
    fn translations_have_the_keys_and_gaps_of_english() {
        for section in [Section::Column, Section::Term, Section::Phrase] {
            let english = catalogue(0).section(section);
            for language in 1..FILES.len() {
                let translated = catalogue(language).section(section);
                assert!(translated.keys().eq(english.keys()), "language {language}");
                for (key, wording) in translated {
                    assert_eq!(gaps(wording), gaps(&english[key]), "{key}");
                }
            }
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
