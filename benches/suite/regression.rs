//! A mixed model beside glmmTMB, and the speed and coverage of intervals from margins.

use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Poisson, StandardNormal};

use crate::harness::{Book, Line, Measure, Result};
use crate::simulate;

const REFERENCES: usize = 114;
const COVARIATES: [(&str, usize); 4] = [("age", 4), ("size", 4), ("sex", 2), ("phase", 2)];
const CELLS: usize = 64;

pub fn run() -> Result<Vec<Line>> {
    Ok([vec![mixed()?], margins()?, vec![coverage()?]]
        .into_iter()
        .flatten()
        .collect())
}

fn mixed() -> Result<Line> {
    let book = Book::new(
        "mixed",
        include_str!("../reports/mixed.md"),
        &[&simulate::patients(26_650)?],
    )?;
    let (yearbook, peer) = book.html_beside("mixed.R")?;
    book.agrees("mixed.summary", 1, 1e-8)?;
    let remark = "the log-likelihood agrees with glmmTMB to 8 digits".into();
    Ok(Line {
        job: "A random intercept for 26,650 patients".into(),
        yearbook,
        peer: Some(peer),
        remark,
    })
}

/// Both books calibrate on the same references, so their difference is the cost of 500 intervals.
fn margins() -> Result<Vec<Line>> {
    let time = |judged: usize| -> Result<Measure> { study(0, judged)?.0.html() };
    let (one, many) = (time(1)?, time(501)?);
    let each = |total: fn(&Measure) -> f64| 1000.0 * (total(&many) - total(&one)) / 500.0;
    let remark = format!(
        "{:.1} ms ({:.1} ms of CPU) for each further interval",
        each(|m| m.seconds),
        each(|m| m.cpu_seconds)
    );
    Ok(vec![
        Line::alone(
            "Calibration on 114 references and 64 cells, and one interval",
            one,
        ),
        Line {
            remark,
            ..Line::alone("The same with 501 intervals", many)
        },
    ])
}

/// How often each interval holds the true ratio, over independent studies.
fn coverage() -> Result<Line> {
    const STUDIES: usize = 10;
    const JUDGED: usize = 400;
    let mut covered = [0.0; 2];
    for seed in 1..=STUDIES {
        let (book, truths) = study(seed as u64, JUDGED)?;
        let results = book.results("ratio")?;
        for (unit, truth) in results["units"]
            .as_array()
            .ok_or("no units")?
            .iter()
            .zip(truths)
        {
            for (count, suffix) in covered.iter_mut().zip(["", "_pooled"]) {
                let limit = |name: &str| {
                    unit[format!("{name}{suffix}")]
                        .as_f64()
                        .ok_or("no interval")
                };
                *count += f64::from((limit("lower")?..=limit("upper")?).contains(&truth));
            }
        }
    }
    let [margins, fixed] = covered.map(|count| 100.0 * count / (STUDIES * JUDGED) as f64);
    let remark = format!(
        "over {STUDIES} studies, 95% intervals cover {margins:.1}%; with a fixed denominator, {fixed:.1}%"
    );
    let once = study(1, JUDGED)?.0.yearbook_once(&["results"])?;
    Ok(Line {
        remark,
        ..Line::alone(
            &format!("A simulated study of {JUDGED} hospitals' margins"),
            once,
        )
    })
}

/// A book of new references and `judged` further hospitals, with the true ratio of each of those.
fn study(seed: u64, judged: usize) -> Result<(Book, Vec<f64>)> {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let mut cells = String::from("hospital,age,size,sex,phase,patients,events\n");
    for hospital in 0..REFERENCES {
        for (cell, patients) in case_mix(rng)?.into_iter().enumerate() {
            let events = (0..patients as usize)
                .filter(|_| rng.random_bool(risk(cell)))
                .count();
            let [age, size, sex, phase] = categories(cell);
            writeln!(
                cells,
                "{hospital},{age},{size},{sex},{phase},{patients},{events}"
            )?;
        }
    }
    let mut margins = String::from("hospital,covariate,category,count\n");
    let (mut totals, mut truths) = (String::from("hospital,patients,events\n"), Vec::new());
    for hospital in REFERENCES..REFERENCES + judged {
        let (patients, ratio) = (case_mix(rng)?, rng.random_range(0.6..1.5));
        for (k, (name, size)) in COVARIATES.into_iter().enumerate() {
            for category in 0..size {
                let count: f64 = (0..CELLS)
                    .filter(|&cell| categories(cell)[k] == category)
                    .map(|cell| patients[cell])
                    .sum();
                writeln!(margins, "{hospital},{name},{category},{count}")?;
            }
        }
        let expected: f64 = patients
            .iter()
            .enumerate()
            .map(|(cell, patients)| patients * risk(cell))
            .sum();
        let events: f64 = rng.sample(Poisson::new(ratio * expected)?);
        writeln!(
            totals,
            "{hospital},{},{events}",
            patients.iter().sum::<f64>()
        )?;
        truths.push(ratio);
    }
    let book = Book::new("margins", include_str!("../reports/margins.md"), &[])?;
    for (name, text) in [("cells", cells), ("margins", margins), ("totals", totals)] {
        std::fs::write(book.folder.join(format!("reports/data/{name}.csv")), text)?;
    }
    Ok((book, truths))
}

fn categories(cell: usize) -> [usize; 4] {
    [cell / 16, cell / 4 % 4, cell / 2 % 2, cell % 2]
}

/// The categories of a cell, each scaled to run from −1 to 1.
fn scores(cell: usize) -> [f64; 4] {
    std::array::from_fn(|k| 2.0 * categories(cell)[k] as f64 / (COVARIATES[k].1 - 1) as f64 - 1.0)
}

/// Size and phase reinforce each other. If risks merely added up, margins would say it all.
fn risk(cell: usize) -> f64 {
    let [age, size, sex, phase] = scores(cell);
    1.0 / (1.0
        + (1.8 - 0.2 * age - 1.3 * size - 0.1 * sex - 0.9 * phase - 0.4 * size * phase).exp())
}

/// The patients in each cell of a hospital with margins and associations of its own.
fn case_mix(rng: &mut ChaCha8Rng) -> Result<Vec<f64>> {
    let volume = rng.random_range(200f64.ln()..10_000f64.ln()).exp();
    let slopes: [f64; 7] = std::array::from_fn(|_| 0.4 * rng.sample::<f64, _>(StandardNormal));
    let weight = |cell: usize| {
        let [age, size, sex, phase] = scores(cell);
        let terms = [age, size, sex, phase, age * size, size * phase, size * sex];
        terms
            .iter()
            .zip(slopes)
            .map(|(term, slope)| term * slope)
            .sum::<f64>()
            .exp()
    };
    let total: f64 = (0..CELLS).map(weight).sum();
    (0..CELLS)
        .map(|cell| Ok(rng.sample(Poisson::new(volume * weight(cell) / total)?)))
        .collect()
}
