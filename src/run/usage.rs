//! Which columns of its files a report may read.

use std::sync::Arc;

use super::step::Step;
use crate::import::Usage;
use crate::options::{Item, Type};
use crate::source::{Report, code_in_tags};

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
    let usage = Arc::new(Usage::new(&code.join("\n")));
    for step in steps.iter_mut().filter(|step| step.kind.reads_files()) {
        step.usage = Arc::clone(&usage);
    }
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
