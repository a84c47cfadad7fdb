//! Checks each block against its kind, and finds what it needs.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::implied::imply_counts;
use super::step::Step;
use super::usage;
use crate::blocks::api::{Block, Input, Kind};
use crate::blocks::{Request, kind_named, kinds};
use crate::book::{digest, folder_of};
use crate::diagnostic::{Diagnostic, Errors, Result, Span};
use crate::options::{Entry, Item, Key, Options, Setting, Type, parse_toml};
use crate::source::{Fence, ForEach, Report, numerals};
use crate::sql::Statement;

/// The sound blocks, in the order written.
pub fn steps(report: &Report, errors: &mut Errors) -> Vec<Arc<Step>> {
    let mut fences: Vec<&Fence> = Vec::new();
    for fence in report.fences() {
        // SQL and some file systems do not tell cases apart.
        match fences
            .iter()
            .find(|other| other.name.text().eq_ignore_ascii_case(fence.name.text()))
        {
            Some(first) if !fence.name.text().is_empty() => errors.push(
                Diagnostic::error(format!("two blocks have the name `{}`", fence.name.text()))
                    .at(&fence.name)
                    .also(&first.name, "first used here")
                    .hint("give each block of a report a name of its own"),
            ),
            _ => fences.push(fence),
        }
    }
    let mut steps: Vec<Step> = fences
        .iter()
        .filter_map(|fence| errors.keep(step(fence, &fences, report)))
        .collect();
    steps
        .iter()
        .for_each(|step| warn_of_numerals(&step.block, errors));
    report_cycles(&steps, errors);
    imply_counts(&mut steps);
    usage::add(&mut steps, report);
    steps.into_iter().map(Arc::new).collect()
}

/// Those whose results do not depend on the parameter of `for-each`. The faults of the others show in each edition.
pub fn shared_steps(report: &Report, for_each: &ForEach, errors: &mut Errors) -> Vec<Arc<Step>> {
    let mut any_edition = report.clone();
    let parameter = for_each.parameter.clone();
    any_edition
        .parameters
        .insert(parameter, Item::Text(String::new()));
    let mut steps = steps(&any_edition, errors);
    steps.retain(|step| !step.parameters.contains(&for_each.parameter));
    loop {
        let names = Vec::from_iter(steps.iter().map(|step| step.block.name.clone()));
        // A lettered figure reads the layout of its parts.
        steps.retain(|step| {
            step.block.kind.input != Input::Figures
                && step.needs.iter().all(|own| names.contains(own))
        });
        if steps.len() == names.len() {
            return steps;
        }
    }
}

fn step(fence: &Fence, all: &[&Fence], report: &Report) -> Result<Step> {
    let kind = kind_of(fence)?;
    let name = name_of(fence)?;
    let entries = if kind.input == Input::Sql {
        Vec::new()
    } else {
        parse_toml(&fence.body)?
    };
    let definition = definition(kind, fence, &entries);
    let (mut layout, mut entries): (Vec<Entry>, Vec<Entry>) = entries
        .into_iter()
        .partition(|entry| is_layout(kind, entry, all));
    // A block that only shows rows picks them with its layout in mind.
    if kind.input == Input::Shown {
        entries.extend(layout.iter().cloned());
    }
    let computation = self::definition(kind, fence, &entries);
    let (mut parameters, mut layout_parameters) = (BTreeSet::new(), BTreeSet::new());
    for entry in &mut entries {
        fill_parameters(&mut entry.value, &report.parameters, &mut parameters);
    }
    for entry in &mut layout {
        fill_parameters(&mut entry.value, &report.parameters, &mut layout_parameters);
    }

    let mut errors = Errors::default();
    let keys = kind.own_keys().chain(kind.common_keys());
    let options = errors.keep(Options::check(
        &entries,
        keys.chain(kind.layout_keys()),
        &fence.head,
    ));
    let layout = errors.keep(Options::check(&layout, kind.layout_keys(), &fence.head));
    let statement = errors.keep(statement(kind, fence, &entries)).flatten();
    let mut references = references(kind, &entries, options.as_ref());
    if let Some(statement) = &statement {
        let tables = statement.tables(|table| names_other_block(table, &name, all));
        references.extend(
            tables
                .into_iter()
                .map(|(table, span)| (table, span, &Type::Table)),
        );
        parameters.extend(statement.parameters());
    }
    let mut needs = BTreeSet::new();
    for (reference, span, takes) in references {
        needs.extend(errors.keep(resolve(&reference, &span, takes, all)));
    }
    errors.finish()?;
    let (options, layout) = options.zip(layout).ok_or_else(Errors::default)?;
    check_exhibit(kind, &options)?;

    let block = Arc::new(Block {
        name,
        kind: kind.outline(),
        statement,
        options,
        layout,
        head: fence.head.clone(),
        body: fence.body.clone(),
    });
    parameters.extend(
        Request::of(&block)?
            .into_iter()
            .flat_map(|request| request.query.parameters),
    );
    Ok(Step {
        block,
        kind,
        needs: needs.into_iter().collect(),
        parameters,
        layout_parameters,
        definition,
        computation,
        implied_counts: Vec::new(),
        usage: Arc::default(),
    })
}

