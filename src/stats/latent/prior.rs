//! The priors of effects, and the field of each.

use super::field::{Field, differences, line};
use super::graph::Graph;
use super::hyper::Weighting;
use super::lattice::Lattice;
use super::sparse::{Entries, Sparse};

/// A random walk over evenly spaced levels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Walk {
    /// 1 or 2, and less than `levels`.
    pub order: usize,
    pub levels: usize,
    /// So many levels, from the first, sum to zero; those after them continue the walk as a forecast.
    /// With 0 the walk has a free level of its own.
    pub centred: usize,
}

#[derive(Clone, Debug)]
pub enum Prior {
    Iid {
        levels: usize,
    },
    Walk(Walk),
    /// The intrinsic autoregression, summing to zero in each component. An island is N(0, 1/τ).
    Icar(Graph),
    /// A scaled intrinsic autoregression plus independent noise, under one precision and a mixing
    /// share (Riebler and others 2016). For `n` areas, levels `0..n` are the sum, and the next two runs
    /// of `n` are the structured and the unstructured part.
    Bym2(Graph),
    Lattice(Lattice),
    /// Knorr-Held's (2000) interactions: `space` is `Iid` or `Icar`, and `time` is `Iid` or a centred
    /// `Walk`. Time runs fastest through the levels.
    Interaction {
        space: Box<Prior>,
        time: Box<Prior>,
    },
}

impl Prior {
    pub fn levels(&self) -> usize {
        match self {
            Self::Iid { levels } | Self::Walk(Walk { levels, .. }) => *levels,
            Self::Icar(graph) => graph.size(),
            Self::Bym2(graph) => 3 * graph.size(),
            Self::Lattice(lattice) => lattice.columns * lattice.rows,
            Self::Interaction { space, time } => space.levels() * time.levels(),
        }
    }

    pub(super) fn field(&self) -> Field {
        match self {
            Self::Iid { levels } => {
                Field::plain(Sparse::identity(*levels), *levels, &[], Vec::new())
            }
            Self::Walk(walk) => walk.field(),
            Self::Icar(graph) => {
                let components = graph.components();
                Field::plain(
                    graph.structure(),
                    graph.size() - components.len(),
                    &components,
                    Vec::new(),
                )
            }
            Self::Bym2(graph) => bym2(graph),
            Self::Lattice(lattice) => lattice.field(),
            Self::Interaction { space, time } => match **time {
                Self::Walk(walk) => interaction(&space.field(), &walk.differenced_field()),
                _ => interaction(&space.field(), &time.field()),
            },
        }
    }
}

impl Walk {
    fn field(self) -> Field {
        let (mut groups, mut flat) = (Vec::new(), Vec::new());
        match self.centred {
            0 => flat.push((0..self.levels).map(|level| (level, 1.0)).collect()),
            centred => groups.push((0..centred).collect()),
        }
        if self.order == 2 {
            flat.push(line(self.levels, self.centred));
        }
        Field::plain(
            differences(self.order, self.levels).gram(),
            self.levels - self.order,
            &groups,
            flat,
        )
    }

    /// The walk with the running sums of its centred levels as nodes. It then sums to zero by
    /// construction, which spares an interaction one dense constraint for every area.
    fn differenced_field(self) -> Field {
        let (nodes, last) = (self.levels - 1, self.centred - 1);
        let mut rows = vec![Vec::new(); self.levels];
        for (level, row) in rows.iter_mut().enumerate() {
            if level < last {
                row.push((level, 1.0));
            }
            if level > 0 {
                row.push((level - 1, if level > last { 1.0 } else { -1.0 }));
            }
        }
        let levels = Sparse::new(nodes, rows);
        let mut flat = Vec::new();
        if self.order == 2 {
            flat.push(self.differenced_line());
        }
        let penalty = differences(self.order, self.levels).times(&levels).gram();
        Field {
            levels,
            ..Field::plain(penalty, self.levels - self.order, &[], flat)
        }
    }

    /// A straight line in the nodes of `differenced_field`.
    fn differenced_line(self) -> Entries {
        let slope = line(self.levels, self.centred);
        let mut entries = Vec::new();
        for node in 0..self.levels - 1 {
            let value = if node < self.centred - 1 {
                slope[..=node].iter().map(|entry| entry.1).sum()
            } else {
                slope[node + 1].1
            };
            entries.push((node, value));
        }
        entries
    }
}

fn interaction(space: &Field, time: &Field) -> Field {
    Field {
        levels: space.levels.kronecker(&time.levels),
        penalties: vec![space.penalties[0].kronecker(&time.penalties[0])],
        weighting: Weighting::Plain {
            rank: space.rank() * time.rank(),
        },
        constraints: space.constraints.kronecker(&Sparse::identity(time.nodes())),
        flat: space.free_directions().kronecker(&time.flat),
    }
}

fn bym2(graph: &Graph) -> Field {
    let (size, structured) = (graph.size(), Prior::Icar(graph.clone()).field());
    let sums = Sparse::new(
        2 * size,
        (0..size).map(|area| vec![(area, 1.0), (size + area, 1.0)]),
    );
    Field {
        levels: sums.stack(&Sparse::identity(2 * size)),
        penalties: vec![
            graph.scaled_structure().embedded(0, 2 * size),
            Sparse::identity(size).embedded(size, 2 * size),
        ],
        weighting: Weighting::Mixed {
            structured_rank: structured.rank(),
            unstructured_rank: size,
        },
        constraints: structured.constraints.shifted(0, 2 * size),
        flat: Sparse::empty(2 * size),
    }
}
