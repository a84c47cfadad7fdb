//! The estimates and flags that each block gives its units, and how far two blocks agree.

use std::collections::{BTreeMap, BTreeSet};

use crate::blocks::api::{Job, View};
use crate::blocks::shared::results::{rank_column, ranks_of};
use crate::diagnostic::Result;
use crate::locale::{Format, Text};
use crate::stats::summary::kendall_tau;
use crate::table::{Column, Table};
use crate::values::{ColumnType, Value};

/// One block's units.
pub struct Method {
    name: String,
    table: Table,
    /// Each unit's estimate and flag, by its name as text, so that 7 and "7" are one unit.
    pub results: BTreeMap<String, (f64, Value)>,
    /// Whether its flags tell warnings from alarms.
    is_graded: bool,
}

impl Method {
    /// `None` for a block without estimates per unit.
    pub fn read(job: &Job<'_>, view: &View) -> Result<Option<Self>> {
        let Some(table) = view.get("units") else {
            return Ok(None);
        };
        let (Some(units), Some(estimates)) = (table.get("unit"), table.get("estimate")) else {
            return Ok(None);
        };
        let flags = table.get("flag");
        let mut results = BTreeMap::new();
        for row in 0..table.len() {
            let flag = flags.map_or(Value::Missing, |flags| flags.get(row));
            results.insert(units.get(row).to_string(), (estimates.number(row), flag));
        }
        if results.len() < table.len() {
            let error = job.options.error(
                "of",
                format!("block `{}` has several rows for one unit", view.name()),
            );
            return Err(error
                .hint("narrow it down with `where`, or split it with `by`")
                .into());
        }
        Ok(Some(Self {
            name: view.name().to_owned(),
            is_graded: flags.is_some_and(is_graded),
            table,
            results,
        }))
    }

    /// Whether both give the unit the same flag; `None` unless both give it one.
    pub fn agrees(&self, other: &Self, unit: &str) -> Option<bool> {
        let flags = [
            self.results.get(unit)?.1.text()?,
            other.results.get(unit)?.1.text()?,
        ];
        let [a, b] = if self.is_graded && other.is_graded {
            flags
        } else {
            flags.map(direction)
        };
        Some(a == b)
    }

    fn column_or_blank(&self, name: &str) -> Column {
        match self.table.get(name) {
            Some(column) => column.clone().named(name),
            None => Column::numbers(name, vec![f64::NAN; self.table.len()]),
        }
    }

    pub fn rows(&self, disputed: &BTreeSet<&str>) -> Result<Table> {
        let (units, estimates) = (self.table.column("unit")?, self.table.column("estimate")?);
        Ok(Table::new([
            Column::keys("method", vec![self.name.as_str(); self.table.len()]),
            units.clone(),
            estimates
                .clone()
                .labelled(Text::Heading("estimate".to_owned())),
            self.column_or_blank("lower"),
            self.column_or_blank("upper"),
            rank_column(estimates, &ranks_of(estimates)),
            self.column_or_blank("flag").format(Format::Term),
            Column::booleans(
                "disputed",
                units
                    .iter()
                    .map(|unit| disputed.contains(unit.to_string().as_str())),
            ),
        ]))
    }
}

fn is_graded(flags: &Column) -> bool {
    matches!(&flags.column_type, ColumnType::Flag(words) if words.iter().any(|word| direction(word) != &**word))
}

/// `low`, `within` or `high`.
fn direction(flag: &str) -> &str {
    flag.split_once('-')
        .map_or(flag, |(direction, _)| direction)
}

/// How far two blocks agree.
struct Agreement {
    /// The units that both estimate.
    n_units: f64,
    kendall_tau: f64,
    /// Of the units that both flag, the share with the same flag, and the number without.
    share_alike: f64,
    n_disputed: f64,
}

fn agreement(job: &Job<'_>, a: &Method, b: &Method) -> Agreement {
    let (mut x, mut y, mut verdicts) = (Vec::new(), Vec::new(), Vec::new());
    for (unit, (first, _)) in &a.results {
        let Some((second, _)) = b.results.get(unit) else {
            continue;
        };
        if !first.is_nan() && !second.is_nan() {
            x.push(*first);
            y.push(*second);
        }
        verdicts.extend(a.agrees(b, unit));
    }
    if x.is_empty() {
        job.warn(format!(
            "`{}` and `{}` have no unit with an estimate in common",
            a.name, b.name
        ));
    }
    let judged = if verdicts.is_empty() {
        f64::NAN
    } else {
        verdicts.len() as f64
    };
    let alike = verdicts.iter().filter(|&&alike| alike).count() as f64;
    Agreement {
        n_units: x.len() as f64,
        kendall_tau: kendall_tau(&x, &y),
        share_alike: alike / judged,
        n_disputed: judged - alike,
    }
}

pub fn pair_table(job: &Job<'_>, pairs: &[(&Method, &Method)]) -> Table {
    let rows: Vec<Agreement> = pairs.iter().map(|(a, b)| agreement(job, a, b)).collect();
    Table::new([
        Column::keys("a", pairs.iter().map(|(a, _)| a.name.as_str()))
            .labelled(Text::Heading("method".to_owned())),
        Column::keys("b", pairs.iter().map(|(_, b)| b.name.as_str()))
            .labelled(Text::phrase("compare-with")),
        Column::numbers("n_units", rows.iter().map(|row| row.n_units)).public(),
        Column::numbers("kendall_tau", rows.iter().map(|row| row.kendall_tau))
            .format(Format::Decimals(2)),
        Column::numbers("flag_agreement", rows.iter().map(|row| row.share_alike))
            .format(Format::Percent(0)),
        Column::numbers("n_disputed", rows.iter().map(|row| row.n_disputed)),
    ])
}
