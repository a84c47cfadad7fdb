//! Expanded Markdown to the nodes of a document.

mod attributes;
mod callouts;
mod events;
mod inline;
mod lists;
mod mentions;
mod nodes;
mod pictures;
mod reader;

pub use events::highest_heading;
pub use reader::Reader;
