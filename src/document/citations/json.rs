//! A file of CSL JSON, as Zotero exports it.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde_json::{Map, Value};

use super::letters::{Letters, Look};
use super::reference::Reference;
use crate::diagnostic::{Diagnostic, Result, SourceFile};
use crate::document::model::Style;

/// Names that Zotero and older files have for fields of CSL.
const OTHER_NAMES: [(&str, &str); 3] = [
    ("journalAbbreviation", "container-title-short"),
    ("shortTitle", "title-short"),
    ("event", "event-title"),
];

pub struct Json {
    source: Arc<SourceFile>,
    entries: BTreeMap<String, Map<String, Value>>,
}

impl Json {
    pub fn new(source: &Arc<SourceFile>) -> Result<Self> {
        let items: Vec<Map<String, Value>> = serde_json::from_str(&source.text).map_err(|fault| {
            Diagnostic::error(format!("cannot read this CSL JSON: {fault}"))
                .at(&source.line(fault.line().max(1)))
                .hint("it is a list of works, as in `[{\"id\": \"key\", \"type\": \"book\", \"title\": \"…\"}]`")
        })?;
        let mut entries = BTreeMap::new();
        for item in items {
            for key in ["id", "citation-key"]
                .iter()
                .filter_map(|name| item.get(*name))
            {
                entries.entry(text(key)).or_insert_with(|| item.clone());
            }
        }
        Ok(Self {
            source: Arc::clone(source),
            entries,
        })
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(String::as_str)
    }

    pub fn reference(&self, key: &str) -> Result<Option<Reference>> {
        let Some(item) = self.entries.get(key) else {
            return Ok(None);
        };
        let kind = item.get("type").map(text).filter(|kind| !kind.is_empty());
        let mut work = Reference::new(key, kind.as_deref().unwrap_or("document"));
        for (name, value) in item
            .iter()
            .filter(|(name, _)| *name != "id" && *name != "type")
        {
            let other = OTHER_NAMES.iter().find(|(other, _)| other == name);
            let name = other.map_or(name.as_str(), |(_, own)| own);
            match value {
                Value::Array(names) if names.iter().all(Value::is_object) => {
                    let names = serde_json::from_value(value.clone()).map_err(|_| {
                        Diagnostic::error(format!("cannot read the `{name}` of `{key}`"))
                            .at(&self.source.whole().narrowed_to(key))
                            .hint("a name is `{\"family\": \"…\", \"given\": \"…\"}` or `{\"literal\": \"…\"}`")
                    })?;
                    work.set_names(name, names);
                }
                Value::Object(date) => date_text(date)
                    .iter()
                    .for_each(|date| work.set_date(name, date)),
                _ if name == "issued" || name == "accessed" => work.set_date(name, &text(value)),
                _ => work.set(name, letters(&text(value))),
            }
        }
        Ok(Some(work))
    }
}

fn text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Number(number) => number.to_string(),
        Value::Array(values) => values.first().map(text).unwrap_or_default(),
        _ => String::new(),
    }
}

/// A range is given by its years.
fn date_text(date: &Map<String, Value>) -> Option<String> {
    let ends = date.get("date-parts").and_then(Value::as_array);
    let written = match ends.map_or(&[][..], Vec::as_slice) {
        [from, to] if text(from) != text(to) => format!("{}/{}", text(from), text(to)),
        [Value::Array(parts), ..] if !parts.is_empty() => {
            Vec::from_iter(parts.iter().map(text)).join("-")
        }
        _ => text(date.get("literal").or(date.get("raw"))?),
    };
    (!written.is_empty()).then_some(written)
}

/// CSL marks italics and the like with a few tags of HTML. Any other `<` is text.
fn letters(text: &str) -> Letters {
    let (mut letters, mut looks) = (Letters::default(), Vec::<Look>::new());
    for (index, piece) in text.split('<').enumerate() {
        let look = looks.last().cloned().unwrap_or_default();
        let (tag, mut rest) = piece
            .split_once('>')
            .filter(|_| index > 0)
            .unwrap_or(("", piece));
        match tag {
            "i" => looks.push(look.with(Style::Emphasis)),
            "b" => looks.push(look.with(Style::Strong)),
            "sup" => looks.push(look.with(Style::Superscript)),
            "sub" => looks.push(look.with(Style::Subscript)),
            "/i" | "/b" | "/sup" | "/sub" | "/sc" | "/span" => drop(looks.pop()),
            _ if tag == "sc" || tag.starts_with("span ") => looks.push(look.fixed()),
            _ => {
                letters.push(if index > 0 { "<" } else { "" }, &look);
                rest = piece;
            }
        }
        letters.push(rest, &looks.last().cloned().unwrap_or_default());
    }
    letters
}
