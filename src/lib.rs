//! Yearbook turns Markdown and data files into statistical reports, and proves later that they still hold.

mod blocks;
mod book;
mod cli;
mod database;
mod diagnostic;
mod disclosure;
mod document;
mod escape;
mod exhibit;
#[cfg(fuzzing)]
pub mod fuzzing;
mod geo;
mod import;
mod locale;
mod math;
mod options;
mod plot;
mod prose;
mod render;
mod run;
mod source;
mod sql;
mod stats;
mod table;
mod values;
mod verify;

pub use cli::main;
