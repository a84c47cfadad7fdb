//! When small-number protection is applied to the tables that flow between blocks.

use super::implied::{Implied, reads_counts};
use super::step::Step;
use crate::blocks::api::{Block, Input, Selection, Setup};
use crate::book::Disclosure;
use crate::diagnostic::{Result, quoted_list};
use crate::disclosure::Marks;
use crate::exhibit::figure::Flag;
use crate::options::Type;
use crate::table::{Column, Role, Table};
use crate::values::ColumnType;

pub fn imply_counts(steps: &mut [Step]) {
    let blocks: Vec<_> = steps.iter().map(|step| step.block.clone()).collect();
    for options in blocks.iter().map(|block| &block.options) {
        let source = options
            .get::<&str>("data")
            .filter(|_| reads_counts(options))
            .map(|name| name.trim_end_matches(".rows").to_owned());
        let (mut open, mut seen) = (Vec::from_iter(source), Vec::new());
        // A query's columns are taken to be counts in the tables behind it too.
        while let Some(name) = open.pop() {
            let source = steps
                .iter_mut()
                .find(|step| step.block.name.eq_ignore_ascii_case(&name));
            if let Some(step) = source.filter(|step| is_plain(&step.block) && !seen.contains(&name))
            {
                step.implied.add(options);
                open.extend(step.needs.iter().cloned());
                seen.push(name);
            }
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
    if rules.suppress_below.is_none() || asked_about(setup, table).next().is_none() {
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
    let has_lost_hidden = count_hidden(setup, &picked) < count_hidden(setup, &judged);
    Ok(((picked, warnings), has_lost_hidden))
}

/// The columns that may be protected, and that the block's condition reads.
fn asked_about<'a>(setup: &Setup<'_>, table: &'a Table) -> impl Iterator<Item = &'a Column> {
    table.columns().iter().filter(|column| {
        !matches!(column.role, Role::Key | Role::Public) && setup.mentions(&column.name)
    })
}

fn count_hidden(setup: &Setup<'_>, table: &Table) -> usize {
    asked_about(setup, table)
        .map(|column| {
            (0..table.len())
                .filter(|&row| column.is_hidden(row))
                .count()
        })
        .sum()
}

fn is_plain(block: &Block) -> bool {
    matches!(block.kind.input, Input::Own | Input::Sql)
}

fn has_counts(table: &Table) -> bool {
    table
        .columns()
        .iter()
        .any(|column| column.role == Role::Count)
}

/// A model with a term for each unit expects just what it observed, and then expected counts are no longer public.
fn expects_from_counts(setup: &Setup<'_>) -> bool {
    let Some(Ok(data)) = setup
        .block
        .options
        .get("data")
        .map(|name| setup.table(name))
    else {
        return false;
    };
    let expected = setup.named_columns(data, |takes| matches!(takes, Type::ExpectedColumn));
    expected
        .iter()
        .any(|column| column.role == Role::Derived && column.has_hidden())
}

fn no_longer_public(column: &Column) -> Column {
    column.clone().role(if column.role == Role::Public {
        Role::Derived
    } else {
        column.role
    })
}

/// A table of the step's output. Plain tables can be huge and are seldom shown, so they only get their roles
/// here, and are judged where they are shown.
pub fn output(step: &Step, setup: &Setup<'_>, table: &Table, rules: &Disclosure) -> Table {
    if is_plain(&step.block) {
        with_implied_roles(step, table)
    } else if rules.is_active() && has_counts(table) && expects_from_counts(setup) {
        table.map_columns(no_longer_public).judged(rules)
    } else {
        table.judged(rules)
    }
}

/// Those of `names` that `table` has, as it spells them.
fn present(table: &Table, names: &[String]) -> Vec<String> {
    names
        .iter()
        .filter_map(|name| Some(table.get(name)?.name.clone()))
        .collect()
}

fn with_implied_roles(step: &Step, table: &Table) -> Table {
    let Implied { marks, bases } = &step.implied;
    let (bases, mut counts) = (present(table, bases), present(table, &marks.counts));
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
    let mut public = present(table, &marks.public);
    public.extend(step.block.options.list::<String>("public"));
    if has_counts(table) {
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
    let names = units.get("unit")?;
    let flags = units
        .columns()
        .iter()
        .find(|column| matches!(column.column_type, ColumnType::Flag(_)))?;
    let rows = (0..units.len())
        .filter(|&row| flags.is_hidden(row) && Flag::urgency(Flag::of(&flags.get(row))) > 0);
    let hidden: Vec<String> = rows.map(|row| names.get(row).to_string()).collect();
    (!hidden.is_empty()).then(|| {
        format!(
            "[disclosure] hides that these are flagged, so do not report that no other unit is: {}",
            quoted_list(&hidden)
        )
    })
}

/// A table that is shown with small counts, though nothing says that they are to be protected.
pub fn unmarked_counts(block: &Block, shown: &Table, rules: &Disclosure) -> Option<String> {
    let is_marked = block.options.given("public") || has_counts(shown);
    if block.kind.input != Input::Shown || rules.suppress_below.is_none() || is_marked {
        return None;
    }
    let mut counts = shown
        .columns()
        .iter()
        .filter(|column| column.role == Role::Public && column.column_type == ColumnType::Count);
    let name = &counts
        .find(|column| {
            column
                .position(|value| rules.is_small(value.number()))
                .is_some()
        })?
        .name;
    Some(format!(
        "`{name}` shows small numbers that [disclosure] does not know to be counts; name it in `counts`, or else in `public`"
    ))
}
