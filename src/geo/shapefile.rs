//! Reading a shapefile: outlines from the `.shp`, properties from the `.dbf`, their encoding from the `.cpg`.

use std::io::Cursor;

use shapefile::record::traits::HasXY;
use shapefile::{PolygonRing, Shape, ShapeReader};

use super::code_page::CodePage;
use super::dbase;
use super::feature::{Feature, Ring};
use crate::book::File;
use crate::diagnostic::{Diagnostic, Place, Result};
use crate::values::shortened;

/// The files beside a `.shp`, as far as they were found.
#[derive(Default)]
pub struct Companions {
    /// The `.dbf`.
    pub table: Option<File>,
    /// The `.cpg`.
    pub code_page: Option<File>,
}

pub fn read(file: &File, companions: &Companions) -> Result<Vec<Feature>> {
    let table = companions
        .table
        .as_ref()
        .ok_or_else(|| damaged(file, "the `.dbf` with the names of the areas is missing"))?;
    let shapes = ShapeReader::new(Cursor::new(file.bytes()?)).and_then(ShapeReader::read);
    let shapes = shapes.map_err(|cause| damaged(file, &cause.to_string()))?;
    let records = records(table, companions.code_page.as_ref())?;
    if shapes.len() != records.len() {
        return Err(damaged(
            file,
            &format!(
                "it has {} shapes but {} records",
                shapes.len(),
                records.len()
            ),
        )
        .into());
    }
    let mut features = Vec::new();
    for (shape, record) in shapes.into_iter().zip(records) {
        if let Some(properties) = record {
            features.push(Feature {
                properties,
                rings: shape_rings(&shape),
            });
        }
    }
    Ok(features)
}

fn records(table: &File, label: Option<&File>) -> Result<Vec<Option<dbase::Record>>> {
    let bytes = table.bytes()?;
    let name = label.map(File::bytes).transpose()?.unwrap_or_default();
    let driver = bytes.get(dbase::LANGUAGE_DRIVER).copied().unwrap_or(0);
    let code_page = CodePage::new(&String::from_utf8_lossy(&name), driver);
    match (dbase::records(&bytes, &code_page), code_page) {
        (Some(records), _) => Ok(records),
        (None, CodePage::Unknown(name)) => {
            let message = format!("the code page `{}` is not known", shortened(&name));
            let error = Diagnostic::error(message).at(Place::file(label.unwrap_or(table).name()));
            Err(error
                .hint("export the map again with the encoding UTF-8")
                .into())
        }
        (None, _) => Err(damaged(table, "its table is damaged").into()),
    }
}

fn damaged(file: &File, cause: &str) -> Diagnostic {
    let error = Diagnostic::error(format!("this shapefile cannot be read: {cause}"))
        .at(Place::file(file.name()));
    error.hint("keep its `.shp` and `.dbf` side by side, as they were exported")
}

fn shape_rings(shape: &Shape) -> Vec<Ring> {
    match shape {
        Shape::Polygon(polygon) => rings(polygon.rings()),
        Shape::PolygonM(polygon) => rings(polygon.rings()),
        Shape::PolygonZ(polygon) => rings(polygon.rings()),
        _ => Vec::new(),
    }
}

fn rings<P: HasXY>(rings: &[PolygonRing<P>]) -> Vec<Ring> {
    rings
        .iter()
        .map(|ring| {
            ring.points()
                .iter()
                .map(|point| [point.x(), point.y()])
                .collect()
        })
        .collect()
}
