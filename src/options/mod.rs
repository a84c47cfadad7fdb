//! Keys that are declared once. Checking, defaults, help and the reference pages all come from the declaration.

mod check;
mod key;
mod setting;

pub(crate) use key::choices;
pub use key::{Choices, Key, Need, Type};
pub use setting::{Entry, Item, Setting, parse_toml};

use unicode_normalization::UnicodeNormalization;

use crate::diagnostic::{Diagnostic, Errors, Result, Span};
use crate::values::Value;

/// Settings that have passed their declaration, with the defaults filled in.
#[derive(Clone, Debug)]
pub struct Options {
    /// Where an error points when its key was not written.
    span: Span,
    slots: Vec<Slot>,
}

#[derive(Clone, Debug)]
struct Slot {
    key: &'static Key,
    value: Option<Checked>,
    /// Whether the author wrote it.
    given: bool,
}

/// The value of one key.
#[derive(Clone, Debug)]
pub struct Checked {
    pub setting: Setting,
    /// The nested options of a key that takes records, each with its name if it has one.
    records: Vec<(String, Options)>,
}

/// A Rust type that an option can be read as.
pub trait FromOption<'a>: Sized {
    fn from_item(item: &'a Item) -> Option<Self>;
}

impl FromOption<'_> for Value {
    fn from_item(item: &Item) -> Option<Self> {
        match item {
            Item::Text(text) => Some(text.nfc().collect::<String>().into()),
            Item::Number(number) => Some((*number).into()),
            Item::Boolean(answer) => Some(f64::from(*answer).into()),
            Item::List(_) | Item::Record(_) => None,
        }
    }
}

impl<'a> FromOption<'a> for &'a Item {
    fn from_item(item: &'a Item) -> Option<Self> {
        Some(item)
    }
}

impl<'a> FromOption<'a> for &'a str {
    fn from_item(item: &'a Item) -> Option<Self> {
        if let Item::Text(text) = item {
            Some(text)
        } else {
            None
        }
    }
}

impl FromOption<'_> for String {
    fn from_item(item: &Item) -> Option<Self> {
        <&str>::from_item(item).map(str::to_owned)
    }
}

impl FromOption<'_> for f64 {
    fn from_item(item: &Item) -> Option<Self> {
        if let Item::Number(number) = item {
            Some(*number)
        } else {
            None
        }
    }
}

impl FromOption<'_> for usize {
    fn from_item(item: &Item) -> Option<Self> {
        f64::from_item(item).map(|number| number as usize)
    }
}

impl FromOption<'_> for bool {
    fn from_item(item: &Item) -> Option<Self> {
        if let Item::Boolean(answer) = item {
            Some(*answer)
        } else {
            None
        }
    }
}

/// A single value counts as a list of one.
impl<'a, T: FromOption<'a>> FromOption<'a> for Vec<T> {
    fn from_item(item: &'a Item) -> Option<Self> {
        match item {
            Item::List(items) => items
                .iter()
                .map(|setting| T::from_item(&setting.item))
                .collect(),
            single => Some(vec![T::from_item(single)?]),
        }
    }
}

impl Options {
    /// The value as written, or its default.
    pub fn get<'a, T: FromOption<'a>>(&'a self, key: &str) -> Option<T> {
        T::from_item(&self.setting(key)?.item)
    }

    /// Like [`Options::get`], with an error that asks for the key when it has no value.
    pub fn need<'a, T: FromOption<'a>>(&'a self, key: &str) -> Result<T> {
        self.get(key).ok_or_else(|| self.missing(key))
    }

    /// The values of a key that takes a list; none when it is absent.
    pub fn list<'a, T: FromOption<'a>>(&'a self, key: &str) -> Vec<T> {
        self.get(key).unwrap_or_default()
    }

    /// What the chosen word stands for; see [`choices!`].
    pub fn choice<T: Copy>(&self, key: &str, choices: &Choices<T>) -> Option<T> {
        choices.find(self.get(key)?)
    }

    pub fn need_choice<T: Copy>(&self, key: &str, choices: &Choices<T>) -> Result<T> {
        self.choice(key, choices).ok_or_else(|| self.missing(key))
    }

