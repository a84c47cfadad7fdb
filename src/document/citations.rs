//! Citations and the list of works, set by hayagriva in a CSL style.

use std::sync::{Arc, LazyLock};

use hayagriva::archive::{ArchivedStyle, LOCALES};
use hayagriva::citationberg::taxonomy::Locator;
use hayagriva::citationberg::{
    self, FontStyle, FontWeight, IndependentStyle, LocaleCode, StyleClass, VerticalAlign,
};
use hayagriva::io::{BibLaTeXError, from_biblatex_str};
use hayagriva::{
    BibliographyDriver, BibliographyRequest, CitationItem, CitationRequest, CitePurpose, ElemChild,
    Entry, Library, LocatorPayload, SpecificLocator,
};

use super::model::{Inline, Style};
use crate::book::{Files, folder_of};
use crate::diagnostic::{Diagnostic, Errors, Result, SourceFile, Span, nearest};
use crate::locale::{Language, Locale};
use crate::math::Formula;
use crate::source::Report;

const ET_AL: &str = "et al.";

/// The works that method text cites.
static BUILT_IN: LazyLock<Library> = LazyLock::new(|| {
    from_biblatex_str(include_str!("../../references/methods.bib"))
        .expect("the built-in references are tested")
});

#[derive(Clone, Debug)]
pub struct Cited {
    pub key: String,
    /// "p. 12".
    pub locator: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// (Spiegelhalter, 2005)
    Bracketed,
    /// Spiegelhalter (2005)
    Narrative,
    /// (2005)
    YearOnly,
}

#[derive(Clone, Debug)]
pub struct Citation {
    pub works: Vec<Cited>,
    pub form: Form,
    /// "see".
    pub prefix: String,
    pub span: Span,
}

#[derive(Default)]
pub struct Typeset {
    /// The words of each citation, and whether the style wants them in a footnote.
    pub citations: Vec<(Vec<Inline>, bool)>,
    /// The key and the entry of each work.
    pub works: Vec<(String, Vec<Inline>)>,
}

pub fn typeset(citations: &[Citation], report: &Report, files: &Files) -> Result<Typeset> {
    let own = libraries(report, files)?;
    if citations.is_empty() && !report.settings_for("csl").given("csl") {
        return Ok(Typeset::default());
    }
    let (style, (code, locales)) = rayon::join(|| style(report, files), || locales(&report.locale));
    let style = style?;
    let libraries: Vec<&Library> = own.iter().chain([&*BUILT_IN]).collect();

    let mut errors = Errors::default();
    let mut driver = BibliographyDriver::new();
    for (index, citation) in citations.iter().enumerate() {
        let purpose = match citation.form {
            Form::Narrative => Some(CitePurpose::Prose),
            Form::YearOnly => Some(CitePurpose::Year),
            Form::Bracketed => None,
        };
        let mut items = Vec::new();
        for cited in &citation.works {
            if let Some(entry) = errors.keep(find_entry(&libraries, cited, &citation.span)) {
                let locator = cited.locator.as_deref().map(locator);
                items.push(CitationItem::new(entry, locator, None, false, purpose));
            }
        }
        driver.citation(CitationRequest::new(
            items,
            &style,
            Some(code.clone()),
            &locales,
            Some(index + 1),
        ));
    }
    errors.finish()?;

    let rendered = driver.finish(BibliographyRequest::new(&style, Some(code), &locales));
    let in_notes = style.settings.class == StyleClass::Note;
    let mut typeset = Typeset::default();
    for (set, citation) in rendered.citations.iter().zip(citations) {
        let words = finished(tidied(inlines(&set.citation.0)), citation);
        let is_note = in_notes && citation.form == Form::Bracketed;
        typeset.citations.push((words, is_note));
    }
    for item in rendered
        .bibliography
        .into_iter()
        .flat_map(|list| list.items)
    {
        let mut words = Vec::new();
        if let Some(label) = &item.first_field {
            words.extend(inlines_of(label));
            words.extend(Inline::text(" "));
        }
        words.extend(tidied(inlines(&item.content.0)));
        typeset.works.push((item.key, words));
    }
    Ok(typeset)
}

