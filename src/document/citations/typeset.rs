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

const SIGNS: [(&str, &str); 7] = [
    (",)", ")"),
    (" ;", ";"),
    (";.", "."),
    ("?.", "?"),
    ("!.", "!"),
    ("?,”", "?”"),
    ("?”.", "?”"),
];

#[derive(Default)]
pub struct Typeset {
    pub citations: Vec<SetCitation>,
    /// The key and the entry of each work.
    pub works: Vec<(String, Vec<Inline>)>,
}

pub struct SetCitation {
    /// Before it.
    pub has_space: bool,
    pub words: Vec<Inline>,
    /// What the style wants in a footnote.
    pub note: Vec<Inline>,
}

struct Setter<'a> {
    style: &'a CitationStyle,
    /// Another style for the list, if this one has none.
    borrowed: Option<CitationStyle>,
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
        borrowed: style.borrowed_list(),
        references,
        prints_locators: style.prints_locators(),
    };
    Ok(setter.set(citations))
}

impl Setter<'_> {
    fn set(&self, citations: &[Citation]) -> Typeset {
        let mut rendered = self.render(&[], citations);
        let listed = rendered.bibliography.iter().flat_map(|list| &list.items);
        let listed = Vec::from_iter(listed.map(|item| item.key.clone()));
        // The letters of 2023a and 2023b go by the first citation, and must go by the list.
        let twins = self.twins(&listed);
        let citations = &Vec::from_iter(citations.iter().map(|own| self.sorted(own, &listed)));
        if !twins.is_empty() || citations.iter().any(|own| self.runs(own).count() > 1) {
            rendered = self.render(&twins, citations);
        }
        let mut runs = rendered
            .citations
            .into_iter()
            .skip(twins.len())
            .map(|own| own.citation.0);
        let mut typeset = Typeset::default();
        for citation in citations {
            typeset.citations.push(self.citation(citation, &mut runs));
        }
        for item in rendered
            .bibliography
            .into_iter()
            .flat_map(|list| list.items)
        {
            let mut letters = Letters::rendered(item.first_field.as_slice());
            if self.borrowed.is_some() {
                let label = self.references[item.key.as_str()]
                    .item
                    .0
                    .get("citation-label")
                    .and_then(|own| own.to_str());
                letters = self
                    .style
                    .in_brackets(Letters::plain(&label.unwrap_or_default()));
            }
            letters.append(Letters::plain(" "));
            letters.append(Letters::rendered(&item.content.0));
            if self.style.has_plain_page_label {
                letters.replace(" pp. ", " p. ");
            }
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
        let rules = &self.borrowed.as_ref().unwrap_or(style).rules;
        driver.finish(BibliographyRequest::new(rules, language, &style.locales))
    }

    fn item<'a>(&'a self, cited: &'a Cited) -> CitationItem<'a, Item> {
        let place = locator::split(&cited.suffix).filter(|_| self.prints_locators);
        let place =
            place.map(|(kind, numbers, _)| SpecificLocator(kind, LocatorPayload::Str(numbers)));
        CitationItem::with_locator(&self.references[cited.key.as_str()].item, place)
    }

    /// What follows a work, apart from the page that the style prints.
    fn words_after(&self, cited: &Cited) -> String {
        match locator::split(&cited.suffix) {
            Some((.., rest)) if self.prints_locators => rest.to_owned(),
            // Among the numbers of works, that of a page needs brackets.
            Some((.., rest)) => {
                let place =
                    cited.suffix[..cited.suffix.len() - rest.len()].trim_start_matches([',', ' ']);
                format!(" [{place}]{rest}")
            }
            None => cited.suffix.clone(),
        }
    }

    /// The works that the style may sort and join. Words of the author's part them, and no range may hold a page.
    fn runs<'a>(&'a self, citation: &'a Citation) -> impl Iterator<Item = &'a [Cited]> {
        let is_plain = |own: &Cited| {
            let has_words = !own.prefix.is_empty() || !self.words_after(own).is_empty();
            own.form == Form::Whole
                && !has_words
                && (own.suffix.is_empty() || !self.style.has_ranges())
        };
        citation
            .works
            .chunk_by(move |a, b| is_plain(a) && is_plain(b))
    }

    /// The style sorts only within a run. Words before a work fix the order, as in Pandoc.
    fn sorted(&self, citation: &Citation, listed: &[String]) -> Citation {
        let mut sorted = citation.clone();
        let is_free = citation
            .works
            .iter()
            .all(|own| own.form == Form::Whole && own.prefix.is_empty());
        if is_free && self.style.rules.citation.sort.is_some() && self.runs(citation).count() > 1 {
            sorted
                .works
                .sort_by_key(|own| listed.iter().position(|key| *key == own.key));
        }
        sorted
    }

    /// Of the `listed` works, those that have the first author and the year of another.
    fn twins(&self, listed: &[String]) -> Vec<Cited> {
        let mut alike = BTreeMap::<_, Vec<Cited>>::new();
        for key in listed
            .iter()
            .filter(|_| self.style.rules.citation.disambiguate_add_year_suffix)
        {
            let work = &self.references[key.as_str()];
            let likeness = (work.family_names().into_iter().next(), work.year());
            alike
                .entry(likeness)
                .or_default()
                .push(Cited::new(key, Form::Whole));
        }
        alike
            .into_values()
            .filter(|works| works.len() > 1)
            .flatten()
            .collect()
    }

    /// `rendered` gives its runs.
    fn citation(
        &self,
        citation: &Citation,
        rendered: &mut impl Iterator<Item = Vec<ElemChild>>,
    ) -> SetCitation {
        let (style, mut inner, mut author) = (self.style, Letters::default(), Letters::default());
        for (run, mut children) in self.runs(citation).zip(rendered) {
            let (first, last) = (&run[0], &run[run.len() - 1]);
            self.part_groups(&mut children);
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
            inner.push(&self.words_after(last), &style.look());
        }
        let cited = style.in_brackets(inner.trimmed(","));
        // A raised mark follows its word without a space.
        let is_attached = style.has_notes() || style.is_raised();
        let has_space = citation.follows_space && !(is_attached && author.0.is_empty());
        let (mut words, mut note) = (author, Letters::default());
        if style.has_notes() {
            note = cited;
        } else {
            words.append(Letters::plain(if is_attached { "" } else { " " }));
            words.append(cited);
        }
        SetCitation {
            has_space,
            words: words.trimmed("").inlines(),
            note: note.inlines(),
        }
    }

    /// A comma parts the years of one author, and the style's own sign the authors. hayagriva has one sign for both.
    fn part_groups(&self, works: &mut [ElemChild]) {
        let Some(within_group) = self.style.group_delimiter() else {
            return;
        };
        for at in 1..works.len() {
            if let [ElemChild::Text(sign), ElemChild::Elem(work)] = &mut works[at - 1..=at]
                && matches!(work.meta, Some(ElemMeta::Entry(_)))
            {
                let has_names = take_names(&mut work.children.0.clone()).is_some();
                if has_names {
                    self.style.delimiter()
                } else {
                    within_group
                }
                .clone_into(&mut sign.text);
            }
        }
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

    /// Mends "& et al." and the signs that hayagriva leaves beside each other.
    fn finished(&self, mut letters: Letters, works: &[Cited]) -> Letters {
        for cited in works {
            self.references[cited.key.as_str()].restore(&mut letters);
        }
        for and in ["&", self.style.word(OtherTerm::And)] {
            letters.replace(&format!(" {and} {ET_AL}"), &format!(" {ET_AL}"));
        }
        for (wrong, right) in SIGNS {
            letters.replace(wrong, right);
        }
        if self.style.has_points_in_quotes() {
            letters.move_points_into_quotes();
        }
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
