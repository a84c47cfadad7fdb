//! Runs a report's blocks: in dependency order, in parallel, and from the cache where nothing has changed.

mod cache;
mod computed;
mod execute;
mod groups;
mod implied;
mod inputs;
mod plan;
mod progress;
mod protect;
mod step;

pub use cache::{Cache, STATE_FOLDER};
pub use computed::Computed;
pub use execute::Resources;
pub use progress::Progress;
pub use step::Done;
