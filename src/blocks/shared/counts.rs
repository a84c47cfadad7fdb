//! Reading events, and what they are set against, per unit.

use crate::blocks::api::Job;
use crate::diagnostic::{Diagnostic, Errors, Result, quoted_list};
use crate::locale::Text;
use crate::options::{Key, Options, Type};
use crate::stats::estimate::Count;
use crate::table::{Admit, Column, Numbers, Role, Table, Totalling};
use crate::values::Value;

pub const EVENTS: Key = Key::optional(
    "events",
    Type::CountColumn,
    "The number of events in each row.",
);
pub const POPULATION: Key = Key::optional(
    "population",
    Type::BaseColumn,
    "The people, cases or person-years at risk. Without it, each row is one person.",
);
pub const OBSERVED: Key = Key::optional(
    "observed",
    Type::CountColumn,
    "The observed number of events.",
);
pub const EXPECTED: Key = Key::optional(
    "expected",
    Type::ExpectedColumn,
    "The expected number of events.",
);

// These bounds are our own; they only decide when to warn.
/// On average; beyond it the rows are more likely groups.
const MOST_EVENTS_PER_PERSON: f64 = 2.0;
/// Even visits and prescriptions seldom reach this.
const MOST_EVENTS_PER_HEAD: f64 = 30.0;
/// A row with more time at risk than this is taken for a group.
const MOST_YEARS_OF_A_PATIENT: f64 = 20.0;

/// Enough impossible counts to show a pattern, without filling the screen.
const MOST_ERRORS: usize = 5;

/// What events are set against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exposure {
    Expected,
    /// People or time at risk, with any number of events each.
    People,
    /// People with at most one event each.
    Trials,
}

/// The sums of each combination of some key columns, the first of which names the unit.
pub struct Counts {
    /// The key columns, with a row for each combination.
    pub keys: Vec<Column>,
    pub cells: Vec<Count>,
    exposure: Exposure,
    first_rows: Vec<usize>,
}

impl Counts {
    /// The sums, or an error for each that is impossible.
    pub fn read(job: &Job<'_>, keys: &[&Column], exposure: Exposure) -> Result<Self> {
        let counts = Self::unchecked(job, keys, exposure)?;
        counts.check(job, 0..counts.cells.len())?;
        Ok(counts)
    }

    /// The sums of each unit, with a warning about those that have no rate.
    pub fn per_unit(job: &Job<'_>, exposure: Exposure) -> Result<Self> {
        let counts = Self::read(job, &[job.labels("unit")?], exposure)?;
        warn_unexposed(job, &counts.units(), &counts.cells);
        Ok(counts)
    }

    pub fn unchecked(job: &Job<'_>, keys: &[&Column], exposure: Exposure) -> Result<Self> {
        let mut errors = Errors::default();
        let events = errors.keep(
            events_key(job.options, exposure).and_then(|key| job.numbers(key, Admit::NonNegative)),
        );
        let against = errors.keep(match exposure {
            Exposure::Expected => job.numbers("expected", Admit::NonNegative).map(Some),
            _ => job.optional_numbers("population", Admit::NonNegative),
        });
        let (Some(events), Some(against)) = (events, against) else {
            return Err(errors);
        };
        let counts = Self::sum(job, keys, Some(&events), against.as_ref(), exposure);
        if exposure == Exposure::People {
            warn_of_high_rate(job, &counts.cells, against.is_some());
        }
        if let Some(against) =
            against.filter(|_| counts.cells.len() < job.data.len() && !job.data.has_unread())
        {
            // Patients can be alike in all that is recorded of them.
            let least = if exposure == Exposure::Expected {
                1.0
            } else {
                MOST_YEARS_OF_A_PATIENT
            };
            warn_of_repeated_rows(job, keys[0], |row| {
                events.get(row) > 1.0 && against.get(row) > least
            });
        }
        Ok(counts)
    }

    /// Without `events` there are none, and without `against` each row counts as one.
    pub fn sum(
        job: &Job<'_>,
        keys: &[&Column],
        events: Option<&Numbers>,
        against: Option<&Numbers>,
        exposure: Exposure,
    ) -> Self {
        let groups = job
            .data
            .sums(keys, &Vec::from_iter(events.into_iter().chain(against)));
        let mut sums = groups.sums.into_iter();
        let events = events
            .and_then(|_| sums.next())
            .unwrap_or_else(|| vec![0.0; groups.sizes.len()]);
        let against = sums
            .next()
            .unwrap_or_else(|| groups.sizes.iter().map(|&size| size as f64).collect());
        let cells = events
            .into_iter()
            .zip(against)
            .map(|(events, against)| Count::new(events, against))
            .collect();
        let keys = keys
            .iter()
            .map(|key| key.take(&groups.first_rows))
            .collect();
        Self {
            keys,
            cells,
            exposure,
            first_rows: groups.first_rows,
        }
    }

