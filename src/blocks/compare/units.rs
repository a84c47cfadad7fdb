//! The estimates and flags that each block gives its units, and how far two blocks agree.

use std::collections::{BTreeMap, BTreeSet};

use crate::blocks::api::{Job, View};
use crate::blocks::shared::results::{rank_column, ranks_of};
use crate::diagnostic::Result;
use crate::locale::{Format, Text};
use crate::stats::summary::kendall_tau;
use crate::table::{Column, Table};
use crate::values::Value;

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
        let flag = |row| {
            table
                .get("flag")
                .map_or(Value::Missing, |flags| flags.get(row))
        };
        let results: BTreeMap<_, _> = (0..table.len())
            .map(|row| {
                (
                    units.get(row).to_string(),
                    (estimates.number(row), flag(row)),
                )
            })
            .collect();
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
            is_graded: view.kind().name == "funnel",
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

    pub fn rows(&self, disputed: &BTreeSet<&str>) -> Result<Table> {
        let (units, estimates) = (self.table.column("unit")?, self.table.column("estimate")?);
        let blank = Column::numbers("", vec![f64::NAN; self.table.len()]);
        let or_blank = |name| self.table.get(name).unwrap_or(&blank).clone().named(name);
        Ok(Table::new([
            Column::keys("method", vec![self.name.as_str(); self.table.len()]),
            units.clone(),
            estimates
                .clone()
                .labelled(Text::Heading("estimate".to_owned())),
            or_blank("lower"),
            or_blank("upper"),
            rank_column(estimates, &ranks_of(estimates)),
            or_blank("flag").format(Format::Term),
            Column::booleans(
                "disputed",
                units
                    .iter()
                    .map(|unit| disputed.contains(unit.to_string().as_str())),
            ),
        ]))
    }
}

/// `low`, `within` or `high`.
fn direction(flag: &str) -> &str {
    flag.split_once('-')
        .map_or(flag, |(direction, _)| direction)
}

pub fn pair_table(job: &Job<'_>, pairs: &[(&Method, &Method)]) -> Table {
    let measures = |&(a, b): &(&Method, &Method)| {
        let both = a
            .results
            .iter()
            .filter_map(|(unit, mine)| Some((mine.0, b.results.get(unit)?.0)));
        let (x, y): (Vec<f64>, Vec<f64>) = both.filter(|(x, y)| !x.is_nan() && !y.is_nan()).unzip();
        if x.is_empty() {
            job.warn(format!(
                "`{}` and `{}` have no unit with an estimate in common",
                a.name, b.name
            ));
        }
        let verdicts: Vec<bool> = a
            .results
            .keys()
            .filter_map(|unit| a.agrees(b, unit))
            .collect();
        let judged = if verdicts.is_empty() {
            f64::NAN
        } else {
            verdicts.len() as f64
        };
        let alike = verdicts.iter().filter(|&&alike| alike).count() as f64;
        [
            x.len() as f64,
            kendall_tau(&x, &y),
            alike / judged,
            judged - alike,
        ]
    };
    let rows: Vec<[f64; 4]> = pairs.iter().map(measures).collect();
    let column = |name, index: usize| Column::numbers(name, rows.iter().map(|row| row[index]));
    Table::new([
        Column::keys("a", pairs.iter().map(|(a, _)| a.name.as_str()))
            .labelled(Text::Heading("method".to_owned())),
        Column::keys("b", pairs.iter().map(|(_, b)| b.name.as_str()))
            .labelled(Text::phrase("compare-with")),
        column("n_units", 0).public(),
        column("kendall_tau", 1).format(Format::Decimals(2)),
        column("flag_agreement", 2).format(Format::Percent(0)),
        column("n_disputed", 3),
    ])
}
