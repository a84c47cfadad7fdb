//! A work, in the fields of CSL.

use std::collections::BTreeMap;

use hayagriva::citationberg::json::{DateValue, Item, NameValue, Value, VecDate, VecDateRange};

use super::letters::Letters;
use super::repairs::HAS_EDITOR;

/// hayagriva knows only dates of numbers. So a date of words gets a year from here on, which is then replaced.
const STAND_IN_YEARS: i16 = 31_000;

pub struct Reference {
    pub item: Item,
    /// The fields that are more than plain text.
    marked: Vec<Letters>,
    /// Such as "in press", with the year that stands for it.
    dates: Vec<(i16, String)>,
}

impl Reference {
    pub fn new(key: &str, kind: &str) -> Self {
        let fields = [("id", key), ("type", kind)];
        let fields = fields.map(|(name, text)| (name.to_owned(), Value::String(text.to_owned())));
        Self {
            item: Item(BTreeMap::from(fields)),
            marked: Vec::new(),
            dates: Vec::new(),
        }
    }

    pub fn has(&self, field: &str) -> bool {
        self.item.0.contains_key(field)
    }

    pub fn set(&mut self, field: &str, letters: Letters) {
        if !letters.0.is_empty() {
            self.item
                .0
                .insert(field.to_owned(), Value::String(letters.text()));
        }
        // A short form lies within the long one, whose look it must not get twice.
        if !letters.is_plain() && !field.ends_with("-short") {
            self.marked.push(letters);
        }
    }

    pub fn set_names(&mut self, field: &str, names: Vec<NameValue>) {
        if !names.is_empty() {
            self.item.0.insert(field.to_owned(), Value::Names(names));
        }
    }

    /// `written` is as in 2024-05-17, with or without the day and the month; anything else is printed as it is.
    pub fn set_date(&mut self, field: &str, written: &str) {
        let parts = date_parts(written).unwrap_or_else(|| {
            let sum = written
                .bytes()
                .fold(0, |sum, byte| (sum * 31 + i32::from(byte)) % 1000);
            let year = STAND_IN_YEARS + sum as i16;
            self.dates
                .push((year, written.replace("--", "–").replace('/', "–")));
            vec![year]
        });
        let date = DateValue::DateParts {
            date_parts: VecDateRange(vec![VecDate(parts)]),
            literal: None,
            season: None,
            circa: false,
        };
        self.item.0.insert(field.to_owned(), Value::Date(date));
    }

    /// Adds the fields that follow from the others.
    pub fn completed(mut self) -> Self {
        self.item.0.remove(HAS_EDITOR.0);
        self.set(
            HAS_EDITOR.0,
            Letters::plain(if self.has("editor") { "yes" } else { "" }),
        );
        if !self.has("citation-label") {
            self.set("citation-label", Letters::plain(&self.label()));
        }
        self
    }

    /// As in "Alp19" for one author, "AB19" for two or three, and "Alp+19" for more.
    fn label(&self) -> String {
        let names = self.family_names();
        let start = |name: &String, length| String::from_iter(name.chars().take(length));
        let letters = match &names[..] {
            [only] => start(only, 3),
            [first, _, _, _, ..] => start(first, 3) + "+",
            few => few.iter().map(|name| start(name, 1)).collect(),
        };
        let year = self.year().filter(|&year| year < STAND_IN_YEARS);
        letters
            + &year
                .map(|year| format!("{:02}", year % 100))
                .unwrap_or_default()
    }

    /// Those of its authors, or else of its editors.
    pub fn family_names(&self) -> Vec<String> {
        let field = self.item.0.get("author").or(self.item.0.get("editor"));
        let Some(Value::Names(names)) = field else {
            let title = self.item.0.get("title").and_then(Value::to_str);
            return title.map(String::from).into_iter().collect();
        };
        let families = names.iter().map(|name| match name {
            NameValue::Literal(office) => office.literal.clone(),
            NameValue::Item(person) => match &person.non_dropping_particle {
                Some(particle) => format!("{particle} {}", person.family),
                None => person.family.clone(),
            },
        });
        families.collect()
    }

    pub fn year(&self) -> Option<i16> {
        match self.item.0.get("issued")? {
            Value::Date(DateValue::DateParts { date_parts, .. }) => {
                date_parts.0.first()?.0.first().copied()
            }
            _ => None,
        }
    }

    /// Puts back into hayagriva's output what it was not given.
    pub fn restore(&self, letters: &mut Letters) {
        self.marked.iter().for_each(|field| letters.overlay(field));
        for (year, words) in &self.dates {
            letters.replace(&year.to_string(), words);
        }
    }
}

fn date_parts(written: &str) -> Option<Vec<i16>> {
    let day = written.split('T').next()?.split('-');
    let parts: Vec<i16> = day
        .map(|part| part.trim().parse().ok())
        .collect::<Option<_>>()?;
    let mut limits = parts.iter().zip([9999, 12, 31]);
    (parts.len() <= 3 && limits.all(|(part, most)| (1..=most).contains(part))).then_some(parts)
}
