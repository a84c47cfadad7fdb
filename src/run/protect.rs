//! When small-number protection is applied to the tables that flow between blocks.

use super::Step;
use crate::blocks::api::{Input, Kind};
use crate::book::Disclosure;
use crate::options::{Item, Type};
use crate::table::{Marks, Role, Table};

/// What the analyses of a plain table say about its columns, so that the author need not say it again.
#[derive(Debug, Default)]
pub struct Implied {
    marks: Marks,
    bases: Vec<String>,
}

pub fn imply_counts(steps: &mut [Step]) {
    let blocks: Vec<_> = steps.iter().map(|step| step.block.clone()).collect();
    for options in blocks.iter().map(|block| &block.options) {
        // Without a denominator the rows are people, and their 0 or 1 is no count.
        let has_counts = ["population", "expected", "trials"].iter().any(|key| options.given(key));
        let source = options.get::<&str>("data").map(|name| name.trim_end_matches(".rows"));
        let is_source =
            |step: &&mut Step| Some(step.block.name.as_str()) == source && is_plain(step.block.kind);
        let Some(Step { implied, .. }) = steps.iter_mut().find(is_source).filter(|_| has_counts) else {
            continue;
        };
        for (key, setting) in options.walk() {
            let list = match key.takes.item() {
                Type::CountColumn => &mut implied.marks.counts,
                Type::Column if matches!(key.name, "population" | "trials") => &mut implied.bases,
                Type::Column if key.name == "expected" => &mut implied.marks.public,
                _ => continue,
            };
            list.extend(setting.items().iter().filter_map(|each| match &each.item {
                Item::Text(name) => Some(name.clone()),
                _ => None,
            }));
        }
    }
}

fn is_plain(kind: &Kind) -> bool {
    matches!(kind.input, Input::Own | Input::Sql)
}

/// A table of the step's output. Plain tables can be huge and are seldom shown, so they only get their roles
/// here, and are judged where they are shown.
pub fn output(step: &Step, table: &Table, rules: &Disclosure) -> Table {
    if !is_plain(step.block.kind) {
        return table.judged(rules);
    }
    let present = |names: &[String]| -> Vec<String> {
        names.iter().filter_map(|name| Some(table.get(name)?.name.clone())).collect()
    };
    let Implied { marks, bases } = &step.implied;
    let (bases, counts) = (present(bases), present(&marks.counts));
    if counts.is_empty() {
        return table.clone();
    }
    let with_bases = table.map_columns(|column| {
        if bases.contains(&column.name) && column.role != Role::Count {
            column.clone().role(Role::Base)
        } else {
            column.clone()
        }
    });
    let mut public = present(&marks.public);
    public.extend(step.block.options.list::<String>("public"));
    if table.columns().iter().any(|column| column.role == Role::Count) {
        // The author has marked this table, and what is public now was said to be.
        public.extend(table.columns().iter().filter(|c| c.role == Role::Public).map(|c| c.name.clone()));
    }
    with_bases.marked(&Marks { counts, public }).unwrap_or(with_bases)
}