fn find_entry<'a>(libraries: &[&'a Library], cited: &Cited, span: &Span) -> Result<&'a Entry> {
    if let Some(entry) = libraries.iter().find_map(|library| library.get(&cited.key)) {
        return Ok(entry);
    }
    let known = libraries.iter().flat_map(|library| library.iter());
    Err(unknown(cited, span, known).into())
}

/// Adds what hayagriva leaves to its caller.
fn finished(mut words: Vec<Inline>, citation: &Citation) -> Vec<Inline> {
    let is_bracketed =
        matches!(words.first(), Some(Inline::Text(text)) if text.starts_with(['(', '[']));
    if citation.form == Form::YearOnly && !is_bracketed {
        words = [Inline::text("("), words, Inline::text(")")].concat();
    }
    if citation.prefix.is_empty() {
        return words;
    }
    match words.first_mut() {
        Some(Inline::Text(text)) if text.starts_with(['(', '[']) => {
            text.insert_str(1, &format!("{} ", citation.prefix))
        }
        _ => words.insert(0, Inline::Text(format!("{} ", citation.prefix))),
    }
    words
}

/// BibTeX ends a shortened list of authors with `and others`, which hayagriva takes for a name.
fn with_et_al(mut entry: Entry) -> Entry {
    let mut authors = entry.authors().unwrap_or_default().to_vec();
    if let Some(last) = authors.last_mut().filter(|last| last.name == "others") {
        last.name = ET_AL.to_owned();
        entry.set_authors(authors);
    }
    entry
}

/// Mends "& et al.", the "(2020,)" of a date without a month, and line breaks after "p.".
fn tidied(words: Vec<Inline>) -> Vec<Inline> {
    let mut joined: Vec<Inline> = Vec::new();
    for word in words {
        match (joined.last_mut(), word) {
            (Some(Inline::Text(earlier)), Inline::Text(text)) => earlier.push_str(&text),
            (_, word) => joined.push(word),
        }
    }
    for word in &mut joined {
        let Inline::Text(text) = word else { continue };
        for and in ["&", "and", "und", "et", "e", "en"] {
            *text = text.replace(&format!(" {and} {ET_AL}"), &format!(" {ET_AL}"));
        }
        *text = text
            .replace(",)", ")")
            .replace(" p. ", " p.\u{a0}")
            .replace(" pp. ", " pp.\u{a0}");
    }
    joined
}

fn unknown<'a>(cited: &Cited, span: &Span, known: impl Iterator<Item = &'a Entry>) -> Diagnostic {
    let hint = match nearest(&cited.key, known.map(Entry::key)) {
        Some(near) => format!("did you mean `@{near}`?"),
        None => {
            "add it to the file that `bibliography` names, or write `\\@` for a plain @".to_owned()
        }
    };
    Diagnostic::error(format!("no work has the key `{}`", cited.key))
        .at(&span.narrowed_to(&cited.key))
        .hint(hint)
}

fn locator(written: &str) -> SpecificLocator<'_> {
    let (word, rest) = written.split_at(
        written
            .find(|c: char| !c.is_alphabetic() && c != '.')
            .unwrap_or(written.len()),
    );
    let kind = match word.trim_end_matches('.').to_lowercase().as_str() {
        "" if rest.starts_with(|c: char| c.is_ascii_digit()) => Locator::Page,
        "p" | "pp" | "s" | "blz" | "pag" => Locator::Page,
        "ch" | "chap" | "kap" | "cap" => Locator::Chapter,
        _ => return SpecificLocator(Locator::Custom, LocatorPayload::Str(written)),
    };
    SpecificLocator(kind, LocatorPayload::Str(rest.trim()))
}

fn libraries(report: &Report, files: &Files) -> Result<Vec<Library>> {
    let settings = report.settings_for("bibliography");
    let span = settings.span("bibliography");
    let mut libraries = Vec::new();
    for written in settings.list("bibliography") {
        let file = files
            .find(folder_of(&span.file.name), written)
            .map_err(|errors| errors.or_at(span))?;
        libraries.push(parse_library(&file.source()?)?);
    }
    Ok(libraries)
}

