//! Checks what was written against what was declared.

use super::setting::parse_value;
use super::{Checked, Entry, Item, Key, Need, Options, Setting, Slot, Type};
use crate::diagnostic::{Diagnostic, Errors, Result, SourceFile, Span, nearest};

impl Options {
    /// `owner` is where errors about absent keys point. Of two keys with one name, the first holds.
    pub fn check(
        entries: &[Entry],
        keys: impl IntoIterator<Item = &'static Key>,
        owner: &Span,
    ) -> Result<Self> {
        let mut options = Options {
            span: owner.clone(),
            slots: Vec::new(),
        };
        for key in keys {
            if options.slot(key.name).is_none() {
                options.slots.push(Slot {
                    key,
                    value: None,
                    given: false,
                });
            }
        }
        let mut errors = Errors::default();
        let names: Vec<&str> = options.slots.iter().map(|slot| slot.key.name).collect();
        let mut misspelt = Vec::new();
        for entry in entries
            .iter()
            .filter(|entry| !names.contains(&entry.key.as_str()))
        {
            let error =
                Diagnostic::error(format!("unknown key `{}`", entry.key)).at(&entry.key_span);
            errors.push(error.suggest(&entry.key, &names));
            misspelt.extend(nearest(&entry.key, names.iter().copied()));
        }
        for index in 0..options.slots.len() {
            let key = options.slots[index].key;
            let written = entries
                .iter()
                .find(|entry| entry.key == key.name)
                .map(|entry| entry.value.clone());
            options.slots[index].given = written.is_some();
            match written.or_else(|| default_of(key, owner)) {
                Some(setting) => options.slots[index].value = errors.keep(checked(key, setting)),
                None if key.need == Need::Required && !misspelt.contains(&key.name) => {
                    errors.push(options.missing(key.name));
                }
                None => {}
            }
        }
        errors.finish().map(|()| options)
    }
}

fn default_of(key: &Key, owner: &Span) -> Option<Setting> {
    let Need::Default(toml) = key.need else {
        return None;
    };
    let setting = parse_value(&SourceFile::new("", toml).whole());
    debug_assert!(
        setting.is_some(),
        "the default of `{}` is not TOML",
        key.name
    );
    Some(Setting {
        span: owner.clone(),
        ..setting?
    })
}

/// One record of `key`. In a list of records, a text alone stands for the first of `keys`.
fn record(key: &Key, keys: &'static [Key], setting: &Setting) -> Result<Options> {
    match &setting.item {
        Item::Record(entries) => Options::check(entries, keys, &setting.span),
        Item::Text(_) if matches!(key.takes, Type::Records(_)) => {
            let first = Entry {
                key: keys[0].name.to_owned(),
                key_span: setting.span.clone(),
                value: setting.clone(),
            };
            Options::check(&[first], keys, &setting.span)
        }
        _ => Err(mismatch(key.name, &key.takes, setting).into()),
    }
}

fn checked(key: &Key, setting: Setting) -> Result<Checked> {
    let mut errors = Errors::default();
    let nested: Vec<(&str, &'static [Key], &Setting)> = match (&key.takes, &setting.item) {
        (Type::Record(keys), _) => vec![("", *keys, &setting)],
        (Type::Records(keys), _) => setting
            .items()
            .iter()
            .map(|item| ("", *keys, item))
            .collect(),
        (Type::NamedRecords(keys), Item::Record(entries)) => entries
            .iter()
            .map(|entry| (entry.key.as_str(), *keys, &entry.value))
            .collect(),
        (takes, _) => fits(key.name, takes, &setting).map(|()| Vec::new())?,
    };
    let mut records = Vec::new();
    for (name, keys, inner) in nested {
        if let Some(options) = errors.keep(record(key, keys, inner)) {
            records.push((name.to_owned(), options));
        }
    }
    errors.finish().map(|()| Checked { setting, records })
}

fn fits(name: &str, takes: &Type, setting: &Setting) -> Result<()> {
    let fitting = match (takes, &setting.item) {
        (Type::List(item), _) => {
            return setting
                .items()
                .iter()
                .try_for_each(|each| fits(name, item, each));
        }
        (Type::Map(value), Item::Record(entries)) => {
            return entries
                .iter()
                .try_for_each(|entry| fits(name, value, &entry.value));
        }
        (Type::Either(first, second), _) => {
            fits(name, first, setting).is_ok() || fits(name, second, setting).is_ok()
        }
        (Type::Choice(words), Item::Text(word)) if !words.contains(&word.as_str()) => {
            let error = Diagnostic::error(format!("`{name}` cannot be `{word}`")).at(&setting.span);
            return Err(error.suggest(word, *words).into());
        }
        (Type::Other(_), _) => true,
        (_, Item::Text(_)) if takes.is_text() => true,
        (
            Type::Value
            | Type::Choice(_)
            | Type::File
            | Type::Table
            | Type::ChoiceOrTable(_)
            | Type::Block(_),
            Item::Text(_),
        ) => true,
        (Type::Boolean, Item::Boolean(_)) | (Type::Number | Type::Value, Item::Number(_)) => true,
        (Type::Positive, Item::Number(x)) => *x > 0.0,
        (Type::Fraction, Item::Number(x)) => *x > 0.0 && *x < 1.0,
        (Type::Between(least, most), Item::Number(x)) => (least..=most).contains(&x),
        (Type::Whole(least, most), Item::Number(x)) => {
            x.fract() == 0.0 && (*least as f64..=*most as f64).contains(x)
        }
        _ => false,
    };
    if fitting {
        Ok(())
    } else {
        Err(mismatch(name, takes, setting).into())
    }
}

fn mismatch(name: &str, takes: &Type, setting: &Setting) -> Diagnostic {
    let error = Diagnostic::error(format!("`{name}` takes {takes}, not {}", setting.item))
        .at(&setting.span);
    match (takes, &setting.item) {
        (Type::Fraction, Item::Number(x)) if *x > 1.0 && *x < 100.0 => {
            error.hint("write a share, such as 0.95 for 95%")
        }
        (_, Item::Text(text)) if text.parse::<f64>().is_ok() || text.parse::<bool>().is_ok() => {
            error.hint("remove the quotes")
        }
        (_, Item::Number(_)) if takes.is_text() => error.hint("put it between quotes"),
        _ => error.hint(format!("write {takes}")),
    }
}
