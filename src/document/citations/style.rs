//! A citation style, with the words of its language.

use hayagriva::archive::{ArchivedStyle, LOCALES};
use hayagriva::citationberg::taxonomy::{NumberVariable, OtherTerm, Term};
use hayagriva::citationberg::{
    self, Collapse, IndependentStyle, LocaleCode, StyleClass, TermForm, VerticalAlign,
};

use super::letters::{Letters, Look};
use super::repairs;
use crate::book::{Files, folder_of};
use crate::diagnostic::Result;
use crate::document::model::Style;
use crate::locale::Locale;
use crate::source::Report;

pub struct CitationStyle {
    /// Without the brackets around a citation.
    pub rules: IndependentStyle,
    brackets: [String; 2],
    /// Whether its list has "p." also for several pages.
    pub has_plain_page_label: bool,
    pub language: LocaleCode,
    pub locales: Vec<citationberg::Locale>,
}

impl CitationStyle {
    pub fn of(report: &Report, files: &Files) -> Result<Self> {
        let (rules, locales) = rayon::join(|| rules(report, files), || locales(&report.locale));
        Ok(Self::new(rules?, locales))
    }

    pub fn new(mut rules: IndependentStyle, locales: Vec<citationberg::Locale>) -> Self {
        let layout = &mut rules.citation.layout;
        let brackets =
            [&mut layout.prefix, &mut layout.suffix].map(|own| own.take().unwrap_or_default());
        let has_plain_page_label = repairs::repair(&mut rules);
        let language = locales.first().and_then(|first| first.lang.clone());
        let language = language.unwrap_or_else(LocaleCode::en_us);
        // hayagriva would prefer the usual words of en-GB to the style's own for `en`.
        for own in rules.locale.iter_mut().filter_map(|own| own.lang.as_mut()) {
            if language.0.split('-').next() == Some(&own.0) {
                own.clone_from(&language);
            }
        }
        Self {
            rules,
            brackets,
            has_plain_page_label,
            language,
            locales,
        }
    }

    pub fn has_notes(&self) -> bool {
        self.rules.settings.class == StyleClass::Note
    }

    pub fn is_raised(&self) -> bool {
        self.rules.citation.layout.vertical_align == Some(VerticalAlign::Sup)
    }

    /// Whether 4, 5 and 6 become 4–6.
    pub fn has_ranges(&self) -> bool {
        self.rules.citation.collapse == Some(Collapse::CitationNumber)
    }

    /// Whether a point or a comma goes before a closing quotation mark, as in America.
    pub fn has_points_in_quotes(&self) -> bool {
        let own = self
            .rules
            .locale
            .iter()
            .filter(|own| own.lang.as_ref().is_none_or(|own| *own == self.language));
        let mut options = own
            .chain(&self.locales)
            .filter_map(|own| own.style_options?.punctuation_in_quote);
        options.next().unwrap_or(false)
    }

    pub fn prints_locators(&self) -> bool {
        let mut elements = self.rules.citation.layout.elements.iter();
        elements.any(|own| {
            own.find_variable_element(NumberVariable::Locator.into(), &self.rules.macros)
                .is_some()
        })
    }

    /// That of the words and signs in a citation.
    pub fn look(&self) -> Look {
        match self.is_raised() {
            true => Look::default().with(Style::Superscript),
            false => Look::default(),
        }
    }

    pub fn delimiter(&self) -> &str {
        self.rules
            .citation
            .layout
            .delimiter
            .as_deref()
            .unwrap_or(" ")
    }

    /// Between two years of one author.
    pub fn group_delimiter(&self) -> Option<&str> {
        let citation = &self.rules.citation;
        let has_groups = citation
            .collapse
            .is_some_and(|own| own != Collapse::CitationNumber);
        has_groups.then(|| citation.cite_group_delimiter.as_deref().unwrap_or(", "))
    }

    /// A style of labels such as [AB19] has no list of its own, and gets that of APA.
    pub fn borrowed_list(&self) -> Option<Self> {
        let is_lacking = self.rules.bibliography.is_none() && !self.has_notes();
        match is_lacking.then(|| ArchivedStyle::AmericanPsychologicalAssociation.get())? {
            citationberg::Style::Independent(rules) => Some(Self::new(rules, self.locales.clone())),
            citationberg::Style::Dependent(_) => None,
        }
    }

    pub fn in_brackets(&self, inner: Letters) -> Letters {
        let mut letters = Letters::default();
        if !inner.0.is_empty() {
            let has_point = inner.text().trim_end_matches(['”', '’']).ends_with('.');
            letters.push(&self.brackets[0], &self.look());
            letters.append(inner);
            if !(has_point && self.brackets[1] == ".") {
                letters.push(&self.brackets[1], &self.look());
            }
        }
        letters
    }

    pub fn word(&self, term: OtherTerm) -> &str {
        let mut found = self
            .locales
            .iter()
            .filter_map(|own| own.term(Term::Other(term), TermForm::Long));
        found.find_map(|own| own.single()).unwrap_or_default()
    }
}

fn rules(report: &Report, files: &Files) -> Result<IndependentStyle> {
    let settings = report.settings_for("csl");
    let name = settings.get("csl").unwrap_or("apa");
    let span = settings.span("csl");
    if name.ends_with(".csl") {
        let source = files
            .find(folder_of(&span.file.name), name)
            .map_err(|errors| errors.or_at(span))?
            .source()?;
        return IndependentStyle::from_xml(&source.text).map_err(|fault| {
            let error = settings.error("csl", format!("cannot read the style `{name}`: {fault}"));
            error.hint("it must be an independent CSL 1.0 style").into()
        });
    }
    match ArchivedStyle::by_name(name).map(ArchivedStyle::get) {
        Some(citationberg::Style::Independent(style)) => Ok(style),
        _ => {
            let names = ArchivedStyle::all().iter().flat_map(|style| style.names());
            Err(settings
                .error("csl", format!("unknown citation style `{name}`"))
                .suggest(name, names)
                .into())
        }
    }
}

/// The nearest first. Decoding all of CSL's languages would take longer than the rest of a small report.
pub fn locales(locale: &Locale) -> Vec<citationberg::Locale> {
    let main = match locale.code() {
        "en" => Some("en-GB".to_owned()),
        "no" => Some("nb-NO".to_owned()),
        code => {
            let usual = LocaleCode(code.to_owned()).fallback();
            Some(usual.map_or_else(|| code.to_owned(), |usual| usual.0))
        }
    };
    let regional = locale.region.as_ref().map(|_| locale.tag());
    let tags = regional.into_iter().chain(main).chain(["en-US".to_owned()]);
    tags.filter_map(|tag| decoded_locale(&tag)).collect()
}

fn decoded_locale(tag: &str) -> Option<citationberg::Locale> {
    let candidates = LOCALES
        .iter()
        .filter(|bytes| memchr::memmem::find(bytes, tag.as_bytes()).is_some());
    let mut decoded = candidates
        .filter_map(|bytes| ciborium::from_reader::<citationberg::Locale, _>(*bytes).ok());
    decoded.find(|found| found.lang.as_ref().is_some_and(|code| code.0 == tag))
}