fn parse_library(source: &Arc<SourceFile>) -> Result<Library> {
    match from_biblatex_str(&source.text) {
        Ok(library) => Ok(library.into_iter().map(with_et_al).collect()),
        Err(faults) => Err(Errors(
            faults
                .iter()
                .map(|fault| bibtex_error(fault, source))
                .collect(),
        )),
    }
}

fn bibtex_error(fault: &BibLaTeXError, source: &Arc<SourceFile>) -> Diagnostic {
    let (cause, range) = match fault {
        BibLaTeXError::Parse(fault) => (fault.kind.to_string(), fault.span.clone()),
        BibLaTeXError::Type(fault) => (fault.kind.to_string(), fault.span.clone()),
    };
    Diagnostic::error(format!("cannot read this BibTeX: {cause}"))
        .at(&source.span(range))
        .hint("an entry reads `@article{key, author = {…}, title = {…}, year = {…}}`")
}

fn style(report: &Report, files: &Files) -> Result<IndependentStyle> {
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

/// Decoding all of CSL's languages would take longer than the rest of a small report.
fn locales(locale: &Locale) -> (LocaleCode, Vec<citationberg::Locale>) {
    let main = match locale.language {
        Language::English => "en-GB".to_owned(),
        _ => format!("{}-{}", locale.code(), locale.code().to_uppercase()),
    };
    let regional = locale.region.as_ref().map(|_| locale.tag());
    let found: Vec<_> = regional
        .into_iter()
        .chain([main, "en-US".to_owned()])
        .filter_map(|tag| decoded_locale(&tag))
        .collect();
    (
        found
            .first()
            .and_then(|first| first.lang.clone())
            .unwrap_or_else(LocaleCode::en_us),
        found,
    )
}

fn decoded_locale(tag: &str) -> Option<citationberg::Locale> {
    let candidates = LOCALES
        .iter()
        .filter(|bytes| memchr::memmem::find(bytes, tag.as_bytes()).is_some());
    let mut decoded = candidates
        .filter_map(|bytes| ciborium::from_reader::<citationberg::Locale, _>(*bytes).ok());
    decoded.find(|found| found.lang.as_ref().is_some_and(|code| code.0 == tag))
}

fn inlines(children: &[ElemChild]) -> Vec<Inline> {
    children.iter().flat_map(inlines_of).collect()
}

fn inlines_of(child: &ElemChild) -> Vec<Inline> {
    match child {
        ElemChild::Text(text) => styled(text),
        ElemChild::Elem(element) => inlines(&element.children.0),
        ElemChild::Markup(latex) => match Formula::parse(latex) {
            Ok(formula) => vec![Inline::Math(formula)],
            Err(_) => Inline::text(latex),
        },
        ElemChild::Link { text, url } if url.starts_with("http") => {
            vec![Inline::Link(url.clone(), styled(text))]
        }
        ElemChild::Link { text, .. } => styled(text),
        ElemChild::Transparent { .. } => Vec::new(),
    }
}

fn styled(text: &hayagriva::Formatted) -> Vec<Inline> {
    let form = &text.formatting;
    let styles = [
        (form.font_style == FontStyle::Italic, Style::Emphasis),
        (form.font_weight == FontWeight::Bold, Style::Strong),
        (
            form.vertical_align == VerticalAlign::Sup,
            Style::Superscript,
        ),
        (form.vertical_align == VerticalAlign::Sub, Style::Subscript),
    ];
    let mut words = Inline::text(&text.text);
    for (applies, style) in styles {
        if applies {
            words = vec![Inline::Styled(style, words)];
        }
    }
    words
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_built_in_key_is_defined_twice() {
        let entries = include_str!("../../references/methods.bib")
            .lines()
            .filter(|line| line.starts_with('@'));
        assert_eq!(super::BUILT_IN.len(), entries.count());
    }
}
