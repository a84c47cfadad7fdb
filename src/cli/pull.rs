//! `yearbook pull`.

use std::fs;
use std::path::PathBuf;

use super::selection::Selection;
use super::terminal;
use crate::blocks::Request;
use crate::book::Book;
use crate::database::{self, Secret};
use crate::diagnostic::{Diagnostic, Errors, Result, Span};
use crate::import::pulled;
use crate::render::write_whole;
use crate::run::steps;
use crate::source::Report;
use crate::values::Value;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    selection: Selection,
    /// Only this block; may be repeated
    #[arg(long = "block", value_name = "NAME")]
    blocks: Vec<String>,
    /// Show the queries, and do not connect
    #[arg(long)]
    dry_run: bool,
}

struct Task {
    request: Request,
    values: Vec<Value>,
    digest: String,
    path: PathBuf,
    block: String,
    place: Span,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let book = arguments.selection.open()?;
    let mut errors = Errors::default();
    let mut tasks = Vec::new();
    for report in arguments.selection.reports(&book, &mut errors)? {
        tasks.extend(tasks_of(&book, &report, &mut errors));
    }
    terminal::report(&errors.into_warnings()?);
    let tasks = chosen(tasks, &arguments.blocks)?;
    for task in &tasks {
        terminal::print(&task.described())?;
    }
    if tasks.is_empty() {
        terminal::say("No `data` block has a `query`, so there is nothing to pull");
    }
    if arguments.dry_run {
        return Ok(());
    }
    // All that can be refused without a database is refused before the first connection.
    let secrets = tasks.iter().map(|task| {
        task.prepare(&book)
            .map_err(|errors| errors.or_at(&task.place))
    });
    for (task, secret) in tasks.iter().zip(secrets.collect::<Result<Vec<_>>>()?) {
        task.pull(&secret)
            .map_err(|errors| errors.or_at(&task.place))?;
    }
    Ok(())
}

fn tasks_of(book: &Book, report: &Report, errors: &mut Errors) -> Vec<Task> {
    let mut tasks = Vec::new();
    for step in steps(report, errors) {
        if let Some(request) = errors.keep(Request::of(&step.block)).flatten() {
            let task = Task::new(book, report, request, &step.block.name, &step.block.head);
            tasks.extend(errors.keep(task.map_err(|errors| errors.or_at(&step.block.head))));
        }
    }
    tasks
}

/// One for each file.
fn chosen(all: Vec<Task>, blocks: &[String]) -> Result<Vec<Task>> {
    if let Some(name) = blocks
        .iter()
        .find(|name| all.iter().all(|task| task.block != **name))
    {
        let error = Diagnostic::error(format!("there is no block `{name}` with a query"));
        return Err(error
            .suggest(name, all.iter().map(|task| &task.block))
            .into());
    }
    let mut tasks: Vec<Task> = Vec::new();
    for task in all
        .into_iter()
        .filter(|task| blocks.is_empty() || blocks.contains(&task.block))
    {
        match tasks
            .iter()
            .find(|other| other.request.file == task.request.file)
        {
            None => tasks.push(task),
            Some(other)
                if other.digest == task.digest && other.request.source == task.request.source => {}
            Some(other) => {
                let error = Diagnostic::error(format!(
                    "two different queries would write `{}`",
                    task.request.file
                ));
                return Err(error
                    .at(&task.place)
                    .also(&other.place, "the other one")
                    .hint("give each query a file of its own")
                    .into());
            }
        }
    }
    Ok(tasks)
}

impl Task {
    fn new(
        book: &Book,
        report: &Report,
        request: Request,
        block: &str,
        place: &Span,
    ) -> Result<Self> {
        let values = request.query.values(&report.parameter_values())?;
        Ok(Self {
            digest: request.query.digest(&values),
            path: book.files.writable(&request.file)?,
            request,
            values,
            block: block.to_owned(),
            place: place.clone(),
        })
    }

    /// Control characters could hide a part of the query from its reader.
    fn described(&self) -> String {
        let Request {
            source,
            query,
            file,
        } = &self.request;
        let mut text = format!("-- from {source} to {file}\n{}\n", query.text);
        for (name, value) in query.parameters.iter().zip(&self.values) {
            text += &format!("-- :{name} = {value}\n");
        }
        text.replace(
            |c: char| c.is_control() && !matches!(c, '\n' | '\t'),
            "\u{fffd}",
        ) + "\n"
    }

    fn prepare(&self, book: &Book) -> Result<Secret> {
        if let Some(file) = book.files.optional("", &self.request.file)?
            && file.size()? > 0
            && pulled::query_of(&file)?.is_none()
        {
            let error = Diagnostic::error(format!(
                "`{}` was not written by `pull`, and would be lost",
                file.name()
            ));
            return Err(error
                .hint("move or delete it, or name another `file`")
                .into());
        }
        Secret::of_source(&self.request.source)
    }

    fn pull(&self, secret: &Secret) -> Result<()> {
        let (pulled, file) = (
            database::fetch(secret, &self.request.query, &self.values)?,
            &self.request.file,
        );
        let rows = pulled.rows.len();
        let made = self.path.parent().map_or(Ok(()), fs::create_dir_all);
        made.map_err(|error| {
            Diagnostic::error(format!("cannot make the folder of `{file}`: {error}"))
        })?;
        write_whole(&self.path, &pulled.into_bytes(&self.digest))?;
        if rows == 0 {
            terminal::report(&[Diagnostic::warning("the query gives no rows").at(&self.place)]);
        }
        terminal::say(&format!("Wrote {} to {file}", terminal::count(rows, "row")));
        Ok(())
    }
}
