//! A citation style, with the words of its language.

use hayagriva::archive::{ArchivedStyle, LOCALES};
use hayagriva::citationberg::taxonomy::{NumberVariable, OtherTerm, Term};
use hayagriva::citationberg::{
    self, IndependentStyle, LayoutRenderingElement as Element, LocaleCode, Name, NamesChild,
    StyleClass, TermForm, VerticalAlign,
};

use super::letters::{Letters, Look};
use crate::book::{Files, folder_of};
use crate::diagnostic::Result;
use crate::document::model::Style;
use crate::locale::Locale;
use crate::source::Report;

pub struct CitationStyle {
    /// Without the brackets around a citation.
    pub rules: IndependentStyle,
    brackets: [String; 2],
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
        let of_macros = rules.macros.iter_mut().map(|own| &mut own.children);
        let of_list = rules
            .bibliography
            .iter_mut()
            .map(|own| &mut own.layout.elements);
        for elements in of_macros.chain(of_list).chain([&mut layout.elements]) {
            spell_out_names(elements, false);
        }
        let language = locales.first().and_then(|first| first.lang.clone());
        Self {
            rules,
            brackets,
            language: language.unwrap_or_else(LocaleCode::en_us),
            locales,
        }
    }

    pub fn has_notes(&self) -> bool {
        self.rules.settings.class == StyleClass::Note
    }

    pub fn is_raised(&self) -> bool {
        self.rules.citation.layout.vertical_align == Some(VerticalAlign::Sup)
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

/// hayagriva takes names without a `<name/>` for empty, and so drops the authors in styles such as Vancouver. Those in
/// a substitute have their parent's.
fn spell_out_names(elements: &mut [Element], is_substitute: bool) {
    for element in elements {
        match element {
            Element::Names(names) => {
                if names.name().is_none() && !(is_substitute && names.children.is_empty()) {
                    names.children.insert(0, NamesChild::Name(Name::default()));
                }
                for child in &mut names.children {
                    if let NamesChild::Substitute(substitute) = child {
                        spell_out_names(&mut substitute.children, true);
                    }
                }
            }
            Element::Group(group) => spell_out_names(&mut group.children, false),
            Element::Choose(choice) => {
                let branches = choice.else_if.iter_mut().chain([&mut choice.if_]);
                let last = choice.otherwise.iter_mut().map(|own| &mut own.children);
                for children in branches.map(|own| &mut own.children).chain(last) {
                    spell_out_names(children, false);
                }
            }
            _ => {}
        }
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
