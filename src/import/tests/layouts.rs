//! Whatever the layout, each figure reaches its row and column, or the author is asked for a key.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{read, rounds};
use crate::stats::random::{Rng, stream};
use crate::table::Table;

const TITLES: &[&[&str]] = &[
    &["Table 4: deaths by area"],
    &["Gestorbene 2020 bis 2024"],
    &["Deaths, all causes, by week"],
    &["Unit:", "persons"],
    &["Year:", "2024"],
    &[],
];
const FOOTERS: &[&[&str]] = &[
    &[],
    &["", "Source: simulated"],
    &["* provisional"],
    &[
        "---",
        "Dataset: simulated",
        "Notes",
        "Group By: area, year",
        "---",
        "Caveats",
        "None",
        "End",
    ],
    &["__________", "Stand: 12.03.2024"],
    &["", "1) Figures of 2020 are revised.", "2) See table 12."],
];

struct Sheet {
    rows: Vec<Vec<String>>,
    /// Column by column; NaN for a gap.
    figures: Vec<Vec<f64>>,
    has_header: bool,
}

fn words(cells: &[&str]) -> Vec<String> {
    cells.iter().map(|&cell| cell.to_owned()).collect()
}

fn header(rng: &mut Rng, labels: usize, width: usize, depth: usize) -> Vec<Vec<String>> {
    let (style, repeats) = (rng.random_range(0..4), rng.random_bool(0.5));
    let (named_row, group) = (
        rng.random_range(0..=depth),
        if depth > 1 && width > 3 { 2 } else { width },
    );
    let mut rows = Vec::new();
    for level in 0..depth {
        let mut row = words(&["Area", "Sex"][..labels]);
        if level != named_row {
            row.fill(String::new());
        }
        for column in 0..width {
            let (outer, inner) = (column / group, column % group);
            row.push(match (depth - level, style) {
                (1, 0) if width > 1 || depth == 1 => (2015 + inner).to_string(),
                (1, 1) if width > 1 => (1 + inner).to_string(),
                (1, 2) => format!("{}-{}", 5 * inner, 5 * inner + 4),
                (1, _) => [
                    "cases", "deaths", "beds", "staff", "wards", "visits", "stays",
                ][inner]
                    .to_owned(),
                (2, _) if repeats || inner == 0 => {
                    ["North", "South", "East", "West"][outer].to_owned()
                }
                (3, _) if repeats || column == 0 => "Number".to_owned(),
                _ => String::new(),
            });
        }
        rows.push(row);
    }
    rows
}

fn sheet(rng: &mut Rng) -> Sheet {
    let (labels, width, height) = (
        rng.random_range(1..3),
        rng.random_range(1..8),
        rng.random_range(2..30),
    );
    // A single column has no groups.
    let depth = usize::min(*[0, 1, 1, 1, 2, 2, 3].choose(rng).unwrap(), width);
    let mut rows = Vec::new();
    for _ in 0..rng.random_range(0..4) {
        rows.push(words(TITLES.choose(rng).unwrap()));
    }
    rows.extend(header(rng, labels, width, depth));
    // The first rows are the current year, whose last weeks are still to come.
    let (short_rows, filled) = (
        rng.random_range(0..height / 2 + 1),
        rng.random_range(1..=width),
    );
    let (largest, has_flags) = (
        *[9, 200, 3000, 90_000].choose(rng).unwrap(),
        rng.random_bool(0.2),
    );
    let (gap, are_years) = (*["", ".", "NA"].choose(rng).unwrap(), rng.random_bool(0.2));
    let mut figures = vec![Vec::new(); width];
    for index in 0..height {
        let first = if are_years {
            (1990 + index / labels).to_string()
        } else {
            format!("Town {}", char::from(b'A' + (index / labels % 26) as u8))
        };
        let mut row = words(&[&first, ["F", "M"][index % 2]][..labels]);
        for (column, figures) in figures.iter_mut().enumerate() {
            let is_gap =
                (index < short_rows && column >= filled) || (column > 0 && rng.random_bool(0.03));
            let figure = f64::from(rng.random_range(0..=largest));
            figures.push(if is_gap { f64::NAN } else { figure });
            let flag = if has_flags && figure >= 100.0 && index + 1 < height && rng.random_bool(0.2)
            {
                " p"
            } else {
                ""
            };
            row.push(if is_gap {
                gap.to_owned()
            } else {
                format!("{figure}{flag}")
            });
        }
        rows.push(row);
    }
    rows.extend(
        FOOTERS
            .choose(rng)
            .unwrap()
            .iter()
            .map(|&note| words(&[note])),
    );
    Sheet {
        rows,
        figures,
        has_header: depth > 0,
    }
}

fn written(rng: &mut Rng, rows: &[Vec<String>]) -> String {
    let delimiter = *[";", "\t", ",", " "].choose(rng).unwrap();
    let width = rows
        .iter()
        .map(Vec::len)
        .max()
        .filter(|_| rng.random_bool(0.5));
    let mut text = String::new();
    for row in rows {
        let mut cells = row.clone();
        cells.resize(width.unwrap_or(row.len()), String::new());
        for cell in &mut cells {
            if delimiter == " " && row.len() > 1 {
                *cell = format!("{cell:>10}");
            } else if delimiter != " " && cell.contains(delimiter) {
                *cell = format!("\"{cell}\"");
            }
        }
        text += &(cells.join(delimiter) + "\n");
    }
    text
}

fn has_column(table: &Table, figures: &[f64]) -> bool {
    let bits = |number: f64| {
        if number.is_nan() {
            0
        } else {
            (number + 1.0).to_bits()
        }
    };
    let mut columns = table.columns().iter();
    figures.iter().all(|figure| figure.is_nan())
        || columns.any(|column| {
            column
                .iter_numbers()
                .map(bits)
                .eq(figures.iter().copied().map(bits))
        })
}

#[test]
fn no_figure_is_dropped_or_changed_in_silence() {
    let (mut with_header, mut read_at_once) = (0, 0);
    for round in rounds(3000) {
        let mut rng = stream(3, round);
        let sheet = sheet(&mut rng);
        let text = written(&mut rng, &sheet.rows);
        with_header += usize::from(sheet.has_header);
        match read(text.as_bytes()) {
            Ok(reading) => {
                let table = &reading.table;
                let is_whole = sheet
                    .figures
                    .iter()
                    .all(|figures| has_column(table, figures));
                // A cell that was not understood is still there, and is refused where it is used.
                let has_all_rows = table.len() == sheet.figures[0].len();
                let is_refused = has_all_rows && text.contains(" p");
                let is_told = reading
                    .warnings
                    .iter()
                    .any(|warning| warning.contains("-row"));
                assert!(
                    is_whole || is_refused || is_told,
                    "round {round}: {:?}\n{text}",
                    reading.findings[0].regions
                );
                read_at_once += usize::from(is_whole && sheet.has_header);
            }
            Err(errors) => {
                let hint = errors.0[0].render(false);
                assert!(hint.contains("-row"), "round {round}: {hint}\n{text}");
            }
        }
    }
    assert!(
        read_at_once * 100 > with_header * 95,
        "{read_at_once} of {with_header}"
    );
}
