//! What a fit keeps beside its tables.

use serde::{Deserialize, Serialize};

use crate::blocks::shared::formula::Baseline;
use crate::stats::regression::{Coefficients, Status};
use crate::table::Column;

/// What the exhibits and `adjusted` need beside the tables.
#[derive(Serialize, Deserialize)]
pub struct State {
    pub coefficients: Coefficients,
    pub status: Status,
    pub baseline: Baseline,
    /// The input's columns that results of the same name replace in `rows`.
    pub shadowed: Vec<Column>,
}
