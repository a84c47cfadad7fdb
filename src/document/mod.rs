//! The one model of a report that writers see. Numbering, references, language and suppression are settled
//! here, so the formats cannot disagree.

mod cautions;
mod citations;
mod compose;
mod composer;
mod date;
mod download;
mod drawing;
mod editions;
mod exhibits;
mod figure;
mod groups;
mod highlight;
mod images;
mod labels;
mod links;
mod markdown;
mod model;
mod numbering;
mod one_style;
mod passages;
mod patterns;
mod placement;
mod short_prose;
mod sketch;
mod statement;
mod subject;
mod table;
mod typed;
mod variants;

pub use date::Date;
pub use download::DIGITS as DOWNLOAD_DIGITS;
pub use editions::{Draft, Edition, Publication, Publisher, Purpose};
pub use labels::Sections;
pub use model::*;
pub use passages::BETWEEN_CELLS;
pub use sketch::Sketch;
pub use table::print_cell;
pub use typed::{mark_numbers, numbers_in};
