//! Functions of a group of rows, whose results do not depend on the order of the rows.

use rusqlite::functions::{Aggregate, Context};
use rusqlite::types::Value as SqlValue;
use rusqlite::{Connection, Result};

use super::functions::{PURE, number, refusal, result};
use super::rewrite::EXACT;
use crate::stats::sum::ExactSum;
use crate::stats::summary::{quantile, sorted, variance};

/// Each stands in for SQLite's function of this name.
const SUMS: [(&str, OfSum); 3] = [
    (
        "sum",
        OfSum(|sum, count| if count == 0.0 { f64::NAN } else { sum }),
    ),
    ("total", OfSum(|sum, _| sum)),
    ("avg", OfSum(|sum, count| sum / count)),
];

/// Each with its number of arguments.
const STATISTICS: [(&str, i32, OfSorted); 4] = [
    ("median", 1, OfSorted(|sorted, _| quantile(sorted, 0.5))),
    ("quantile", 2, OfSorted(quantile)),
    ("variance", 1, OfSorted(|sorted, _| variance(sorted))),
    ("stdev", 1, OfSorted(|sorted, _| variance(sorted).sqrt())),
];

pub fn names() -> [&'static str; 4] {
    STATISTICS.map(|(name, ..)| name)
}

pub fn register(connection: &Connection) -> Result<()> {
    for (name, function) in SUMS {
        connection.create_aggregate_function(
            format!("{EXACT}{name}").as_str(),
            1,
            PURE,
            function,
        )?;
    }
    STATISTICS
        .into_iter()
        .try_for_each(|(name, count, function)| {
            connection.create_aggregate_function(name, count, PURE, function)
        })
}

/// A function of the sum and the count.
struct OfSum(fn(f64, f64) -> f64);

impl Aggregate<(ExactSum, f64), SqlValue> for OfSum {
    fn init(&self, _: &mut Context<'_>) -> Result<(ExactSum, f64)> {
        Ok(Default::default())
    }

    fn step(&self, context: &mut Context<'_>, (sum, count): &mut (ExactSum, f64)) -> Result<()> {
        if let Some(term) = number(context, 0)? {
            sum.add(term);
            *count += 1.0;
        }
        Ok(())
    }

    fn finalize(&self, _: &mut Context<'_>, state: Option<(ExactSum, f64)>) -> Result<SqlValue> {
        let (sum, count) = state.unwrap_or_default();
        Ok(result(self.0(sum.total(), count)))
    }
}

/// A function of the sorted values and of a share, which is its second argument.
struct OfSorted(fn(&[f64], f64) -> f64);

impl Aggregate<(Vec<f64>, f64), SqlValue> for OfSorted {
    fn init(&self, context: &mut Context<'_>) -> Result<(Vec<f64>, f64)> {
        let share = if context.len() > 1 {
            number(context, 1)?
        } else {
            Some(0.0)
        };
        let share = share.filter(|share| (0.0..=1.0).contains(share));
        Ok((
            Vec::new(),
            share.ok_or_else(|| refusal("`quantile` takes a share from 0 to 1".to_owned()))?,
        ))
    }

    fn step(&self, context: &mut Context<'_>, (values, _): &mut (Vec<f64>, f64)) -> Result<()> {
        values.extend(number(context, 0)?);
        Ok(())
    }

    fn finalize(&self, _: &mut Context<'_>, state: Option<(Vec<f64>, f64)>) -> Result<SqlValue> {
        let filled = state.filter(|(values, _)| !values.is_empty());
        Ok(filled.map_or(SqlValue::Null, |(values, share)| {
            result(self.0(&sorted(&values), share))
        }))
    }
}
