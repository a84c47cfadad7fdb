//! Axes, layers, reference lines and panels.

use super::{Axis, Dash, Guide, Ink, Labels, Layer, Mark, Naming, Weight};
use crate::diagnostic::Result;
use crate::locale::Text;
use crate::table::{Column, Role, Table};
use crate::values::Value;

#[derive(Clone, Debug, Default)]
pub struct Chart {
    /// From back to front.
    pub layers: Vec<Layer>,
    pub x: Axis,
    pub y: Axis,
    pub rules: Vec<Rule>,
    pub guides: Vec<Guide>,
    pub panels: Option<Panels>,
    pub colours: Naming,
    pub is_horizontal: bool,
    /// Whether the author's keys for `x` mean the axis of the values. By default they do in a horizontal chart.
    pub swaps_keys: Option<bool>,
    /// Whether the bars of the first colour run to the left, as in a population pyramid.
    pub is_mirrored: bool,
    /// Whether lines run on over the steps that a regular series skips.
    pub joins_gaps: bool,
    /// Otherwise a chart turns by itself when the names of its categories do not fit side by side.
    pub stays_upright: bool,
    pub has_equal_scales: bool,
    /// What the alternative text calls it, such as "Funnel plot"; by default it follows from the marks.
    pub kind: Option<Text>,
    /// Stands above a chart in a grid.
    pub heading: Option<Text>,
    /// How many hidden values were left out before its tables were made.
    pub hidden: usize,
}

impl Chart {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn layer(mut self, layer: Layer) -> Self {
        self.layers.push(layer);
        self
    }

    pub fn x(self, x: Axis) -> Self {
        Self { x, ..self }
    }

    pub fn y(self, y: Axis) -> Self {
        Self { y, ..self }
    }

    pub fn rule(mut self, rule: Rule) -> Self {
        self.rules.push(rule);
        self
    }

    pub fn panels(self, panels: Panels) -> Self {
        Self {
            panels: Some(panels),
            ..self
        }
    }

    /// Runs `x` down the page and `y` across it, as in a forest plot. The height follows the categories.
    pub fn horizontal(self) -> Self {
        Self {
            is_horizontal: true,
            ..self
        }
    }

    /// Makes a unit as long on one axis as on the other, as on a map.
    pub fn equal_scales(self) -> Self {
        Self {
            has_equal_scales: true,
            ..self
        }
    }

    pub fn kind(self, kind: Text) -> Self {
        Self {
            kind: Some(kind),
            ..self
        }
    }

    pub fn heading(self, heading: impl Into<Text>) -> Self {
        Self {
            heading: Some(heading.into()),
            ..self
        }
    }

    /// A funnel plot of `units`, which are points with a label and a flag. `limits` are named
    /// [`Layer::limits`], the innermost first. They look best with some 150 rows that reach from well below
    /// the smallest unit to a tenth beyond the largest. A target that is NaN is left out.
    pub fn funnel(units: Layer, limits: impl IntoIterator<Item = Layer>, target: f64) -> Self {
        let mut layers: Vec<Layer> = limits.into_iter().collect();
        layers.reverse();
        for (layer, dash) in layers
            .iter_mut()
            .zip([Dash::Solid, Dash::Dashed, Dash::Dotted].iter().cycle())
        {
            layer.style.dash = *dash;
        }
        layers.push(units);
        Self {
            layers,
            ..Self::default()
        }
        .kind(Text::phrase("chart-funnel"))
        .x(Axis::new().including(0.0))
        .rule(Rule::y(target).named(Text::phrase("chart-target")).solid())
    }

    /// A line for each row across `columns`, which stand side by side under their headings: ranks under
    /// several methods, or crude and shrunk rates. Lines are named by `label` at their ends where there is room.
    pub fn slopes(data: &Table, label: &str, columns: &[&str]) -> Result<Self> {
        let mut stages = Vec::new();
        for &name in columns {
            let values = data
                .column(name)?
                .clone()
                .named("value")
                .role(Role::Derived);
            let stage = Column::keys("stage", vec![Value::from(name); data.len()]);
            stages.push(data.select(&[label])?.with(stage).with(values));
        }
        let long = Table::stack(&stages);
        let names = columns
            .iter()
            .map(|name| Ok(((*name).into(), data.column(name)?.heading())));
        let lines = Layer::lines(&long, "stage", "value")
            .group(label)
            .label(label)
            .labels(Labels::All);
        let points = Layer::points(&long, "stage", "value")
            .label(label)
            .labels(Labels::None);
        let x = Axis {
            naming: Naming {
                order: Vec::new(),
                names: names.collect::<Result<_>>()?,
            },
            ..Axis::categories().untitled()
        };
        Ok(Self::new()
            .layer(lines.ink(Ink::Muted).weight(Weight::Light))
            .layer(points.weight(Weight::Light))
            .x(x)
            .kind(Text::phrase("chart-slopes")))
    }

