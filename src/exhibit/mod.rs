//! What a table or figure shows, described apart from any language or output format.

pub mod figure;
mod listing;

use figure::Figure;
pub use listing::{Listing, Sheet, SheetLine};

use crate::locale::Text;

#[derive(Clone, Debug)]
pub struct Exhibit {
    /// The caption, unless the author writes one.
    pub title: Text,
    pub body: Body,
    /// Whole sentences, printed under the exhibit.
    pub notes: Vec<Text>,
}

#[derive(Clone, Debug)]
pub enum Body {
    Table(Box<Listing>),
    Figure(Box<Figure>),
}

impl Exhibit {
    pub fn table(title: Text, listing: Listing) -> Self {
        Self {
            title,
            body: Body::Table(Box::new(listing)),
            notes: Vec::new(),
        }
    }

    pub fn figure(title: Text, figure: impl Into<Figure>) -> Self {
        Self {
            title,
            body: Body::Figure(Box::new(figure.into())),
            notes: Vec::new(),
        }
    }

    pub fn note(mut self, note: Text) -> Self {
        self.notes.push(note);
        self
    }
}
