//! The one model of a report that writers see. Numbering, references, language and suppression are settled
//! here, so HTML and PDF cannot disagree.

mod citations;
mod compose;
mod composer;
mod date;
mod download;
mod drawing;
mod exhibits;
mod grid;
mod images;
mod labels;
mod markdown;
mod model;
mod placement;
mod short_prose;
mod statement;

pub use compose::{Edition, compose};
#[cfg(feature = "pdf")]
pub use date::Date;
pub use grid::print_cell;
pub use model::*;
