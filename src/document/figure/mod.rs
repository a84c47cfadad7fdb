//! Lays out a figure by the keys that every figure has.

mod axes;
mod dress;
mod guides;
mod parts;

pub use parts::parts_of;
