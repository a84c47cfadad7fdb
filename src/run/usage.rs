//! Which columns of its files a report may read.

use std::borrow::Borrow;
use std::sync::Arc;

use super::step::Step;
use crate::blocks::api::Input;
use crate::import::Usage;
use crate::options::{Item, Type};
use crate::source::{ForEach, Report, code_in_tags};
use crate::sql::Statement;

/// Tells each block that reads files what the report says of columns.
pub fn add(steps: &mut [Step], report: &Report) {
    let mut code = Vec::from_iter(expressions(report).map(str::to_owned));
    code.extend(report.parameters.values().map(|value| value.unquoted()));
    code.extend(report.for_each.iter().map(|own| own.column.clone()));
    for block in steps.iter().map(|step| &step.block) {
        code.extend(block.statement.iter().map(|own| own.text.clone()));
        let settings = [block.options.walk(), block.layout.walk()]
            .concat()
            .into_iter();
        let not_files = settings.filter(|(key, _)| !matches!(key.takes.item(), Type::File));
        not_files.for_each(|(_, setting)| add_words(&setting.item, &mut code));
    }
    let code = code.join("\n");
    for index in 0..steps.len() {
        if steps[index].kind.reads_files() {
            let is_complete = names_all(&steps[index].block.name, steps, report);
            steps[index].usage = Arc::new(Usage::new(&code, is_complete));
        }
    }
}

/// Whether all that reads the block `name` says which columns it means.
fn names_all(name: &str, steps: &[Step], report: &Report) -> bool {
    let carriers = carriers(name, steps);
    let is_carrier = |name: &str| carriers.iter().any(|own| own.eq_ignore_ascii_case(name));
    let shows_all = |step: &Step| {
        let (options, is_table) = (&step.block.options, step.block.kind.name == "table");
        let rows = options
            .get::<&str>("data")
            .map(|table| table.trim_end_matches(".rows"));
        is_table && !options.given("columns") && rows.is_some_and(is_carrier)
    };
    let takes_all = |step: &Step| {
        step.block
            .statement
            .as_ref()
            .is_some_and(Statement::takes_all_columns)
            && step.needs.iter().any(|own| is_carrier(own))
    };
    // The value of an edition may be the name of a column.
    let is_open = |own: &ForEach| {
        report.fences().any(|fence| {
            fence.body.text().contains(&format!(":{}\"", own.parameter))
                || fence.body.text().contains(&format!(":{}'", own.parameter))
        })
    };
    !steps.iter().any(|step| shows_all(step) || takes_all(step))
        && !report.for_each.as_ref().is_some_and(is_open)
        && expressions(report).all(|code| carriers.iter().all(|name| !hands_on_rows(code, name)))
}

/// The block, and those whose `rows` may have all its columns, as a model's do.
pub fn carriers<'a>(name: &'a str, steps: &'a [impl Borrow<Step>]) -> Vec<&'a str> {
    let mut carriers = vec![name];
    while let Some(next) = steps.iter().map(Borrow::borrow).find(|step| {
        let has_rows = step.kind.input != Input::Sql
            && step.kind.tables.iter().any(|table| table.name == "rows");
        has_rows
            && !carriers.contains(&step.block.name.as_str())
            && step
                .needs
                .iter()
                .any(|own| carriers.contains(&own.as_str()))
    }) {
        carriers.push(&next.block.name);
    }
    carriers
}

/// Whether the `code` does more with the block than to take a column of it or to count its rows.
fn hands_on_rows(code: &str, block: &str) -> bool {
    let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
    let code = code.replace('-', "_");
    let block = block.replace('-', "_");
    code.match_indices(&block).any(|(at, _)| {
        let (before, after) = (&code[..at], &code[at + block.len()..]);
        let is_block =
            !before.ends_with(|c| is_in_name(c) || c == '.') && !after.starts_with(is_in_name);
        let is_shown = before.ends_with(['"', '\'']) && after.starts_with(['"', '\'']);
        let after = after.replace(char::is_whitespace, "");
        let is_counted = [".rows|length", ".rows|count", "|length", "|count"]
            .iter()
            .any(|form| after.starts_with(form));
        is_block
            && !is_shown
            && !is_counted
            && (!after.starts_with('.') || after.starts_with(".rows"))
    })
}

fn add_words(item: &Item, code: &mut Vec<String>) {
    match item {
        Item::List(items) => items.iter().for_each(|own| add_words(&own.item, code)),
        Item::Record(entries) => {
            for entry in entries {
                code.push(entry.key.clone());
                add_words(&entry.value.item, code);
            }
        }
        other => code.push(other.unquoted()),
    }
}

/// The code between braces in the prose, the front matter and the captions.
fn expressions(report: &Report) -> impl Iterator<Item = &str> {
    let texts = report.files.iter().flat_map(|file| {
        let fences = file
            .fences
            .iter()
            .map(|fence| &fence.body)
            .chain(&file.front_matter);
        fences
            .map(|span| span.text())
            .chain([file.template.as_str()])
    });
    texts.flat_map(|text| code_in_tags(text).map(move |range| &text[range]))
}
