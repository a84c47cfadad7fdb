//! When small-number protection is applied to the tables that flow between blocks.

use super::Step;
use crate::blocks::api::{Block, Input, Kind, Selection, Setup};
use crate::book::Disclosure;
use crate::diagnostic::{Result, quoted_list};
use crate::disclosure::Marks;
use crate::options::{FromOption, Options, Type};
use crate::sql;
use crate::table::{Column, Role, Table, is_count};

/// What the analyses of a plain table say about its columns, so that the author need not say it again.
#[derive(Debug, Default)]
pub struct Implied {
    marks: Marks,
    bases: Vec<String>,
}

pub fn imply_counts(steps: &mut [Step]) {
    let blocks: Vec<_> = steps.iter().map(|step| step.block.clone()).collect();
    for options in blocks.iter().map(|block| &block.options) {
        // Without a denominator or a weight the rows are people, and their 0 or 1 is no count.
        let has_counts = ["population", "expected", "trials", "weight"]
            .iter()
            .any(|key| options.given(key));
        let source = options
            .get::<&str>("data")
            .filter(|_| has_counts)
            .map(|name| name.trim_end_matches(".rows").to_owned());
        let (mut open, mut seen) = (Vec::from_iter(source), Vec::new());
        // A query's columns are taken to be counts in the tables behind it too.
        while let Some(name) = open.pop() {
            let is_source = |step: &&mut Step| {
                step.block.name.eq_ignore_ascii_case(&name)
                    && is_plain(step.block.kind)
                    && !seen.contains(&name)
            };
            if let Some(step) = steps.iter_mut().find(is_source) {
                step.implied.add(options);
                open.extend(step.needs.iter().cloned());
                seen.push(name);
            }
        }
    }
}

impl Implied {
    fn add(&mut self, analysis: &Options) {
        for (key, setting) in analysis.walk() {
            let list = match key.takes.item() {
                Type::CountColumn => &mut self.marks.counts,
                Type::Column if matches!(key.name, "population" | "trials") => &mut self.bases,
                Type::Column if key.name == "expected" => &mut self.marks.public,
                _ => continue,
            };
            list.extend(Vec::<String>::from_item(&setting.item).unwrap_or_default());
        }
    }
}

/// Picks rows to show by what may be published, since being picked by `deaths < 2` would tell a hidden count.
/// Also says whether a row may have been left out for being hidden.
pub fn selected_as_published(
    setup: &Setup<'_>,
    table: &Table,
    rules: &Disclosure,
) -> Result<(Selection, bool)> {
    const POSITION: &str = "row of the whole table";
    let condition = setup.block.options.get::<&str>("where").unwrap_or_default();
    let is_asked = |column: &Column| {
        !matches!(column.role, Role::Key | Role::Public) && sql::names(condition, &column.name)
    };
    if rules.suppress_below.is_none() || !table.columns().iter().any(is_asked) {
        return Ok((setup.selected(table)?, false));
    }
    let judged = table.judged(rules);
    let positions = Column::numbers(POSITION, (0..table.len()).map(|row| row as f64));
    let (picked, warnings) = setup.selected(
        &judged
            .published(&Disclosure {
                round_to: None,
                ..rules.clone()
            })
            .with(positions),
    )?;
    let picked = judged.take(
        &picked
            .column(POSITION)?
            .iter_numbers()
            .map(|row| row as usize)
            .collect::<Vec<_>>(),
    );
    let hidden = |table: &Table| -> usize {
        let asked = table.columns().iter().filter(|column| is_asked(column));
        asked
            .map(|column| {
                (0..table.len())
                    .filter(|&row| column.is_hidden(row))
                    .count()
            })
            .sum()
    };
    let has_lost_hidden = hidden(&picked) < hidden(&judged);
    Ok(((picked, warnings), has_lost_hidden))
}

fn is_plain(kind: &Kind) -> bool {
    matches!(kind.input, Input::Own | Input::Sql)
}

/// A model with a term for each unit expects just what it observed, and then expected counts are no longer public.
fn expects_from_counts(setup: &Setup<'_>) -> bool {
    let options = &setup.block.options;
    let column = || {
        setup
            .table(options.get("data")?)
            .ok()?
            .get(options.get("expected")?)
    };
    column().is_some_and(|expected| expected.role == Role::Derived && expected.has_hidden())
}

/// A table of the step's output. Plain tables can be huge and are seldom shown, so they only get their roles
/// here, and are judged where they are shown.
pub fn output(step: &Step, setup: &Setup<'_>, table: &Table, rules: &Disclosure) -> Table {
    if !is_plain(step.block.kind) {
        let has_counts = table
            .columns()
            .iter()
            .any(|column| column.role == Role::Count);
        if rules.is_active() && has_counts && expects_from_counts(setup) {
            let derived = |column: &Column| {
                column.clone().role(if column.role == Role::Public {
                    Role::Derived
                } else {
                    column.role
                })
            };
            return table.map_columns(derived).judged(rules);
        }
        return table.judged(rules);
    }
    let present = |names: &[String]| -> Vec<String> {
        names
            .iter()
            .filter_map(|name| Some(table.get(name)?.name.clone()))
            .collect()
    };
    let Implied { marks, bases } = &step.implied;
    let (bases, mut counts) = (present(bases), present(&marks.counts));
    // Behind a query that sums them up, the same name can be a patient's 0 or 1.
    counts.retain(|name| {
        !bases.is_empty()
            || table
                .get(name)
                .is_some_and(|column| column.iter_numbers().any(|x| x > 1.0))
    });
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
    if table
        .columns()
        .iter()
        .any(|column| column.role == Role::Count)
    {
        // The author has marked this table, and what is public now was said to be.
        public.extend(
            table
                .columns()
                .iter()
                .filter(|c| c.role == Role::Public)
                .map(|c| c.name.clone()),
        );
    }
    with_bases
        .marked(&Marks { counts, public })
        .unwrap_or(with_bases)
}

/// A list of the flagged units would leave these out, and could read as an all-clear.
pub fn hidden_verdicts(units: &Table) -> Option<String> {
    let (names, flags) = (
        units.get("unit")?,
        units.get("flag").filter(|flags| flags.has_hidden())?,
    );
    let is_flagged = |row: usize| flags.get(row).text().is_some_and(|flag| flag != "within");
    let rows = (0..units.len()).filter(|&row| flags.is_hidden(row) && is_flagged(row));
    let hidden: Vec<String> = rows.map(|row| names.get(row).to_string()).collect();
    (!hidden.is_empty()).then(|| {
        format!(
            "[disclosure] hides that these are flagged, so do not report that no other unit is: {}",
            quoted_list(&hidden)
        )
    })
}

/// A table that is shown with small numbers under a name such as `deaths`, though nothing says that they are counts.
pub fn unmarked_counts(block: &Block, shown: &Table, rules: &Disclosure) -> Option<String> {
    let is_marked = || {
        block.options.given("public")
            || shown
                .columns()
                .iter()
                .any(|column| column.role == Role::Count)
    };
    if block.kind.input != Input::Shown || rules.suppress_below.is_none() || is_marked() {
        return None;
    }
    let is_bare = |column: &&Column| {
        column.role == Role::Public
            && is_count(&column.name)
            && column
                .position(|value| rules.is_small(value.number()))
                .is_some()
    };
    let name = &shown.columns().iter().find(is_bare)?.name;
    Some(format!(
        "`{name}` shows small numbers that [disclosure] does not know to be counts; name it in `counts`, or else in `public`"
    ))
}
