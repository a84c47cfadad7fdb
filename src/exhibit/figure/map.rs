//! Areas shaded by a column.

use serde::{Deserialize, Serialize};

use super::{Panels, Shading};
use crate::table::Table;
use crate::values::Value;

/// An area, projected and simplified.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outline {
    pub unit: Value,
    /// The name to show, if `unit` is a code.
    pub label: Option<String>,
    /// Outer rings and holes, on a grid whose y runs southwards.
    pub rings: Vec<Vec<[i32; 2]>>,
}

/// An area that has no row, or a missing or hidden value, is hatched.
#[derive(Clone, Debug)]
pub struct Map {
    pub outlines: Vec<Outline>,
    pub data: Table,
    /// The column that names the areas.
    pub unit: String,
    pub shading: Shading,
    /// The panels share one legend.
    pub panels: Option<Panels>,
    /// A column of flags: flagged areas get a symbol and their name.
    pub flag: Option<String>,
    /// The one panel that the flags judge, if not all.
    pub judged: Option<Value>,
    pub tooltip: Vec<String>,
    /// For each outline whether it stands out; empty if none does.
    pub highlighted: Vec<bool>,
    /// False if the areas are only the ground for `sites`.
    pub is_shaded: bool,
    pub sites: Option<Sites>,
}

/// Points on a map. All strings name columns of `data`.
#[derive(Clone, Debug, Default)]
pub struct Sites {
    pub data: Table,
    /// For each row its place on the grid of the outlines.
    pub places: Vec<Option<[f64; 2]>>,
    pub label: Option<String>,
    pub size: Option<String>,
    pub colour: Option<String>,
    pub flag: Option<String>,
    /// For each row whether it stands out; empty if none does.
    pub highlighted: Vec<bool>,
}

impl Map {
    pub fn new(outlines: Vec<Outline>, data: &Table, unit: &str, shading: Shading) -> Self {
        let (data, unit) = (data.clone(), unit.to_owned());
        Self {
            outlines,
            data,
            unit,
            shading,
            panels: None,
            flag: None,
            judged: None,
            tooltip: Vec::new(),
            highlighted: Vec::new(),
            is_shaded: true,
            sites: None,
        }
    }

    pub fn panels(self, panels: Panels) -> Self {
        Self {
            panels: Some(panels),
            ..self
        }
    }

    /// Columns for the tooltip, besides the one that is shaded.
    pub fn tooltip(self, columns: &[&str]) -> Self {
        Self {
            tooltip: columns.iter().map(|&name| name.to_owned()).collect(),
            ..self
        }
    }

    /// Every column that is drawn or in the tooltip, some perhaps twice.
    pub fn columns(&self) -> Vec<&str> {
        let panel = self.panels.as_ref().map(|panels| &panels.column);
        let columns = panel.into_iter().chain([&self.unit, &self.shading.column]);
        columns
            .chain(&self.tooltip)
            .chain(&self.flag)
            .map(String::as_str)
            .collect()
    }
}
