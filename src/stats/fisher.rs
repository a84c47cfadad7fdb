//! Fisher's exact test for a table of any size.
//!
//! Given its margins, a table's probability is a product with a factor for each column. So the columns are parted
//! into two halves, and each half lists its products by the row totals that it uses up. Halves that add up to the
//! true row totals make a table, and a search in one sorted list finds all that are no likelier than the observed one.

use std::collections::BTreeMap;

use super::distribution::ln_factorials;

/// Our own choice: about a second's work.
const MOST_STEPS: usize = 6_000_000;
/// Tables whose log probabilities differ by less count as equally likely, as in R.
const TIE: f64 = 1e-7;

/// By the row totals that they use: the logarithms of products, each with the number of ways to get it.
type Half = BTreeMap<Vec<usize>, Vec<(f64, f64)>>;

/// The two-sided p-value of a table that is given row by row; `None` if it has too many rearrangements.
pub fn exact_test(rows: &[Vec<usize>]) -> Option<f64> {
    let width = rows.first().map_or(0, Vec::len);
    let mut columns =
        Vec::from_iter((0..width).map(|at| Vec::from_iter(rows.iter().map(|row| row[at]))));
    if rows.len() > width {
        columns = rows.to_vec();
    }
    let height = columns.first().map_or(0, Vec::len);
    let totals =
        Vec::from_iter((0..height).map(|at| columns.iter().map(|own| own[at]).sum::<usize>()));
    let mut network = Network {
        ln_factorials: ln_factorials(totals.iter().sum()),
        totals,
        steps: 0,
    };
    let observed: f64 = columns.iter().map(|column| network.ln_ways(column)).sum();
    let mut sizes = Vec::from_iter(columns.iter().map(|column| column.iter().sum::<usize>()));
    sizes.sort_unstable();
    let [first, second] =
        [0, 1].map(|start| Vec::from_iter(sizes.iter().copied().skip(start).step_by(2)));
    let (first, second) = (network.half(&first)?, network.half(&second)?);
    Some(network.tail(&first, &second, observed + TIE).min(1.0))
}

struct Network {
    /// Of the rows.
    totals: Vec<usize>,
    ln_factorials: Vec<f64>,
    steps: usize,
}

impl Network {
    /// The logarithm of the multinomial coefficient.
    fn ln_ways(&self, cells: &[usize]) -> f64 {
        let parts: f64 = cells.iter().map(|&cell| self.ln_factorials[cell]).sum();
        self.ln_factorials[cells.iter().sum::<usize>()] - parts
    }

    fn rest(&self, used: &[usize]) -> Vec<usize> {
        self.totals
            .iter()
            .zip(used)
            .map(|(total, used)| total - used)
            .collect()
    }

    /// For columns of these sizes.
    fn half(&mut self, sizes: &[usize]) -> Option<Half> {
        let mut half = Half::from([(vec![0; self.totals.len()], vec![(0.0, 1.0)])]);
        for &size in sizes {
            let mut next = Half::new();
            for (used, products) in &half {
                let mut fillings = Vec::new();
                self.fill(
                    size,
                    &self.rest(used),
                    &mut Vec::new(),
                    &mut fillings,
                    products.len(),
                )?;
                for cells in fillings {
                    let (factor, sums) = (self.ln_ways(&cells), used.iter().zip(&cells));
                    let longer = products
                        .iter()
                        .map(|&(product, ways)| (product + factor, ways));
                    next.entry(sums.map(|(a, b)| a + b).collect())
                        .or_default()
                        .extend(longer);
                }
            }
            next.values_mut().for_each(merge_equal);
            half = next;
        }
        Some(half)
    }

    /// Adds each way to go on from `cells` with `size` more, within the `room` of the rows. Each has this `cost`.
    fn fill(
        &mut self,
        size: usize,
        room: &[usize],
        cells: &mut Vec<usize>,
        found: &mut Vec<Vec<usize>>,
        cost: usize,
    ) -> Option<()> {
        let Some((&own, later)) = room.split_first() else {
            found.push(cells.clone());
            // A new entry takes about as long as ten products.
            self.steps += cost + 10;
            return (self.steps <= MOST_STEPS).then_some(());
        };
        for cell in size.saturating_sub(later.iter().sum())..=size.min(own) {
            cells.push(cell);
            self.fill(size - cell, later, cells, found, cost)?;
            cells.pop();
        }
        Some(())
    }

    /// The probability of the tables whose product has a logarithm of at most `limit`.
    fn tail(&self, first: &Half, second: &Half, limit: f64) -> f64 {
        let (ln_all, mut tail) = (self.ln_ways(&self.totals), 0.0);
        for (used, products) in first {
            let Some(others) = second.get(&self.rest(used)) else {
                continue;
            };
            let (greatest, mut sums) = (others[others.len() - 1].0, vec![0.0]);
            for (product, ways) in others {
                sums.push(sums[sums.len() - 1] + ways * libm::exp(product - greatest));
            }
            for (product, ways) in products {
                let count = others.partition_point(|(other, _)| product + other <= limit);
                tail += ways * libm::exp(product + greatest - ln_all) * sums[count];
            }
        }
        tail
    }
}

/// Sorts the products, and joins those that differ only by rounding.
fn merge_equal(products: &mut Vec<(f64, f64)>) {
    products.sort_by(|a, b| a.0.total_cmp(&b.0));
    products.dedup_by(|next, last| {
        let is_same = next.0 - last.0 < 1e-10;
        if is_same {
            last.1 += next.1;
        }
        is_same
    });
}
