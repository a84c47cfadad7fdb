//! Reading a boundary file in the format that its name says.

use super::feature::Feature;
use super::shapefile::{self, Companions};
use super::{geojson, topojson};
use crate::book::File;
use crate::diagnostic::{Diagnostic, Place, Result};

/// Our own bound: far beyond any place on Earth in any unit, and small enough to square without overflow.
const LARGEST_COORDINATE: f64 = 1e15;

fn extension(file: &File) -> Option<String> {
    file.name().rsplit('.').next().map(str::to_lowercase)
}

pub fn is_shapefile(file: &File) -> bool {
    extension(file).as_deref() == Some("shp")
}

/// Only a shapefile needs `companions`, and only TopoJSON has layers.
pub fn features(file: &File, companions: &Companions, layer: Option<&str>) -> Result<Vec<Feature>> {
    let features = match extension(file).as_deref() {
        Some("shp") => {
            refuse_layer(file, layer).and_then(|()| shapefile::read(file, companions))?
        }
        Some("zip" | "gpkg" | "kml" | "dbf" | "shx" | "csv") => {
            let error = file_error(
                file,
                "this is not GeoJSON, TopoJSON or a shapefile's `.shp`",
            );
            return Err(error.hint("unpack it, or export it as one of those").into());
        }
        _ => from_json(file, layer)?,
    };
    if features.is_empty() {
        Err(file_error(file, "this file holds no areas")
            .hint("export the map again")
            .into())
    } else if features.iter().all(has_possible_coordinates) {
        Ok(features)
    } else {
        Err(file_error(file, "this file has impossible coordinates")
            .hint("export the map again")
            .into())
    }
}

fn from_json(file: &File, layer: Option<&str>) -> Result<Vec<Feature>> {
    let bytes = file.bytes()?;
    let encoding = if str::from_utf8(&bytes).is_ok() {
        encoding_rs::UTF_8
    } else {
        encoding_rs::WINDOWS_1252
    };
    let (text, ..) = encoding.decode(&bytes);
    if topojson::is_topology(&text) {
        return topojson::read(file, &text, layer);
    }
    refuse_layer(file, layer)?;
    geojson::read(file, &text)
}

fn refuse_layer(file: &File, layer: Option<&str>) -> Result<()> {
    match layer {
        Some(_) => Err(file_error(file, "this file has no layers")
            .hint("remove `layer`")
            .into()),
        None => Ok(()),
    }
}

fn has_possible_coordinates(feature: &Feature) -> bool {
    let mut coordinates = feature.rings.iter().flatten().flatten();
    coordinates.all(|x| x.abs() < LARGEST_COORDINATE)
}

fn file_error(file: &File, message: &str) -> Diagnostic {
    Diagnostic::error(message).at(Place::file(file.name()))
}
