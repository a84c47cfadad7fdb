//! `yearbook.lock`, which holds all that a book publishes.

mod model;
mod read;
mod write;

pub use model::*;
