//! Reads the reference units' tables, and what the other units publish.

use std::collections::{BTreeMap, BTreeSet};

use crate::blocks::api::Job;
use crate::blocks::shared::margins::{AGREEMENT, Cells, Target, covariates, require_complete};
use crate::diagnostic::{Diagnostic, Errors, Result, quoted_list};
use crate::stats::margins::Reference;
use crate::table::{Admit, Column, Numbers, Role, Table, Tally};
use crate::values::Value;

const EMPTY_CELLS_NAMED: usize = 10;

pub struct References {
    pub names: Vec<Value>,
    pub cells: Cells,
    pub model: Reference,
    /// The pooled cells, as a result.
    pub table: Table,
    pub n_empty_cells: f64,
}

/// A unit of which only margins and totals are known.
pub struct Index {
    pub name: Value,
    pub observed: f64,
    pub target: Target,
}

/// The events of each group, and its people if a column has them.
fn count(job: &Job<'_>, table: &Table, keys: &[&Column], people: Option<&str>) -> Result<Tally> {
    let names = job.options.get("events").into_iter().chain(people);
    let amounts: Vec<Numbers> = names
        .map(|name| table.numbers(name, Admit::NonNegative))
        .collect::<Result<_>>()?;
    amounts
        .iter()
        .try_for_each(|amount| require_complete(table, amount.column()))?;
    if let [events, people] = &amounts[..]
        && let Some(row) = (0..table.len()).find(|&row| events.get(row) > people.get(row))
    {
        let message = format!(
            "{} events are more than their {} people",
            events.get(row),
            people.get(row)
        );
        return Err(table
            .cell_error(row, &events.column().name, message)
            .hint("check `events` and `population`")
            .into());
    }
    Ok(table.tally(keys, &amounts.iter().collect::<Vec<_>>()))
}

/// Without `population` each row of `data` is one person. A table of cells would pass for that, with risks
/// above 1.
fn require_single_people(job: &Job<'_>) -> Result<()> {
    let events = job.numbers("events", Admit::NonNegative)?;
    let Some(row) = events.iter().position(|count| count > 1.0) else {
        return Ok(());
    };
    let name = &events.column().name;
    let message = format!(
        "`{name}` is {} in a row that stands for one person",
        events.get(row)
    );
    let error = job
        .data
        .cell_error(row, name, message)
        .hint("name the column of people in `population`");
    job.blame("events", Err(error.into()))
}

/// A unit's people and events in each cell.
type Counts = (Vec<f64>, Vec<f64>);

/// From a tally by unit and covariates: the combinations of categories that anybody has, and each unit's
/// counts in them.
fn tabulate(tally: &Tally) -> (Vec<Vec<Value>>, BTreeMap<Value, Counts>) {
    let people = tally.sums.get(1).unwrap_or(&tally.sizes);
    let filled = || (0..people.len()).filter(|&at| people[at] > 0.0);
    let cell_of = |at: usize| {
        tally.keys[1..]
            .iter()
            .map(|key| key[at].clone())
            .collect::<Vec<Value>>()
    };
    let combinations = Vec::from_iter(filled().map(cell_of).collect::<BTreeSet<_>>());
    let (mut units, zeros) = (BTreeMap::new(), || vec![0.0; combinations.len()]);
    for at in filled() {
        let own = cell_of(at);
        let cell = combinations.partition_point(|known| *known < own);
        let (patients, events) = units
            .entry(tally.keys[0][at].clone())
            .or_insert_with(|| (zeros(), zeros()));
        (patients[cell], events[cell]) = (people[at], tally.sums[0][at]);
    }
    (combinations, units)
}

impl References {
    pub fn read(job: &Job<'_>) -> Result<Self> {
        let columns = covariates(job)?;
        if job
            .optional_numbers("population", Admit::NonNegative)?
            .is_none()
        {
            require_single_people(job)?;
        }
        let keys = [&[job.labels("unit")?], &columns[..]].concat();
        let tally = job.blame(
            "events",
            count(job, &job.data, &keys, job.options.get("population")),
        )?;
        let (combinations, units) = tabulate(&tally);
        if units.len() < 2 || tally.sums[0].iter().all(|&events| events == 0.0) {
            let error =
                Diagnostic::unfit("the reference needs at least two units, and some events")
                    .at(job.options.span("data"));
            return Err(error
                .hint("give the full tables of several units as `data`")
                .into());
        }
        let keys: Vec<Vec<Value>> = (0..columns.len())
            .map(|k| combinations.iter().map(|cell| cell[k].clone()).collect())
            .collect();
        let cells = Cells::new(&columns, &keys);
        let (names, (patients, events)): (Vec<_>, (Vec<_>, Vec<_>)) = units.into_iter().unzip();
        let model = Reference::new(cells.grid.clone(), patients, &events);
        let table = Table::new(
            columns
                .iter()
                .zip(keys)
                .map(|(column, key)| Column::keys(&column.name, key)),
        )
        .with(Column::numbers("population", model.pooled.clone()).role(Role::Base))
        .with(Column::counts("events", model.pooled_events.clone()))
        .with(Column::numbers(
            "estimate",
            model.risks.iter().map(|risk| risk * job.per()),
        ));
        let n_empty_cells = warn_of_empty_cells(job, &cells, &combinations);
        Ok(Self {
            names,
            cells,
            model,
            table,
            n_empty_cells,
        })
    }
}

