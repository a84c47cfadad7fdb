//! The columns of a query's result, made a table with types and lineage.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::place::{NamedTable, Place};
use super::resolve::{Field, Inferred, Likeness, Resolved, Term};
use super::run::Output;
use super::run::tracing::Tracing;
use super::syntax::Statement;
use super::traces::Follower;
use super::warnings;
use crate::diagnostic::Result;
use crate::import::detect;
use crate::import::totals::Evidence;
use crate::table::{Column, Derivation, Lineage, Role, Step, Table, Totalling, Trace};
use crate::values::period::{Hints, YEARS};
use crate::values::{ColumnType, Value};

pub struct Answer {
    pub table: Table,
    /// For each of its columns.
    pub origins: Vec<ColumnOrigin>,
    pub warnings: Vec<String>,
    /// Whether its cells could not be traced, if that was asked for.
    pub is_untraced: bool,
}

/// How a column of a result comes from the tables of its query.
pub struct ColumnOrigin {
    pub derivation: Derivation,
    /// The columns that it depends on.
    pub uses: BTreeSet<Place>,
    /// Those of them whose cells it copies or adds up.
    pub sources: BTreeSet<Place>,
}

impl Answer {
    fn new(warnings: Vec<String>, is_untraced: bool) -> Self {
        Self {
            table: Table::default(),
            origins: Vec::new(),
            warnings,
            is_untraced,
        }
    }

    fn add(&mut self, statement: &Statement, column: Column, origin: ColumnOrigin) -> Result<()> {
        match self
            .table
            .columns()
            .iter()
            .find(|known| known.name.eq_ignore_ascii_case(&column.name))
        {
            // As the key of a join is, after `select *`.
            Some(known) if known.iter().eq(column.iter()) => Ok(()),
            Some(_) => {
                let at = statement
                    .place_of(&column.name)
                    .unwrap_or(0..statement.text.len());
                let error = statement.error(
                    &at,
                    format!("the result has two columns called `{}`", column.name),
                );
                Err(error
                    .hint("name the columns that you need, and give one another name with `as`")
                    .into())
            }
            None => {
                self.warnings
                    .extend(warnings::number_beside_its_text(&column));
                self.table.columns.push(column);
                self.origins.push(origin);
                Ok(())
            }
        }
    }
}

pub fn described(
    statement: &Statement,
    output: Output,
    resolved: &Resolved,
    tables: &[NamedTable],
    tracing: &Tracing,
    warnings: Vec<String>,
) -> Result<Answer> {
    let mut answer = Answer::new(
        warnings,
        resolved.usage.is_untraced || tracing.has_overflowed(),
    );
    let selector = lineage(Derivation::Derived, &resolved.usage.selectors, tables);
    let mut columns = Vec::new();
    for (index, (column, Field { name, term })) in
        output.columns.into_iter().zip(&resolved.fields).enumerate()
    {
        let mut column = column.named(name).public();
        column.lineage = lineage(term.derivation, &term.uses, tables);
        if term.derivation <= Derivation::Summed
            && term.column_type().is_some_and(|known| known.is_amount())
        {
            column.lost_labels = output
                .traces
                .get(index)
                .and_then(|traces| lost_labels(traces, tracing))
                .map(Arc::new);
        }
        columns.push(column);
    }
    if tracing.of_cells {
        let mut follower = Follower::new(tables, tracing);
        add_traces(
            &mut columns,
            &resolved.fields,
            &output.traces,
            &mut follower,
        );
        answer.is_untraced |= follower.is_exhausted();
    }
    let makes = resolved.fields.iter();
    let makes = Vec::from_iter(makes.map(|field| (field.name.as_str(), &field.term.make)));
    for (column, Field { term, .. }) in columns.into_iter().zip(&resolved.fields) {
        let mut column = like_its_source(column, term, tables).selected_by(&selector);
        // Where the source's heading has said nothing, the new one may.
        column.totalling = match (&term.inferred, term.make.totalling(&makes)) {
            (Inferred::Constants(_), _) | (_, Totalling::SumIfWhole) => detect::totalling(&column),
            (_, known) => known,
        };
        let origin = ColumnOrigin {
            derivation: term.derivation,
            uses: term.uses.clone(),
            sources: term.sources.clone(),
        };
        answer.add(statement, column, origin)?;
    }
    Ok(answer)
}

