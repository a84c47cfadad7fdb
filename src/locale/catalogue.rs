//! The file of a language: how it writes numbers, and its words.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use serde::Deserialize;

/// English comes first.
pub const BUILT_IN: [(&str, &str); 6] = [
    ("en", include_str!("../../locales/en.toml")),
    ("de", include_str!("../../locales/de.toml")),
    ("es", include_str!("../../locales/es.toml")),
    ("fr", include_str!("../../locales/fr.toml")),
    ("it", include_str!("../../locales/it.toml")),
    ("nl", include_str!("../../locales/nl.toml")),
];

#[derive(Clone, Copy)]
pub enum Section {
    Column,
    Term,
    Phrase,
}

impl Section {
    pub const ALL: [Self; 3] = [Self::Column, Self::Term, Self::Phrase];

    pub fn name(self) -> &'static str {
        ["column", "term", "phrase"][self as usize]
    }
}

type Entries = BTreeMap<String, String>;

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Catalogue {
    pub writing: Writing,
    /// What differs in some countries.
    pub region: BTreeMap<String, Writing>,
    column: Entries,
    term: Entries,
    phrase: Entries,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Writing {
    pub decimal_mark: Option<char>,
    pub thousands_mark: Option<char>,
    /// With the space before it.
    pub percent_sign: Option<String>,
    pub quotation_marks: Option<[String; 2]>,
}

impl Writing {
    pub fn or(self, other: &Self) -> Self {
        Self {
            decimal_mark: self.decimal_mark.or(other.decimal_mark),
            thousands_mark: self.thousands_mark.or(other.thousands_mark),
            percent_sign: self.percent_sign.or_else(|| other.percent_sign.clone()),
            quotation_marks: self
                .quotation_marks
                .or_else(|| other.quotation_marks.clone()),
        }
    }
}

pub fn built_in(code: &str) -> Option<Arc<Catalogue>> {
    let index = BUILT_IN.iter().position(|(known, _)| *known == code)?;
    Some(parsed(index))
}

pub fn english() -> Arc<Catalogue> {
    parsed(0)
}

fn parsed(index: usize) -> Arc<Catalogue> {
    static PARSED: [OnceLock<Arc<Catalogue>>; BUILT_IN.len()] = [const { OnceLock::new() }; _];
    Arc::clone(PARSED[index].get_or_init(|| {
        toml::from_str(BUILT_IN[index].1).expect("the embedded translations are tested")
    }))
}

impl Catalogue {
    pub fn section(&self, section: Section) -> &Entries {
        match section {
            Section::Column => &self.column,
            Section::Term => &self.term,
            Section::Phrase => &self.phrase,
        }
    }
}

/// The names in braces.
pub fn gaps(wording: &str) -> BTreeSet<&str> {
    let opened = wording.split('{').skip(1);
    opened
        .map(|piece| piece.split('}').next().unwrap_or_default())
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn translations_have_the_keys_and_gaps_of_english() {
        let english = english();
        for (code, _) in BUILT_IN {
            let language = built_in(code).unwrap();
            assert!(language.writing.decimal_mark.is_some(), "{code}");
            for section in Section::ALL {
                let (translated, english) = (language.section(section), english.section(section));
                assert!(translated.keys().eq(english.keys()), "{code}");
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
                assert!(english().phrase.contains_key(key), "{key} in {file:?}");
            }
        }
    }
}
