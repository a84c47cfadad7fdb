//! The command line. Messages and progress go to standard error, and what was asked for to standard output.

mod blocks;
mod build;
mod clean;
mod inspect;
mod results;
mod selection;
mod terminal;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::diagnostic::Result;

#[derive(Parser)]
#[command(
    name = "yearbook",
    version,
    about = "Builds statistical reports from Markdown and data, and checks that they still hold"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Write the reports as HTML and PDF
    Build(build::Arguments),
    /// List the block kinds, or print one kind's options, results and example
    Blocks(blocks::Arguments),
    /// Remove the output and the cache
    Clean(clean::Arguments),
    /// Print every block's tables as JSON, before rounding and suppression
    Results(results::Arguments),
    /// Show how a data file is read, and print a `data` block for it
    Inspect(inspect::Arguments),
}

/// Runs the `yearbook` command with the arguments of this process.
pub fn main() -> ExitCode {
    match run(&Cli::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(errors) => {
            terminal::report(&errors.0);
            ExitCode::from(2)
        }
    }
}

fn run(command: &Command) -> Result<()> {
    match command {
        Command::Build(arguments) => build::run(arguments),
        Command::Blocks(arguments) => blocks::run(arguments),
        Command::Clean(arguments) => clean::run(arguments),
        Command::Results(arguments) => results::run(arguments),
        Command::Inspect(arguments) => inspect::run(arguments),
    }
}
