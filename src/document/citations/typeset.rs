//! Sets the citations and the list of works.

use std::collections::BTreeMap;

use hayagriva::citationberg::json::Item;
use hayagriva::citationberg::taxonomy::OtherTerm;
use hayagriva::{
    BibliographyDriver, BibliographyRequest, CitationItem, CitationRequest, ElemChild, ElemMeta,
    LocatorPayload, Rendered, SpecificLocator,
};

use super::cite::{Citation, Cited, Form};
use super::letters::Letters;
use super::library::Library;
use super::locator;
use super::names::ET_AL;
use super::reference::Reference;
use super::style::CitationStyle;
use crate::book::Files;
use crate::diagnostic::{Errors, Result};
use crate::document::model::Inline;
use crate::locale::Locale;
use crate::source::Report;

#[derive(Default)]
pub struct Typeset {
    /// For each citation, its words in the text and those that the style wants in a footnote.
    pub citations: Vec<[Vec<Inline>; 2]>,
    /// The key and the entry of each work.
    pub works: Vec<(String, Vec<Inline>)>,
}

struct Setter<'a> {
    style: &'a CitationStyle,
    references: BTreeMap<&'a str, Reference>,
    prints_locators: bool,
}

pub fn typeset(citations: &[Citation], report: &Report, files: &Files) -> Result<Typeset> {
    let library = Library::of(report, files)?;
    if citations.is_empty() && !report.settings_for("csl").given("csl") {
        return Ok(Typeset::default());
    }
    in_style(
        citations,
        &library,
        &CitationStyle::of(report, files)?,
        &report.locale,
    )
}

pub fn in_style(
    citations: &[Citation],
    library: &Library,
    style: &CitationStyle,
    locale: &Locale,
) -> Result<Typeset> {
    let (mut references, mut errors) = (BTreeMap::new(), Errors::default());
    for citation in citations {
        for key in citation.works.iter().map(|cited| cited.key.as_str()) {
            if !references.contains_key(key) {
                let found = errors.keep(library.reference(key, &citation.span, locale));
                references.extend(found.map(|reference| (key, reference)));
            }
        }
    }
    errors.finish()?;
    let setter = Setter {
        style,
        references,
        prints_locators: style.prints_locators(),
    };
    Ok(setter.set(citations))
}

