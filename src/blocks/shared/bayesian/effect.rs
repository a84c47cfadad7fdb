//! An effect with a name: its prior, the level of each row, and how to speak of it.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::blocks::api::Job;
use crate::blocks::areas::Areas;
use crate::diagnostic::Result;
use crate::locale::{Format, Text};
use crate::options::{Key, Options, Type};
use crate::stats::latent::{GammaPrior, Graph, Prior, Stencil, Walk};
use crate::table::{Column, Role, Table};
use crate::values::Value;

pub const INTERACTION_TYPE: Key = Key::optional(
    "type",
    Type::Whole(1, 4),
    "The interaction: 1 is independent, 2 a random walk in each area, 3 a spatial field at each time, and 4 both.",
);

#[derive(Clone)]
pub struct NamedEffect {
    pub name: String,
    pub prior: Prior,
    /// Replaces the block's `precision-prior`.
    pub precision: Option<GammaPrior>,
    /// The level of each row. Rows beyond its end, and rows with a NaN `covariate`, cannot be estimated.
    pub levels: Vec<Option<usize>>,
    pub covariate: Option<Vec<f64>>,
    /// What names each level: `level`, `unit`, or `x` and `y`; and `effect` if it has several parts.
    pub labels: Table,
}

impl NamedEffect {
    pub fn new(
        name: &str,
        prior: Prior,
        levels: impl IntoIterator<Item = usize>,
        labels: Table,
    ) -> Self {
        let levels = levels.into_iter().map(Some).collect();
        Self {
            name: name.to_owned(),
            prior,
            precision: None,
            levels,
            covariate: None,
            labels,
        }
    }

    /// Independent effects on the same levels.
    pub fn unstructured(&self, name: &str) -> Self {
        Self {
            name: name.to_owned(),
            prior: Prior::Iid {
                levels: self.prior.levels(),
            },
            ..self.clone()
        }
    }

    /// The BYM2 form of a spatial effect, with the names of its two parts.
    pub fn mixed(self, graph: Graph, parts: [&str; 2]) -> Self {
        let mut labels = Vec::new();
        for name in [self.name.as_str(), parts[0], parts[1]] {
            let names = effect_column(vec![name; graph.size()]);
            labels.push(self.labels.clone().with(names));
        }
        let labels = Table::stack(&labels);
        Self {
            prior: Prior::Bym2(graph),
            labels,
            ..self
        }
    }

    /// The interaction of a spatial effect and a walk. Each keeps its structure or not, as the type says.
    pub fn interaction(name: &str, space: &Self, time: &Self, kind: usize) -> Self {
        let (areas, times) = (space.prior.levels(), time.prior.levels());
        let prior = Prior::Interaction {
            space: space.margin_prior(kind >= 3),
            time: time.margin_prior(kind.is_multiple_of(2)),
        };
        let (of_area, of_time): (Vec<usize>, Vec<usize>) =
            (0..areas * times).map(|i| (i / times, i % times)).unzip();
        let unit = space.labels.columns()[0].take(&of_area).named("unit");
        let levels = space
            .levels
            .iter()
            .zip(&time.levels)
            .map(|(&area, &time)| Some(area? * times + time?));
        Self {
            levels: levels.collect(),
            ..Self::new(name, prior, [], time.labels.take(&of_time).with(unit))
        }
    }

    /// Its prior as one side of an interaction.
    fn margin_prior(&self, is_structured: bool) -> Box<Prior> {
        Box::new(if is_structured {
            self.prior.clone()
        } else {
            Prior::Iid {
                levels: self.prior.levels(),
            }
        })
    }

    /// What the table `effects` calls it, or each of its parts.
    pub fn names(&self) -> Vec<String> {
        match self.labels.get("effect") {
            Some(parts) => parts.levels().iter().map(Value::to_string).collect(),
            None => vec![self.name.clone()],
        }
    }

    pub fn level(&self, row: usize) -> Option<usize> {
        let has_covariate = self
            .covariate
            .as_ref()
            .is_none_or(|values| values.get(row).is_some_and(|x| !x.is_nan()));
        if !has_covariate {
            return None;
        }
        self.levels.get(row).copied().flatten()
    }
}

/// What the second hyperparameter of an effect is called.
pub fn balance_name(effect: &NamedEffect) -> &'static str {
    if matches!(effect.prior, Prior::Bym2(_)) {
        "mixing"
    } else {
        "anisotropy"
    }
}

