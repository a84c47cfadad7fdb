//! Whatever an author's files hold, the answer is a result or an error, never a panic.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{read, rounds};
use crate::diagnostic::{Errors, SourceFile};
use crate::stats::random::stream;
use crate::table::Admit;

/// Calls `attempt` with samples into which `pieces`, parted by `¦`, and random bytes have been spliced.
pub fn fuzz(usual_rounds: u64, samples: &[&str], pieces: &str, attempt: impl Fn(&[u8])) {
    let pieces: Vec<&str> = pieces.split('¦').collect();
    for round in rounds(usual_rounds) {
        let mut rng = stream(1, round);
        let mut bytes = samples.choose(&mut rng).unwrap().as_bytes().to_vec();
        for _ in 0..rng.random_range(1..12) {
            let start = rng.random_range(0..=bytes.len());
            let end = bytes
                .len()
                .min(start + (rng.random_range(0..64) >> rng.random_range(0..12)));
            let new = match rng.random_range(0..16) {
                0 => vec![rng.random()],
                1 => bytes[start..end].repeat(rng.random_range(2..20)),
                2 | 3 => Vec::new(),
                _ => pieces.choose(&mut rng).unwrap().as_bytes().to_vec(),
            };
            bytes.splice(start..end, new);
        }
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| attempt(&bytes)));
        assert!(
            outcome.is_ok(),
            "round {round}: {:?}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

pub fn render(errors: Option<Errors>) {
    errors
        .into_iter()
        .flat_map(|errors| errors.0)
        .for_each(|error| drop(error.render(false)));
}

#[test]
fn data_files() {
    let samples = [
        "Title\n\narea;age;cases;day\nZürich;0-4;1.377,5;31.01.2024\nUri;85+;<5;01.02.2024 08:30\nTotal;;9;\n\nSource: x\n",
        "sep=,\n\"a\",\"b\"\r\n\"x, \"\"y\"\"\",12%\r\n01-Apr,=\"007\"\r\n",
        "x\n1\n",
    ];
    let pieces = ",¦;¦\t¦|¦\"¦\n¦\r¦ ¦.¦-¦/¦:¦0¦999¦e¦é¦\u{301}¦\u{feff}¦\u{fdd0}¦\0¦# ¦NA¦Total¦≤¦%¦sep=¦PK\u{3}\u{4}";
    fuzz(1000, &samples, pieces, |bytes| match read(bytes) {
        Err(errors) => render(Some(errors)),
        Ok(reading) => {
            for column in reading.table.columns() {
                render(reading.table.labels(&column.name).err());
                render(reading.table.numbers(&column.name, Admit::Whole).err());
            }
        }
    });
}

/// Of the workbooks only xls is not compressed, so only there does a changed byte reach the cells.
#[test]
fn workbooks() {
    let sample = include_bytes!("../../../tests/suite/data/workbooks/cases.xls");
    for round in rounds(2000) {
        let (mut rng, mut bytes) = (stream(2, round), sample.to_vec());
        for _ in 0..rng.random_range(1..4) {
            bytes[rng.random_range(0..sample.len())] = rng.random();
        }
        render(read(&bytes).err());
    }
}

#[test]
fn typed_files() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/suite/data/stored");
    for name in [
        "haven.sav",
        "haven.zsav",
        "haven.dta",
        "haven.sas7bdat",
        "haven.xpt",
        "pyarrow-snappy.parquet",
    ] {
        let sample = std::fs::read(format!("{folder}/{name}")).unwrap();
        for round in rounds(200) {
            let (mut rng, mut bytes) = (stream(4, round), sample.clone());
            for _ in 0..rng.random_range(1..4) {
                bytes[rng.random_range(0..sample.len())] = rng.random();
            }
            render(read(&bytes).err());
        }
    }
}

#[test]
fn markdown() {
    let samples = [
        "---\ntitle: é\n---\n# A {#sec-a}\n\n```{data} d\nfile = 'é.csv'\n```\n\n$5 to $10, $x^{{2}}$ and `{{ a }}` {{ d.n }}\n",
        "+++\ntitle = 'a'\n+++\n> ~~~{sql} q\n> select 1\n> ~~~\n\n- {% for r in d %}\n  | a |\n  {%- endfor %}\n{% include 'é.md' %}\n<!-- {# c #} -->$$\na\n$$[^n]\n",
    ];
    let pieces = "```¦~~~¦{¦}¦{{¦}}¦{%¦%}¦{#¦#}¦$¦$$¦`¦\n¦\n\n¦    ¦\t¦> ¦- ¦---\n¦<!--¦-->¦'¦\"¦\\¦é¦\u{a0}¦\u{fdd0}¦\u{1}¦[^¦]:¦&amp;¦ include ";
    fuzz(2000, &samples, pieces, |bytes| {
        // Sources are read with `\n` for every line end, and without NUL.
        let text = String::from_utf8_lossy(bytes).replace(['\r', '\0'], "\n");
        let mut errors = Errors::default();
        let scanned = crate::source::Scanned::new(
            &SourceFile::new("report.md", text.as_str()).whole(),
            &mut errors,
        );
        assert_eq!(scanned.template.len(), text.len());
        scanned
            .fences
            .iter()
            .for_each(|fence| render(crate::options::parse_toml(&fence.body).err()));
        render(Some(errors));
    });
}
