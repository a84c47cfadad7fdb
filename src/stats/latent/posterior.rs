//! A fitted model: the draws of anything that can be reported.

use super::assemble::{Assembly, Layout};
use super::criteria::{Criteria, criteria};
use super::family::Family;
use super::hyper::Weighting;
use super::model::{FitError, Model, Part};
use super::sampler::Sampler;
use super::warm_up::warm_up;
use crate::stats::mcmc::{self, Diagnostic, Draws, Monitor, Progress, Run, Settings};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Quantity {
    Precision {
        effect: usize,
    },
    /// The weight γ of an anisotropic lattice, or the mixing share φ of BYM2.
    Balance {
        effect: usize,
    },
    Coefficient(usize),
    Level {
        effect: usize,
        level: usize,
    },
    /// The second difference around `level`, for a walk whose trend is not identified.
    Curvature {
        effect: usize,
        level: usize,
    },
    /// The linear predictor of a cell.
    Predictor(usize),
}

/// Turns draws of the field and hyperparameters into draws of quantities.
struct Reader {
    layout: Layout,
    /// For each effect, the column of its first hyperparameter.
    hypers: Vec<(usize, Weighting)>,
    /// All that is identified, in order.
    quantities: Vec<Quantity>,
}

impl Reader {
    fn new(layout: Layout, weightings: Vec<Weighting>) -> Self {
        let (mut quantities, mut hypers, mut column) =
            (Vec::new(), Vec::new(), layout.predictors.width());
        for (effect, weighting) in weightings.into_iter().enumerate() {
            let (count, levels) = (weighting.hyperparameters(), layout.levels[effect].height());
            quantities
                .extend(&[Quantity::Precision { effect }, Quantity::Balance { effect }][..count]);
            if layout.is_identified(Part::Effect(effect)) {
                quantities.extend((0..levels).map(|level| Quantity::Level { effect, level }));
            } else {
                quantities
                    .extend((1..levels - 1).map(|level| Quantity::Curvature { effect, level }));
            }
            hypers.push((column, weighting));
            column += count;
        }
        let terms = (0..layout.coefficients.height())
            .filter(|&term| layout.is_identified(Part::Fixed(term)));
        quantities.extend(terms.map(Quantity::Coefficient));
        quantities.extend((0..layout.cells.len()).map(Quantity::Predictor));
        quantities.sort_unstable();
        Self {
            layout,
            hypers,
            quantities,
        }
    }

    /// The draws of a hyperparameter of an effect, on its natural scale.
    fn hyperparameter(&self, draws: &Draws, effect: usize, index: usize) -> Vec<f64> {
        let (column, weighting) = &self.hypers[effect];
        draws
            .series(column + index)
            .into_iter()
            .map(|theta| weighting.natural(index, theta))
            .collect()
    }

    fn read(&self, draws: &Draws, quantity: Quantity) -> Vec<f64> {
        let Layout {
            cells,
            predictors,
            coefficients,
            levels,
            ..
        } = &self.layout;

        match quantity {
            Quantity::Precision { effect } => self.hyperparameter(draws, effect, 0),
            Quantity::Balance { effect } => self.hyperparameter(draws, effect, 1),
            Quantity::Coefficient(term) => draws.combination(0.0, coefficients.row(term).to_vec()),
            Quantity::Level { effect, level } => {
                draws.combination(0.0, levels[effect].row(level).to_vec())
            }
            Quantity::Curvature { effect, level } => draws.combination(
                0.0,
                levels[effect].combine(&[(level - 1, 1.0), (level, -2.0), (level + 1, 1.0)]),
            ),
            Quantity::Predictor(cell) => {
                draws.combination(cells[cell].offset, predictors.row(cell).to_vec())
            }
        }
    }
}

impl Monitor for Reader {
    fn count(&self) -> usize {
        self.quantities.len()
    }

    fn series(&self, draws: &Draws, quantity: usize) -> Vec<f64> {
        self.read(draws, self.quantities[quantity])
    }
}

pub struct Posterior {
    family: Family,
    reader: Reader,
    run: Run,
}

impl Model {
    /// Draws from the posterior. The result does not depend on the order of the rows.
    pub fn fit(&self, settings: &Settings, progress: Progress) -> Result<Posterior, FitError> {
        Posterior::sample(Assembly::new(self)?, settings, progress)
    }
}

impl Posterior {
    fn sample(
        assembly: Assembly,
        settings: &Settings,
        progress: Progress,
    ) -> Result<Self, FitError> {
        let Assembly { system, layout } = assembly;
        let (tuning, positions) =
            warm_up(&system, settings, progress).ok_or(FitError::Numerical)?;
        let samplers = positions
            .into_iter()
            .map(|position| Sampler::new(&system, &tuning, position));
        let samplers: Vec<Sampler> = samplers.collect::<Option<_>>().ok_or(FitError::Numerical)?;
        let reader = Reader::new(
            layout,
            system
                .blocks
                .iter()
                .map(|block| block.weighting.clone())
                .collect(),
        );
        let width = system.nodes() + system.hyperparameters();
        let run = mcmc::run(
            settings,
            width,
            |chain, _| samplers[chain].clone(),
            &reader,
            progress,
        );
        Ok(Self {
            family: system.data.family,
            reader,
            run,
        })
    }

    /// The draws, their diagnostics and the length of the chains.
    pub fn run(&self) -> &Run {
        &self.run
    }

    /// Everything that the data identify, all of which has been diagnosed.
    pub fn quantities(&self) -> &[Quantity] {
        &self.reader.quantities
    }

    /// The number of distinct linear predictors.
    pub fn cells(&self) -> usize {
        self.reader.layout.cells.len()
    }

    pub fn cell_of_row(&self, row: usize) -> usize {
        self.reader.layout.cell_of_row[row]
    }

    /// The draws of a quantity, chain after chain.
    pub fn series(&self, quantity: Quantity) -> Vec<f64> {
        self.reader.read(&self.run.draws, quantity)
    }

    /// The draws of a cell's rate or risk.
    pub fn means(&self, cell: usize) -> Vec<f64> {
        self.series(Quantity::Predictor(cell))
            .into_iter()
            .map(|eta| self.family.mean(eta))
            .collect()
    }

    /// Nothing for a quantity that is not identified.
    pub fn diagnostic(&self, quantity: Quantity) -> Option<Diagnostic> {
        self.quantities()
            .binary_search(&quantity)
            .ok()
            .map(|index| self.run.convergence.quantities[index])
    }

    pub fn criteria(&self) -> Criteria {
        criteria(self.family, &self.reader.layout.cells, |cell| {
            self.series(Quantity::Predictor(cell))
        })
    }
}