/// The labels of an effect whose levels have one name each.
pub fn level_labels<V: Into<Value>>(values: impl IntoIterator<Item = V>) -> Table {
    Table::new([Column::keys("level", values)])
}

/// The names of effects. Those that Yearbook chose are printed in the report's language.
pub fn effect_column<V: Into<Value>>(names: impl IntoIterator<Item = V>) -> Column {
    Column::terms("effect", names).role(Role::Key)
}

/// The sorted values of a column, and the index of each row's value among them.
pub fn categories(column: &Column) -> (Vec<Value>, Vec<usize>) {
    let values = column.levels();
    let positions: FxHashMap<&Value, usize> = values.iter().zip(0..).collect();
    let indices = column.iter().map(|value| positions[&value]).collect();
    (values, indices)
}

/// The areas of a map, and the area of each row.
pub struct Geography {
    /// The column `unit`, under the heading of the data's own.
    pub units: Column,
    pub graph: Graph,
    pub of_row: Vec<usize>,
}

impl Geography {
    /// `options` name the `areas` block, and `key` of the block holds the name of `column`.
    pub fn new(job: &Job<'_>, options: &Options, key: &str, column: &Column) -> Result<Self> {
        let areas = Areas::of(&job.block_named(options.need("areas")?)?)?;
        let of_row = areas.locate_by(job, key, column)?;
        let units = Column::keys("unit", areas.names).labelled(column.heading());
        Ok(Self {
            graph: Graph::new(units.len(), areas.links),
            units,
            of_row,
        })
    }

    pub fn effect(&self, name: &str) -> NamedEffect {
        let labels = Table::new([self.units.clone()]);
        NamedEffect::new(
            name,
            Prior::Icar(self.graph.clone()),
            self.of_row.clone(),
            labels,
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Shape {
    Independent,
    Walk,
    Spatial,
    Mixed,
    Surface,
    Interaction,
}

/// What exhibits and method text need to know of an effect.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct EffectInfo {
    pub name: String,
    pub shape: Shape,
    pub prior: Text,
    /// The shape and rate of the precision's prior.
    pub precision: [f64; 2],
}

impl EffectInfo {
    pub fn new(effect: &NamedEffect, precision: GammaPrior) -> Self {
        let (shape, prior) = describe(&effect.prior);
        Self {
            name: effect.name.clone(),
            shape,
            prior,
            precision: [precision.shape, precision.rate],
        }
    }
}

fn describe(prior: &Prior) -> (Shape, Text) {
    match prior {
        Prior::Iid { .. } => (Shape::Independent, Text::phrase("prior-iid")),
        Prior::Walk(Walk { order: 1, .. }) => (Shape::Walk, Text::phrase("prior-rw1")),
        Prior::Walk(_) => (Shape::Walk, Text::phrase("prior-rw2")),
        Prior::Icar(_) => (Shape::Spatial, Text::phrase("prior-icar")),
        Prior::Bym2(_) => (Shape::Mixed, Text::phrase("prior-bym2")),
        Prior::Lattice(lattice) => {
            let (stencil, is_anisotropic) = match lattice.stencil {
                Stencil::FirstOrder { anisotropic } => {
                    (Text::phrase("stencil-first-order"), anisotropic)
                }
                Stencil::SecondOrder { anisotropic } => {
                    (Text::phrase("stencil-second-order"), anisotropic)
                }
                Stencil::Product => (Text::phrase("stencil-product"), false),
                Stencil::Twelve => (Text::phrase("stencil-twelve"), false),
            };
            let text = Text::phrase("prior-lattice")
                .with("columns", lattice.columns)
                .with("rows", lattice.rows);
            let text = text.with("stencil", stencil);
            (
                Shape::Surface,
                if is_anisotropic {
                    Text::phrase("prior-anisotropic").with("prior", text)
                } else {
                    text
                },
            )
        }
        Prior::Interaction { space, time } => {
            let ((in_space, space), (in_time, time)) = (describe(space), describe(time));
            let kind =
                1 + u8::from(in_time == Shape::Walk) + 2 * u8::from(in_space == Shape::Spatial);
            let text = Text::phrase("prior-interaction")
                .with("type", Text::Number(kind.into(), Format::Plain));
            (
                Shape::Interaction,
                text.with("space", space).with("time", time),
            )
        }
    }
}
