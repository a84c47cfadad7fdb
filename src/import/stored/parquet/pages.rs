//! From the pages of a column to its codes.
//!
//! Most pages hold positions in a dictionary, as our columns do. The crate would look each one up, and we would
//! then have to find the value again. So it is handed a dictionary of the numbers 0, 1, 2, … in place of the true
//! one, and gives the positions themselves.

use std::collections::VecDeque;
use std::sync::Arc;

use parquet::basic::{Encoding, Repetition, Type};
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::{DataType, Int32Type};
use parquet::errors::{ParquetError, Result};
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor, Type as Schema};

use super::types::{Stored, moment};
use crate::import::stored::field::{Cell, Field};
use crate::import::stored::meaning::widened;
use crate::table::codes::Codes;

/// Enough to outweigh the cost of a call, and few enough to stay in a core's cache.
const ROWS_AT_ONCE: usize = 1 << 14;

/// `pages` are those of one group of rows.
pub fn append(
    mut pages: Vec<Page>,
    column: &ColumnDescPtr,
    stored: Stored,
    field: &mut Field,
) -> Result<()> {
    if pages.first().is_some_and(Page::is_dictionary_page) {
        // A writer goes over to plain pages once its dictionary is large.
        let is_coded = |page: &&Page| {
            matches!(
                page.encoding(),
                Encoding::RLE_DICTIONARY | Encoding::PLAIN_DICTIONARY
            )
        };
        let coded = 1 + pages[1..].iter().take_while(is_coded).count();
        let mut coded = Vec::from_iter(pages.drain(..coded));
        let dictionary = coded.remove(0);
        append_coded(&dictionary, coded, column, stored, field)?;
        pages.insert(0, dictionary);
    }
    if pages.iter().any(Page::is_data_page) {
        cells(pages, column, stored, &mut |cell| field.push(cell))?;
    }
    Ok(())
}

/// Notes the labels in the first page of a group of rows. That is its dictionary, if it has one.
pub fn skim(
    first: Vec<Page>,
    column: &ColumnDescPtr,
    stored: Stored,
    field: &mut Field,
) -> Result<()> {
    let mut note = |cell: Cell<'_>| {
        if !field.is_given_up() {
            field.code(cell);
        }
    };
    match &first[..] {
        [dictionary] if dictionary.is_dictionary_page() => {
            dictionary_cells(dictionary, column, stored, &mut note)
        }
        _ => cells(first, column, stored, &mut note),
    }
}

fn append_coded(
    dictionary: &Page,
    mut pages: Vec<Page>,
    column: &ColumnDescPtr,
    stored: Stored,
    field: &mut Field,
) -> Result<()> {
    let size = dictionary.num_values();
    if size as usize > dictionary.buffer().len().saturating_mul(8) {
        return Err(ParquetError::General(
            "a dictionary is shorter than it says".into(),
        ));
    }
    let numbers = Vec::from_iter((0..size).flat_map(u32::to_le_bytes));
    pages.insert(
        0,
        Page::DictionaryPage {
            buf: numbers.into(),
            num_values: size,
            encoding: Encoding::PLAIN,
            is_sorted: false,
        },
    );
    let reader = ColumnReaderImpl::<Int32Type>::new(
        described(column, Type::INT32, column.max_def_level())?,
        Box::new(Pages(pages.into())),
    );
    // The position after the last stands for a missing cell.
    let (mut positions, mut is_used) = (Codes::default(), vec![false; size as usize + 1]);
    let (mut batch, same) = (Vec::new(), Vec::from_iter(0..=size));
    batches(reader, &mut |levels, values| {
        let mut values = values.iter().map(|&position| position as u32);
        if levels.len() <= values.len() {
            batch.extend(values);
        } else {
            batch.extend(levels.iter().map(|&level| {
                if level == 0 {
                    size
                } else {
                    values.next().unwrap_or(size)
                }
            }));
        }
        batch
            .iter()
            .for_each(|&position| is_used[position as usize] = true);
        if batch.len() >= same.len() {
            positions.append(&Codes::Four(std::mem::take(&mut batch)), &same);
        }
        Ok(())
    })?;
    positions.append(&Codes::Four(batch), &same);
    let mut codes = Vec::new();
    let mut add = |cell: Cell<'_>| {
        codes.push(if is_used.get(codes.len()) == Some(&true) {
            field.code(cell)
        } else {
            0
        })
    };
    dictionary_cells(dictionary, column, stored, &mut add)?;
    add(Cell::Missing);
    field.codes.append(&positions, &codes);
    Ok(())
}