    /// The options inside a `Type::Record`.
    pub fn record(&self, key: &str) -> Option<&Options> {
        self.records(key).first().map(|(_, options)| options)
    }

    /// The options of each record of a `Type::Records`, or of a `Type::NamedRecords` with their names.
    pub fn records(&self, key: &str) -> &[(String, Options)] {
        self.checked(key).map_or(&[], |checked| &checked.records)
    }

    /// The entries of a `Type::Map`.
    pub fn map<'a, T: FromOption<'a>>(&'a self, key: &str) -> Vec<(&'a str, T)> {
        let Some(Item::Record(entries)) = self.setting(key).map(|setting| &setting.item) else {
            return Vec::new();
        };
        entries
            .iter()
            .filter_map(|entry| Some((entry.key.as_str(), T::from_item(&entry.value.item)?)))
            .collect()
    }

    /// Whether the author wrote the key, as opposed to its default applying.
    pub fn given(&self, key: &str) -> bool {
        self.slot(key).is_some_and(|slot| slot.given)
    }

    /// Where the key's value stands, or else the block.
    pub fn span(&self, key: &str) -> &Span {
        self.setting(key)
            .map_or(&self.span, |setting| &setting.span)
    }

    /// An error that points at the key's value.
    pub fn error(&self, key: &str, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.span(key))
    }

    /// An error for each of `keys` that was written, since none has an effect `when` ("with means").
    pub fn refuse(&self, keys: &[&str], when: &str) -> Result<()> {
        let given = keys.iter().filter(|key| self.given(key));
        Errors(
            given
                .map(|key| {
                    self.error(key, format!("`{key}` has no effect {when}"))
                        .hint("remove it")
                })
                .collect(),
        )
        .finish()
    }

    pub fn setting(&self, key: &str) -> Option<&Setting> {
        self.checked(key).map(|checked| &checked.setting)
    }

    /// Every key that has a value, with those inside records.
    pub fn walk(&self) -> Vec<(&'static Key, &Setting)> {
        let values = self
            .slots
            .iter()
            .filter_map(|slot| Some((slot.key, slot.value.as_ref()?)));
        values
            .flat_map(|(key, checked)| {
                let nested = checked
                    .records
                    .iter()
                    .flat_map(|(_, options)| options.walk());
                std::iter::once((key, &checked.setting)).chain(nested)
            })
            .collect()
    }

    /// The keys that the author wrote.
    pub fn given_keys(&self) -> impl Iterator<Item = &'static str> {
        let given = self.slots.iter().filter(|slot| slot.given);
        given.map(|slot| slot.key.name)
    }

    /// Replaces each text of the type `Label` by what `print` makes of its place: in the keys of layout, or else in
    /// the others.
    pub fn print_labels(&mut self, of_layout: bool, print: &mut dyn FnMut(&Span) -> String) {
        for Slot { key, value, .. } in &mut self.slots {
            let Some(checked) = value.as_mut().filter(|_| key.is_layout == of_layout) else {
                continue;
            };
            if matches!(key.takes, Type::Label | Type::Map(Type::Label)) {
                checked.setting.print_texts(print);
            }
            for (_, inner) in &mut checked.records {
                inner.print_labels(false, print);
            }
        }
    }

    /// The place of a key's text, for reading it as prose.
    pub fn text_span(&self, key: &str) -> Option<Span> {
        Some(self.span(key).holding(self.get(key)?))
    }

    fn slot(&self, key: &str) -> Option<&Slot> {
        self.slots.iter().find(|slot| slot.key.name == key)
    }

    fn checked(&self, key: &str) -> Option<&Checked> {
        self.slot(key)?.value.as_ref()
    }

    fn missing(&self, key: &str) -> Errors {
        let error = self.error(key, format!("the key `{key}` is needed here"));
        match self.slot(key) {
            Some(slot) => error
                .hint(format!(
                    "`{key}` takes {}. {}",
                    slot.key.takes, slot.key.help
                ))
                .into(),
            None => error.into(),
        }
    }
}
