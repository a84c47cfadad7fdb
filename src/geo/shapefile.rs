//! Reading a shapefile: outlines from the `.shp`, properties from the `.dbf`, their encoding from the `.cpg`.

use std::io::Cursor;

use encoding_rs::Encoding;
use shapefile::record::traits::HasXY;
use shapefile::{PolygonRing, Shape, ShapeReader};

use super::feature::{Feature, Ring};
use crate::book::File;
use crate::diagnostic::{Diagnostic, Place, Result};
use crate::values::Value;

/// The files beside a `.shp`, as far as they were found.
#[derive(Default)]
pub struct Companions {
    /// The `.dbf`.
    pub table: Option<File>,
    /// The `.cpg`.
    pub code_page: Option<File>,
}

pub fn read(file: &File, companions: &Companions) -> Result<Vec<Feature>> {
    let damaged = |file: &File, cause: &str| {
        let error = Diagnostic::error(format!("this shapefile cannot be read: {cause}"))
            .at(Place::file(file.name()));
        error.hint("keep its `.shp` and `.dbf` side by side, as they were exported")
    };
    let table = companions
        .table
        .as_ref()
        .ok_or_else(|| damaged(file, "the `.dbf` with the names of the areas is missing"))?;
    let label = companions
        .code_page
        .as_ref()
        .map(File::bytes)
        .transpose()?
        .unwrap_or_default();
    let code_page = [b"windows-", label.trim_ascii()].concat();
    let encoding = Encoding::for_label(&label)
        .or(Encoding::for_label(&code_page))
        .unwrap_or(encoding_rs::WINDOWS_1252);
    let shapes = ShapeReader::new(Cursor::new(file.bytes()?)).and_then(ShapeReader::read);
    let shapes = shapes.map_err(|cause| damaged(file, &cause.to_string()))?;
    let records =
        records(&table.bytes()?, encoding).ok_or_else(|| damaged(table, "its table is damaged"))?;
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
    let feature = |(shape, properties): (Shape, Option<_>)| {
        let rings = match shape {
            Shape::Polygon(polygon) => rings(polygon.rings()),
            Shape::PolygonM(polygon) => rings(polygon.rings()),
            Shape::PolygonZ(polygon) => rings(polygon.rings()),
            _ => Vec::new(),
        };
        Some(Feature {
            properties: properties?,
            rings,
        })
    };
    Ok(shapes
        .into_iter()
        .zip(records)
        .filter_map(feature)
        .collect())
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

type Record = Vec<(String, Value)>;

/// The rows of a dBASE table, `None` for a deleted one. The crate's own reader takes only UTF-8, and official
/// boundary files are often older than that.
fn records(bytes: &[u8], encoding: &'static Encoding) -> Option<Vec<Option<Record>>> {
    const DESCRIPTOR: usize = 32;
    let whole = |range| {
        Some(
            bytes
                .get(range)
                .map(<[u8]>::iter)?
                .rfold(0, |sum, &byte| sum << 8 | usize::from(byte)),
        )
    };
    let (count, start, length) = (whole(4..8)?, whole(8..10)?, whole(10..12)?);
    let text = |bytes: &[u8]| {
        let bytes = bytes
            .split(|&byte| byte == 0)
            .next()
            .unwrap_or_default()
            .trim_ascii();
        str::from_utf8(bytes).map_or_else(
            |_| encoding.decode_without_bom_handling(bytes).0.into_owned(),
            str::to_owned,
        )
    };
    let fields = bytes
        .get(DESCRIPTOR..start)?
        .chunks_exact(DESCRIPTOR)
        .take_while(|field| field[0] != b'\r');
    let record = |index: usize| {
        let (&mark, mut rest) = bytes
            .get(start + index * length..)?
            .get(..length)?
            .split_first()?;
        let cell = |field: &[u8]| {
            let written = text(rest.split_off(..usize::from(field[16]))?);
            let value = if matches!(field[11], b'N' | b'F') {
                written.parse::<f64>().ok().into()
            } else {
                written.into()
            };
            Some((text(&field[..11]), value))
        };
        fields
            .clone()
            .map(cell)
            .collect::<Option<Record>>()
            .map(|record| (mark != b'*').then_some(record))
    };
    (0..count).map(record).collect()
}