    /// The layer that the chart is about.
    pub fn main_layer_mut(&mut self) -> Option<&mut Layer> {
        let main = *self.layers_by_importance().first()?;
        let index = self.layers.iter().position(|own| std::ptr::eq(own, main))?;
        self.layers.get_mut(index)
    }

    /// The layers with the one that the chart is about first.
    pub fn layers_by_importance(&self) -> Vec<&Layer> {
        let mut layers: Vec<&Layer> = self.layers.iter().collect();
        let most_rows = layers
            .iter()
            .filter(|layer| !layer.is_limits())
            .map(|layer| layer.data.len())
            .max();
        layers.sort_by_key(|layer| {
            let has_verdicts = layer.flag.is_some() && Some(3 * layer.data.len()) >= most_rows;
            (
                layer.is_limits(),
                matches!(layer.mark, Mark::Band),
                !has_verdicts,
            )
        });
        layers
    }
}

/// A small chart for each value of a column, as they first appear. A layer without that column is in all.
#[derive(Clone, Debug)]
pub struct Panels {
    pub column: String,
    pub free_x: bool,
    pub free_y: bool,
    /// How many stand side by side; by default, what suits their number.
    pub across: Option<usize>,
    pub naming: Naming,
    /// For a panel, the order of its own categories. This needs `free_x`.
    pub orders: Vec<(Value, Vec<Value>)>,
    pub highlighted: Vec<Value>,
}

impl Panels {
    /// More than this cannot be read on a page.
    pub const MOST: usize = 48;

    pub fn by(column: &str) -> Self {
        Self {
            column: column.to_owned(),
            free_x: false,
            free_y: false,
            across: None,
            naming: Naming::default(),
            orders: Vec::new(),
            highlighted: Vec::new(),
        }
    }

    pub fn free_y(self) -> Self {
        Self {
            free_y: true,
            ..self
        }
    }

    pub fn across(self, across: usize) -> Self {
        Self {
            across: Some(across),
            ..self
        }
    }
}

#[derive(Clone, Debug)]
pub enum Place {
    X(Value),
    Y(Value),
    /// y = intercept + slope × x.
    Slope {
        intercept: f64,
        slope: f64,
    },
}

/// A reference line. The axes reach a level or upright one.
#[derive(Clone, Debug)]
pub struct Rule {
    pub place: Place,
    /// Its entry in the legend.
    pub name: Option<Text>,
    pub dash: Dash,
}

impl Rule {
    fn at(place: Place) -> Self {
        Self {
            place,
            name: None,
            dash: Dash::Dashed,
        }
    }

    pub fn x(position: impl Into<Value>) -> Self {
        Self::at(Place::X(position.into()))
    }

    pub fn y(value: impl Into<Value>) -> Self {
        Self::at(Place::Y(value.into()))
    }

    pub fn sloped(intercept: f64, slope: f64) -> Self {
        Self::at(Place::Slope { intercept, slope })
    }

    /// Where y equals x.
    pub fn diagonal() -> Self {
        Self::sloped(0.0, 1.0)
    }

    pub fn named(self, name: impl Into<Text>) -> Self {
        Self {
            name: Some(name.into()),
            ..self
        }
    }

    /// False if a number that places it is missing.
    pub fn is_defined(&self) -> bool {
        match &self.place {
            Place::X(place) | Place::Y(place) => {
                place.text().is_some() || place.number().is_finite()
            }
            Place::Slope { intercept, slope } => (intercept + slope).is_finite(),
        }
    }

    pub fn solid(self) -> Self {
        Self {
            dash: Dash::Solid,
            ..self
        }
    }
}
