//! The command line. Messages and progress go to standard error, and what was asked for to standard output.

mod audit;
mod blocks;
mod build;
mod check;
mod clean;
mod diff;
mod explain;
mod init;
mod inspect;
mod lineage;
mod lock;
mod pull;
mod results;
mod selection;
mod serve;
mod stack;
mod terminal;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use self::stack::STACK_SIZE;
use crate::diagnostic::{Result, Severity};

/// Builds statistical reports from Markdown and data, and checks that their numbers still hold
#[derive(Parser)]
#[command(name = "yearbook", version)]
#[command(
    after_help = "Exit status: 0 success; 1 a number differs from the lock, or a claim is false; 2 any other error."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Write a small working book, with data and a CI workflow
    Init(init::Arguments),
    /// Write the reports as HTML and PDF
    Build(build::Arguments),
    /// Preview the book in a browser, and reload it on every change
    Serve(serve::Arguments),
    /// Record all that the reports publish in yearbook.lock
    Lock(lock::Arguments),
    /// Compute everything afresh and compare it with the lock; writes nothing
    Check(check::Arguments),
    /// List what changed between two locks, such as last year's and this year's
    Diff(diff::Arguments),
    /// Follow a printed number back to its block and to the rows of its data
    Explain(explain::Arguments),
    /// List the hidden counts with their true values, and what readers can work out of them
    Audit(audit::Arguments),
    /// Print every block's tables as JSON, before rounding and suppression
    Results(results::Arguments),
    /// Send the queries of `data` blocks to their databases, and write the results to their files
    Pull(pull::Arguments),
    /// Show how a data file is read, and print a `data` block for it
    Inspect(inspect::Arguments),
    /// List the block kinds, or print one kind's options, results and example
    Blocks(blocks::Arguments),
    /// Remove the output and the cache
    Clean(clean::Arguments),
    /// Print a script that completes these commands in a shell
    Completions { shell: clap_complete::Shell },
}

/// Runs the `yearbook` command with the arguments of this process, and gives its exit status.
pub fn main() -> ExitCode {
    let command = Cli::parse().command;
    let thread = std::thread::Builder::new()
        .stack_size(STACK_SIZE)
        .spawn(move || run(&command));
    match thread.map(std::thread::JoinHandle::join) {
        Ok(Ok(Ok(()))) => ExitCode::SUCCESS,
        Ok(Ok(Err(errors))) => {
            terminal::report(&errors.0);
            ExitCode::from(if errors.worst() == Some(Severity::Mismatch) {
                1
            } else {
                2
            })
        }
        Ok(Err(_)) | Err(_) => {
            terminal::say(
                "error: Yearbook itself has failed; please report this, with the book if you can",
            );
            ExitCode::from(2)
        }
    }
}

fn run(command: &Command) -> Result<()> {
    match command {
        Command::Init(arguments) => init::run(arguments),
        Command::Build(arguments) => build::run(arguments),
        Command::Serve(arguments) => serve::run(arguments),
        Command::Lock(arguments) => lock::run(arguments),
        Command::Check(arguments) => check::run(arguments),
        Command::Diff(arguments) => diff::run(arguments),
        Command::Explain(arguments) => explain::run(arguments),
        Command::Audit(arguments) => audit::run(arguments),
        Command::Results(arguments) => results::run(arguments),
        Command::Pull(arguments) => pull::run(arguments),
        Command::Inspect(arguments) => inspect::run(arguments),
        Command::Blocks(arguments) => blocks::run(arguments),
        Command::Clean(arguments) => clean::run(arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "yearbook", &mut script);
            terminal::write_out(|out| out.write_all(&script))
        }
    }
}