    /// The cells as rates are to be computed from them.
    pub fn for_rates(&self, job: &Job<'_>) -> Vec<Count> {
        for_rates(job, &self.units(), &self.cells, self.exposure)
    }

    /// The unit of each cell.
    pub fn units(&self) -> Vec<Value> {
        self.keys[0].iter().collect()
    }

    /// Refuses an expected count of zero, and more events than trials, in these cells.
    pub fn check(&self, job: &Job<'_>, cells: impl Iterator<Item = usize>) -> Result<()> {
        if self.exposure == Exposure::Expected
            && self.cells.iter().all(|cell| *cell == Count::default())
        {
            let unfit = Diagnostic::unfit("every observed and expected count is zero");
            return job.blame("expected", Err(unfit.into()));
        }
        let key = if self.exposure == Exposure::Expected {
            "expected"
        } else {
            events_key(job.options, self.exposure)?
        };
        let column: &str = job.options.need(key)?;
        let errors = cells.filter_map(|cell| self.cell_error(job, cell, column));
        job.blame(key, Errors(errors.take(MOST_ERRORS).collect()).finish())
    }

    /// `None` if the cell's counts are possible.
    fn cell_error(&self, job: &Job<'_>, cell: usize, column: &str) -> Option<Diagnostic> {
        let Count { events, exposure } = self.cells[cell];
        let (what, hint) = match self.exposure {
            Exposure::Expected if exposure == 0.0 => (
                "an expected count of zero".to_owned(),
                "a ratio needs more than zero; correct the count, or leave the unit out with `where`",
            ),
            Exposure::Trials if events > exposure => (
                format!("{events} events among {exposure} people"),
                "a proportion cannot pass 1; check `population`, or use a rate if one person can have several events",
            ),
            _ => return None,
        };
        let message = format!(
            "`{}` has {what} in column `{column}`",
            self.keys[0].get(cell)
        );
        Some(
            job.data
                .cell_error(self.first_rows[cell], column, message)
                .hint(hint),
        )
    }

    /// As [`table`], for the sums of each unit.
    pub fn table(&self, job: &Job<'_>) -> Result<Table> {
        table(job, &self.units(), &self.cells, self.exposure)
    }
}

/// The `cells` of these `units` as rates are to be computed from them. A total has no unit.
pub fn for_rates(
    job: &Job<'_>,
    units: &[Value],
    cells: &[Count],
    exposure: Exposure,
) -> Vec<Count> {
    let mut rounded = Vec::with_capacity(cells.len());
    for (index, cell) in cells.iter().enumerate() {
        let unit = units.get(index);
        let against = if exposure == Exposure::Expected {
            cell.exposure
        } else {
            job.for_rates(cell.exposure, unit)
        };
        rounded.push(Count::new(job.for_rates(cell.events, unit), against));
    }
    rounded
}

/// `observed` and `events` mean the same; the one that suits the exposure is asked for when both are absent.
pub fn events_key(options: &Options, exposure: Exposure) -> Result<&'static str> {
    match (options.given("observed"), options.given("events")) {
        (true, true) => options
            .refuse(&["events"], "beside `observed`")
            .map(|()| "observed"),
        (false, false) if exposure == Exposure::Expected => Ok("observed"),
        (true, false) => Ok("observed"),
        (false, _) => Ok("events"),
    }
}

/// The columns that name the units and hold their counts.
pub fn table(job: &Job<'_>, units: &[Value], cells: &[Count], exposure: Exposure) -> Result<Table> {
    let [events, against] = columns(job, cells, exposure);
    Ok(Table::new([unit_column(job, units)?, events, against]))
}

pub fn unit_column(job: &Job<'_>, units: &[Value]) -> Result<Column> {
    Ok(job.column("unit")?.as_keys("unit", units.iter().cloned()))
}

/// `observed` and `expected`, or `events` and `population` under the headings that they have in the data.
pub fn columns(job: &Job<'_>, cells: &[Count], exposure: Exposure) -> [Column; 2] {
    let (events, against) = (
        cells.iter().map(|cell| cell.events),
        cells.iter().map(|cell| cell.exposure),
    );
    if exposure == Exposure::Expected {
        return [
            Column::counts("observed", events),
            Column::numbers("expected", against)
                .public()
                .totalled(Totalling::Sum),
        ];
    }
    [
        Column::counts("events", events).labelled(heading(job, "events")),
        population_column(job, against),
    ]
}

