//! Rows of any table, chosen, sorted and formatted.

use super::api::{
    ExhibitKind, HIGHLIGHT, Input, Job, Kind, Output, ResultTable, TABLE_KEYS, View, entry_format,
};
use super::shared::MARKS;
use super::shared::shown::{self, sort_places};
use crate::diagnostic::{Errors, Result};
use crate::exhibit::{Exhibit, Listing};
use crate::locale::Text;
use crate::options::{Key, Options, Type};
use crate::table::{Column, Step, Table, Trace};

/// The shown rows with all their columns, for the keys of layout.
const SOURCE: &str = "source";

pub const KIND: Kind = Kind {
    name: "table",
    summary: "Shows rows of any table, with readable headings and sensible digits.",
    input: Input::Shown,
    keys: &[
        TABLE_KEYS,
        HIGHLIGHT,
        &[
            Key::optional(
                "sort",
                Type::List(&Type::Column),
                "Sorts by these columns; `-name` or `name desc` sorts downward.",
            ),
            Key::optional(
                "limit",
                Type::Whole(1, u32::MAX as u64),
                "Shows only the first so many rows.",
            ),
            Key::with_default(
                "transpose",
                Type::Boolean,
                "false",
                "Prints a line per column, which suits a summary.",
            ),
        ],
        MARKS,
    ],
    tables: &[ResultTable {
        name: "rows",
        help: "The rows and columns that are shown.",
        columns: &[],
    }],
    exhibits: &[ExhibitKind {
        name: "table",
        help: "The table.",
        build: exhibit,
    }],
    example: include_str!("example.md"),
    run,
    method: None,
};

fn run(job: &Job<'_>) -> Result<Output> {
    let all = first_rows(job, &job.data)?;
    if all.len() < job.data.len() {
        if job.options.given("totals") {
            let message = "`limit` leaves rows out, so readers would mistake these totals";
            let error = job.options.error("totals", message);
            return Err(error
                .hint(
                    "remove one of the two keys, or add the other rows up as one in an `sql` block",
                )
                .into());
        }
        job.shows(&all);
    }
    let chosen = job.options.records("columns");
    let mut errors = Errors::default();
    let shown = if chosen.is_empty() {
        let usual = all.columns().iter().filter(|column| !column.is_extra);
        Table::new(usual.cloned())
    } else {
        let columns = chosen
            .iter()
            .filter_map(|(_, entry)| errors.keep(columns(&all, entry)));
        Table::new(columns.flatten())
    };
    errors.finish()?;
    let mut layout = job.setup.block.layout.given_keys();
    let needs_more =
        layout.any(|key| key != "columns") || chosen.iter().any(|(_, entry)| entry.given("cell"));
    let output = Output::new().table("rows", shown);
    Ok(if needs_more {
        output.table(SOURCE, all)
    } else {
        output
    })
}

/// The rows as `sort` and `limit` ask for them.
fn first_rows(job: &Job<'_>, table: &Table) -> Result<Table> {
    let (keys, limit) = (
        job.options.list::<&str>("sort"),
        job.options.get::<usize>("limit"),
    );
    if keys.is_empty() {
        return Ok(limit.map_or_else(|| table.clone(), |limit| table.filter(|row| row < limit)));
    }
    // The order of rounded counts would tell which is the greater.
    let published = &job.published(table);
    let keys = keys
        .into_iter()
        .map(|written| job.blame("sort", SortKey::read(published, written)))
        .collect::<Result<Vec<_>>>()?;
    let rows = order(published, keys.clone());
    let (shown, cut) = rows.split_at(limit.unwrap_or(usize::MAX).min(rows.len()));
    if cut
        .iter()
        .any(|&row| keys.iter().any(|key| key.column.is_hidden(row)))
    {
        job.caution(Text::phrase("hidden-left-out"));
    }
    Ok(with_order(table, &keys).take(shown))
}

/// With the traces of what orders its rows, so that prose learns if a hidden cell has put one out of place.
fn with_order(table: &Table, keys: &[SortKey<'_>]) -> Table {
    if !keys.iter().any(|key| key.column.has_hidden()) {
        return table.clone();
    }
    let of_rows = (0..table.len())
        .map(|row| Trace::from_parts(Step::Ordered, keys.iter().map(|key| key.column.trace(row))));
    let picks = Some(of_rows.collect());
    table.map_columns(|column| Column {
        picks: Option::clone(&picks),
        ..column.clone()
    })
}

#[derive(Clone, Copy)]
struct SortKey<'a> {
    column: &'a Column,
    is_downward: bool,
}

impl<'a> SortKey<'a> {
    /// One entry of `sort`.
    fn read(table: &'a Table, written: &str) -> Result<Self> {
        let downward = written
            .strip_prefix('-')
            .or_else(|| written.strip_suffix(" desc"))
            .filter(|_| table.get(written).is_none());
        let name = downward.unwrap_or(written.strip_suffix(" asc").unwrap_or(written));
        Ok(Self {
            column: table.column(name.trim())?,
            is_downward: downward.is_some(),
        })
    }

    /// Hidden and missing cells come last, upward or downward: their place would tell their size.
    fn places(&self) -> Vec<u32> {
        let mut places = sort_places(self.column);
        for place in places
            .iter_mut()
            .filter(|place| self.is_downward && **place != u32::MAX)
        {
            *place = u32::MAX - 1 - *place;
        }
        places
    }
}

fn order<'a>(table: &'a Table, mut keys: Vec<SortKey<'a>>) -> Vec<usize> {
    // Ties go by the other columns, so that `limit` does not depend on the order of the rows.
    keys.extend(table.columns().iter().map(|column| SortKey {
        column,
        is_downward: false,
    }));
    let places: Vec<Vec<u32>> = keys.iter().map(SortKey::places).collect();
    let mut rows: Vec<usize> = (0..table.len()).collect();
    rows.sort_by(|&a, &b| {
        places
            .iter()
            .map(|places| places[a])
            .cmp(places.iter().map(|places| places[b]))
    });
    rows
}

/// The column that one entry of `columns` asks for, and the upper end of its interval.
fn columns(table: &Table, entry: &Options) -> Result<Vec<Column>> {
    let format = entry_format(entry)?;
    let mut columns = Vec::new();
    for key in ["name", "upper"] {
        // The name of a pattern need not be that of a column.
        let name = entry.get::<&str>(key);
        if name.is_none_or(|name| entry.given("cell") && table.get(name).is_none()) {
            continue;
        }
        let mut column = table
            .column(entry.need(key)?)
            .map_err(|errors| errors.or_at(entry.span(key)))?
            .clone();
        column.is_extra = false;
        column.format = format.unwrap_or(column.format);
        column.label = entry.get::<&str>("label").map(Text::from).or(column.label);
        columns.push(column);
    }
    Ok(columns)
}

fn exhibit(view: &View) -> Result<Exhibit> {
    let rows = view.table("rows")?;
    let title = shown::title(rows.columns());
    let mut listing = Listing::new(rows)
        .alike(&["estimate", "lower", "upper"])
        .out_of(view.unnoted(SOURCE).unwrap_or_default());
    listing.transposed = view.options().need("transpose")?;
    Ok(Exhibit::table(title, listing))
}
