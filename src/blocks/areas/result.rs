//! What an `areas` block hands to maps and spatial models.

use serde::{Deserialize, Serialize};

use crate::blocks::api::View;
use crate::diagnostic::{Diagnostic, Result, quoted_list};
use crate::exhibit::figure::{Map, Outline, Shading};
use crate::geo::outlines::Projection;
use crate::stats::latent::Graph;
use crate::table::Table;
use crate::values::Value;

/// The result of an `areas` block.
#[derive(Serialize, Deserialize)]
pub struct Areas {
    /// In sorted order.
    pub names: Vec<Value>,
    /// Each pair of neighbours once, the lower index first.
    pub links: Vec<(usize, usize)>,
    /// One for each name; none if the areas came from an edge list.
    pub outlines: Vec<Outline>,
    pub projection: Projection,
}

impl Areas {
    pub fn of(view: &View) -> Result<Self> {
        view.state()
    }

    /// A map of `data`, whose column `unit` names the areas.
    pub fn map(self, data: &Table, unit: &str, shading: Shading) -> Result<Map> {
        self.need_outlines()?;
        Ok(Map::new(self.outlines, data, unit, shading))
    }

    pub fn need_outlines(&self) -> Result<()> {
        if self.outlines.is_empty() {
            let error = Diagnostic::error(
                "these areas come from an edge list, and have no outlines to draw",
            );
            return Err(error
                .hint("give the `areas` block a GeoJSON file or a shapefile as `file`")
                .into());
        }
        Ok(())
    }

    /// The members of each connected part, the largest first.
    pub(super) fn components(&self) -> Vec<Vec<usize>> {
        let mut components = Graph::new(self.names.len(), self.links.iter().copied()).parts();
        for members in &mut components {
            members.sort_unstable();
        }
        components.sort_by_key(|members| std::cmp::Reverse(members.len()));
        components
    }

    pub(super) fn quoted(&self, areas: impl IntoIterator<Item = usize>) -> String {
        quoted_list(
            &areas
                .into_iter()
                .map(|area| self.names[area].to_string())
                .collect::<Vec<_>>(),
        )
    }
}
