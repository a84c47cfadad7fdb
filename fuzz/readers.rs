//! Hands each input to the reader that `FUZZ_AS` names. See `docs/architecture.md`.

#![no_main]

use std::fs;
use std::io::{Cursor, Write};
use std::path::PathBuf;
use std::sync::LazyLock;

use tempfile::TempDir;
use yearbook::fuzzing::{read_map, read_table};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

const XLSX: &[u8] = include_bytes!("../tests/suite/data/workbooks/looks.xlsx");
const ODS: &[u8] = include_bytes!("../tests/suite/data/workbooks/looks.ods");
const SAS: &[u8] = include_bytes!("../tests/suite/data/stored/pyreadstat.xpt");
/// Parts a `.shp` from its `.dbf`.
const DIVIDER: &[u8] = b"<dbf>";

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().unwrap());

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    match std::env::var("FUZZ_AS").unwrap_or_default().as_str() {
        "xlsx" => read_table(
            &saved("data", &with_part(XLSX, "xl/worksheets/sheet1.xml", input)),
            None,
        ),
        "xlsx-styles" => read_table(
            &saved("data", &with_part(XLSX, "xl/styles.xml", input)),
            None,
        ),
        "ods" => read_table(&saved("data", &with_part(ODS, "content.xml", input)), None),
        "catalogue" => read_table(&saved("data", SAS), Some(&saved("formats", input))),
        "json" => read_map(&saved("map.json", input)),
        "shapefile" => {
            let end = input
                .windows(DIVIDER.len())
                .position(|part| part == DIVIDER)
                .unwrap_or(input.len());
            saved(
                "map.dbf",
                input.get(end + DIVIDER.len()..).unwrap_or_default(),
            );
            read_map(&saved("map.shp", &input[..end]));
        }
        _ => read_table(&saved("data", input), None),
    }
});

fn saved(name: &str, bytes: &[u8]) -> PathBuf {
    let path = FOLDER.path().join(name);
    fs::write(&path, bytes).unwrap();
    path
}

/// A changed byte of a zip file would only fail its checksum. The other sheets are left empty, for speed.
fn with_part(workbook: &[u8], part: &str, content: &[u8]) -> Vec<u8> {
    let mut old = ZipArchive::new(Cursor::new(workbook)).unwrap();
    let mut new = ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..old.len() {
        let entry = old.by_index_raw(index).unwrap();
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        let content: &[u8] = match name.as_str() {
            _ if name == part => content,
            "xl/worksheets/sheet2.xml" | "xl/worksheets/sheet3.xml" => {
                b"<worksheet><sheetData/></worksheet>"
            }
            _ => {
                new.raw_copy_file(entry).unwrap();
                continue;
            }
        };
        new.start_file(name, SimpleFileOptions::default()).unwrap();
        new.write_all(content).unwrap();
    }
    new.finish().unwrap().into_inner()
}