impl Setter<'_> {
    fn set(&self, citations: &[Citation]) -> Typeset {
        let mut rendered = self.render(&[], citations);
        // The letters of 2023a and 2023b go by the first citation, and must go by the list.
        let twins = self.twins(&rendered);
        if !twins.is_empty() {
            rendered = self.render(&twins, citations);
        }
        let mut runs = rendered
            .citations
            .into_iter()
            .skip(twins.len())
            .map(|own| own.citation.0);
        let mut typeset = Typeset::default();
        for citation in citations {
            typeset
                .citations
                .push(self.citation(citation, &mut runs).map(|own| own.inlines()));
        }
        for item in rendered
            .bibliography
            .into_iter()
            .flat_map(|list| list.items)
        {
            let mut letters = Letters::rendered(item.first_field.as_slice());
            letters.append(Letters::plain(" "));
            letters.append(Letters::rendered(&item.content.0));
            let entry = self.finished(letters, &[Cited::new(&item.key, Form::Whole)]);
            typeset.works.push((item.key, entry.inlines()));
        }
        typeset
    }

    /// `first` are cited before all others.
    fn render(&self, first: &[Cited], citations: &[Citation]) -> Rendered {
        let (style, mut driver) = (self.style, BibliographyDriver::new());
        let of_citations = citations
            .iter()
            .zip(1..)
            .flat_map(|(own, note)| self.runs(own).map(move |run| (run, note)));
        for (run, note) in first.chunks(1).map(|run| (run, 0)).chain(of_citations) {
            let items = run.iter().map(|cited| self.item(cited)).collect();
            let language = Some(style.language.clone());
            driver.citation(CitationRequest::new(
                items,
                &style.rules,
                language,
                &style.locales,
                Some(note),
            ));
        }
        let language = Some(style.language.clone());
        driver.finish(BibliographyRequest::new(
            &style.rules,
            language,
            &style.locales,
        ))
    }

    fn item<'a>(&'a self, cited: &'a Cited) -> CitationItem<'a, Item> {
        let place = locator::split(&cited.suffix).filter(|_| self.prints_locators);
        let place =
            place.map(|(kind, numbers, _)| SpecificLocator(kind, LocatorPayload::Str(numbers)));
        CitationItem::with_locator(&self.references[cited.key.as_str()].item, place)
    }

    /// What follows a work, apart from the page that the style prints.
    fn words_after<'a>(&self, cited: &'a Cited) -> &'a str {
        let place = locator::split(&cited.suffix).filter(|_| self.prints_locators);
        place.map_or(&cited.suffix, |(.., rest)| rest)
    }

    /// The works that the style may sort and join. Words of the author's part them.
    fn runs<'a>(&'a self, citation: &'a Citation) -> impl Iterator<Item = &'a [Cited]> {
        let is_plain = |own: &Cited| {
            own.form == Form::Whole && own.prefix.is_empty() && self.words_after(own).is_empty()
        };
        citation
            .works
            .chunk_by(move |a, b| is_plain(a) && is_plain(b))
    }

    /// The works that have the first author and the year of another, in the order of the list.
    fn twins(&self, rendered: &Rendered) -> Vec<Cited> {
        let listed = rendered.bibliography.iter().flat_map(|list| &list.items);
        let mut alike = BTreeMap::<_, Vec<Cited>>::new();
        for item in listed.filter(|_| self.style.rules.citation.disambiguate_add_year_suffix) {
            let work = &self.references[item.key.as_str()];
            let likeness = (work.family_names().into_iter().next(), work.year());
            alike
                .entry(likeness)
                .or_default()
                .push(Cited::new(&item.key, Form::Whole));
        }
        alike
            .into_values()
            .filter(|works| works.len() > 1)
            .flatten()
            .collect()
    }

    /// Its words in the text, and in a footnote. `rendered` gives its runs.
    fn citation(
        &self,
        citation: &Citation,
        rendered: &mut impl Iterator<Item = Vec<ElemChild>>,
    ) -> [Letters; 2] {
        let (style, mut inner, mut author) = (self.style, Letters::default(), Letters::default());
        for (run, mut children) in self.runs(citation).zip(rendered) {
            let (first, last) = (&run[0], &run[run.len() - 1]);
            let is_in_note = first.form == Form::Narrative && style.has_notes();
            let names =
                (first.form != Form::Whole && !is_in_note).then(|| take_names(&mut children));
            if first.form == Form::Narrative {
                let names = names.flatten().unwrap_or_else(|| self.short_names(first));
                author = self.finished(names, run);
            }
            let words = self
                .finished(Letters::rendered(&children), run)
                .trimmed(",:");
            if !inner.0.is_empty() {
                inner.push(style.delimiter(), &style.look());
            }
            if !first.prefix.is_empty() {
                inner.push(&format!("{} ", first.prefix), &style.look());
            }
            inner.append(words);
            inner.push(self.words_after(last), &style.look());
        }
        let cited = style.in_brackets(inner.trimmed(","));
        if style.has_notes() {
            return [author, cited];
        }
        author.append(Letters::plain(if style.is_raised() { "" } else { " " }));
        author.append(cited);
        [author.trimmed(""), Letters::default()]
    }

    /// For a style whose citations have no names.
    fn short_names(&self, cited: &Cited) -> Letters {
        let [and, others] = [OtherTerm::And, OtherTerm::EtAl].map(|term| self.style.word(term));
        Letters::plain(
            &match &self.references[cited.key.as_str()].family_names()[..] {
                [first, second] => format!("{first} {and} {second}"),
                [first, _, ..] => format!("{first} {others}"),
                alone => alone.concat(),
            },
        )
    }

    /// Mends "& et al.", the "(2020,)" of a date without a month, and line breaks after "p.".
    fn finished(&self, mut letters: Letters, works: &[Cited]) -> Letters {
        for cited in works {
            self.references[cited.key.as_str()].restore(&mut letters);
        }
        for and in ["&", self.style.word(OtherTerm::And)] {
            letters.replace(&format!(" {and} {ET_AL}"), &format!(" {ET_AL}"));
        }
        letters.replace(",)", ")");
        letters.bind_pages();
        letters.trimmed("")
    }
}

fn take_names(children: &mut Vec<ElemChild>) -> Option<Letters> {
    for (index, child) in children.iter_mut().enumerate() {
        let ElemChild::Elem(element) = child else {
            continue;
        };
        if matches!(element.meta, Some(ElemMeta::Names(_)))
            && !Letters::rendered(&element.children.0).0.is_empty()
        {
            return Some(Letters::rendered(&[children.remove(index)]));
        }
        if let Some(names) = take_names(&mut element.children.0) {
            return Some(names);
        }
    }
    None
}
