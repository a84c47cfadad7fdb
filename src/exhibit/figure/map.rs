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
    pub tooltip: Vec<String>,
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
            tooltip: Vec::new(),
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
