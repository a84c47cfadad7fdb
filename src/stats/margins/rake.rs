//! Iterative proportional fitting (Deming and Stephan 1940).

use crate::stats::dense::{Symmetric, Triangle, difference};

/// The largest gap between a fitted and a wanted share at which raking has converged.
const TOLERANCE: f64 = 1e-11;
const MAX_CYCLES: usize = 500;
/// Plain cycles crawl on sparse tables, so after this many each is followed by a Newton step...
const PLAIN_CYCLES: usize = 20;
/// ...unless there are more categories than this.
const NEWTON_CATEGORIES: usize = 400;

/// For each covariate, the share of each category.
pub type Margins = Vec<Vec<f64>>;

#[derive(Clone, Debug)]
pub struct Covariate {
    pub n_categories: usize,
    /// The category of each cell.
    pub of_cell: Vec<usize>,
}

/// The cells of a table. Not every combination of categories has to be one.
#[derive(Clone, Debug)]
pub struct Grid {
    pub covariates: Vec<Covariate>,
}

/// The share that raking missed by most.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Unmet {
    pub covariate: usize,
    pub category: usize,
    pub gap: f64,
}

impl Covariate {
    fn totals(&self, cells: &[f64]) -> Vec<f64> {
        let mut totals = vec![0.0; self.n_categories];
        self.of_cell
            .iter()
            .zip(cells)
            .for_each(|(&category, cell)| totals[category] += cell);
        totals
    }
}

impl Grid {
    pub fn margins(&self, shares: &[f64]) -> Margins {
        self.covariates
            .iter()
            .map(|covariate| covariate.totals(shares))
            .collect()
    }

    /// The shares that have the `wanted` margins and the cross-product ratios of `cells`.
    pub fn rake(&self, mut cells: Vec<f64>, wanted: &Margins) -> Result<Vec<f64>, Unmet> {
        let mut worst = Unmet::default();
        for cycle in 0..MAX_CYCLES {
            if cycle >= PLAIN_CYCLES {
                self.newton_step(&mut cells, wanted);
            }
            worst = self.cycle(&mut cells, wanted);
            if worst.gap < TOLERANCE {
                return Ok(cells);
            }
        }
        Err(worst)
    }

    /// Scales the cells to each margin in turn, and returns the largest gap that it met.
    fn cycle(&self, cells: &mut [f64], wanted: &Margins) -> Unmet {
        let mut worst = Unmet::default();
        for (index, (covariate, wanted)) in self.covariates.iter().zip(wanted).enumerate() {
            let mut factors = covariate.totals(cells);
            for (category, (total, share)) in factors.iter_mut().zip(wanted).enumerate() {
                let gap = (*total - share).abs();
                if gap > worst.gap {
                    worst = Unmet {
                        covariate: index,
                        category,
                        gap,
                    };
                }
                *total = if *total > 1e-300 { share / *total } else { 0.0 };
            }
            cells
                .iter_mut()
                .zip(&covariate.of_cell)
                .for_each(|(cell, &category)| *cell *= factors[category]);
        }
        worst
    }

    /// The categories of `cell`, with those of each covariate numbered from its start.
    fn categories(&self, starts: &[usize], cell: usize) -> impl Iterator<Item = usize> {
        self.covariates
            .iter()
            .zip(starts)
            .map(move |(covariate, start)| start + covariate.of_cell[cell])
    }

    /// Newton's method on the logarithms of the categories' factors. It always descends, because no cell
    /// may grow more than e-fold.
    fn newton_step(&self, cells: &mut [f64], wanted: &Margins) {
        let starts: Vec<usize> = (0..wanted.len())
            .map(|k| wanted[..k].iter().map(Vec::len).sum())
            .collect();

        let totals = self.margins(cells).concat();
        if totals.len() > NEWTON_CATEGORIES {
            return;
        }
        // The margins share one total, so the matrix is singular without this ridge.
        let mut hessian = Symmetric::from_fn(totals.len(), |i, j| {
            f64::from(i == j) * (1e-13 * totals[i] + 1e-30)
        });
        for (cell, &share) in cells.iter().enumerate() {
            for (k, i) in self.categories(&starts, cell).enumerate() {
                self.categories(&starts, cell)
                    .take(k + 1)
                    .for_each(|j| hessian.add(i, j, share));
            }
        }
        let Some(factor) = Triangle::factorise(&hessian) else {
            return;
        };
        let step = factor.solve_square(&difference(&wanted.concat(), &totals));
        let mut growths = vec![0.0; cells.len()];
        for (cell, growth) in growths.iter_mut().enumerate() {
            if cells[cell] > 0.0 {
                *growth = self.categories(&starts, cell).map(|i| step[i]).sum();
            }
        }
        let length = 1.0 / growths.iter().copied().fold(1.0, f64::max);
        cells
            .iter_mut()
            .zip(growths)
            .for_each(|(cell, growth)| *cell *= libm::exp(length * growth));
    }
}
