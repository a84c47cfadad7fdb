//! A book on disk: its settings, its reports, and the one door to its files.

mod config;
mod files;
mod order;

pub use config::Disclosure;
pub use files::{File, Files, digest, folder_of, join};
pub use order::natural_order;
