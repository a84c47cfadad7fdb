//! R's model formulas, and the design matrices that they describe.
//!
//! [`Formula::read`] parses a key, [`Frame::new`] evaluates its variables on a table, and [`Frame::design`]
//! codes the complete rows, with R's treatment contrasts and column names.

mod design;
mod evaluate;
mod expression;
mod parse;
mod terms;
#[cfg(test)]
mod tests;
mod variable;

pub use design::{Baseline, Design, Frame, INTERCEPT};
pub use expression::Expression;
pub use terms::Formula;
pub use variable::{Factor, Variable};
