//! A BibTeX or BibLaTeX file. An entry is parsed only when it is cited, so that a fault elsewhere does no harm.

use std::collections::BTreeMap;
use std::sync::Arc;

use biblatex::{Pair, RawBibliography, RawChunk};

use super::letters::Letters;
use super::reference::Reference;
use super::{latex, names};
use crate::diagnostic::{Diagnostic, Result, SourceFile, Span};
use crate::locale::Locale;
use crate::values::is_listed;
use crate::values::period::month;

/// The types of CSL, each with those of BibTeX. Any other is a `document`.
const TYPES: [(&str, &str); 14] = [
    ("article-journal", "article periodical"),
    (
        "book",
        "book mvbook collection mvcollection proceedings mvproceedings reference manual",
    ),
    ("chapter", "inbook incollection bookinbook suppbook"),
    ("dataset", "dataset data"),
    ("entry-encyclopedia", "inreference"),
    ("legislation", "legislation"),
    ("manuscript", "unpublished"),
    ("pamphlet", "booklet"),
    ("paper-conference", "inproceedings conference"),
    ("patent", "patent"),
    ("report", "report techreport"),
    ("software", "software"),
    ("thesis", "thesis phdthesis mastersthesis"),
    ("webpage", "online electronic www"),
];
/// The fields of CSL, each with those of BibTeX. The first that an entry has counts.
const TEXTS: [(&str, &str); 16] = [
    ("chapter-number", "chapter"),
    ("collection-title", "series"),
    ("container-title", "journaltitle journal booktitle"),
    ("container-title-short", "shortjournal"),
    ("edition", "edition"),
    ("event-place", "venue"),
    ("event-title", "eventtitle"),
    ("ISBN", "isbn"),
    ("ISSN", "issn"),
    ("note", "note addendum"),
    ("number-of-pages", "pagetotal"),
    ("PMID", "pmid"),
    ("status", "pubstate"),
    ("title-short", "shorttitle"),
    ("version", "version"),
    ("volume", "volume"),
];
const PUBLISHERS: [&str; 5] = [
    "school",
    "institution",
    "organization",
    "howpublished",
    "publisher",
];

pub struct Bibtex {
    /// By key: the type, and all of the entry.
    entries: BTreeMap<String, (String, Span)>,
    abbreviations: BTreeMap<String, String>,
}

/// In LaTeX, by their names in lower case.
struct Fields(BTreeMap<String, String>);

impl Bibtex {
    pub fn new(source: &Arc<SourceFile>) -> Self {
        let mut file = Self {
            entries: BTreeMap::new(),
            abbreviations: BTreeMap::new(),
        };
        for entry in entries(source) {
            let (kind, rest) = entry.text()[1..].split_once(['{', '(']).unwrap_or_default();
            let kind = kind.trim().to_lowercase();
            if kind == "string" {
                let pairs = RawBibliography::parse(entry.text()).map(|own| own.abbreviations);
                let fields = file.fields(&pairs.unwrap_or_default());
                file.abbreviations.extend(fields.0);
            } else if !is_listed(&kind, "comment preamble") {
                let key = rest.split([',', '\n']).find(|part| !part.trim().is_empty());
                let key = key.unwrap_or_default().trim().to_owned();
                file.entries.entry(key).or_insert((kind, entry.clone()));
            }
        }
        file
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(String::as_str)
    }

    pub fn reference(&self, key: &str, locale: &Locale) -> Result<Option<Reference>> {
        let Some((kind, entry)) = self.entries.get(key) else {
            return Ok(None);
        };
        let mut fields = self.parse(key, entry)?;
        if let Some((key, (_, parent))) = fields
            .get("crossref")
            .and_then(|key| self.entries.get_key_value(key))
        {
            for (name, value) in self.parse(key, parent)?.0 {
                let name = if name == "title" {
                    "booktitle".to_owned()
                } else {
                    name
                };
                fields.0.entry(name).or_insert(value);
            }
        }
        Ok(Some(fields.reference(key, kind, locale)))
    }

    fn parse(&self, key: &str, entry: &Span) -> Result<Fields> {
        let text = for_parser(entry.text(), key);
        let parsed = RawBibliography::parse(&text).map_err(|fault| {
            let end = text.trim_end().len();
            Diagnostic::error(format!("cannot read this BibTeX: {}", fault.kind))
                .at(&entry.part(fault.span.start.min(end)..fault.span.end.min(end)))
                .hint("an entry reads `@article{key, author = {…}, title = {…}, year = {…}}`")
        })?;
        Ok(self.fields(parsed.entries.first().map_or(&[], |entry| &entry.v.fields)))
    }

