//! Reading GeoJSON.

use geojson::{GeoJson, GeometryValue, JsonValue, PolygonType, feature::Id};

use super::feature::{Feature, Ring};
use crate::book::File;
use crate::diagnostic::{Diagnostic, Place, Result};
use crate::values::Value;

pub fn read(file: &File, text: &str) -> Result<Vec<Feature>> {
    let parsed = serde_json::from_str(text).map_err(|error| {
        file_error(
            file,
            error.line(),
            format!("this is not valid GeoJSON: {error}"),
        )
    })?;
    let features = match parsed {
        GeoJson::FeatureCollection(collection) => collection.features,
        GeoJson::Feature(feature) => vec![feature],
        GeoJson::Geometry(_) => {
            return Err(file_error(
                file,
                0,
                "this file has shapes but no names for them".to_owned(),
            )
            .into());
        }
    };
    Ok(features.iter().map(converted).collect())
}

fn file_error(file: &File, line: usize, message: String) -> Diagnostic {
    let error = Diagnostic::error(message).at(Place::line(file.name(), line));
    error.hint("export the map as GeoJSON, with a feature for each area")
}

/// A feature's own id counts as the property `id`, unless there is one.
fn converted(feature: &geojson::Feature) -> Feature {
    let mut properties: Vec<(String, Value)> = feature
        .properties_iter()
        .map(|(name, json)| (name.clone(), property_value(json)))
        .collect();
    properties.extend(feature.id.as_ref().map(|id| match id {
        Id::String(text) => ("id".to_owned(), text.as_str().into()),
        Id::Number(number) => ("id".to_owned(), number.as_f64().into()),
    }));
    Feature {
        properties,
        rings: feature
            .geometry
            .as_ref()
            .map_or_else(Vec::new, |geometry| rings(&geometry.value)),
    }
}

pub fn property_value(json: &JsonValue) -> Value {
    match json.as_str() {
        Some(text) => text.into(),
        None => json.as_f64().into(),
    }
}

fn rings(geometry: &GeometryValue) -> Vec<Ring> {
    match geometry {
        GeometryValue::Polygon { coordinates } => polygon_rings(coordinates),
        GeometryValue::MultiPolygon { coordinates } => {
            coordinates.iter().flat_map(polygon_rings).collect()
        }
        GeometryValue::GeometryCollection { geometries } => geometries
            .iter()
            .flat_map(|part| rings(&part.value))
            .collect(),
        _ => Vec::new(),
    }
}

fn polygon_rings(polygon: &PolygonType) -> Vec<Ring> {
    polygon
        .iter()
        .map(|ring| ring.iter().map(corner).collect())
        .collect()
}

/// A position without two numbers becomes NaN, for which the file is then refused.
fn corner(position: &geojson::Position) -> [f64; 2] {
    position
        .as_slice()
        .first_chunk()
        .copied()
        .unwrap_or([f64::NAN; 2])
}