/// A kind's own key goes before one of layout with the same name. But `totals = "rows"` names no table, unless a
/// block is called so.
fn is_layout(kind: &Kind, entry: &Entry, all: &[&Fence]) -> bool {
    let Some(layout) = kind.layout_keys().find(|key| key.name == entry.key) else {
        return false;
    };
    let own = kind
        .own_keys()
        .find(|key| key.name == entry.key && !key.is_layout);
    match (own.map(|key| &key.takes), &layout.takes, &entry.value.item) {
        (None, ..) => true,
        (Some(Type::Table), Type::Choice(words), Item::Text(word)) => {
            words.contains(&word.as_str()) && !names_other_block(word, "", all)
        }
        _ => false,
    }
}

fn kind_of(fence: &Fence) -> Result<&'static Kind> {
    let written = fence.kind.text();
    kind_named(written).ok_or_else(|| {
        let error = Diagnostic::error(format!("unknown block kind `{written}`")).at(&fence.kind);
        match written.split([' ', ',']).next().unwrap_or_default() {
            "r" | "python" | "julia" => {
                error.hint("Yearbook runs no code; `yearbook blocks` lists what it can do")
            }
            first if kind_named(first).is_some() => error.hint(format!("write `{{{first}}} name`")),
            _ => error.suggest(written, kinds().map(|kind| kind.name)),
        }
        .into()
    })
}

fn name_of(fence: &Fence) -> Result<String> {
    const LONGEST_NAME: usize = 80;
    let name = fence.name.text();
    let is_name = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '-'))
        && name.len() <= LONGEST_NAME;
    if is_name {
        return Ok(name.to_owned());
    }
    let message = if name.is_empty() {
        "this block has no name".to_owned()
    } else {
        format!("`{name}` cannot name a block")
    };
    let hint = format!(
        "write `{{{}}} name`, with letters a to z, digits and `_`, a letter first",
        fence.kind.text()
    );
    Err(Diagnostic::error(message).at(&fence.head).hint(hint).into())
}

fn warn_of_numerals(block: &Block, errors: &mut Errors) {
    if block.kind.input == Input::Sql {
        numerals::warn_in_code(&block.body, errors);
    }
    for (key, setting) in [block.options.walk(), block.layout.walk()].concat() {
        match (&key.takes, &setting.item) {
            (Type::Condition | Type::Expression, Item::Text(code)) => {
                numerals::warn_in_code(&setting.span.holding(code), errors)
            }
            _ => numerals::warn_in_setting(setting, errors),
        }
    }
}

fn check_exhibit(kind: &Kind, options: &Options) -> Result<()> {
    let names = Vec::from_iter(kind.exhibits.iter().map(|exhibit| exhibit.name));
    match options.get::<&str>("show") {
        Some(name) if !names.contains(&name) => Err(options
            .error(
                "show",
                format!("a `{}` block has no exhibit `{name}`", kind.name),
            )
            .suggest(name, names)
            .into()),
        _ => Ok(()),
    }
}

fn definition(kind: &Kind, fence: &Fence, entries: &[Entry]) -> String {
    let mut lines: Vec<String> = entries
        .iter()
        .filter(|entry| !Kind::is_display_key(&entry.key))
        .map(|e| format!("{} = {}", e.key, e.value.item))
        .collect();
    lines.sort();
    if kind.input == Input::Sql {
        lines.push(fence.body.text().trim().to_owned());
    }
    if kind.reads_files() {
        lines.push(folder_of(&fence.head.file.name).to_owned());
    }
    digest(format!("{}\n{}", kind.name, lines.join("\n")))
}

/// A value that is just `":name"` stands for that parameter.
fn fill_parameters(
    setting: &mut Setting,
    known: &BTreeMap<String, Item>,
    used: &mut BTreeSet<String>,
) {
    match &mut setting.item {
        Item::Text(text) => {
            if let Some((name, value)) = text
                .strip_prefix(':')
                .and_then(|name| known.get_key_value(name))
            {
                used.insert(name.clone());
                setting.item = value.clone();
            }
        }
        Item::List(items) => items
            .iter_mut()
            .for_each(|item| fill_parameters(item, known, used)),
        Item::Record(entries) => entries
            .iter_mut()
            .for_each(|entry| fill_parameters(&mut entry.value, known, used)),
        Item::Number(_) | Item::Boolean(_) => {}
    }
}

