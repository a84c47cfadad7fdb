//! Priors for surfaces on a regular grid (Besag and Higdon 1999).

use super::field::{Field, differences, line};
use super::hyper::Weighting;
use super::sparse::{Entries, Sparse};
use super::spectrum::spectrum;

/// The structure matrix, with R₁ and R₂ those of random walks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stencil {
    /// R₁⊗I + I⊗R₁, or with a weight between the two terms.
    FirstOrder { anisotropic: bool },
    /// R₂⊗I + I⊗R₂, or with a weight between the two terms.
    SecondOrder { anisotropic: bool },
    /// R₁⊗R₁.
    Product,
    /// R₁²⊗I + I⊗R₁² − R₁⊗R₁.
    Twelve,
}

impl Stencil {
    /// The fewest cells that a lattice needs in each direction.
    pub fn smallest_side(self) -> usize {
        if matches!(self, Self::SecondOrder { .. }) {
            3
        } else {
            2
        }
    }
}

/// A surface that sums to zero. The cell in column `x` and row `y` is level `x * rows + y`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lattice {
    pub columns: usize,
    pub rows: usize,
    pub stencil: Stencil,
}

impl Lattice {
    pub(super) fn field(self) -> Field {
        let order = if matches!(self.stencil, Stencil::SecondOrder { .. }) {
            2
        } else {
            1
        };
        let (x, y) = (
            differences(order, self.columns).gram(),
            differences(order, self.rows).gram(),
        );
        let along_x = x.kronecker(&Sparse::identity(self.rows));
        let along_y = Sparse::identity(self.columns).kronecker(&y);
        let penalty = match self.stencil {
            Stencil::FirstOrder { .. } | Stencil::SecondOrder { .. } => along_x.plus(1.0, &along_y),
            Stencil::Product => x.kronecker(&y),
            Stencil::Twelve => along_x
                .gram()
                .plus(1.0, &along_y.gram())
                .plus(-1.0, &x.kronecker(&y)),
        };
        let (size, flat) = (self.columns * self.rows, self.flat_directions());
        let field = Field::plain(penalty, size - 1 - flat.len(), &[(0..size).collect()], flat);
        let (Stencil::FirstOrder { anisotropic: true }
        | Stencil::SecondOrder { anisotropic: true }) = self.stencil
        else {
            return field;
        };
        let (of_x, of_y) = (spectrum(&x, order), spectrum(&y, order));
        let pairs = of_x.iter().flat_map(|&a| of_y.iter().map(move |&b| (a, b)));
        let eigenvalues = pairs.filter(|&pair| pair != (0.0, 0.0)).collect();
        Field {
            penalties: vec![along_x, along_y],
            weighting: Weighting::Anisotropic { eigenvalues },
            ..field
        }
    }

    fn flat_directions(self) -> Vec<Entries> {
        let (x, y) = (self.columns, self.rows);
        let products = match self.stencil {
            Stencil::FirstOrder { .. } | Stencil::Twelve => Vec::new(),
            Stencil::SecondOrder { .. } => {
                vec![
                    (slope(x), level(y)),
                    (level(x), slope(y)),
                    (slope(x), slope(y)),
                ]
            }
            Stencil::Product => vec![(differences(1, x), level(y)), (level(x), differences(1, y))],
        };
        products
            .iter()
            .flat_map(|(a, b)| a.kronecker(b).rows().map(<[_]>::to_vec).collect::<Vec<_>>())
            .collect()
    }
}

/// A constant along one side, as a matrix of one row.
fn level(size: usize) -> Sparse {
    Sparse::new(size, [(0..size).map(|index| (index, 1.0)).collect()])
}

/// A centred line along one side, as a matrix of one row.
fn slope(size: usize) -> Sparse {
    Sparse::new(size, [line(size, size)])
}
