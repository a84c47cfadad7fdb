//! A hundred million admissions in Parquet to a standardised ratio for each hospital.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use parquet::basic::Compression;
use parquet::data_type::{ByteArray, ByteArrayType, DataType, Int32Type, Int64Type};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::parser::parse_message_type;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::harness::{Book, Line, Result};
use crate::simulate;

const GROUPS: usize = 100;
const ROWS_OF_GROUP: usize = 1_000_000;
/// Every column may have missing cells, as in the files that Spark writes.
const SCHEMA: &str = "message admissions {
    optional int64 patient_id; optional binary hospital (UTF8); optional int32 age; optional binary sex (UTF8);
    optional binary diagnosis (UTF8); optional int32 day (DATE); optional int32 died;
}";

pub fn against_duckdb() -> Result<Vec<Line>> {
    let markdown =
        include_str!("../reports/patients.md").replace("patients.csv", "admissions.parquet");
    let book = Book::new("admissions", &markdown, &[&admissions()?])?;
    let (yearbook, peer) = book.html_beside("admissions.sql")?;
    Ok(vec![Line {
        job: "A hundred million admissions in Parquet to a ratio per hospital".into(),
        yearbook,
        peer: Some(peer),
        remark: format!(
            "{} numbers agree with DuckDB",
            book.agrees("mortality.units", 1, 1e-9)?
        ),
    }])
}

fn admissions() -> Result<PathBuf> {
    simulate::file("admissions", "admissions.parquet", |out, rng| {
        let properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .build();
        let mut file = SerializedFileWriter::new(
            out,
            Arc::new(parse_message_type(SCHEMA)?),
            Arc::new(properties),
        )?;
        for _ in 0..GROUPS {
            let mut group = file.next_row_group()?;
            write_rows(&mut group, rng)?;
            group.close()?;
        }
        Ok(file.close().map(drop)?)
    })
}

fn write_rows(
    group: &mut SerializedRowGroupWriter<'_, impl Write + Send>,
    rng: &mut ChaCha8Rng,
) -> Result<()> {
    let ages: Vec<i32> = (0..ROWS_OF_GROUP)
        .map(|_| rng.random_range(18..=100))
        .collect();
    write::<Int64Type>(group, |_| rng.random_range(0..60_000_000))?;
    write_labels(
        group,
        rng,
        (1..=1200).map(|number| format!("Hospital {number}")),
    )?;
    write::<Int32Type>(group, |row| ages[row])?;
    write_labels(group, rng, ["f", "m"].into_iter().map(str::to_owned))?;
    write_labels(group, rng, (0..2000).map(|number| format!("I{number:04}")))?;
    write::<Int32Type>(group, |_| rng.random_range(16_000..20_000))?;
    write::<Int32Type>(group, |row| {
        rng.random_bool(f64::from(ages[row]) / 2000.0).into()
    })
}

fn write_labels(
    group: &mut SerializedRowGroupWriter<'_, impl Write + Send>,
    rng: &mut ChaCha8Rng,
    labels: impl Iterator<Item = String>,
) -> Result<()> {
    let labels: Vec<ByteArray> = labels.map(|label| label.into_bytes().into()).collect();
    write::<ByteArrayType>(group, |_| labels[rng.random_range(0..labels.len())].clone())
}

fn write<T: DataType>(
    group: &mut SerializedRowGroupWriter<'_, impl Write + Send>,
    cell: impl FnMut(usize) -> T::T,
) -> Result<()> {
    let mut column = group
        .next_column()?
        .ok_or("the schema has too few columns")?;
    let cells = Vec::from_iter((0..ROWS_OF_GROUP).map(cell));
    column
        .typed::<T>()
        .write_batch(&cells, Some(&vec![1; ROWS_OF_GROUP]), None)?;
    Ok(column.close()?)
}
