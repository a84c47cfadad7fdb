//! The counts of a model, row by row.

use crate::blocks::api::Job;
use crate::diagnostic::Result;
use crate::options::Options;
use crate::stats::latent::{Count, Family};
use crate::stats::summary::sorted;
use crate::table::{Admit, Column, Role};

/// The rows of the data, followed by any that a kind adds for prediction. NaN is a missing number.
pub struct Observations {
    pub family: Family,
    pub events: Vec<f64>,
    pub sizes: Vec<f64>,
    /// The rows whose counts the model may not see.
    pub held_out: Vec<bool>,
}

pub fn family(options: &Options) -> Result<Family> {
    match (options.need("family")?, options.get("link")) {
        ("poisson", None | Some("log")) => Ok(Family::Poisson),
        ("binomial", None | Some("logit")) => Ok(Family::Logit),
        ("binomial", Some("probit")) => Ok(Family::Probit),
        (family, link) => Err(options
            .error(
                "link",
                format!(
                    "the family `{family}` has no link `{}`",
                    link.unwrap_or_default()
                ),
            )
            .hint("use `log` with `poisson`, and `logit` or `probit` with `binomial`")
            .into()),
    }
}

/// The key that gives the size of each row.
pub fn size_key(options: &Options) -> &'static str {
    if options.given("expected") {
        "expected"
    } else {
        "population"
    }
}

/// `expected` or `population`, whichever the block has.
pub fn size_column(options: &Options, sizes: impl IntoIterator<Item = f64>) -> Column {
    let name = size_key(options);
    Column::numbers(name, sizes).role(if name == "expected" {
        Role::Public
    } else {
        Role::Base
    })
}

impl Observations {
    pub fn read(job: &Job<'_>) -> Result<Self> {
        let (options, family) = (job.options, family(job.options)?);
        if options.given("expected") {
            options.refuse(&["population"], "beside `expected`")?;
            if family != Family::Poisson {
                let error = options.error("expected", "`expected` needs Poisson counts");
                return Err(error
                    .hint("set `family = \"poisson\"`, or give `population`")
                    .into());
            }
        }
        let events = job.numbers("events", Admit::Whole)?.to_vec();
        let sizes = job.optional_numbers(size_key(options), Admit::NonNegative)?;
        let sizes = sizes.map_or_else(|| vec![1.0; events.len()], |sizes| sizes.to_vec());
        let observations = Self {
            family,
            held_out: vec![false; events.len()],
            events,
            sizes,
        };
        job.blame("events", observations.check(job))?;
        Ok(observations)
    }

    fn check(&self, job: &Job<'_>) -> Result<()> {
        let (column, key) = (job.options.need("events")?, size_key(job.options));
        if let Some(row) = (0..self.rows()).find(|&row| self.is_impossible(row)) {
            let (events, size) = (self.events[row], self.sizes[row]);
            let (message, hint) = match job.options.get::<&str>(key) {
                Some(name) => (
                    format!("`{column}` is {events}, but `{name}` is only {size}"),
                    "correct one of them",
                ),
                None => (
                    format!("`{column}` is {events} in a row that stands for one person"),
                    "name the column of people at risk in `population`",
                ),
            };
            return Err(job.data.cell_error(row, column, message).hint(hint).into());
        }
        let unsized_rows = self
            .events
            .iter()
            .zip(&self.sizes)
            .filter(|(events, size)| !events.is_nan() && size.is_nan())
            .count();
        if unsized_rows > 0 {
            job.warn(format!(
                "`{key}` is missing in {}; these are predicted, not fitted",
                count_rows(unsized_rows)
            ));
        }
        Ok(())
    }

    /// Whether a row has events among nobody, or more binomial events than people.
    fn is_impossible(&self, row: usize) -> bool {
        let (events, size) = (self.events[row], self.sizes[row]);
        events > size && (size == 0.0 || self.family != Family::Poisson)
    }

    pub fn rows(&self) -> usize {
        self.events.len()
    }

    /// Adds a row to be predicted, and gives its index.
    pub fn add_row(&mut self) -> usize {
        self.events.push(f64::NAN);
        self.sizes.push(f64::NAN);
        self.held_out.push(false);
        self.rows() - 1
    }

    /// What the model sees of a row.
    pub fn count(&self, row: usize) -> Option<Count> {
        let count = Count {
            events: self.events[row],
            size: self.sizes[row],
        };
        (!self.held_out[row] && !count.events.is_nan() && count.size > 0.0).then_some(count)
    }

    /// The sums over some rows, whatever their order; NaN where one is missing.
    pub fn total(&self, rows: &[usize]) -> Count {
        Count {
            events: ordered_sum(&self.events, rows),
            size: ordered_sum(&self.sizes, rows),
        }
    }
}

/// Adds in ascending order, so that rounding does not depend on the order of the rows.
fn ordered_sum(values: &[f64], rows: &[usize]) -> f64 {
    let chosen: Vec<f64> = rows.iter().map(|&row| values[row]).collect();
    sorted(&chosen).iter().sum()
}

/// "1 row", "2 rows".
pub fn count_rows(count: usize) -> String {
    format!("{count} {}", if count == 1 { "row" } else { "rows" })
}
