//! Lays the parts of a model out as one field, and adds up rows that share a linear predictor.

use std::cmp::Ordering;

use super::family::Count;
use super::field::Field;
use super::identify::{FlatDirections, identify};
use super::model::{FitError, Model, Part};
use super::sparse::{Entries, Sparse};
use super::system::{Block, Data, System};
use crate::stats::summary::{mean, variance};

/// The rows that share a linear predictor.
#[derive(Clone, Debug)]
pub struct Cell {
    pub offset: f64,
    /// The distinct counts of the rows, and how many rows have each.
    pub counts: Vec<(Count, f64)>,
}

impl Cell {
    fn total(&self) -> Count {
        let mut total = Count::default();
        for (count, rows) in &self.counts {
            total.events += rows * count.events;
            total.size += rows * count.size;
        }
        total
    }
}

/// How to read what the author asked about from the nodes of the field.
pub struct Layout {
    pub cell_of_row: Vec<usize>,
    pub cells: Vec<Cell>,
    pub predictors: Sparse,
    pub coefficients: Sparse,
    pub levels: Vec<Sparse>,
    /// The parts whose linear trend, or whose value if fixed, is set by convention and not by the data.
    pub conventional: Vec<Part>,
}

impl Layout {
    pub fn is_identified(&self, part: Part) -> bool {
        !self.conventional.contains(&part)
    }
}

pub struct Assembly {
    pub system: System,
    pub layout: Layout,
}

impl Assembly {
    pub fn new(model: &Model) -> Result<Self, FitError> {
        let fields: Vec<Field> = model
            .effects
            .iter()
            .map(|effect| effect.prior.field())
            .collect();
        let size = model.fixed.len() + fields.iter().map(Field::nodes).sum::<usize>();
        let (first_rows, cell_of_row, cells) = group_rows(model);
        let coefficients = centred_coefficients(model, &first_rows, size);
        let mut flat = FlatDirections {
            directions: Sparse::identity(model.fixed.len()).shifted(0, size),
            owners: (0..model.fixed.len()).map(Part::Fixed).collect(),
        };
        let (mut levels, mut blocks, mut constraints) =
            (Vec::new(), Vec::new(), Sparse::empty(size));
        let mut first = model.fixed.len();
        for (index, (field, effect)) in fields.into_iter().zip(&model.effects).enumerate() {
            levels.push(field.levels.shifted(first, size));
            constraints = constraints.stack(&field.constraints.shifted(first, size));
            flat.directions = flat.directions.stack(&field.flat.shifted(first, size));
            flat.owners
                .resize(flat.directions.height(), Part::Effect(index));
            let nodes = first..first + field.nodes();
            first = nodes.end;
            blocks.push(Block {
                nodes,
                penalties: field.penalties,
                weighting: field.weighting,
                prior: effect.precision,
            });
        }
        let predictors = Sparse::new(
            size,
            first_rows
                .iter()
                .map(|&row| predictor(model, row, &coefficients, &levels)),
        );
        let data = observed(model, &cells, &predictors);
        let conventions = identify(model, &data, &predictors, &flat)?;
        let system = System::new(data, blocks, constraints.stack(&conventions.constraints));
        let layout = Layout {
            cell_of_row,
            cells,
            predictors,
            coefficients,
            levels,
            conventional: conventions.parts,
        };
        Ok(Self { system, layout })
    }
}

/// One row of each cell, the cell of each row, and the cells, in an order that their contents decide.
fn group_rows(model: &Model) -> (Vec<usize>, Vec<usize>, Vec<Cell>) {
    let covariates = model
        .effects
        .iter()
        .filter_map(|effect| effect.covariate.as_ref());
    let columns: Vec<&Vec<f64>> = model
        .fixed
        .iter()
        .chain(covariates)
        .chain([&model.offset])
        .collect();
    let mut rows: Vec<usize> = (0..model.counts.len()).collect();
    rows.sort_unstable_by(|&a, &b| {
        compare_rows(model, &columns, a, b)
            .then_with(|| count_key(model, a).cmp(&count_key(model, b)))
    });
    let (mut first_rows, mut cell_of_row, mut cells) =
        (Vec::new(), vec![0; rows.len()], Vec::new());
    for alike in rows.chunk_by(|&a, &b| compare_rows(model, &columns, a, b).is_eq()) {
        alike.iter().for_each(|&row| cell_of_row[row] = cells.len());
        let repeats = alike.chunk_by(|&a, &b| count_key(model, a) == count_key(model, b));
        cells.push(Cell {
            offset: model.offset[alike[0]],
            counts: repeats
                .filter_map(|same| Some((model.counts[same[0]]?, same.len() as f64)))
                .collect(),
        });
        first_rows.push(alike[0]);
    }
    (first_rows, cell_of_row, cells)
}

/// Orders two rows by their levels, and then by their values in `columns`.
fn compare_rows(model: &Model, columns: &[&Vec<f64>], a: usize, b: usize) -> Ordering {
    let levels = model
        .effects
        .iter()
        .map(|effect| effect.levels[a].cmp(&effect.levels[b]));
    let values = columns.iter().map(|column| column[a].total_cmp(&column[b]));
    levels
        .chain(values)
        .find(|order| order.is_ne())
        .unwrap_or(Ordering::Equal)
}

fn count_key(model: &Model, row: usize) -> Option<(u64, u64)> {
    model.counts[row].map(|count| (count.events.to_bits(), count.size.to_bits()))
}

/// The fixed coefficients as combinations of nodes. A column far from zero, such as a year, is centred
/// against the intercept, with which it would otherwise cancel to a few digits.
fn centred_coefficients(model: &Model, rows: &[usize], size: usize) -> Sparse {
    let mut coefficients: Vec<Entries> = (0..model.fixed.len())
        .map(|node| vec![(node, 1.0)])
        .collect();
    if let Some(intercept) = model.intercept() {
        for (node, column) in model
            .fixed
            .iter()
            .enumerate()
            .filter(|(node, _)| *node != intercept)
        {
            let values: Vec<f64> = rows.iter().map(|&row| column[row]).collect();
            let (centre, spread) = (mean(&values), variance(&values).sqrt());
            if centre.abs() > 3.0 * spread && spread > 1e-9 * centre.abs() {
                coefficients[intercept].push((node, -centre));
            }
        }
    }
    Sparse::new(size, coefficients)
}

fn predictor(model: &Model, row: usize, coefficients: &Sparse, levels: &[Sparse]) -> Entries {
    let values: Entries = model
        .fixed
        .iter()
        .map(|column| column[row])
        .enumerate()
        .collect();
    let mut entries = coefficients.combine(&values);
    for (effect, levels) in model.effects.iter().zip(levels) {
        let weight = effect
            .covariate
            .as_ref()
            .map_or(1.0, |covariate| covariate[row]);
        entries.extend(levels.combine(&[(effect.levels[row], weight)]));
    }
    entries
}

fn observed(model: &Model, cells: &[Cell], predictors: &Sparse) -> Data {
    let (mut rows, mut offsets, mut counts) = (Vec::new(), Vec::new(), Vec::new());
    for (cell, row) in cells.iter().zip(predictors.rows()) {
        if !cell.counts.is_empty() {
            rows.push(row.to_vec());
            offsets.push(cell.offset);
            counts.push(cell.total());
        }
    }
    Data {
        family: model.family,
        design: Sparse::new(predictors.width(), rows),
        offsets,
        counts,
    }
}
