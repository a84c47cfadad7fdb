//! Times Yearbook beside R or DuckDB on the same jobs, and checks that both give the same numbers.
//!
//! `cargo bench` runs every job, and `cargo bench -- atlas patients` some of them. See `docs/benchmarks.md`.

mod admissions;
mod agreement;
mod atlas;
mod bayes;
mod disclosure;
mod harness;
mod national;
mod patients;
mod regression;
mod simulate;
mod small;

use std::process::ExitCode;

use harness::{Line, Result};

type Job = fn() -> Result<Vec<Line>>;

const JOBS: &[(&str, Job)] = &[
    ("small", small::against_r),
    ("new-york", small::new_york),
    ("editions", small::editions),
    ("atlas", atlas::against_r),
    ("atlas-edit", atlas::after_an_edit),
    ("atlas-pdf", atlas::as_pdf),
    ("atlas-tenfold", atlas::tenfold),
    ("disclosure", disclosure::run),
    ("patients", patients::against_r),
    ("admissions", admissions::against_duckdb),
    ("regression", regression::run),
    ("risk-models", national::risk_models),
    ("outbreak", national::outbreaks),
    ("simulation", national::simulation),
    ("bayes", bayes::run),
];

fn main() -> ExitCode {
    // Cargo adds `--bench`.
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with("--"))
        .collect();
    let names: Vec<&str> = JOBS.iter().map(|(name, _)| *name).collect();
    if let Some(unknown) = wanted.iter().find(|word| !names.contains(&word.as_str())) {
        eprintln!(
            "there is no job `{unknown}`; choose from {}",
            names.join(", ")
        );
        return ExitCode::FAILURE;
    }
    println!("{}", Line::HEADER);
    let mut status = ExitCode::SUCCESS;
    for (name, job) in JOBS
        .iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name))
    {
        match job() {
            Ok(lines) => lines.iter().for_each(|line| println!("{line}")),
            Err(error) => {
                eprintln!("{name}: {error}");
                status = ExitCode::FAILURE;
            }
        }
    }
    status
}
