//! Books to time, and the timing itself.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

/// A command is repeated until it has run this often or this long.
const MOST_RUNS: usize = 9;
const ENOUGH_SECONDS: f64 = 10.0;
const TURNS_BESIDE_PEER: usize = 7;
const BUILD_HTML: [&str; 4] = ["build", "--format", "html", "--no-cache"];

/// The program to time: the one that was just built, or another release to compare it with.
fn program() -> String {
    std::env::var("YEARBOOK_PROGRAM").unwrap_or_else(|_| env!("CARGO_BIN_EXE_yearbook").to_owned())
}

pub fn scratch() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("benchmarks")
}

/// The median run of a command.
#[derive(Clone, Copy)]
pub struct Measure {
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub megabytes: f64,
}

/// A row of the table that the command prints.
pub struct Line {
    pub job: String,
    pub yearbook: Measure,
    pub peer: Option<Measure>,
    /// Such as how many numbers agreed.
    pub remark: String,
}

impl Line {
    pub const HEADER: &str = "| Job | Yearbook | CPU time | Memory | Peer | Memory of the peer | Times as fast | Remark |\n\
                              |---|--:|--:|--:|--:|--:|--:|---|";

    pub fn alone(job: &str, yearbook: Measure) -> Self {
        Self {
            job: job.to_owned(),
            yearbook,
            peer: None,
            remark: String::new(),
        }
    }
}

impl std::fmt::Display for Line {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self {
            job,
            yearbook:
                Measure {
                    seconds,
                    cpu_seconds,
                    megabytes,
                },
            peer,
            remark,
        } = self;
        let peer = peer.map_or("| |".to_owned(), |peer| {
            format!(
                "{:.2} s | {:.0} MB | {:.1}",
                peer.seconds,
                peer.megabytes,
                peer.seconds / seconds
            )
        });
        write!(
            f,
            "| {job} | {seconds:.3} s | {cpu_seconds:.2} s | {megabytes:.0} MB | {peer} | {remark} |"
        )
    }
}

/// A fresh book in the scratch folder. R runs in its folder too, and finds the data in `reports/data/`.
pub struct Book {
    pub folder: PathBuf,
}

impl Book {
    /// A book whose one report, with the id `report`, is `markdown`.
    pub fn new(name: &str, markdown: &str, data: &[&Path]) -> Result<Self> {
        let book = Self::empty(name)?;
        fs::create_dir_all(book.folder.join("reports/data"))?;
        fs::write(
            book.folder.join("book.toml"),
            "[book]\ntitle = \"Benchmark\"\n",
        )?;
        fs::write(book.folder.join("reports/report.md"), markdown)?;
        for file in data {
            let copy = book
                .folder
                .join("reports/data")
                .join(file.file_name().ok_or("no file name")?);
            fs::hard_link(file, &copy).or_else(|_| fs::copy(file, &copy).map(drop))?;
        }
        Ok(book)
    }

    pub fn empty(name: &str) -> Result<Self> {
        let folder = scratch().join(name);
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        fs::create_dir_all(&folder)?;
        Ok(Self { folder })
    }

    /// Times `yearbook` with these arguments.
    pub fn yearbook(&self, arguments: &[&str]) -> Result<Measure> {
        median(|| self.yearbook_once(arguments))
    }

    pub fn yearbook_once(&self, arguments: &[&str]) -> Result<Measure> {
        self.time(&program(), arguments)
    }

    /// Times a build to HTML that uses no cache.
    pub fn html(&self) -> Result<Measure> {
        self.yearbook(&BUILD_HTML)
    }

    /// Times that build, and a script for R or DuckDB or an R Markdown file of `benches/peers/`. They take turns, so that a busy host
    /// slows both.
    pub fn html_beside(&self, script: &str) -> Result<(Measure, Measure)> {
        fs::copy(
            Path::new(PROJECT).join("benches/peers").join(script),
            self.folder.join(script),
        )?;
        let render = format!("rmarkdown::render('{script}', quiet = TRUE)");
        let (program, arguments) = match script.rsplit('.').next() {
            Some("Rmd") => ("Rscript", vec!["-e", &render]),
            Some("sql") => ("duckdb", vec!["-f", script]),
            _ => ("Rscript", vec![script]),
        };
        let (mut own, mut peer) = (Vec::new(), Vec::new());
        for _ in 0..TURNS_BESIDE_PEER {
            own.push(self.yearbook_once(&BUILD_HTML)?);
            peer.push(self.time(program, &arguments)?);
        }
        Ok((middle(own), middle(peer)))
    }

    /// The tables of a block, as `yearbook results` prints them.
    pub fn results(&self, block: &str) -> Result<serde_json::Value> {
        let output = Command::new(program())
            .args(["results", "--block", block])
            .current_dir(&self.folder)
            .output()?;
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        }
        let mut results: serde_json::Value = serde_json::from_slice(&output.stdout)?;
        Ok(results["reports"]["report"][block]["tables"].take())
    }

    fn time(&self, program: &str, arguments: &[&str]) -> Result<Measure> {
        let usage = self.folder.join("usage.txt");
        let mut command = Command::new("time");
        command
            .args(["--format", "%U %S %M", "--output"])
            .arg(&usage)
            .arg(program)
            .args(arguments);
        let started = Instant::now();
        let output = command
            .current_dir(&self.folder)
            .stdout(Stdio::null())
            .output();
        let seconds = started.elapsed().as_secs_f64();
        let output = output.map_err(|error| format!("cannot run GNU time: {error}"))?;
        if !output.status.success() {
            return Err(format!(
                "{program} failed:\n{}",
                String::from_utf8_lossy(&output.stderr)
            )
            .into());
        }
        let figures: Vec<f64> = fs::read_to_string(usage)?
            .split_whitespace()
            .filter_map(|x| x.parse().ok())
            .collect();
        let [user, system, kibibytes] = figures[..] else {
            return Err("`time` is not GNU time".into());
        };
        Ok(Measure {
            seconds,
            cpu_seconds: user + system,
            megabytes: kibibytes * 1024.0 / 1e6,
        })
    }
}

pub fn median(mut run: impl FnMut() -> Result<Measure>) -> Result<Measure> {
    let mut runs: Vec<Measure> = Vec::new();
    while runs.len() < MOST_RUNS && runs.iter().map(|run| run.seconds).sum::<f64>() < ENOUGH_SECONDS
    {
        runs.push(run()?);
    }
    Ok(middle(runs))
}

fn middle(mut runs: Vec<Measure>) -> Measure {
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    runs[runs.len() / 2]
}
