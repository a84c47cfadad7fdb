//! The order in which a sparse matrix is factorised: approximate minimum degree (AMD).
//!
//! Any order gives a correct factor, but each gives other draws and so other published numbers. Hence the
//! version of `amd` is fixed, and a test pins some orders.

/// The defaults of AMD. Of n rows, those with more than 10√n neighbours count as dense and come last.
const CONTROL: amd::Control = amd::Control {
    dense: 10.0,
    aggressive: true,
};

/// The index in the matrix of each row of the factor, and the reverse. `neighbours[i]` lists the columns
/// of row `i` in ascending order, with or without the diagonal.
pub fn fill_reducing_order(neighbours: &[Vec<usize>]) -> (Vec<usize>, Vec<usize>) {
    let (mut starts, mut columns) = (vec![0], Vec::new());
    for (row, others) in neighbours.iter().enumerate() {
        // The diagonal changes no order, but a debug assertion in `amd` overflows without it.
        columns.extend(others.iter().filter(|&&column| column < row));
        columns.push(row);
        columns.extend(others.iter().filter(|&&column| column > row));
        starts.push(columns.len());
    }
    let (order, position, _) = amd::order(neighbours.len(), &starts, &columns, &CONTROL)
        .expect("every neighbour is a row of the matrix");
    (order, position)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn order(size: usize, is_linked: impl Fn(usize, usize) -> bool) -> Vec<usize> {
        let neighbours: Vec<Vec<usize>> = (0..size)
            .map(|i| (0..size).filter(|&j| is_linked(i, j)).collect())
            .collect();
        fill_reducing_order(&neighbours).0
    }

    #[test]
    fn keeps_the_orders_that_published_draws_rest_on() {
        let lattice = order(12, |i, j| {
            (i / 4).abs_diff(j / 4) + (i % 4).abs_diff(j % 4) == 1
        });
        assert_eq!(lattice, [3, 11, 0, 8, 4, 5, 9, 10, 1, 2, 7, 6]);
        let walk = order(8, |i, j| i.abs_diff(j) <= 2);
        assert_eq!(walk, [7, 6, 5, 4, 3, 0, 2, 1]);
        let interaction = order(15, |i, j| {
            (i / 5).abs_diff(j / 5) <= 1 && (i % 5).abs_diff(j % 5) <= 2
        });
        assert_eq!(
            interaction,
            [0, 10, 5, 4, 14, 9, 1, 2, 3, 6, 7, 8, 11, 13, 12]
        );
    }

    #[test]
    fn a_row_of_144_is_dense_from_121_neighbours() {
        for (degree, end) in [(120, [0, 1, 2]), (121, [1, 2, 0])] {
            let with_hub = order(144, |i, j| {
                i.abs_diff(j) == 1 || (i.min(j) == 0 && i.max(j) <= degree)
            });
            assert_eq!(with_hub[141..], end);
        }
    }

    #[test]
    fn orders_islands_and_nothing() {
        assert_eq!(order(3, |_, _| false), [0, 1, 2]);
        assert!(order(0, |_, _| false).is_empty());
    }
}
