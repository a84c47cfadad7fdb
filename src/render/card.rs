//! A report as the index page lists it.

use serde::{Deserialize, Serialize};

use crate::document::Document;

/// What the index page says of a report.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Card {
    pub title: String,
    pub subtitle: String,
    pub description: String,
    pub date: String,
    pub language: String,
}

impl Card {
    pub fn of(document: &Document) -> Self {
        Self {
            title: document.plain(&document.title),
            subtitle: document.plain(&document.subtitle),
            description: document.description(),
            date: document
                .date
                .as_ref()
                .map(|(printed, _)| printed.clone())
                .unwrap_or_default(),
            language: document.locale.tag(),
        }
    }
}
