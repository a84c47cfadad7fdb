//! How values become the colours of areas and tiles.

use crate::locale::Text;

#[derive(Clone, Debug, PartialEq)]
pub enum Classes {
    /// About this many, of equal width between round numbers.
    Equal(usize),
    /// This many, with about as many values each.
    Quantiles(usize),
    /// Cut at these ascending values; a value at a cut belongs to the class above.
    Fixed(Vec<f64>),
    /// Blue below a centre and red above. Without cuts they are chosen to suit the values: in equal ratios
    /// if the centre is positive, as 1 is for relative risks, and else in equal steps.
    Diverging { centre: f64, cuts: Vec<f64> },
    /// For exceedance probabilities: cut at 0.05, 0.2, 0.8 and 0.95.
    Probability,
    /// A colour for each value; flags have their usual ones.
    Categories,
}

impl Classes {
    pub fn around(centre: f64) -> Self {
        Self::Diverging {
            centre,
            cuts: Vec::new(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Shading {
    pub column: String,
    pub classes: Classes,
    /// Heads the legend, in place of the column's heading.
    pub title: Option<Text>,
}

impl Shading {
    pub fn new(column: &str, classes: Classes) -> Self {
        Self {
            column: column.to_owned(),
            classes,
            title: None,
        }
    }

    pub fn titled(self, title: impl Into<Text>) -> Self {
        Self {
            title: Some(title.into()),
            ..self
        }
    }
}
