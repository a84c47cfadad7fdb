//! What an edition publishes, as a lock.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::lock::{self, Cell, Lock};
use crate::book::{VERSION, digest};
use crate::diagnostic::{Result, Span};
use crate::document::{Content, Download, Edition, TakenBranch, print_cell};
use crate::locale::{Format, Locale, as_whole, to_digits};
use crate::prose::InlineValue;
use crate::run::Done;
use crate::table::{Column, Role};
use crate::values::{Value, natural_order};

/// Enough to tell a change; these hashes guard against accidents, and the values themselves against all else.
const HASH_LENGTH: usize = 16;
/// Far finer than the tolerance.
const DIGITS: i32 = 10;

/// The rules of a report that has none of its own, but shares data with one that has.
const LINKED: &str = "those of other reports";

impl Lock {
    pub fn of(editions: &[Edition]) -> Result<Self> {
        let reports = editions
            .par_iter()
            .map(|edition| Ok((edition.report.id.clone(), report(edition)?)));
        Ok(Self {
            reports: reports.collect::<Result<_>>()?,
        })
    }
}

fn report(
    Edition {
        report,
        computed,
        document,
    }: &Edition,
) -> Result<lock::Report> {
    let (rules, is_protected) = (&report.rules, computed.protection.is_on());
    let mut exhibits = BTreeMap::new();
    for (shown, origin) in document
        .exhibits
        .iter()
        .filter_map(|shown| Some((shown, shown.origin.as_ref()?)))
    {
        let mut tables: Vec<_> = origin
            .data
            .iter()
            .map(|data| table(data, &document.locale, &rules.marker))
            .collect();
        if !matches!(shown.content, Content::Grid(_)) {
            tables.iter_mut().for_each(|table| table.order.clear());
        }
        let name = shown.name.clone().unwrap_or_default();
        exhibits.insert(
            shown.anchor.clone(),
            lock::Exhibit {
                name,
                block: origin.block.clone(),
                at: place(&origin.placed_at),
                tables,
            },
        );
    }
    let mut prose: Vec<lock::Prose> = document.values.iter().map(prose).collect();
    // Digits that are not printed can give hidden counts away.
    if is_protected {
        prose.iter_mut().for_each(|value| value.values.clear());
    }
    number_turns(&mut prose);
    prose.sort_by(|a, b| {
        a.expression
            .cmp(&b.expression)
            .then_with(|| natural_order(&a.row, &b.row))
    });
    Ok(lock::Report {
        yearbook: VERSION.to_owned(),
        title: document.plain(&document.title),
        language: document.locale.tag(),
        disclosure: if is_protected && !rules.is_active() {
            LINKED.to_owned()
        } else {
            rules.summary()
        },
        records: [lock::BRANCHES, lock::ORDER].map(str::to_owned).into(),
        parameters: report
            .parameters
            .iter()
            .map(|(name, value)| (name.clone(), value.unquoted()))
            .collect(),
        inputs: computed.input_digests()?,
        blocks: computed
            .blocks
            .iter()
            .map(|done| (done.result.block.name.clone(), block(done, is_protected)))
            .collect(),
        prose,
        branches: branches(&document.branches),
        exhibits,
    })
}

fn place(span: &Span) -> String {
    format!("{}:{}", span.file.name, span.line())
}

fn prose(value: &InlineValue) -> lock::Prose {
    lock::Prose {
        expression: value.expression.clone(),
        row: value.row.clone(),
        printed: value.printed.clone(),
        values: value
            .numbers
            .iter()
            .filter(|number| !number.is_nan())
            .map(|&number| to_digits(number, DIGITS))
            .collect(),
        turn: None,
        blocks: value.blocks.clone(),
        section: value.section.clone(),
        at: place(&value.span),
    }
}

fn number_turns(prose: &mut [lock::Prose]) {
    let mut loops: BTreeMap<(String, String), Vec<&mut Option<usize>>> = BTreeMap::new();
    for value in prose.iter_mut().filter(|value| !value.row.is_empty()) {
        loops
            .entry((value.at.clone(), value.expression.clone()))
            .or_default()
            .push(&mut value.turn);
    }
    for turns in loops.into_values().filter(|turns| turns.len() > 1) {
        turns
            .into_iter()
            .zip(1..)
            .for_each(|(turn, number)| *turn = Some(number));
    }
}

fn branches(taken: &[TakenBranch]) -> Vec<lock::Branch> {
    let mut distinct: BTreeMap<_, lock::Branch> = BTreeMap::new();
    for branch in taken {
        let key = (
            &branch.condition,
            &branch.opening.file.name,
            branch.opening.range.start,
        );
        distinct
            .entry(key)
            .or_insert_with(|| uncounted(branch))
            .times += 1;
    }
    distinct.into_values().collect()
}

