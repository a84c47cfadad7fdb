//! A book in a temporary folder.

mod files;
mod tables;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub use files::{assert_matches_file, files_in, new_york, replace_in, words_of};
pub use tables::printed_rows;

pub const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

pub struct Book {
    folder: tempfile::TempDir,
}

pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// The blocks of the report `report`, as `yearbook results` prints them.
pub struct Results {
    pub blocks: Value,
    pub warnings: String,
}

impl Book {
    /// A book whose one report, with the id `report`, is `markdown`.
    pub fn new(markdown: &str) -> Self {
        Self::empty()
            .with("book.toml", "[book]\ntitle = \"Test\"\n")
            .with("reports/report.md", markdown)
    }

    pub fn empty() -> Self {
        Self {
            folder: tempfile::tempdir().unwrap(),
        }
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.write(name, content);
        self
    }

    /// Adds `reports/data/NAME`.
    pub fn with_data(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.with(&format!("reports/data/{name}"), content)
    }

    /// Adds a file of the project's own `reports/data/`.
    pub fn with_example_data(self, name: &str) -> Self {
        self.with_data(
            name,
            fs::read(Path::new(PROJECT).join("reports/data").join(name)).unwrap(),
        )
    }

    /// Adds lines to `book.toml`.
    pub fn with_settings(self, toml: &str) -> Self {
        let settings = format!("{}{toml}\n", self.read("book.toml"));
        self.with("book.toml", settings)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// Adds text to the end of the report.
    pub fn append(&self, markdown: &str) {
        let name = "reports/report.md";
        self.write(name, self.read(name) + markdown);
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_yearbook"));
        command
            .args(arguments)
            .current_dir(self.folder.path())
            .env_remove("SOURCE_DATE_EPOCH");
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Outcome {
        Outcome::of(&mut self.command(arguments))
    }

    #[track_caller]
    pub fn results(&self) -> Results {
        let outcome = self.run(&["results"]).exits(0);
        let mut json: Value = serde_json::from_str(&outcome.stdout).unwrap();
        Results {
            blocks: json["reports"]["report"].take(),
            warnings: outcome.stderr,
        }
    }

    /// Builds the report and gives its page.
    #[track_caller]
    pub fn html(&self) -> String {
        self.run(&["build", "--format", "html"]).exits(0);
        self.read("book/report/index.html")
    }

    /// The same, and asserts that the build has no warning.
    #[track_caller]
    pub fn html_without_warning(&self) -> String {
        let messages = self.run(&["build", "--format", "html"]).exits(0).stderr;
        assert!(!messages.contains("warning"), "{messages}");
        self.read("book/report/index.html")
    }

    /// Asserts that the build is refused with a message that holds all of `words`.
    #[track_caller]
    pub fn refuses(&self, words: &[&str]) {
        self.run(&["build", "--format", "html"])
            .exits(2)
            .says(words);
    }
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            status: output.status.code().unwrap_or(-1),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}{}", self.stderr, self.stdout);
        self
    }

    #[track_caller]
    pub fn says(self, words: &[&str]) -> Self {
        assert_holds(&format!("{}{}", self.stderr, self.stdout), words);
        self
    }
}

impl Results {
    /// The rows of `block.table`.
    #[track_caller]
    pub fn rows(&self, table: &str) -> &[Value] {
        let (block, name) = table.split_once('.').unwrap_or((table, "rows"));
        self.blocks[block]["tables"][name]
            .as_array()
            .unwrap_or_else(|| panic!("no table {table}"))
    }

    /// The first row of `block.table` whose `column` holds `value`.
    #[track_caller]
    pub fn row(&self, table: &str, column: &str, value: impl Into<Value>) -> &Value {
        let value = value.into();
        self.rows(table)
            .iter()
            .find(|row| row[column] == value)
            .unwrap_or_else(|| panic!("no {value} in {table}"))
    }

    /// A column of `block.table`, with NaN for null.
    #[track_caller]
    pub fn numbers(&self, table: &str, column: &str) -> Vec<f64> {
        let cell = |row: &Value| {
            row.get(column)
                .unwrap_or_else(|| panic!("no column {column}"))
                .as_f64()
        };
        self.rows(table)
            .iter()
            .map(|row| cell(row).unwrap_or(f64::NAN))
            .collect()
    }

    #[track_caller]
    pub fn summary(&self, block: &str) -> &Value {
        &self.rows(&format!("{block}.summary"))[0]
    }
}

/// A block from its head and its keys, which `; ` parts.
pub fn block(head: &str, keys: &str) -> String {
    let (kind, name) = head.split_once(' ').unwrap();
    format!(
        "```{{{kind}}} {name}\n{}\n```\n\n",
        keys.replace("; ", "\n")
    )
}

#[track_caller]
pub fn assert_near(got: &Value, expected: f64, tolerance: f64) {
    assert!(
        got.as_f64()
            .is_some_and(|got| (got - expected).abs() <= tolerance),
        "{got} is not {expected} ± {tolerance}"
    );
}

#[track_caller]
pub fn assert_holds(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "`{word}` is not in:\n{text}");
    }
}
