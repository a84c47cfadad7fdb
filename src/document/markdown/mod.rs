//! Expanded Markdown to the nodes of a document.

mod events;
mod inline;
mod mentions;
mod nodes;
mod reader;

pub use events::highest_heading;
pub use reader::Reader;
