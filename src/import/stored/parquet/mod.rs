//! Parquet, through the `parquet` crate without Arrow. Each column is read by itself, so one that is not needed
//! costs nothing.

mod pages;
mod partitions;
mod types;

use std::sync::Arc;

use parquet::basic::Compression;
use parquet::column::page::Page;
use parquet::errors::ParquetError;
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader};
use parquet::file::serialized_reader::SerializedPageReader;
use rayon::prelude::*;

pub use partitions::partitions;

use super::field::Field;
use super::{Content, Fault, Outcome, check_size};
use crate::book::File;
use crate::diagnostic::{Diagnostic, Place};
use crate::import::contain::contained;
use crate::import::limits;
use crate::import::settings::Settings;
use crate::values::shortened;
use types::Stored;

impl From<ParquetError> for Fault {
    fn from(error: ParquetError) -> Self {
        Self::damaged(error.to_string().trim_start_matches("Parquet error: "))
    }
}

pub fn read(file: &File, settings: &Settings) -> Outcome<Content> {
    let metadata = ParquetMetaDataReader::new().parse_and_finish(&file.open()?)?;
    let rows = metadata
        .row_groups()
        .iter()
        .map(|group| group.num_rows() as usize)
        .fold(0, usize::saturating_add);
    let (mut content, mut columns) = (
        Content {
            rows,
            ..Content::default()
        },
        Vec::new(),
    );
    for (index, column) in metadata
        .file_metadata()
        .schema_descr()
        .columns()
        .iter()
        .enumerate()
    {
        let name = column.path().parts().first().map_or("", String::as_str);
        match Stored::of(column) {
            Some(stored) => columns.push(Column {
                file,
                metadata: &metadata,
                index,
                name,
                stored,
            }),
            None if settings.usage.needs(name) => {
                let name = shortened(name);
                content.warnings.push(format!("column `{name}` is left out, since it holds lists, records or other values that a table cannot"));
            }
            None => {}
        }
    }
    check_size(file, rows, columns.len())?;
    let fields = columns.par_iter().map(|column| {
        contained(|| column.read(rows)).unwrap_or_else(|| Err(Fault::damaged("it is damaged")))
    });
    content.fields = fields
        .collect::<Vec<_>>()
        .into_iter()
        .collect::<Outcome<_>>()?;
    Ok(content)
}

struct Column<'a> {
    file: &'a File,
    metadata: &'a ParquetMetaData,
    index: usize,
    name: &'a str,
    stored: Stored,
}

impl Column<'_> {
    fn read(&self, rows: usize) -> Outcome<Field> {
        let mut field = Field::new(self.name, self.stored.meaning);
        field.codes.reserve(rows);
        let (handle, mut end) = (Arc::new(self.file.open()?), 0);
        for (number, group) in self
            .metadata
            .row_groups()
            .iter()
            .enumerate()
            .filter(|(_, group)| group.num_rows() > 0)
        {
            let pages = self.pages(&handle, number, usize::MAX)?;
            let values: usize = pages
                .iter()
                .filter(|page| page.is_data_page())
                .map(|page| page.num_values() as usize)
                .sum();
            end += group.num_rows() as usize;
            if field.codes.len() + values == end {
                pages::append(
                    pages,
                    &group.column(self.index).column_descr_ptr(),
                    self.stored,
                    &mut field,
                )?;
            }
            if field.codes.len() != end {
                return Err(Fault::damaged(format!(
                    "column `{}` has another length than the table",
                    shortened(self.name)
                )));
            }
        }
        Ok(field)
    }

    /// The first `most` pages of a group of rows, unpacked. Threads cannot share the `handle`.
    fn pages(&self, handle: &Arc<std::fs::File>, group: usize, most: usize) -> Outcome<Vec<Page>> {
        let group = self.metadata.row_group(group);
        let (chunk, place) = (group.column(self.index), Place::file(self.file.name()));
        if matches!(
            chunk.compression(),
            Compression::BROTLI(_) | Compression::LZO
        ) {
            let error =
                Diagnostic::error("this Parquet file is compressed with Brotli or LZO").at(place);
            return Err(error
                .hint("write it again with Snappy, Zstandard, gzip or LZ4")
                .into());
        }
        let (mut pages, mut bytes) = (Vec::new(), 0);
        for page in
            SerializedPageReader::new(Arc::clone(handle), chunk, group.num_rows() as usize, None)?
                .take(most)
        {
            pages.push(page?);
            bytes += pages[pages.len() - 1].buffer().len();
            if bytes > limits::PARQUET_CHUNK_BYTES {
                let error = limits::exceeded(
                    place,
                    "a column in one group of rows",
                    limits::PARQUET_CHUNK_BYTES >> 20,
                    "MiB",
                );
                return Err(error.into());
            }
        }
        Ok(pages)
    }
}
