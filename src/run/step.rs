//! A block before and after it has run.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::inputs::InputFile;
use crate::blocks::api::{Block, Finished, Kind};
use crate::import::Usage;

/// A block that is ready to run once those that it needs have.
pub struct Step {
    pub block: Arc<Block>,
    pub kind: &'static Kind,
    /// The names of the blocks that it reads.
    pub needs: Vec<String>,
    /// The parameters that its result depends on, and those that its layout does.
    pub parameters: BTreeSet<String>,
    pub layout_parameters: BTreeSet<String>,
    /// A hash of what the author asked for. Spacing, captions and the values of parameters are no part of it.
    pub definition: String,
    /// The same without the keys that only lay out its exhibits.
    pub(super) computation: String,
    /// For a query, its columns that an analysis reads as counts.
    pub(super) implied_counts: Vec<String>,
    /// For a block that reads files, the columns that the report may read.
    pub(super) usage: Arc<Usage>,
}

/// A block that has run.
#[derive(Clone)]
pub struct Done {
    pub step: Arc<Step>,
    pub result: Arc<Finished>,
    pub files: Vec<Arc<InputFile>>,
    /// Stands for all that the result depends on; empty without a cache.
    pub(super) key: String,
}

impl Done {
    /// The same result for the block of `step`, whose layout may have other values of parameters.
    pub(super) fn with_layout_of(&self, step: &Arc<Step>) -> Self {
        if step.layout_parameters.is_empty() {
            return self.clone();
        }
        let (groups, inputs) = (self.result.groups.clone(), self.result.inputs.clone());
        Self {
            step: Arc::clone(step),
            result: Arc::new(Finished::new(Arc::clone(&step.block), groups, inputs)),
            ..self.clone()
        }
    }
}
