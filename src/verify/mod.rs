//! The lock of all that is published, the comparison of two locks, and the trail behind each number.

mod compare;
mod lock;
pub mod output;
mod record;
pub mod review;
mod revisions;
pub mod trail;

pub use compare::{Differences, Strictness, compare};
pub use lock::{LOCK_FILE, Lock};
pub use revisions::page as revisions_page;