/// Names the combinations of categories that no reference patient has, and counts them.
fn warn_of_empty_cells(job: &Job<'_>, cells: &Cells, filled: &[Vec<Value>]) -> f64 {
    let n_cells: f64 = cells
        .categories
        .iter()
        .map(|all| all.len() as f64)
        .product();
    let name_if_empty = |mut number: usize| {
        let digit = |all: &Vec<Value>| {
            let category = number % all.len();
            number /= all.len();
            category
        };
        let digits: Vec<usize> = cells.categories.iter().map(digit).collect();
        let cell: Vec<Value> = digits
            .iter()
            .zip(&cells.categories)
            .map(|(&category, all)| all[category].clone())
            .collect();
        let name = || {
            digits
                .iter()
                .enumerate()
                .map(|(k, &category)| cells.describe(k, category))
                .collect::<Vec<_>>()
                .join(", ")
        };
        filled.binary_search(&cell).is_err().then(name)
    };
    let named: Vec<String> = (0..n_cells as usize)
        .filter_map(name_if_empty)
        .take(EMPTY_CELLS_NAMED)
        .collect();
    let n_empty = n_cells - filled.len() as f64;
    if !named.is_empty() {
        let more = if n_empty > named.len() as f64 {
            " and others"
        } else {
            ""
        };
        job.warn(format!(
            "no reference patients, and so no risk, in {n_empty} of {n_cells} cells: {}{more}. Every unit is taken to have \
             nobody there; if that is not so, merge categories",
            quoted_list(&named)
        ));
    }
    n_empty
}

impl Index {
    pub fn read_all(job: &Job<'_>, references: &References) -> Result<Vec<Self>> {
        let (margins, totals, unit) = (
            job.table("margins")?,
            job.table("totals")?,
            job.options.need("unit")?,
        );
        // Patient rows need no `population`, but their totals can have one.
        let people = job
            .options
            .get("population")
            .or(totals.get("population").map(|_| "population"));
        let tally = job.blame(
            "totals",
            totals
                .labels(unit)
                .and_then(|units| count(job, &totals, &[units], people)),
        )?;
        let groups = margins.group_rows(&[job.blame("margins", margins.labels(unit))?]);
        let mut errors = Errors::default();
        for name in tally.keys[0]
            .iter()
            .filter(|name| groups.iter().all(|(key, _)| !key[0].names_same(name)))
        {
            errors.push(
                job.options
                    .error("margins", format!("`{name}` has totals but no margins"))
                    .hint("add them, or remove its totals"),
            );
        }
        let read = |(key, rows): &(Vec<Value>, Vec<usize>)| {
            let name = key[0].clone();
            let target = job.blame(
                "margins",
                references
                    .cells
                    .target(&margins.take(rows), &format!("the margins of `{name}`")),
            )?;
            let observed = job.blame("totals", observed(&totals, &tally, &name, target.total))?;
            if references.names.iter().any(|known| known.names_same(&name)) {
                job.warn(format!(
                    "`{name}` is also a reference unit, so it is partly compared with itself"
                ));
            }
            Ok(Self {
                name,
                observed,
                target,
            })
        };
        let all: Vec<Self> = groups
            .iter()
            .filter_map(|group| errors.keep(read(group)))
            .collect();
        errors.finish().map(|()| all)
    }
}

/// The events of a unit, once its totals agree with the `size` that its margins give.
fn observed(totals: &Table, tally: &Tally, name: &Value, size: f64) -> Result<f64> {
    let Some(at) = tally.keys[0]
        .iter()
        .position(|known| known.names_same(name))
    else {
        return Err(
            Diagnostic::error(format!("`{name}` has margins but no totals"))
                .hint("add them, or remove its margins")
                .into(),
        );
    };
    let message = match (
        tally.sums[0][at],
        tally.sums.get(1).map(|people| people[at]),
    ) {
        (_, Some(people)) if (people / size - 1.0).abs() > AGREEMENT => {
            format!(
                "the margins of `{name}` add up to {size}, and disagree with its total of {people}"
            )
        }
        (events, _) if events > size * (1.0 + AGREEMENT) => {
            format!("`{name}` has {events} events, but its margins count only {size} people")
        }
        (events, _) => return Ok(events),
    };
    let column = totals.columns().first().map_or("", |column| &column.name);
    Err(totals
        .cell_error(tally.first_rows[at], column, message)
        .hint("margins and totals must count the same people")
        .into())
}
