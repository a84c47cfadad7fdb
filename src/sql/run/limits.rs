//! When a query is stopped. `docs/sql.md` states these limits.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use crate::sql::place::NamedTable;

pub const TEXT_BYTES: i32 = 1 << 18;
pub const QUERY_BYTES: i32 = 1 << 20;
/// For all queries that run at one time.
pub const MEMORY_BYTES: u64 = 2 << 30;
pub const RESULT_TEXT_BYTES: usize = 256 << 20;
pub const STEPS_PER_CHECK: u64 = 1000;

/// What a query may use up, which grows with the tables that it reads.
#[derive(Clone)]
pub struct Budget {
    pub steps: u64,
    pub result_rows: usize,
    pub result_cells: usize,
    /// Only a backstop for steps that are each very slow; the other limits are the same on every machine.
    pub time: Duration,
    started: Instant,
    spent: Arc<AtomicU64>,
}

impl Budget {
    pub fn new(tables: &[NamedTable]) -> Self {
        let rows: usize = tables.iter().map(|(_, table)| table.len()).sum();
        let cells: usize = tables
            .iter()
            .map(|(_, table)| table.len() * table.columns().len())
            .sum();
        Self {
            steps: 200_000_000 + 500 * rows as u64,
            result_rows: 5_000_000 + 4 * rows,
            result_cells: 30_000_000 + 4 * cells,
            time: Duration::from_secs(15) + Duration::from_micros(50 * rows as u64),
            started: Instant::now(),
            spent: Arc::default(),
        }
    }

    pub fn spend(&self, steps: u64) {
        self.spent.fetch_add(steps, Ordering::Relaxed);
    }

    /// Counts the steps since the last check, and says whether the query must stop.
    pub fn is_spent_after_check(&self) -> bool {
        self.spend(STEPS_PER_CHECK);
        self.is_out_of_steps() || self.started.elapsed() > self.time
    }

    pub fn is_out_of_steps(&self) -> bool {
        self.spent.load(Ordering::Relaxed) > self.steps
    }
}