pub fn population_column(job: &Job<'_>, people: impl IntoIterator<Item = f64>) -> Column {
    Column::numbers("population", people)
        .role(Role::Base)
        .labelled(heading(job, "population"))
}

/// The heading of the column that `key` names, or else of the key itself.
pub fn heading(job: &Job<'_>, key: &str) -> Text {
    job.column(key)
        .map_or_else(|_| Text::Heading(key.to_owned()), Column::heading)
}

/// One warning, "`message`: A, B", for all the units that `applies` to.
pub fn warn_units(job: &Job<'_>, units: &[Value], message: &str, applies: impl Fn(usize) -> bool) {
    let names: Vec<String> = (0..units.len())
        .filter(|&unit| applies(unit))
        .map(|unit| units[unit].to_string())
        .collect();
    if !names.is_empty() {
        job.warn(format!("{message}: {}", quoted_list(&names)));
    }
}

pub fn warn_unexposed(job: &Job<'_>, units: &[Value], cells: &[Count]) {
    warn_units(job, units, "no estimate where a count is missing", |unit| {
        is_incomplete(cells[unit])
    });
    warn_units(
        job,
        units,
        "no estimate where the population is zero",
        |unit| cells[unit].exposure == 0.0,
    );
}

pub fn is_incomplete(count: Count) -> bool {
    count.events.is_nan() || count.exposure.is_nan()
}

/// Observed against expected counts, from `expected` or else from the pooled rate.
pub struct Ratios {
    pub counts: Counts,
    /// The positions of the units that have a ratio.
    pub usable: Vec<usize>,
    /// Their counts.
    pub cells: Vec<Count>,
    /// What a ratio of 1 stands for: the pooled rate, or 1 if expected counts were given.
    pub scale: f64,
}

impl Ratios {
    /// With `Exposure::Trials`, the counts stay proportions.
    pub fn read(job: &Job<'_>, exposure: Exposure) -> Result<Self> {
        if exposure == Exposure::Expected {
            job.options.refuse(&["population"], "beside `expected`")?;
        }
        let counts = Counts::per_unit(job, exposure)?;
        let all = counts.for_rates(job);
        let usable: Vec<usize> = (0..all.len())
            .filter(|&unit| all[unit].is_exposed())
            .collect();
        let pooled = Count::pooled(&all).rate();
        let scale = if exposure == Exposure::People && pooled > 0.0 {
            pooled
        } else {
            1.0
        };
        let cells = usable
            .iter()
            .map(|&unit| all[unit])
            .map(|c| Count::new(c.events, c.exposure * scale))
            .collect();
        Ok(Self {
            counts,
            usable,
            cells,
            scale,
        })
    }

    /// The exposure that the keys ask for.
    pub fn exposure(options: &Options) -> Exposure {
        let by_population =
            !options.given("expected") && (options.given("events") || options.given("population"));
        if by_population {
            Exposure::People
        } else {
            Exposure::Expected
        }
    }

    /// As [`warn_units`], among the units that have a ratio.
    pub fn warn(&self, job: &Job<'_>, message: &str, applies: impl Fn(Count) -> bool) {
        let cells = &self.counts.cells;
        warn_units(job, &self.counts.units(), message, |unit| {
            cells[unit].is_exposed() && applies(cells[unit])
        });
    }
}

fn warn_of_high_rate(job: &Job<'_>, cells: &[Count], has_population: bool) {
    let per_head = Count::pooled(cells).rate();
    if !has_population && per_head > MOST_EVENTS_PER_PERSON {
        job.warn(format!("without `population` each row is one person, and these have {per_head:.1} events each; if the rows are groups, name their `population`"));
    }
    if has_population && per_head > MOST_EVENTS_PER_HEAD {
        job.warn(format!("there are {per_head:.0} events for each of the `population`; check that the two columns are not swapped, and that it is not in thousands"));
    }
}

/// Counts that were pasted twice, or doubled by a join, keep their rate but look more certain than they are.
fn warn_of_repeated_rows(job: &Job<'_>, unit: &Column, is_group: impl Fn(usize) -> bool) {
    let groups: Vec<usize> = (0..job.data.len()).filter(|&row| is_group(row)).collect();
    let repeated = job.data.take(&groups).repeated_rows();
    let Some(row) = repeated.first().map(|&first| groups[first]) else {
        return;
    };
    let place = job
        .data
        .place(row, &unit.name)
        .map(|place| format!(" at {place}"))
        .unwrap_or_default();
    let others = if repeated.len() > 1 {
        format!(", as do {} more", repeated.len() - 1)
    } else {
        String::new()
    };
    job.warn(format!(
        "a row of `{}`{place} repeats an earlier one in every column{others}; all are counted, so remove any copies, or add a column that tells the rows apart",
        unit.get(row)
    ));
}
