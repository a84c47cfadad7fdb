//! TOML with the place of every key and value.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::diagnostic::{Diagnostic, Errors, Result, Span};
use crate::escape;

#[derive(Clone, Debug)]
pub struct Setting {
    pub item: Item,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Item {
    Text(String),
    Number(f64),
    Boolean(bool),
    List(Vec<Setting>),
    Record(Vec<Entry>),
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub key: String,
    pub key_span: Span,
    pub value: Setting,
}

/// The entries of a TOML document, in the order written.
pub fn parse_toml(span: &Span) -> Result<Vec<Entry>> {
    match DeTable::parse(span.text()) {
        Ok(table) => entries(table.get_ref(), span),
        Err(error) => {
            let place = error
                .span()
                .map_or_else(|| span.clone(), |range| span.part(range));
            Err(
                Diagnostic::error(format!("cannot read this line: {}", error.message()))
                    .at(&place)
                    .hint(syntax_hint(span.file.line(place.line()).text()))
                    .into(),
            )
        }
    }
}

/// One TOML value, such as the default of a key.
pub fn parse_value(span: &Span) -> Option<Setting> {
    setting(&DeValue::parse(span.text()).ok()?, span).ok()
}

fn syntax_hint(line: &str) -> &'static str {
    if line.contains(['“', '”', '„', '«', '‘', '’']) {
        "put text between straight quotes (\"), not typographic ones"
    } else if line.contains('\\') {
        "a backslash is special between double quotes: use single quotes, or `/` in a path"
    } else if line
        .as_bytes()
        .windows(3)
        .any(|w| w[0].is_ascii_digit() && b",' ".contains(&w[1]) && w[2].is_ascii_digit())
    {
        "write numbers with a decimal point and no thousands separator, as in 0.05 or 100000"
    } else if line.split('=').next().is_some_and(|key| !key.is_ascii()) {
        "write the name without accents, or between quotes if it is a column's"
    } else {
        "write each key once, as `key = \"text\"`, `key = 0.5`, `key = true` or `key = [\"a\", \"b\"]`"
    }
}

fn entries(table: &DeTable<'_>, source: &Span) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    for (key, value) in table.iter() {
        entries.push(Entry {
            key: key.get_ref().to_string(),
            key_span: source.part(key.span()),
            value: setting(value, source)?,
        });
    }
    Ok(entries)
}

fn number(parsed: Option<f64>, span: &Span) -> Result<Item> {
    match parsed {
        Some(number) if number.is_finite() => Ok(Item::Number(number)),
        _ => Err(Errors::from(
            Diagnostic::error("this is not a number that can be used").at(span),
        )),
    }
}

fn setting(value: &Spanned<DeValue<'_>>, source: &Span) -> Result<Setting> {
    let span = source.part(value.span());
    let item = match value.get_ref() {
        DeValue::String(text) => Item::Text(text.to_string()),
        DeValue::Integer(whole) => number(
            i64::from_str_radix(whole.as_str(), whole.radix())
                .ok()
                .map(|n| n as f64),
            &span,
        )?,
        DeValue::Float(float) => number(float.as_str().parse().ok(), &span)?,
        DeValue::Boolean(answer) => Item::Boolean(*answer),
        DeValue::Datetime(date) => Item::Text(date.to_string()),
        DeValue::Array(items) => Item::List(
            items
                .iter()
                .map(|item| setting(item, source))
                .collect::<Result<_>>()?,
        ),
        DeValue::Table(table) => Item::Record(entries(table, source)?),
    };
    Ok(Setting { item, span })
}

impl Setting {
    /// The items of a list, or else this value alone.
    pub fn items(&self) -> &[Setting] {
        if let Item::List(items) = &self.item {
            items
        } else {
            std::slice::from_ref(self)
        }
    }

    pub(super) fn print_texts(&mut self, print: &mut dyn FnMut(&Span) -> String) {
        match &mut self.item {
            Item::Text(text) => *text = print(&self.span.holding(text)),
            Item::Record(entries) => entries
                .iter_mut()
                .for_each(|entry| entry.value.print_texts(print)),
            _ => {}
        }
    }
}

impl Item {
    /// As `--param` takes it: text has no quotes.
    pub fn unquoted(&self) -> String {
        if let Self::Text(text) = self {
            text.clone()
        } else {
            self.to_string()
        }
    }
}

/// The value much as TOML writes it.
impl std::fmt::Display for Item {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Text(text) => f.write_str(&escape::literal(text)),
            Self::Number(number) => number.fmt(f),
            Self::Boolean(answer) => answer.fmt(f),
            Self::List(items) => {
                write!(
                    f,
                    "[{}]",
                    items
                        .iter()
                        .map(|setting| setting.item.to_string())
                        .collect::<Vec<_>>()
                        .join(", ")
                )
            }
            Self::Record(entries) => {
                let pairs: Vec<String> = entries
                    .iter()
                    .map(|entry| format!("{} = {}", entry.key, entry.value.item))
                    .collect();
                write!(f, "{{ {} }}", pairs.join(", "))
            }
        }
    }
}
