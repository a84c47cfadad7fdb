//! Which columns of the data files a column was computed from, and how.

use std::collections::BTreeSet;
use std::ops::Deref;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// A column of a block that reads files.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Input {
    pub block: Arc<str>,
    pub column: Arc<str>,
}

impl Input {
    /// As in `deaths.age`.
    pub fn full_name(&self) -> String {
        format!("{}.{}", self.block, self.column)
    }
}

/// From the closest to the inputs to the farthest, so that two steps in a row give the greater one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Derivation {
    /// Each cell is a cell of an input.
    Copied,
    /// Each cell is a sum of such cells.
    Summed,
    Derived,
    /// It may depend on its inputs in any way.
    #[default]
    Unknown,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Lineage {
    pub derivation: Derivation,
    /// What its values are computed from.
    pub inputs: Inputs,
    /// What picked, joined or grouped its rows.
    pub selectors: Inputs,
}

impl Lineage {
    pub fn of_input(block: &str, column: &str) -> Self {
        let input = Input {
            block: block.into(),
            column: column.into(),
        };
        Self {
            derivation: Derivation::Copied,
            inputs: Inputs(Some(Arc::new([input].into()))),
            selectors: Inputs::default(),
        }
    }

    /// That of a column which is made from `sources` in one `step`.
    pub fn from_sources<'a>(
        step: Derivation,
        sources: impl IntoIterator<Item = &'a Lineage>,
    ) -> Self {
        let mut lineage = Self {
            derivation: step,
            ..Self::default()
        };
        for source in sources {
            lineage.derivation = lineage.derivation.max(source.derivation);
            lineage.inputs.add(&source.inputs);
            lineage.selectors.add(&source.selectors);
        }
        lineage
    }

    /// The same for rows that were picked by the values of `other`.
    pub fn selected_by(mut self, other: &Lineage) -> Self {
        self.selectors.add(&other.inputs);
        self.selectors.add(&other.selectors);
        self
    }

    /// Whether its numbers are those of a file or sums of them, so that a total among them is still a total.
    pub fn is_additive(&self) -> bool {
        self.derivation <= Derivation::Summed
    }
}

/// A set of inputs. Most columns of a result have the same ones and share a set, and an empty one takes no memory.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Inputs(Option<Arc<BTreeSet<Input>>>);

impl Inputs {
    fn add(&mut self, more: &Self) {
        match (&mut self.0, &more.0) {
            (None, _) => self.clone_from(more),
            (Some(own), Some(more)) if !Arc::ptr_eq(own, more) && !more.is_subset(own) => {
                Arc::make_mut(own).extend(more.iter().cloned());
            }
            _ => {}
        }
    }
}

impl Deref for Inputs {
    type Target = BTreeSet<Input>;

    fn deref(&self) -> &BTreeSet<Input> {
        static EMPTY: BTreeSet<Input> = BTreeSet::new();
        self.0.as_deref().unwrap_or(&EMPTY)
    }
}
