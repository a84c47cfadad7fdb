//! Read-only SQL over tables, which SQLite reads where they lie.

mod aggregates;
mod arithmetic;
mod comparisons;
mod dates;
mod doubts;
mod engine;
mod errors;
mod functions;
mod index;
mod limits;
mod literals;
mod order;
mod references;
mod result;
mod rewrite;
mod scope;
mod selects;
mod slips;
mod spellings;
mod tokens;
mod view;

use crate::diagnostic::{Diagnostic, Result, Span};
use crate::table::group::Groups;
use crate::table::{Column, Table};
use crate::values::Parameters;
use engine::Query;
use scope::Scope;
use tokens::{Kind, tokens};

/// The name under which a condition sees the rows that it picks from. No block can have it.
const CANDIDATES: &str = "the rows";

/// The tables that a query or condition reads, as written (`cabg`, `ny.units`), without those that it defines.
pub fn tables_named(sql: &Span) -> Vec<(String, Span)> {
    let mut named: Vec<(String, Span)> = Vec::new();
    for reference in references::find(&tokens(sql.text())) {
        if named.iter().all(|(name, _)| *name != reference.name) {
            named.push((reference.name, sql.part(reference.range)));
        }
    }
    named
}

/// The parameters (`:period`) that a query or condition uses.
pub fn parameters_named(sql: &str) -> Vec<String> {
    let tokens = tokens(sql);
    let used = tokens.iter().filter(|token| token.kind == Kind::Parameter);
    let names: std::collections::BTreeSet<&str> = used.map(|token| &token.text[1..]).collect();
    names.into_iter().map(str::to_owned).collect()
}

/// Whether a query or condition has this name in it.
pub fn names(sql: &str, name: &str) -> bool {
    tokens(sql).iter().any(|token| token.names(name))
}

/// The result of a query over `tables`, each with the name that [`tables_named`] gave it.
pub fn query(sql: &Span, tables: &[(String, Table)], parameters: &Parameters) -> Result<Table> {
    let query = Query {
        text: sql.text(),
        written: sql,
        before: "",
        after: "",
        tables,
        parameters,
    };
    result::described(query.run()?, sql, tables)
}

/// The rows of `table` for which `condition` holds. `written` is where errors point.
pub fn filter(
    table: &Table,
    condition: &str,
    written: &Span,
    others: &[(String, Table)],
    parameters: &Parameters,
) -> Result<Table> {
    let tokens = tokens(condition);
    if !tokens::is_one_expression(&tokens) {
        if let Some(slip) = slips::lone_apostrophe(&tokens) {
            return Err(slip.error().at(written).into());
        }
        let error = Diagnostic::error("`where` takes one condition, with its brackets in pairs")
            .at(written);
        return Err(error
            .hint("write it as in `where = \"year = 2024 and sex = 'f'\"`")
            .into());
    }
    // The answer depends only on the columns that are named, so each combination of them is tried once.
    let is_named = |column: &&Column| tokens.iter().any(|token| token.names(&column.name));
    let groups = Groups::unsorted(
        table.len(),
        &table.columns().iter().filter(is_named).collect::<Vec<_>>(),
    );
    let tables = [
        others,
        &[(CANDIDATES.to_owned(), table.take(&groups.first_rows))],
    ]
    .concat();
    let before = format!("select _rowid_ from \"{CANDIDATES}\" where (");
    let picked = Query {
        text: condition,
        written,
        before: &before,
        after: "\n)",
        tables: &tables,
        parameters,
    }
    .run()?;
    let mut holds = vec![false; groups.sizes.len()];
    for group in picked[0].iter_numbers() {
        if let Some(holds) = holds.get_mut(group as usize) {
            *holds = true;
        }
    }
    Ok(if holds.contains(&false) {
        table.filter(|row| holds[groups.of_row[row] as usize])
    } else {
        table.clone()
    })
}

/// What the author should know of a query that gave `result`.
pub fn query_warnings(
    sql: &str,
    tables: &[(String, Table)],
    parameters: &Parameters,
    result: &Table,
) -> Vec<String> {
    let mut warnings = doubts::all(&Scope::new(&tokens(sql), tables, parameters));
    warnings.extend(counted_total(sql, tables, result));
    warnings.extend(
        result
            .columns()
            .iter()
            .filter_map(result::number_beside_its_text),
    );
    warnings
}

/// What the author should know of a condition on the rows of `table`, which they call `name`.
pub fn filter_warnings(
    (name, table): (&str, &Table),
    condition: &str,
    others: &[(String, Table)],
    parameters: &Parameters,
) -> Vec<String> {
    let others = others.iter().filter(|(other, _)| other != name).cloned();
    let tables: Vec<_> = others.chain([(name.to_owned(), table.clone())]).collect();
    doubts::all(&Scope::new(&tokens(condition), &tables, parameters))
}

/// A warning if the query adds up rows among which is a total that it does not mention.
fn counted_total(sql: &str, tables: &[(String, Table)], result: &Table) -> Option<String> {
    let tokens = tokens(sql);
    tokens
        .iter()
        .find(|token| token.is("sum") || token.is("total"))?;
    tables.iter().find_map(|(name, table)| {
        let (column, row) = table.evident_total()?;
        let label = column.get(row);
        let is_passed_on = result
            .columns()
            .iter()
            .any(|column| column.position(|value| *value == label).is_some());
        let is_tested = tokens.iter().any(|token| token.is("where"))
            && tokens.iter().any(|token| token.names(&column.name));
        let remedy = "leave it out with `where`, or sums count it too";
        (!is_passed_on && !is_tested).then(|| {
            format!(
                "`{label}` in column `{}` of `{name}` is a total; {remedy}",
                column.name
            )
        })
    })
}
