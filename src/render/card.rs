//! A report as the index page lists it.

use serde::{Deserialize, Serialize};

use crate::document::Edition;

/// What the index page says of a report.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Card {
    pub title: String,
    pub subtitle: String,
    pub description: String,
    pub date: String,
    pub language: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub variant: Option<VariantCard>,
}

/// What the list of a report's editions says of one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct VariantCard {
    pub name: String,
    pub position: usize,
    /// That of the list.
    pub title: String,
}

impl Card {
    pub fn of(
        Edition {
            report, document, ..
        }: &Edition,
    ) -> Self {
        let title = document.plain(&document.title);
        let variant = report.variant.as_ref().map(|variant| VariantCard {
            name: variant.name.clone(),
            position: variant.position,
            title: (report.front_matter().get("index-title"))
                .unwrap_or_else(|| without_name(&title, &variant.name)),
        });
        Self {
            title,
            subtitle: document.plain(&document.subtitle),
            description: document.description(),
            date: document
                .date
                .as_ref()
                .map(|(printed, _)| printed.clone())
                .unwrap_or_default(),
            language: document.locale.tag(),
            variant,
        }
    }
}

/// "Feedback for …". The last place that has the name as a word of its own is taken for it.
fn without_name(title: &str, name: &str) -> String {
    let mut places = title.rmatch_indices(name);
    let found = places.find(|&(at, _)| {
        !title[..at].ends_with(char::is_alphanumeric)
            && !title[at + name.len()..].starts_with(char::is_alphanumeric)
    });
    found.map_or_else(
        || title.to_owned(),
        |(at, _)| format!("{}…{}", &title[..at], &title[at + name.len()..]),
    )
}
