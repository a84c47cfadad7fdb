//! Yearbook turns Markdown and data files into statistical reports, and proves later that they still hold.

mod blocks;
mod book;
mod diagnostic;
mod exhibit;
mod locale;
mod options;
mod plot;
mod stats;
mod table;
