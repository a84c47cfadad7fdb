//! Tables of margins, and the cells that are raked to them.

use super::formula::Factor;
use crate::blocks::api::Job;
use crate::diagnostic::{Diagnostic, Errors, Result, quoted_list};
use crate::options::{Key, Type};
use crate::stats::margins::{Covariate, Grid, Margins, Unmet};
use crate::table::{Admit, Column, Table};
use crate::values::Value;

pub const COVARIATES: Key = Key::required(
    "covariates",
    Type::List(&Type::Column),
    "The columns whose categories form the cells.",
);

/// Sums of counts that differ by more than this share disagree. Our choice: it allows for rounding alone.
pub const AGREEMENT: f64 = 1e-7;

/// The combinations of categories that occur.
pub struct Cells {
    pub names: Vec<String>,
    /// For each covariate, its categories in order.
    pub categories: Vec<Vec<Value>>,
    pub grid: Grid,
}

/// The margins that one unit is to have.
pub struct Target {
    pub shares: Margins,
    pub total: f64,
}

pub fn covariates<'a>(job: &'a Job<'_>) -> Result<Vec<&'a Column>> {
    let columns = job.all_labels("covariates")?;
    let repeated = (1..columns.len()).any(|k| {
        columns[..k]
            .iter()
            .any(|earlier| earlier.name == columns[k].name)
    });
    if columns.is_empty() || repeated {
        return Err(job
            .options
            .error(
                "covariates",
                "`covariates` needs at least one column, and each only once",
            )
            .into());
    }
    Ok(columns)
}

/// An error at the first missing cell of a column that must be complete.
pub fn require_complete(table: &Table, column: &Column) -> Result<()> {
    match column.position(Value::is_missing) {
        Some(row) => {
            let error = table.cell_error(
                row,
                &column.name,
                format!("a value in column `{}` is missing", column.name),
            );
            Err(error.hint("fill it in, or leave out the unit").into())
        }
        None => Ok(()),
    }
}

impl Cells {
    /// `keys` holds, for each of `columns`, its value in each cell.
    pub fn new(columns: &[&Column], keys: &[Vec<Value>]) -> Self {
        let factors: Vec<Factor> = keys
            .iter()
            .map(|key| Factor::of(&Column::keys("", key.clone())))
            .collect();

        Self {
            names: columns.iter().map(|column| column.name.clone()).collect(),
            grid: Grid {
                covariates: factors.iter().map(covariate).collect(),
            },
            categories: factors.into_iter().map(|factor| factor.levels).collect(),
        }
    }

    /// `sex = f`.
    pub fn describe(&self, covariate: usize, category: usize) -> String {
        format!(
            "{} = {}",
            self.names[covariate], self.categories[covariate][category]
        )
    }

    pub fn describe_gap(&self, unmet: Unmet) -> String {
        format!(
            "the share of `{}` stays off by {:.2e}",
            self.describe(unmet.covariate, unmet.category),
            unmet.gap
        )
    }

    /// Reads the columns `covariate`, `category` and `count`. `whose` is "the margins of `H51`" or the like.
    /// A category that is not listed has a count of 0, and other covariates are ignored.
    pub fn target(&self, margins: &Table, whose: &str) -> Result<Target> {
        let (covariate, category) = (margins.column("covariate")?, margins.column("category")?);
        let count = margins.numbers("count", Admit::NonNegative)?;
        for column in [covariate, category, count.column()] {
            require_complete(margins, column)?;
        }
        let tally = margins.tally(&[covariate, category], &[&count]);
        let mut counts: Margins = self
            .categories
            .iter()
            .map(|all| vec![0.0; all.len()])
            .collect();
        let mut errors = Errors::default();
        for (at, (name, label)) in tally.keys[0].iter().zip(&tally.keys[1]).enumerate() {
            let Some(k) = self
                .names
                .iter()
                .position(|known| known.to_lowercase() == name.to_string().to_lowercase())
            else {
                continue;
            };
            match self.categories[k]
                .iter()
                .position(|known| known.names_same(label))
            {
                Some(index) => counts[k][index] += tally.sums[0][at],
                None if tally.sums[0][at] == 0.0 => {}
                None => {
                    let message = format!(
                        "{whose} have the unknown category `{label}` of `{name}`: nobody in `data` has it"
                    );
                    let error = margins.cell_error(tally.first_rows[at], "category", message);
                    errors.push(error.suggest(
                        &label.to_string(),
                        self.categories[k].iter().map(Value::to_string),
                    ));
                }
            }
        }
        errors.finish()?;
        let total = self.common_total(&counts, whose)?;
        Ok(Target {
            shares: counts.iter().map(|counts| shares(counts)).collect(),
            total,
        })
    }

    fn common_total(&self, counts: &Margins, whose: &str) -> Result<f64> {
        let totals: Vec<f64> = counts.iter().map(|counts| counts.iter().sum()).collect();
        let absent: Vec<&String> = self
            .names
            .iter()
            .zip(&totals)
            .filter(|(_, total)| **total == 0.0)
            .map(|(name, _)| name)
            .collect();
        if !absent.is_empty() {
            let error = Diagnostic::error(format!(
                "{whose} have no counts for {}",
                quoted_list(&absent)
            ));
            return Err(error
                .hint("give a row for each `covariate` and `category`, with its `count`")
                .into());
        }
        if totals
            .iter()
            .any(|total| (total / totals[0] - 1.0).abs() > AGREEMENT)
        {
            let sums: Vec<String> = self
                .names
                .iter()
                .zip(&totals)
                .map(|(name, total)| format!("`{name}` adds up to {total}"))
                .collect();
            let error = Diagnostic::error(format!("{whose} disagree: {}", sums.join(", ")));
            return Err(error
                .hint("the categories of every covariate must count the same people")
                .into());
        }
        Ok(totals[0])
    }
}

fn covariate(factor: &Factor) -> Covariate {
    let codes = factor.codes.iter().flatten();
    Covariate {
        n_categories: factor.levels.len(),
        of_cell: codes.map(|&code| code as usize).collect(),
    }
}

fn shares(counts: &[f64]) -> Vec<f64> {
    let total: f64 = counts.iter().sum();
    counts.iter().map(|count| count / total).collect()
}
