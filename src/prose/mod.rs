//! Expands the templates of a report's prose.
//!
//! A cell enters a template as a `Datum`, which keeps its type and its origin through arithmetic and filters.
//! What an expression gives never enters the Markdown. A marker stands in its place and the value is kept
//! aside as a [`Piece`], so data cannot become markup, and every published value is known with its line.

mod arithmetic;
mod claim;
mod comparisons;
mod datum;
mod engine;
mod expanded;
mod faults;
mod filters;
mod log;
mod objects;
mod origin;
mod pieces;
mod printing;
mod refusal;
mod rewrite;
mod scope;
mod source;
mod spelling;

pub use engine::Prose;
pub use expanded::Expanded;
pub use faults::innermost;
pub use filters::FILTERS;
pub use origin::Run;
pub use pieces::{BETWEEN_NUMBERS, Fragment, InlineValue, Inserted, Piece, Request, fragments};
pub use source::Cell;
