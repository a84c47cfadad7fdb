//! What a block kind declares, is given and gives back.

mod job;
mod kind;
mod result;

pub use job::{Job, Selection, Setup, Sink};
pub use kind::{ExhibitKind, Input, Kind, ResultTable, Sentence, UNIT};
pub use result::{Block, Finished, Group, Output, View};