/// The result of a query without a tree. Each column may depend on all that the query reads.
pub fn without_lineage(
    statement: &Statement,
    output: Output,
    tables: &[NamedTable],
    warnings: Vec<String>,
) -> Result<Answer> {
    let mut answer = Answer::new(warnings, true);
    let mut all = BTreeSet::new();
    for (table, (_, content)) in tables.iter().enumerate() {
        all.extend((0..content.columns().len()).map(|column| Place { table, column }));
    }
    for mut column in output.columns {
        column.lineage = lineage(Derivation::Unknown, &all, tables);
        let column_type = detect::column_type(&column, &Hints::default());
        let origin = ColumnOrigin {
            derivation: Derivation::Unknown,
            uses: all.clone(),
            sources: BTreeSet::new(),
        };
        answer.add(statement, column.typed(column_type).public(), origin)?;
    }
    Ok(answer)
}

/// A column with a label in just those rows that come from totals.
fn lost_labels(traces: &[Option<i64>], tracing: &Tracing) -> Option<Column> {
    let totals = Vec::from_iter(
        traces
            .iter()
            .map(|&trace| tracing.total_behind(trace).map(|of| &of.total)),
    );
    let first = totals.iter().flatten().next()?;
    let label = if first.label.is_missing() {
        Value::from("")
    } else {
        first.label.clone()
    };
    let mut labels = Column::values(
        &first.column.name,
        totals.iter().map(|total| total.map(|_| label.clone())),
    );
    if totals
        .iter()
        .flatten()
        .all(|total| total.evidence == Evidence::Declared)
    {
        labels.totals = Some([label].into());
    }
    Some(labels)
}

/// The last of the `traces` are those of the picks.
fn add_traces(
    columns: &mut [Column],
    fields: &[Field],
    traces: &[Vec<Option<i64>>],
    follower: &mut Follower<'_>,
) {
    let picks = traces
        .last()
        .filter(|picks| picks.iter().any(Option::is_some));
    let picks: Option<Arc<[Trace]>> =
        picks.map(|picks| picks.iter().map(|&pick| follower.follow(pick)).collect());
    for ((column, field), traces) in columns.iter_mut().zip(fields).zip(traces) {
        let followed = traces
            .iter()
            .map(|&trace| follower.follow(trace))
            .map(|trace| match trace.value() {
                Some(_) if field.term.likeness > Likeness::Same => {
                    Trace::from_parts(Step::Computed, [trace])
                }
                _ => trace,
            });
        column.traces = Some(followed.collect());
        column.picks.clone_from(&picks);
    }
}

fn lineage(step: Derivation, uses: &BTreeSet<Place>, tables: &[NamedTable]) -> Lineage {
    Lineage::from_sources(step, uses.iter().map(|place| &place.of(tables).lineage))
}

/// With its type, and with all that a copy keeps. Under its own name, that is also its format and heading.
fn like_its_source(mut column: Column, term: &Term, tables: &[NamedTable]) -> Column {
    if let Some(original) = term.original.map(|place| place.of(tables)) {
        column.role = if original.role == Role::Key {
            Role::Key
        } else {
            Role::Public
        };
        (column.format, column.label) = (original.format, original.label.clone());
        (column.is_extra, column.holds_flags) = (term.is_extra, original.holds_flags);
    }
    for source in term.copied().map(|place| place.of(tables)) {
        column.is_scaled |= source.is_scaled;
        column.totals = column.totals.or(source.totals.clone());
        column.mergers = column.mergers.or(source.mergers.clone());
    }
    let column_type = column_type(&column, term);
    column.typed(column_type)
}

/// What the query makes anew, or gives a new name without a type to speak of, is read as a file's column is.
fn column_type(column: &Column, term: &Term) -> ColumnType {
    match &term.inferred {
        Inferred::Type(known) if term.original.is_some() && term.is_stored => known.clone(),
        Inferred::Type(ColumnType::Year)
            if column
                .position(|year| year.number() >= YEARS.end as f64)
                .is_some() =>
        {
            ColumnType::Number
        }
        Inferred::Type(ColumnType::Number | ColumnType::Text) if term.original.is_none() => {
            detect::column_type(column, &Hints::default())
        }
        Inferred::Type(known)
            if known.is_numeric() == column.has_numbers()
                || column.is_numeric() && !column.has_numbers()
                || known.has_meaning() =>
        {
            known.clone()
        }
        _ => detect::column_type(column, &Hints::default()),
    }
}
