//! Descriptions of charts and maps.

use crate::table::Table;

#[derive(Clone, Debug)]
pub struct Figure {}

impl Figure {
    /// The data that the figure shows and nothing else, by name, the main table first. It is offered for
    /// download and recorded in the lock.
    pub fn tables(&self) -> Vec<(String, Table)> {
        Vec::new()
    }
}
