//! The units, the groups of the random intercepts, and the clusters.

use crate::blocks::shared::formula::{Factor, Formula, Group, Scope};
use crate::diagnostic::{Result, quoted_list};
use crate::options::Options;
use crate::stats::regression::Grouping;
use crate::table::{Column, Table};
use crate::values::Value;

/// The group of every row of a table.
#[derive(Clone)]
pub struct Membership {
    /// The column that names the groups, without its rows.
    pub source: Column,
    pub factor: Factor,
}

/// The groups of the rows in use.
#[derive(Clone)]
pub struct Groups {
    pub source: Column,
    pub names: Vec<Value>,
    pub grouping: Grouping,
}

impl Membership {
    /// By the column that `key` names, if it is given.
    pub fn of_key(options: &Options, key: &str, table: &Table) -> Result<Option<Self>> {
        let column = options
            .get::<&str>(key)
            .map(|name| table.labels(name))
            .transpose();
        let column = column.map_err(|error| error.or_at(options.span(key)))?;
        Ok(column.map(|column| Self {
            source: column.take(&[]),
            factor: Factor::of(column),
        }))
    }

    pub fn of_group(group: &Group, scope: Scope) -> Result<Self> {
        let table = scope.table;
        let (mut sources, mut factors) = (Vec::new(), Vec::new());
        for variable in &group.0 {
            let column = variable.columns().first().and_then(|name| table.get(name));
            // Rows without a unit are dropped, as in R; a complete column must pass as names of units.
            if let Some(column) =
                column.filter(|column| column.position(Value::is_missing).is_none())
            {
                table.labels(&column.name)?;
            }
            sources.extend(column.map(|column| column.take(&[])));
            factors.push(variable.labels(scope)?.into_factor());
        }
        let names = Column::keys(
            "unit",
            (0..table.len()).map(|row| joined_name(&factors, row)),
        );
        let source = match &sources[..] {
            [only] if factors.len() == 1 => only.clone(),
            _ => names.take(&[]),
        };
        Ok(Self {
            source,
            factor: Factor::of(&names),
        })
    }

    /// The groups that have some of these `rows`, each of which must have a group.
    pub fn among(&self, rows: &[usize]) -> Groups {
        let used = self.factor.used(rows);
        let mut places = vec![0; self.factor.levels.len()];
        (0..)
            .zip(&used)
            .for_each(|(place, &code)| places[code as usize] = place);
        let codes = rows
            .iter()
            .filter_map(|&row| self.factor.codes[row])
            .map(|code| places[code as usize]);
        Groups {
            source: self.source.clone(),
            names: used
                .iter()
                .map(|&code| self.factor.levels[code as usize].clone())
                .collect(),
            grouping: Grouping {
                codes: codes.collect(),
                n_groups: used.len(),
            },
        }
    }

    /// Names the units that are not among those `kept`.
    pub fn lost_warning(&self, kept: &Groups) -> Option<String> {
        let mut kept = kept.names.iter().peekable();
        let lost = self
            .factor
            .levels
            .iter()
            .filter(|level| kept.next_if_eq(level).is_none());
        let lost = Vec::from_iter(lost.map(Value::to_string));
        (!lost.is_empty()).then(|| format!("no row is left of the units {}", quoted_list(&lost)))
    }
}

/// A row's level, or its levels of several factors as one name.
fn joined_name(factors: &[Factor], row: usize) -> Value {
    match factors {
        [only] => only.value(row),
        _ if factors.iter().any(|factor| factor.codes[row].is_none()) => Value::Missing,
        _ => Vec::from_iter(factors.iter().map(|factor| factor.value(row).to_string()))
            .join(":")
            .into(),
    }
}

impl Groups {
    /// For each group, the sum of `value` over its rows.
    pub fn totals(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut totals = vec![0.0; self.names.len()];
        for (row, &code) in self.grouping.codes.iter().enumerate() {
            totals[code as usize] += value(row);
        }
        totals
    }
}

/// Which random intercept is that of the units: the one that `unit` names, or else the first.
pub fn intercept_of_units(options: &Options, formula: &Formula) -> Result<Option<usize>> {
    let groups = &formula.groups;
    let Some(unit) = options.get::<&str>("unit").filter(|_| !groups.is_empty()) else {
        return Ok((!groups.is_empty()).then_some(0));
    };
    let alone = groups
        .iter()
        .position(|group| matches!(&group.0[..], [only] if only.columns() == [unit]));
    if let Some(place) = alone.or_else(|| {
        groups
            .iter()
            .position(|group| group.0[0].columns() == [unit])
    }) {
        return Ok(Some(place));
    }
    let terms = Vec::from_iter(groups.iter().map(|group| format!("`(1 | {group})`")));
    let error = options.error(
        "unit",
        format!(
            "the units of this model are those of {}",
            terms.join(" or ")
        ),
    );
    Err(error
        .hint("remove `unit`; for other units, use a `predict` block")
        .into())
}