/// The entries whose keys the kind has.
fn declared<'a>(kind: &Kind, entries: &'a [Entry]) -> Vec<(&'static Key, &'a Setting)> {
    let keys = Vec::from_iter(kind.own_keys().chain(kind.common_keys()));
    entries
        .iter()
        .filter_map(|entry| {
            Some((
                *keys.iter().find(|key| key.name == entry.key)?,
                &entry.value,
            ))
        })
        .collect()
}

/// The block's query or condition, parsed.
fn statement(kind: &Kind, fence: &Fence, entries: &[Entry]) -> Result<Option<Statement>> {
    if kind.input == Input::Sql {
        return Statement::query(&fence.body).map(Some);
    }
    for (key, setting) in declared(kind, entries) {
        if let (Type::Condition, Item::Text(text)) = (&key.takes, &setting.item)
            && !key.is_layout
        {
            return Statement::condition(text, &setting.span).map(Some);
        }
    }
    Ok(None)
}

fn names_other_block(table: &str, own_name: &str, all: &[&Fence]) -> bool {
    let block = table.split('.').next().unwrap_or(table);
    !block.eq_ignore_ascii_case(own_name)
        && all
            .iter()
            .any(|fence| fence.name.text().eq_ignore_ascii_case(block))
}

/// Each table or block that the keys name. If they are faulty, those at the top are still looked at.
fn references(
    kind: &Kind,
    entries: &[Entry],
    options: Option<&Options>,
) -> Vec<(String, Span, &'static Type)> {
    let mut found = Vec::new();
    for (key, setting) in options.map_or_else(|| declared(kind, entries), Options::walk) {
        for each in setting.items() {
            let Item::Text(text) = &each.item else {
                continue;
            };
            match key.takes.item() {
                Type::ChoiceOrTable(words) if words.contains(&text.as_str()) => {}
                takes @ (Type::Table | Type::ChoiceOrTable(_) | Type::Block(_)) => {
                    found.push((text.clone(), each.span.clone(), takes));
                }

                _ => {}
            }
        }
    }
    found
}

/// The name of the block that `reference` means.
fn resolve(reference: &str, span: &Span, takes: &Type, all: &[&Fence]) -> Result<String> {
    let name = if matches!(takes, Type::Block(_)) {
        reference
    } else {
        reference.split('.').next().unwrap_or(reference)
    };
    let Some(fence) = all
        .iter()
        .find(|fence| fence.name.text().eq_ignore_ascii_case(name))
    else {
        let words: &[&str] = if let Type::ChoiceOrTable(words) = takes {
            words
        } else {
            &[]
        };
        let known = words
            .iter()
            .copied()
            .chain(all.iter().map(|fence| fence.name.text()));
        return Err(Diagnostic::error(format!("there is no block `{name}`"))
            .at(span)
            .suggest(name, known)
            .into());
    };
    match takes {
        Type::Block(wanted) if !wanted.is_empty() && !wanted.contains(&fence.kind.text()) => {
            let error =
                Diagnostic::error(format!("`{name}` is a `{}` block", fence.kind.text())).at(span);
            Err(error.hint(format!("write {takes}")).into())
        }
        _ => Ok(fence.name.text().to_owned()),
    }
}

fn report_cycles(steps: &[Step], errors: &mut Errors) {
    let mut open: Vec<&Step> = steps.iter().collect();
    loop {
        let names: BTreeSet<&String> = open.iter().map(|step| &step.block.name).collect();
        let before = open.len();
        open.retain(|step| step.needs.iter().any(|name| names.contains(name)));
        if open.len() < before {
            continue;
        }
        // Each step that is left needs another, so following the needs must come round.
        let Some(&first) = open.first() else { return };

        let mut path = vec![first];
        while let Some(next) = path.last().and_then(|step| {
            open.iter()
                .copied()
                .find(|other| step.needs.contains(&other.block.name))
        }) {
            if let Some(start) = path
                .iter()
                .position(|step| step.block.name == next.block.name)
            {
                path.drain(..start);
                break;
            }
            path.push(next);
        }
        let chain: Vec<&str> = path
            .iter()
            .chain(&path[..1])
            .map(|step| step.block.name.as_str())
            .collect();
        errors.push(
            Diagnostic::error(format!(
                "these blocks need each other in a cycle: {}",
                chain.join(" → ")
            ))
            .at(&path[0].block.head)
            .hint("a block cannot use its own result; let one of them read other data"),
        );
        open.retain(|step| !chain.contains(&step.block.name.as_str()));
    }
}