fn uncounted(branch: &TakenBranch) -> lock::Branch {
    lock::Branch {
        condition: branch.condition.clone(),
        opening: first_words(branch.opening.text()),
        times: 0,
        section: branch.section.clone(),
        at: place(&branch.opening),
    }
}

fn first_words(text: &str) -> String {
    // Enough to recognise a passage by.
    const WORDS: usize = 8;
    // Comments and blocks are not published, and begin with one of these.
    let published = text.split(['<', '[', '`', '~']).next().unwrap_or_default();
    let mut words = published.split_whitespace();
    let start = words.by_ref().take(WORDS).collect::<Vec<_>>().join(" ");
    if words.next().is_some() {
        start + " …"
    } else {
        start
    }
}

fn block(done: &Done, is_protected: bool) -> lock::Block {
    lock::Block {
        kind: done.result.block.kind.name.to_owned(),
        definition: done.step.definition[..HASH_LENGTH].to_owned(),
        // Hidden counts could be guessed from a hash of the values alone.
        content: if done.files.is_empty() || is_protected {
            String::new()
        } else {
            content_hash(done)
        },
        files: done
            .files
            .iter()
            .map(|file| file.name().to_owned())
            .collect(),
        needs: done.step.needs.iter().cloned().collect(),
        parameters: &done.step.parameters | &done.step.layout_parameters,
    }
}

fn content_hash(done: &Done) -> String {
    let fingerprints: String = done
        .result
        .tables()
        .map(|(_, table)| table.fingerprint())
        .collect();
    digest(fingerprints)[..HASH_LENGTH].to_owned()
}

fn table(download: &Download, locale: &Locale, marker: &str) -> lock::Table {
    let Download { name, table, .. } = download;
    let columns = &[table.columns(), &download.printed].concat()[..];
    let has_keys = columns.iter().any(|column| {
        column.role == Role::Key || (column.role == Role::Public && !column.is_numeric())
    });
    let (keys, others): (Vec<&Column>, Vec<&Column>) =
        columns.iter().partition(|column| is_key(column, has_keys));
    let sorting: Vec<&Column> = keys.iter().copied().chain(columns).collect();
    let mut order: Vec<usize> = (0..table.len()).collect();
    order.sort_by(|&a, &b| {
        sorting
            .iter()
            .map(|column| column.get(a))
            .cmp(sorting.iter().map(|column| column.get(b)))
    });
    lock::Table {
        name: name.clone(),
        columns: names(columns),
        headings: columns
            .iter()
            .map(|column| locale.text(&column.heading()))
            .collect(),
        keys: names(keys),
        flags: names(others.into_iter().filter(|column| is_flag(column))),
        order: if order.is_sorted() {
            Vec::new()
        } else {
            order.iter().map(|row| row + 1).collect()
        },
        rows: order
            .into_iter()
            .map(|row| {
                columns
                    .iter()
                    .map(|column| cell(column, row, locale, marker))
                    .collect()
            })
            .collect(),
    }
}

/// Whether the column names the rows. Derived text does so only in a table without keys.
fn is_key(column: &Column, has_keys: bool) -> bool {
    match column.role {
        Role::Key | Role::Public if !column.is_numeric() => {
            column.role == Role::Key || column.format != Format::Term
        }
        Role::Key | Role::Public => {
            column.format == Format::Plain && column.iter_numbers().all(|x| as_whole(x).is_some())
        }
        Role::Derived => {
            !has_keys
                && !column.is_numeric()
                && column.format != Format::Term
                && column.name != "flag"
        }
        _ => false,
    }
}

fn is_flag(column: &Column) -> bool {
    matches!(column.format, Format::Term | Format::YesNo) || column.name == "flag"
}

fn names<'a>(columns: impl IntoIterator<Item = &'a Column>) -> Vec<String> {
    columns
        .into_iter()
        .map(|column| column.name.clone())
        .collect()
}

fn cell(column: &Column, row: usize, locale: &Locale, marker: &str) -> Cell {
    let printed = print_cell(column, row, locale, marker);
    match column.get(row) {
        Value::Text(text) => Cell::Text(text.to_string()),
        Value::Missing => Cell::Text(printed),
        Value::Number(value) => match as_whole(value) {
            Some(whole) if whole.to_string() == printed => Cell::Whole(whole),
            _ => Cell::Number(printed, to_digits(value, DIGITS)),
        },
    }
}
