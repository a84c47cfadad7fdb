//! Yearbook turns Markdown and data files into statistical reports, and proves later that they still hold.

mod blocks;
mod book;
mod cli;
mod diagnostic;
mod document;
mod escape;
mod exhibit;
mod locale;
mod math;
mod options;
mod plot;
mod render;
mod run;
mod source;
mod stats;
mod table;
mod verify;

pub use cli::main;
