//! Reading a boundary file in the format that its name says.

use super::feature::Feature;
use super::geojson;
use super::shapefile::{self, Companions};
use crate::book::File;
use crate::diagnostic::{Diagnostic, Place, Result};

fn extension(file: &File) -> Option<String> {
    file.name().rsplit('.').next().map(str::to_lowercase)
}

pub fn is_shapefile(file: &File) -> bool {
    extension(file).as_deref() == Some("shp")
}

/// Only a shapefile needs `companions`.
pub fn features(file: &File, companions: &Companions) -> Result<Vec<Feature>> {
    let fault = |message: &str| Diagnostic::error(message).at(Place::file(file.name()));
    let features = match extension(file).as_deref() {
        Some("shp") => shapefile::read(file, companions)?,
        Some("zip" | "gpkg" | "kml" | "dbf" | "shx" | "csv" | "topojson") => {
            let error = fault("this is neither GeoJSON nor a shapefile's `.shp`");
            return Err(error.hint("unpack it, or export it as one of those").into());
        }
        _ => geojson::read(file)?,
    };
    let is_sound = |feature: &Feature| {
        feature
            .rings
            .iter()
            .flatten()
            .flatten()
            .all(|x| x.abs() < 1e15)
    };
    if features.is_empty() {
        Err(fault("this file holds no areas")
            .hint("export the map again")
            .into())
    } else if features.iter().all(is_sound) {
        Ok(features)
    } else {
        Err(fault("this file has impossible coordinates")
            .hint("export the map again")
            .into())
    }
}