    /// An abbreviation that is not defined, such as a month, stands for itself.
    fn fields(&self, pairs: &[Pair<'_>]) -> Fields {
        let mut fields = BTreeMap::new();
        for pair in pairs {
            let chunks = pair.value.v.iter().map(|chunk| match chunk.v {
                RawChunk::Normal(text) => text,
                RawChunk::Abbreviation(name) => self
                    .abbreviations
                    .get(&name.to_lowercase())
                    .map_or(name, String::as_str),
            });
            fields.insert(pair.key.v.to_lowercase(), chunks.collect());
        }
        Fields(fields)
    }
}

/// Each begins with `@type{`, at the start of a line or after a brace, and runs to the next.
fn entries(source: &Arc<SourceFile>) -> Vec<Span> {
    let text = &source.text;
    let is_start = |&at: &usize| {
        let before = text[..at].trim_end_matches([' ', '\t', ',']);
        let after = text[at + 1..].trim_start_matches(|c: char| c.is_ascii_alphabetic());
        (before.is_empty() || before.ends_with(['\n', '}']))
            && after.trim_start().starts_with(['{', '('])
    };
    let starts = text.match_indices('@').map(|(at, _)| at).filter(is_start);
    let starts = Vec::from_iter(starts.chain([text.len()]));
    starts
        .windows(2)
        .map(|ends| source.span(ends[0]..ends[1]))
        .collect()
}

/// The entry with a plain key, braces for its brackets, and nothing after it. All stays in its place.
fn for_parser(entry: &str, key: &str) -> String {
    let open = entry.find(['{', '(']).unwrap_or(0);
    let (closing, mut depth) = (
        if entry[open..].starts_with('(') {
            ')'
        } else {
            '}'
        },
        0,
    );
    let body = entry[open + 1..].replacen(key, &"k".repeat(key.len()), 1);
    let end = body.find(|c| {
        let is_end = c == closing && depth == 0;
        depth += i32::from(c == '{') - i32::from(c == '}');
        is_end
    });
    let body = end.map_or(body.clone(), |end| format!("{}}}", &body[..end]));
    format!("{}{{{body}", &entry[..open])
}

impl Fields {
    /// The first of these fields that is not empty.
    fn get(&self, names: &str) -> Option<&str> {
        let mut values = names.split(' ').filter_map(|name| self.0.get(name));
        values
            .find(|value| !value.trim().is_empty())
            .map(|value| value.trim())
    }

    fn letters(&self, names: &str) -> Letters {
        latex::letters(self.get(names).unwrap_or_default())
    }

    fn reference(&self, key: &str, kind: &str, locale: &Locale) -> Reference {
        let known = TYPES.iter().find(|(_, kinds)| is_listed(kind, kinds));
        let csl_kind = known.map_or("document", |(own, _)| own);
        let mut work = Reference::new(key, csl_kind);
        for (field, names) in TEXTS {
            work.set(field, self.letters(names));
        }
        for (field, name) in [
            ("author", "author"),
            ("editor", "editor"),
            ("translator", "translator"),
            ("container-author", "bookauthor"),
        ] {
            work.set_names(field, names::names(self.get(name).unwrap_or_default()));
        }
        self.add_title(&mut work);
        let number = match csl_kind {
            "article-journal" => "issue",
            "book" | "chapter" | "paper-conference" => "collection-number",
            _ => "number",
        };
        work.set(number, self.letters("number issue"));
        work.set(
            "page",
            Letters::plain(&self.letters("pages eid").text().replace('–', "-")),
        );
        let publishers = PUBLISHERS.iter().filter_map(|name| self.get(name));
        work.set(
            "publisher",
            latex::letters(&Vec::from_iter(publishers).join("; ")),
        );
        let places = names::items(self.get("location address").unwrap_or_default());
        work.set("publisher-place", latex::letters(&places.join("; ")));
        work.set(
            "genre",
            match self.get("type").unwrap_or(kind) {
                "phdthesis" => Letters::plain(&locale.phrase("thesis-doctoral")),
                "mastersthesis" | "mathesis" => Letters::plain(&locale.phrase("thesis-master")),
                _ => self.letters("type"),
            },
        );
        if let Some(language) = self.get("langid hyphenation language") {
            let is_english = is_listed(&language.to_lowercase(), "english american british en eng");
            work.set(
                "language",
                Letters::plain(if is_english { "en" } else { language }),
            );
        }
        self.add_addresses(&mut work);
        self.add_dates(&mut work);
        work
    }

    fn add_title(&self, work: &mut Reference) {
        let parts = ["title", "subtitle"]
            .into_iter()
            .filter_map(|name| self.get(name));
        let title = latex::letters(&Vec::from_iter(parts).join(": "));
        if let Some((short, _)) = title
            .text()
            .split_once(": ")
            .filter(|_| !work.has("title-short"))
        {
            work.set("title-short", Letters::plain(short));
        }
        work.set("title", title);
    }

    fn add_addresses(&self, work: &mut Reference) {
        let is_arxiv = self
            .get("eprinttype archiveprefix")
            .is_some_and(|own| own.eq_ignore_ascii_case("arxiv"));
        let preprint = self
            .get("eprint")
            .filter(|_| is_arxiv)
            .map(|id| format!("https://arxiv.org/abs/{id}"));
        let url = self.get("url").map(latex::verbatim).or(preprint);
        work.set("URL", Letters::plain(&url.unwrap_or_default()));
        let doi = latex::verbatim(self.get("doi").unwrap_or_default());
        work.set(
            "DOI",
            Letters::plain(doi.split_once("doi.org/").map_or(&doi, |(_, own)| own)),
        );
    }

    fn add_dates(&self, work: &mut Reference) {
        let mut issued = self.letters("date year").text();
        if self.get("date").is_none() && issued.parse::<u16>().is_ok() {
            let [name, day] = ["month", "day"].map(|name| self.letters(name).text());
            let number = name.parse().ok().filter(|own| (1..=12).contains(own));
            if let Some(month) = number.or_else(|| month(name.trim_end_matches('.'))) {
                let day = day.parse::<u8>().map(|day| format!("-{day}"));
                issued += &format!("-{month}{}", day.unwrap_or_default());
            }
        }
        let others = ["urldate", "origdate", "eventdate"].map(|name| self.letters(name).text());
        let dates = [issued].into_iter().chain(others);
        for (field, date) in ["issued", "accessed", "original-date", "event-date"]
            .into_iter()
            .zip(dates)
        {
            if !date.is_empty() {
                work.set_date(field, &date);
            }
        }
    }
}
