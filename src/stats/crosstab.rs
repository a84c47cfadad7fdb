//! Pearson's test of independence in a two-way table.

use super::estimate::ChiSquare;

/// A two-way table under independence. Empty rows and columns take no part in the test, and with a missing
/// count there is none.
#[derive(Clone, Debug)]
pub struct Crosstab {
    pub row_totals: Vec<f64>,
    pub column_totals: Vec<f64>,
    pub total: f64,
    /// The expected counts, row by row.
    pub expected: Vec<f64>,
    /// (observed − expected) / √expected, row by row.
    pub residuals: Vec<f64>,
    /// Without continuity correction.
    pub test: ChiSquare,
    pub cramers_v: f64,
}

impl Crosstab {
    /// `cells` holds the counts row by row, `columns` to a row.
    pub fn new(cells: &[f64], columns: usize) -> Self {
        let row_totals: Vec<f64> = cells
            .chunks(columns.max(1))
            .map(|row| row.iter().sum())
            .collect();
        let column_totals: Vec<f64> = (0..columns)
            .map(|column| cells.iter().skip(column).step_by(columns).sum())
            .collect();
        let total: f64 = row_totals.iter().sum();
        let expected: Vec<f64> = row_totals
            .iter()
            .flat_map(|row| column_totals.iter().map(move |column| row * column / total))
            .collect();
        let residuals: Vec<f64> = cells
            .iter()
            .zip(&expected)
            .map(|(o, e)| (o - e) / e.sqrt())
            .collect();
        let statistic = residuals
            .iter()
            .filter(|r| r.is_finite())
            .map(|r| r * r)
            .sum();

        let (free_rows, free_columns) = (
            degrees_of_freedom(&row_totals),
            degrees_of_freedom(&column_totals),
        );
        let test = ChiSquare::new(
            statistic,
            if total.is_nan() {
                0
            } else {
                free_rows * free_columns
            },
        );
        let cramers_v = (test.statistic / (total * free_rows.min(free_columns) as f64)).sqrt();
        Self {
            row_totals,
            column_totals,
            total,
            expected,
            residuals,
            test,
            cramers_v,
        }
    }
}

/// One less than the number of rows, or of columns, that are not empty.
fn degrees_of_freedom(totals: &[f64]) -> usize {
    totals
        .iter()
        .filter(|&&total| total > 0.0)
        .count()
        .saturating_sub(1)
}
