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

use super::content::{Content, Fault, Outcome, check_size};
use super::field::{Field, mark_spare};
use super::meaning::Meaning;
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

/// In all files of the table. Up to this many rows, reading every column takes a moment.
const MOST_ROWS_READ_WHOLE: usize = 1_000_000;

/// Whether these files together are too large to read columns that are not needed.
pub fn are_large(files: &[File]) -> bool {
    let rows_of = |file: &File| {
        contained(|| {
            Some(rows(
                &ParquetMetaDataReader::new()
                    .parse_and_finish(&file.open().ok()?)
                    .ok()?,
            ))
        })?
    };
    let mut so_far = files.iter().map_while(rows_of).scan(0usize, |sum, rows| {
        *sum = sum.saturating_add(rows);
        Some(*sum)
    });
    so_far.any(|rows| rows > MOST_ROWS_READ_WHOLE)
}

fn rows(metadata: &ParquetMetaData) -> usize {
    metadata
        .row_groups()
        .iter()
        .map(|group| group.num_rows() as usize)
        .fold(0, usize::saturating_add)
}

pub fn read(file: &File, settings: &Settings) -> Outcome<Content> {
    let metadata = ParquetMetaDataReader::new().parse_and_finish(&file.open()?)?;
    let (mut content, mut columns) = (
        Content {
            rows: rows(&metadata),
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
        if let Some(stored) = Stored::of(column) {
            let mut field = Field::new(name, stored.meaning);
            field.encoding = settings.encoding.or(field.encoding);
            content.fields.push(field);
            columns.push(Column {
                file,
                metadata: &metadata,
                index,
                stored,
            });
        } else if settings.usage.needs(name) {
            let name = shortened(name);
            content.warnings.push(format!("column `{name}` is left out, since it holds lists, records or other values that a table cannot"));
        }
    }
    mark_spare(&mut content.fields, settings);
    content
        .fields
        .iter_mut()
        .for_each(|field| field.is_skimmed = field.is_spare && settings.is_large);
    check_size(
        file,
        content.rows,
        content
            .fields
            .iter()
            .filter(|field| !field.is_skimmed)
            .count(),
    )?;
    let outcomes: Vec<_> = (columns.par_iter().zip(&mut content.fields))
        .map(|(column, field)| contained(|| column.read(field)))
        .collect();
    outcomes
        .into_iter()
        .try_for_each(|outcome| outcome.unwrap_or_else(|| Err(Fault::damaged("it is damaged"))))?;
    Ok(content)
}

struct Column<'a> {
    file: &'a File,
    metadata: &'a ParquetMetaData,
    index: usize,
    stored: Stored,
}

impl Column<'_> {
    fn read(&self, field: &mut Field) -> Outcome<()> {
        if field.is_skimmed && field.meaning != Meaning::Text {
            return Ok(());
        }
        field.codes.reserve(if field.is_skimmed {
            0
        } else {
            rows(self.metadata)
        });
        let (handle, mut end) = (Arc::new(self.file.open()?), 0);
        let column = self
            .metadata
            .file_metadata()
            .schema_descr()
            .column(self.index);
        for (number, group) in self
            .metadata
            .row_groups()
            .iter()
            .enumerate()
            .filter(|(_, group)| group.num_rows() > 0)
        {
            if field.is_given_up() {
                break;
            }
            if field.is_skimmed {
                pages::skim(self.pages(&handle, number, 1)?, &column, self.stored, field)?;
                continue;
            }
            let pages = self.pages(&handle, number, usize::MAX)?;
            let values: usize = pages
                .iter()
                .filter(|page| page.is_data_page())
                .map(|page| page.num_values() as usize)
                .sum();
            end += group.num_rows() as usize;
            if field.codes.len() + values == end {
                pages::append(pages, &column, self.stored, field)?;
            }
            if field.codes.len() != end && !field.is_given_up() {
                return Err(Fault::damaged(format!(
                    "column `{}` has another length than the table",
                    shortened(&field.name)
                )));
            }
        }
        Ok(())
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
