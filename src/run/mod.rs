//! Runs a report's blocks: in dependency order, in parallel, and from the cache where nothing has changed.

mod cache;
mod computed;
mod execute;
mod groups;
mod implied;
mod inputs;
mod links;
mod plan;
mod progress;
mod remarks;
mod shown;
mod step;
mod usage;

pub use cache::{Cache, STATE_FOLDER};
pub use computed::{Computed, Earlier, WITHHELD};
pub use execute::Resources;
pub use links::{Links, data_files};
pub use plan::steps;
pub use progress::Progress;
pub use remarks::{misspelt_exempt, of_protection};
pub use step::Done;
