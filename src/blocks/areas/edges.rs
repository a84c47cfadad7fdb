//! Areas and links from a table of neighbours.

use std::collections::BTreeSet;

use super::matching::{self, as_names};
use super::result::Areas;
use crate::blocks::api::Job;
use crate::diagnostic::Result;
use crate::table::Table;
use crate::values::Value;

/// The areas of an edge list, with those of `data`.
pub fn names(job: &Job<'_>) -> Result<Vec<Value>> {
    let edges = job.table("edges")?;
    let mut all = &names_in(job, &edges, "from")? | &names_in(job, &edges, "to")?;
    if job.options.given("data") {
        let listed = names_in(job, &job.table("data")?, "id")?;
        matching::check_edge_list(
            job,
            &Vec::from_iter(all.difference(&listed).cloned()),
            &Vec::from_iter(listed.difference(&all).cloned()),
        )?;
        all.extend(listed);
    } else {
        job.options.refuse(&["id"], "without `file` or `data`")?;
    }
    if all.is_empty() {
        let error = job.options.error("edges", "there are no areas");
        return Err(error.hint("the edge list needs at least one row").into());
    }
    let mut names = as_names(all.into_iter().collect());
    names.sort();
    Ok(names)
}

/// The distinct names in the column that `key` names.
fn names_in(job: &Job<'_>, table: &Table, key: &str) -> Result<BTreeSet<String>> {
    let column = job.blame(key, table.labels(job.options.need(key)?))?;
    Ok(column.levels().iter().map(Value::to_string).collect())
}

/// Adds the links of the edge list.
pub fn add(job: &Job<'_>, areas: &mut Areas) -> Result<()> {
    let edges = job.table("edges")?;
    let from = link_ends(job, areas, &edges, "from")?;
    let to = link_ends(job, areas, &edges, "to")?;
    let (loops, pairs): (Vec<_>, Vec<_>) = from.into_iter().zip(to).partition(|(a, b)| a == b);
    if !loops.is_empty() {
        let names = areas.quoted(loops.iter().map(|pair| pair.0).collect::<BTreeSet<_>>());
        job.warn(format!(
            "an area is no neighbour of itself, so these links are left out: {names}"
        ));
    }
    areas
        .links
        .extend(pairs.into_iter().map(|(a, b)| (a.min(b), a.max(b))));
    areas.links.sort_unstable();
    areas.links.dedup();
    Ok(())
}

/// The area at one end of each link.
fn link_ends(job: &Job<'_>, areas: &Areas, edges: &Table, key: &str) -> Result<Vec<usize>> {
    let column = job.blame(key, edges.labels(job.options.need(key)?))?;
    job.blame(key, areas.indices(edges, column, false))
}
