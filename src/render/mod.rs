//! A `Writer` for each output format, and putting their files in place.

mod card;
mod destination;
mod excel;
mod fonts;
mod format;
pub mod html;
mod manifest;
mod paths;
#[cfg_attr(not(feature = "pdf"), path = "no_pdf.rs")]
mod pdf;
mod rehearsal;
mod report;
mod table_layout;
mod templates;
mod word;
mod writer;

pub use card::Card;
pub use destination::{Destination, write_whole};
pub use format::Format;
pub use paths::PAGE;
pub use rehearsal::rehearse;
pub use report::{Rendered, render, render_all, writer};
pub use templates::BUILT_IN;
pub use writer::Job;
