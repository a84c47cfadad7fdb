//! What a block kind declares, is given and gives back.

mod block;
mod job;
mod kind;
mod layout;
mod lineage;
mod result;
mod setup;
mod sums;
mod traces;
mod view;

pub use block::{Block, Input, ResultTable};
pub use job::Job;
pub use kind::{ExhibitKind, Kind, Sentence, UNIT};
pub use layout::{CHART_KEYS, HEIGHT, HIGHLIGHT, TABLE_KEYS, entry_format};
pub use result::{Finished, Group, Output};
pub use setup::{Selection, Setup, Sink};
pub use traces::add_to_others;
pub use view::View;
