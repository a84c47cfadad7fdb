//! Reading TopoJSON, in which each stretch of border is stored once, as an arc, and areas list their arcs.
//!
//! The `topojson` crate needs an old release of `geojson`, and the format is small.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Map, Value as Json};

use super::feature::{Feature, Ring};
use super::geojson::property_value;
use crate::book::File;
use crate::diagnostic::{Diagnostic, Place, Result, quoted_list};

/// An arc can be used any number of times, so a small file could fill all memory. Our own choice.
const MOST_POINTS: usize = 50_000_000;

#[derive(Deserialize)]
struct Topology {
    objects: BTreeMap<String, Geometry>,
    arcs: Vec<Vec<Vec<f64>>>,
    transform: Option<Transform>,
}

/// With this, an arc holds steps on a grid.
#[derive(Deserialize)]
struct Transform {
    scale: [f64; 2],
    translate: [f64; 2],
}

#[derive(Deserialize)]
struct Geometry {
    #[serde(rename = "type")]
    kind: Option<String>,
    id: Option<Json>,
    properties: Option<Map<String, Json>>,
    #[serde(default)]
    arcs: Json,
    #[serde(default)]
    geometries: Vec<Geometry>,
}

pub fn is_topology(text: &str) -> bool {
    #[derive(Deserialize)]
    struct Typed {
        #[serde(rename = "type")]
        kind: String,
    }
    text.contains("\"Topology\"")
        && serde_json::from_str::<Typed>(text).is_ok_and(|top| top.kind == "Topology")
}

/// `layer` names one of the file's objects.
pub fn read(file: &File, text: &str, layer: Option<&str>) -> Result<Vec<Feature>> {
    let topology: Topology =
        serde_json::from_str(text).map_err(|error| invalid(file, &error.to_string()))?;
    let object = chosen(file, &topology, layer)?;
    let mut arcs = Arcs {
        file,
        points: topology
            .arcs
            .iter()
            .map(|arc| points(arc, topology.transform.as_ref()))
            .collect(),
        points_left: MOST_POINTS,
    };
    let areas = match &object.geometries[..] {
        [] => std::slice::from_ref(object),
        parts => parts,
    };
    let mut features = Vec::new();
    for area in areas {
        features.push(Feature {
            properties: area.properties(),
            rings: arcs.rings(area)?,
        });
    }
    Ok(features)
}

fn chosen<'a>(file: &File, topology: &'a Topology, layer: Option<&str>) -> Result<&'a Geometry> {
    let objects = &topology.objects;
    if let Some(name) = layer {
        let error = Diagnostic::error(format!("`{}` has no layer `{name}`", file.name()));
        return objects
            .get(name)
            .ok_or_else(|| error.suggest(name, objects.keys()).into());
    }
    let (names, with_areas): (Vec<String>, Vec<&Geometry>) = objects
        .iter()
        .filter(|(_, object)| object.has_areas())
        .map(|(name, object)| (name.clone(), object))
        .unzip();
    match with_areas[..] {
        [only] => Ok(only),
        [] => Err(invalid(file, "it has no areas").into()),
        _ => Err(
            Diagnostic::error(format!("`{}` has several layers with areas", file.name()))
                .hint(format!("set `layer` to one of {}", quoted_list(&names)))
                .into(),
        ),
    }
}

fn points(arc: &[Vec<f64>], transform: Option<&Transform>) -> Ring {
    let (mut points, mut on_grid) = (Vec::new(), [0.0; 2]);
    for position in arc {
        // A position without two numbers becomes NaN, for which the file is then refused.
        let [x, y] = position.first_chunk().copied().unwrap_or([f64::NAN; 2]);
        on_grid = [on_grid[0] + x, on_grid[1] + y];
        points.push(match transform {
            Some(grid) => {
                [0, 1].map(|axis| on_grid[axis] * grid.scale[axis] + grid.translate[axis])
            }
            None => [x, y],
        });
    }
    points
}

impl Geometry {
    fn has_areas(&self) -> bool {
        matches!(self.kind.as_deref(), Some("Polygon" | "MultiPolygon"))
            || self.geometries.iter().any(Self::has_areas)
    }

    /// Its own id counts as the property `id`, unless there is one.
    fn properties(&self) -> Vec<(String, crate::values::Value)> {
        let named = self
            .properties
            .iter()
            .flatten()
            .map(|(name, json)| (name.as_str(), json));
        named
            .chain(self.id.iter().map(|id| ("id", id)))
            .map(|(name, json)| (name.to_owned(), property_value(json)))
            .collect()
    }
}

struct Arcs<'a> {
    file: &'a File,
    points: Vec<Ring>,
    points_left: usize,
}

impl Arcs<'_> {
    fn rings(&mut self, geometry: &Geometry) -> Result<Vec<Ring>> {
        let lists = match geometry.kind.as_deref() {
            Some("Polygon") => Vec::<Vec<i64>>::deserialize(&geometry.arcs),
            Some("MultiPolygon") => {
                Vec::<Vec<Vec<i64>>>::deserialize(&geometry.arcs).map(|parts| parts.concat())
            }
            _ => Ok(Vec::new()),
        };
        let mut rings = Vec::new();
        for list in lists.map_err(|error| invalid(self.file, &error.to_string()))? {
            rings.push(self.ring(&list)?);
        }
        for part in &geometry.geometries {
            rings.extend(self.rings(part)?);
        }
        Ok(rings)
    }

    /// A negative number is the complement of an arc that runs backwards.
    fn ring(&mut self, numbers: &[i64]) -> Result<Ring> {
        let mut ring = Ring::new();
        for &number in numbers {
            let index = if number < 0 { !number } else { number };
            let Some(arc) = self.points.get(index as usize) else {
                return Err(invalid(self.file, &format!("it has no arc {index}")).into());
            };
            self.points_left = self.points_left.checked_sub(arc.len()).ok_or_else(|| {
                Diagnostic::error(format!(
                    "this map is beyond the limit of {MOST_POINTS} points"
                ))
                .at(Place::file(self.file.name()))
                .hint("simplify its outlines")
            })?;
            // Each arc begins where the last one ended.
            ring.pop();
            if number < 0 {
                ring.extend(arc.iter().rev());
            } else {
                ring.extend(arc);
            }
        }
        Ok(ring)
    }
}

fn invalid(file: &File, cause: &str) -> Diagnostic {
    Diagnostic::error(format!("this TopoJSON cannot be read: {cause}"))
        .at(Place::file(file.name()))
        .hint("export the map again")
}
