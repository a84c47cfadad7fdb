//! Reads the reference units' tables, and what the other units publish.

use std::collections::{BTreeMap, BTreeSet};

use crate::blocks::api::Job;
use crate::blocks::shared::margins::{AGREEMENT, Cells, Target, covariates, require_complete};
use crate::diagnostic::{Diagnostic, Errors, Result, quoted_list};
use crate::stats::margins::Reference;
use crate::table::{Admit, Column, Numbers, Role, Table, Tally};
use crate::values::Value;

/// Our choice: enough to show the pattern, and few enough to read in a warning.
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
pub struct IndexUnit {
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
    for amount in &amounts {
        require_complete(table, amount.column())?;
    }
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
    let filled: Vec<usize> = (0..people.len()).filter(|&at| people[at] > 0.0).collect();
    let distinct: BTreeSet<_> = filled.iter().map(|&at| categories_of(tally, at)).collect();
    let combinations = Vec::from_iter(distinct);
    let n_cells = combinations.len();
    let mut units = BTreeMap::new();
    for at in filled {
        let own = categories_of(tally, at);
        let cell = combinations.partition_point(|known| *known < own);
        let (patients, events) = units
            .entry(tally.keys[0][at].clone())
            .or_insert_with(|| (vec![0.0; n_cells], vec![0.0; n_cells]));
        (patients[cell], events[cell]) = (people[at], tally.sums[0][at]);
    }
    (combinations, units)
}

/// The categories of one group of a tally by unit and covariates.
fn categories_of(tally: &Tally, at: usize) -> Vec<Value> {
    tally.keys[1..].iter().map(|key| key[at].clone()).collect()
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
                .map(|(column, key)| column.as_keys(&column.name, key)),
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
    let named: Vec<String> = (0..n_cells as usize)
        .filter_map(|number| name_if_empty(cells, filled, number))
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

/// The name of a combination of categories, unless it is among the `filled`. Combinations are numbered with
/// a digit per covariate, the first changing fastest.
fn name_if_empty(cells: &Cells, filled: &[Vec<Value>], mut number: usize) -> Option<String> {
    let (mut digits, mut cell) = (Vec::new(), Vec::new());
    for categories in &cells.categories {
        let digit = number % categories.len();
        number /= categories.len();
        digits.push(digit);
        cell.push(categories[digit].clone());
    }
    if filled.binary_search(&cell).is_ok() {
        return None;
    }
    let mut names = Vec::new();
    for (covariate, category) in digits.into_iter().enumerate() {
        names.push(cells.describe(covariate, category));
    }
    Some(names.join(", "))
}

impl IndexUnit {
    pub fn read_all(job: &Job<'_>, references: &References) -> Result<Vec<Self>> {
        let margins = job.table("margins")?;
        let totals = job.table("totals")?;
        let unit = job.options.need("unit")?;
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
        let mut all = Vec::new();
        for (key, rows) in &groups {
            let unit = Self::read(
                job,
                references,
                &key[0],
                &margins.take(rows),
                (&totals, &tally),
            );
            all.extend(errors.keep(unit));
        }
        errors.finish()?;
        Ok(all)
    }

    /// One unit, from its own `margins` and the totals of all units.
    fn read(
        job: &Job<'_>,
        references: &References,
        name: &Value,
        margins: &Table,
        (totals, tally): (&Table, &Tally),
    ) -> Result<Self> {
        let whose = format!("the margins of `{name}`");
        let target = job.blame("margins", references.cells.target(margins, &whose))?;
        let observed = job.blame("totals", observed(totals, tally, name, target.total))?;
        if references.names.iter().any(|known| known.names_same(name)) {
            job.warn(format!(
                "`{name}` is also a reference unit, so it is partly compared with itself"
            ));
        }
        Ok(Self {
            name: name.clone(),
            observed,
            target,
        })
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
    let events = tally.sums[0][at];
    let people = tally.sums.get(1).map(|people| people[at]);
    let message = if let Some(people) = people
        && (people / size - 1.0).abs() > AGREEMENT
    {
        format!("the margins of `{name}` add up to {size}, and disagree with its total of {people}")
    } else if events > size * (1.0 + AGREEMENT) {
        format!("`{name}` has {events} events, but its margins count only {size} people")
    } else {
        return Ok(events);
    };
    let column = totals.columns().first().map_or("", |column| &column.name);
    Err(totals
        .cell_error(tally.first_rows[at], column, message)
        .hint("margins and totals must count the same people")
        .into())
}