fn dictionary_cells(
    dictionary: &Page,
    column: &ColumnDescPtr,
    stored: Stored,
    visit: &mut dyn FnMut(Cell<'_>),
) -> Result<()> {
    let page = Page::DataPage {
        buf: dictionary.buffer().clone(),
        num_values: dictionary.num_values(),
        encoding: Encoding::PLAIN,
        def_level_encoding: Encoding::RLE,
        rep_level_encoding: Encoding::RLE,
        statistics: None,
    };
    cells(
        vec![page],
        &described(column, column.physical_type(), 0)?,
        stored,
        visit,
    )
}

/// A column like this one. With a `level` of 0 it has no missing cells.
fn described(column: &ColumnDescPtr, physical: Type, level: i16) -> Result<ColumnDescPtr> {
    let repetition = if level == 0 {
        Repetition::REQUIRED
    } else {
        Repetition::OPTIONAL
    };
    let schema = Schema::primitive_type_builder(column.name(), physical)
        .with_repetition(repetition)
        .with_length(column.type_length());
    Ok(Arc::new(ColumnDescriptor::new(
        Arc::new(schema.build()?),
        level,
        0,
        column.path().clone(),
    )))
}

fn cells(
    pages: Vec<Page>,
    column: &ColumnDescPtr,
    stored: Stored,
    visit: &mut dyn FnMut(Cell<'_>),
) -> Result<()> {
    let mut digits = String::new();
    let mut of_bytes = |bytes: Option<&[u8]>, visit: &mut dyn FnMut(Cell<'_>)| {
        let cell = bytes.map_or(Some(Cell::Missing), |bytes| {
            stored.bytes(bytes, &mut digits)
        });
        cell.map(visit)
            .ok_or_else(|| ParquetError::General("a decimal has more than 38 digits".into()))
    };
    match get_column_reader(Arc::clone(column), Box::new(Pages(pages.into()))) {
        ColumnReader::BoolColumnReader(reader) => {
            numbers(reader, |&value| Cell::Number(value.into()), visit)
        }
        ColumnReader::Int32ColumnReader(reader) => numbers(
            reader,
            |&value| stored.whole(value.into(), (value as u32).into()),
            visit,
        ),
        ColumnReader::Int64ColumnReader(reader) => numbers(
            reader,
            |&value| stored.whole(value.into(), value as u64),
            visit,
        ),
        ColumnReader::Int96ColumnReader(reader) => numbers(reader, moment, visit),
        ColumnReader::FloatColumnReader(reader) => {
            numbers(reader, |&value| Cell::Number(widened(value)), visit)
        }
        ColumnReader::DoubleColumnReader(reader) => {
            numbers(reader, |&value| Cell::Number(value), visit)
        }
        ColumnReader::ByteArrayColumnReader(reader) => {
            each(reader, |value| of_bytes(value.map(|own| own.data()), visit))
        }
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            each(reader, |value| of_bytes(value.map(|own| own.data()), visit))
        }
    }
}

fn numbers<T: DataType>(
    reader: ColumnReaderImpl<T>,
    cell: impl Fn(&T::T) -> Cell<'static>,
    visit: &mut dyn FnMut(Cell<'_>),
) -> Result<()> {
    each(reader, |value| {
        visit(value.map_or(Cell::Missing, &cell));
        Ok(())
    })
}

fn each<T: DataType>(
    reader: ColumnReaderImpl<T>,
    mut visit: impl FnMut(Option<&T::T>) -> Result<()>,
) -> Result<()> {
    batches(reader, &mut |levels, values| {
        let mut values = values.iter();
        if levels.is_empty() {
            return values.try_for_each(|value| visit(Some(value)));
        }
        levels
            .iter()
            .try_for_each(|&level| visit(if level == 0 { None } else { values.next() }))
    })
}

type Visit<'a, T> = &'a mut dyn FnMut(&[i16], &[T]) -> Result<()>;

/// A level is 0 for a missing cell, which has no value. A column that cannot have any has no levels.
fn batches<T: DataType>(mut reader: ColumnReaderImpl<T>, visit: Visit<'_, T::T>) -> Result<()> {
    let (mut levels, mut values) = (Vec::new(), Vec::new());
    while reader
        .read_records(ROWS_AT_ONCE, Some(&mut levels), None, &mut values)?
        .0
        > 0
    {
        visit(&levels, &values)?;
        levels.clear();
        values.clear();
    }
    Ok(())
}

struct Pages(VecDeque<Page>);

impl Iterator for Pages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.pop_front().map(Ok)
    }
}

impl PageReader for Pages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        self.next().transpose()
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        let metadata = |page: &Page| PageMetadata {
            num_rows: None,
            num_levels: Some(page.num_values() as usize),
            is_dict: page.is_dictionary_page(),
        };
        Ok(self.0.front().map(metadata))
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.get_next_page().map(drop)
    }
}
