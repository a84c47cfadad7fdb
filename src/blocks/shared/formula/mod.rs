//! R's model formulas, and the design matrices that they describe.
//!
//! [`Formula::read`] parses a key, [`Frame::new`] evaluates its variables on a table, and [`Frame::design`]
//! codes the complete rows, with R's treatment contrasts and column names.

mod bands;
mod coding;
mod constants;
mod curves;
mod design;
mod evaluate;
mod expression;
mod functions;
mod parse;
mod scope;
mod terms;
#[cfg(test)]
mod tests;
mod variable;

pub use coding::Coding;
pub use design::{Baseline, Design, Frame, INTERCEPT};
pub use expression::Expression;
pub use scope::Scope;
pub use terms::{Formula, Group};
pub use variable::{Factor, Variable};
