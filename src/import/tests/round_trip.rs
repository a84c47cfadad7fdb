//! Random tables, written in random dialects, are read back as they were.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use unicode_normalization::UnicodeNormalization;

use super::{read, rounds};
use crate::stats::random::{Rng, stream};
use crate::table::{Column, Table};
use crate::values::Value;

const NAMES: &[&str] = &[
    "Zürich",
    "Genève",
    "NA",
    "Forlì",
    "'s-Hertogenbosch",
    "Bern, Stadt",
    "a;b",
    "5\" disc",
    "two\nlines",
];

fn random_table(rng: &mut Rng, rows: usize) -> Table {
    // The first names need no quotation marks, so that some files have none.
    let names = &NAMES[..rng.random_range(1..=NAMES.len())];
    let mut column = |name: &str, cell: &dyn Fn(&mut Rng) -> Value| {
        Column::values(name, (0..rows).map(|_| cell(rng)).collect::<Vec<_>>())
    };
    let count =
        |rng: &mut Rng| f64::from(rng.random_range(0..3_000_000) >> rng.random_range(0..20));
    let mut columns = vec![
        column("area", &|rng| (*names.choose(rng).unwrap()).into()),
        column("postcode", &|rng| {
            format!("0{}", rng.random_range(100..999)).into()
        }),
        column("cases", &|rng| {
            rng.random_bool(0.9).then(|| count(rng)).into()
        }),
        column("change", &|rng| {
            (f64::from(rng.random_range(-50_000..50_000) * 10 + 5) / 100.0).into()
        }),
        column("day", &|rng| {
            format!(
                "2024-{:02}-{}",
                rng.random_range(1..13),
                rng.random_range(13..29)
            )
            .into()
        }),
    ];
    columns.shuffle(rng);
    Table::new(columns)
}

#[derive(Debug)]
struct Dialect {
    delimiter: &'static str,
    line_end: &'static str,
    marks: (&'static str, &'static str),
    date_separator: Option<&'static str>,
    padding: &'static str,
    quotes_all: bool,
    above: &'static str,
    below: &'static str,
    encoding: &'static str,
}

impl Dialect {
    fn random(rng: &mut Rng) -> Self {
        let marks = [
            (".", ""),
            (".", ","),
            (".", "’"),
            (",", ""),
            (",", "."),
            (",", "\u{a0}"),
            (",", " "),
        ];
        let (marks, quotes_all) = (*marks.choose(rng).unwrap(), rng.random_bool(0.2));
        let mut pick = |choices: &[&'static str]| *choices.choose(rng).unwrap();
        Self {
            delimiter: pick(&[",", ";", "\t", "|"]),
            line_end: pick(&["\n", "\r\n", "\r"]),
            marks,
            date_separator: Some(pick(&["", ".", "/"])).filter(|separator| !separator.is_empty()),
            padding: pick(&["", "", " "]),
            quotes_all,
            above: pick(&[
                "",
                "Table 1: cases, by area\n\n",
                "# exported\n# by someone\n",
                "\n\n",
            ]),
            below: pick(&[
                "",
                "\n",
                "\n\n\n",
                "\n\nSource: simulated\n",
                "\n* provisional\n",
            ]),
            encoding: pick(&[
                "utf-8",
                "marked",
                "decomposed",
                "utf-16le",
                "utf-16be",
                "windows-1252",
            ]),
        }
    }

    fn number(&self, number: f64) -> String {
        let text = number.abs().to_string();
        let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
        let groups: Vec<_> = whole
            .as_bytes()
            .rchunks(3)
            .rev()
            .map(String::from_utf8_lossy)
            .collect();
        let (sign, mark) = (
            if number < 0.0 { "-" } else { "" },
            if fraction.is_empty() {
                ""
            } else {
                self.marks.0
            },
        );
        format!("{sign}{}{mark}{fraction}", groups.join(self.marks.1))
    }

    fn cell(&self, value: &Value) -> String {
        let text = match (value, self.date_separator) {
            (Value::Number(number), _) => self.number(*number),
            (Value::Text(day), Some(separator)) if day.starts_with("2024-") => {
                day.rsplit('-').collect::<Vec<_>>().join(separator)
            }
            _ => value.to_string(),
        };
        let is_quoted =
            self.quotes_all || text.contains(self.delimiter) || text.contains(['"', '\n']);
        format!(
            "{}{}",
            self.padding,
            if is_quoted {
                format!("\"{}\"", text.replace('"', "\"\""))
            } else {
                text
            }
        )
    }

    fn write(&self, table: &Table) -> Vec<u8> {
        let line = |cell: &dyn Fn(&Column) -> Value| {
            table
                .columns()
                .iter()
                .map(|column| self.cell(&cell(column)))
                .collect::<Vec<_>>()
                .join(self.delimiter)
        };
        let header = line(&|column| column.name.as_str().into());
        let rows: Vec<String> = (0..table.len())
            .map(|row| line(&|column| column.get(row)))
            .collect();
        let text = format!("{}{header}\n{}{}", self.above, rows.join("\n"), self.below)
            .replace('\n', self.line_end);
        let marked = format!("\u{feff}{text}");
        match self.encoding {
            "marked" => marked.into_bytes(),
            "decomposed" => text.nfd().collect::<String>().into_bytes(),
            "utf-16le" => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            "utf-16be" => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            "windows-1252" => encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
            _ => text.into_bytes(),
        }
    }
}

#[test]
fn any_dialect_gives_the_same_table() {
    for round in rounds(200) {
        let mut rng = stream(6, round);
        // Only a long file is cut into chunks.
        let rows = if round % 40 == 0 {
            20_000
        } else {
            rng.random_range(3..40)
        };
        let (table, dialect) = (random_table(&mut rng, rows), Dialect::random(&mut rng));
        let context = format!("round {round}: {dialect:?}");
        let found = read(&dialect.write(&table))
            .unwrap_or_else(|errors| panic!("{context}: {errors:?}"))
            .table;
        assert_eq!((found.len(), found.columns().len()), (rows, 5), "{context}");
        for (column, found) in table.columns().iter().zip(found.columns()) {
            let difference = column
                .iter()
                .zip(found.iter())
                .find(|(written, read)| written != read);
            assert_eq!((&found.name, difference), (&column.name, None), "{context}");
        }
        assert_eq!(found.fingerprint(), table.fingerprint(), "{context}");
    }
}

#[test]
fn lines_are_counted_across_chunks() {
    let mut lines = vec!["\"a\r\nb\",1"; 10_000];
    lines.extend(vec!["c,2"; 200_000]);
    lines[150_000] = "\r\nd,x";
    let table = read(format!("area,cases\r\n{}", lines.join("\r\n")).as_bytes())
        .unwrap()
        .table;
    let errors = table.check_valid("cases").unwrap_err();
    assert_eq!(
        errors.0[0].place.as_ref().unwrap().line,
        1 + 10_000 + 150_000 + 2
    );
}
