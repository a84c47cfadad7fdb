//! One pass over a query's tree. It resolves each name, gives each expression its type and lineage, refuses what
//! makes no sense for a type, and writes the SQL that SQLite runs.
//!
//! In that SQL no name of the author's is left: sources are `t0`, `t1`, … and their columns `c0`, `c1`, …. Where
//! rows are traced, each column `cN` of a subquery has a companion `rN` that says which rows its cell came from.

mod calls;
mod checks;
mod comparisons;
mod definitions;
mod expressions;
mod joins;
mod keys;
mod make;
mod resolver;
mod scope;
mod selects;
mod term;
mod traces;
mod usage;

pub use resolver::{Resolved, Resolver};
pub use term::{Field, Inferred, Likeness, Term};
pub use usage::{ColumnUsage, Usage};
