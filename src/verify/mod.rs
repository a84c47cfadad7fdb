//! The lock of every published number, and the comparison of two locks that `check` and `diff` make.

mod branches;
mod causes;
mod change;
mod compare;
mod lock;
mod order;
pub mod output;
mod pairing;
mod prose;
mod record;
mod revisions;
mod tables;

pub use change::Change;
pub use compare::compare;
pub use lock::{LOCK_FILE, Lock};
pub use revisions::page as revisions_page;
