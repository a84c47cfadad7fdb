//! The data files in a trail, with the rows that count.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use super::part::Part;
use super::rows::{RowFinder, Rows};
use crate::blocks::api::{Finished, Input};
use crate::locale::{Locale, Text};
use crate::run::Computed;
use crate::table::origin::Origin;
use crate::table::{self, Column, Role, Table, Trace};

/// Of these the cells are shown, and of the rest only the lines.
const MOST_ROWS_SHOWN: usize = 10;

/// Some cells of one column.
pub struct Cells {
    pub column: Column,
    pub rows: Vec<usize>,
    /// Whether only their rows were counted.
    pub is_counted: bool,
}

impl Cells {
    /// The columns of the files that they depend on.
    fn inputs(&self) -> impl Iterator<Item = &table::Input> {
        let lineage = &self.column.lineage;
        let own = lineage.inputs.iter().filter(|_| !self.is_counted);
        own.chain(lineage.selectors.iter())
    }
}

pub struct FileParts<'a> {
    computed: &'a Computed,
    locale: &'a Locale,
    most_ranges: usize,
    /// All that some groups of methods have read, by those groups.
    read: BTreeMap<Vec<(String, usize)>, Rc<Read>>,
    finder: RowFinder,
    /// The lines of the rows that the finder remembers, by the address of those.
    lines: HashMap<usize, String>,
}

/// For each block that reads files, how many rows and in which lines.
type Read = BTreeMap<String, (usize, String)>;

impl<'a> FileParts<'a> {
    pub fn new(computed: &'a Computed, locale: &'a Locale, most_ranges: usize) -> Self {
        Self {
            computed,
            locale,
            most_ranges,
            read: BTreeMap::new(),
            finder: RowFinder::default(),
            lines: HashMap::new(),
        }
    }

    /// One for each of `blocks` that reads a file which the `cells` depend on.
    pub fn parts(
        &mut self,
        cells: &[Cells],
        blocks: &[&Finished],
        key: &[Column],
    ) -> Vec<Rc<Part>> {
        let is_protected = self.computed.protection.is_on();
        let traced = cells.iter().filter(|_| !is_protected);
        let traces = traced.flat_map(|own| own.rows.iter().map(|&row| own.column.trace(row)));
        let mut own = self.finder.behind(traces);
        // An expected count, say, has no trace of its own, but belongs to a unit that has.
        if !is_protected && own.of_blocks.is_empty() {
            let of_unit = Rows::behind(counts_of_unit(blocks, key));
            own = Rc::new(Rows {
                untraced: own.untraced.clone(),
                leans: true,
                ..of_unit
            });
        }
        let is_remembered = Rc::strong_count(&own) > 1;
        let needs_others = !is_protected && own.leans;
        let others = if needs_others {
            self.read_by(blocks, key)
        } else {
            Rc::default()
        };
        let inputs = BTreeSet::from_iter(cells.iter().flat_map(Cells::inputs));
        let is_known = !inputs.is_empty() && cells.iter().all(|own| !own.is_counted);
        let mut parts = Vec::new();
        for done in blocks
            .iter()
            .filter_map(|own| self.computed.get(&own.block.name))
        {
            let (name, table) = (&done.result.block.name, done.result.table("rows"));
            let used = inputs.iter().filter(|input| *input.block == **name);
            let used = Vec::from_iter(used.map(|input| &*input.column));
            if done.files.is_empty() || (used.is_empty() && is_known && table.is_some()) {
                continue;
            }
            let files = Vec::from_iter(done.files.iter().map(|file| file.name())).join(", ");
            let mut part = Part::titled(
                self.locale
                    .text(&Text::phrase("trail-file").with("name", files)),
            );
            part.add(self.locale.phrase("trail-columns"), used.join(", "));
            if let Some(table) = table {
                let rows = if own.untraced.contains(name.as_str()) {
                    &[]
                } else {
                    own.of(name)
                };
                let lines =
                    origin_of(table).map(|origin| self.known_lines(origin, rows, is_remembered));
                self.add_rows(
                    &mut part,
                    table,
                    &used,
                    (rows, lines.unwrap_or_default()),
                    others.get(name),
                );
            }
            parts.push(part.into());
        }
        parts
    }

    fn add_rows(
        &self,
        part: &mut Part,
        table: &Table,
        used: &[&str],
        (rows, lines): (&[u32], String),
        others: Option<&(usize, String)>,
    ) {
        let label = self.locale.phrase("trail-lines");
        let origin = origin_of(table).filter(|_| !rows.is_empty());
        match (origin, others) {
            _ if self.computed.protection.is_on() => {
                part.add(label, self.locale.phrase("trail-withheld"))
            }
            (Some(origin), _) => {
                part.add(label, lines);
                if let Some((_, lines)) = others.filter(|(count, _)| *count > rows.len()) {
                    part.add(self.locale.phrase("trail-other-lines"), lines.clone());
                }
                if !used.is_empty() {
                    part.table = self.first_rows(table, origin, used, rows);
                }
            }
            (None, Some((_, lines))) => part.add(label, lines.clone()),
            (None, None) => part.add(label, self.locale.phrase("trail-any-line")),
        }
    }

    /// The rows behind all counts of the methods among `blocks`, in the groups that agree with `key`.
    fn read_by(&mut self, blocks: &[&Finished], key: &[Column]) -> Rc<Read> {
        let groups = groups_of_methods(blocks, key);
        let id = Vec::from_iter(
            groups
                .iter()
                .map(|(result, own)| (result.block.name.clone(), *own)),
        );
        if let Some(known) = self.read.get(&id) {
            return Rc::clone(known);
        }
        let tables = groups
            .iter()
            .flat_map(|(result, own)| &result.groups[*own].output.tables);
        let counts = tables.flat_map(|(_, table)| counts_in(table));
        let each = Vec::from_iter(
            counts.map(|column| Rows::behind((0..column.len()).map(|row| column.trace(row)))),
        );
        let mut read = Read::new();
        for (block, rows) in Rows::joined(&each).of_blocks {
            let table = self
                .computed
                .get(&block)
                .and_then(|done| done.result.table("rows"));
            if let Some(origin) = table.and_then(origin_of).filter(|_| !rows.is_empty()) {
                read.insert(block.to_string(), (rows.len(), self.lines(origin, &rows)));
            }
        }
        Rc::clone(self.read.entry(id).or_insert(read.into()))
    }

    fn known_lines(&mut self, origin: &Origin, rows: &[u32], is_remembered: bool) -> String {
        if !is_remembered || rows.is_empty() {
            return self.lines(origin, rows);
        }
        let address = rows.as_ptr().addr();
        if !self.lines.contains_key(&address) {
            self.lines.insert(address, self.lines(origin, rows));
        }
        self.lines[&address].clone()
    }

    /// "2–5, 9 (5 rows)", with a line for each file if there are several.
    fn lines(&self, origin: &Origin, rows: &[u32]) -> String {
        let mut of_files = BTreeMap::<(&str, &str), Vec<usize>>::new();
        for (source, row) in rows
            .iter()
            .filter_map(|&row| origin.source_of(row as usize))
        {
            of_files
                .entry((&source.file, &source.sheet))
                .or_default()
                .push(source.lines.of(row));
        }
        let mut text = Vec::new();
        for ((file, sheet), mut lines) in of_files {
            lines.sort_unstable();
            lines.dedup();
            let names = [if origin.sources().len() > 1 { file } else { "" }, sheet];
            let names = names
                .iter()
                .filter(|own| !own.is_empty())
                .map(|own| format!("{own}: "));
            text.push(String::from_iter(names) + &self.ranges(&lines));
        }
        text.join("\n")
    }

    fn ranges(&self, lines: &[usize]) -> String {
        let runs = lines.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
            [first, .., last] => format!("{first}–{last}"),
            _ => run[0].to_string(),
        });
        let mut ranges = Vec::from_iter(runs.take(self.most_ranges.saturating_add(1)));
        if let Some(last) = ranges.get_mut(self.most_ranges) {
            "…".clone_into(last);
        }
        let count = self
            .locale
            .text(&Text::phrase("trail-rows").with("n", lines.len()));
        format!("{} ({count})", ranges.join(", "))
    }

    /// Only the `used` columns, so that no names of patients show.
    fn first_rows(
        &self,
        table: &Table,
        origin: &Origin,
        used: &[&str],
        rows: &[u32],
    ) -> Vec<Vec<String>> {
        let columns = Vec::from_iter(
            table
                .columns()
                .iter()
                .filter(|own| used.contains(&own.name.as_str())),
        );
        let names = columns.iter().map(|column| column.name.clone());
        let mut lines = vec![Vec::from_iter(
            [self.locale.phrase("trail-line")].into_iter().chain(names),
        )];
        for &as_read in rows.iter().take(MOST_ROWS_SHOWN) {
            if let Some((row, (_, place))) = origin
                .row_of(as_read)
                .and_then(|row| Some((row, origin.locate(row)?)))
            {
                let cells = columns.iter().map(|column| column.get(row).to_string());
                lines.push([place.line.to_string()].into_iter().chain(cells).collect());
            }
        }
        lines
    }
}

/// Each as its block and its index there.
fn groups_of_methods<'a>(blocks: &[&'a Finished], key: &[Column]) -> Vec<(&'a Finished, usize)> {
    let mut groups = Vec::new();
    for &result in blocks {
        if matches!(
            result.block.kind.input,
            Input::Rows | Input::Analysis | Input::Blocks(_)
        ) {
            groups.extend(result.groups_for(key).into_iter().map(|own| (result, own)));
        }
    }
    groups
}

fn counts_in(table: &Table) -> impl Iterator<Item = &Column> {
    table
        .columns()
        .iter()
        .filter(|own| own.role.counted().is_some())
}

/// The traces of the counts in the rows that `key` names, in the results of the methods among `blocks`.
fn counts_of_unit(blocks: &[&Finished], key: &[Column]) -> Vec<Trace> {
    let mut traces = Vec::new();
    for (result, group) in groups_of_methods(blocks, key) {
        for (_, table) in &result.groups[group].output.tables {
            let names = table.columns().iter().filter(|own| own.role == Role::Key);
            let wanted =
                names.map(|own| Some((own, key.iter().find(|name| name.name == own.name)?.get(0))));
            let Some(wanted) = wanted
                .collect::<Option<Vec<_>>>()
                .filter(|own| !own.is_empty())
            else {
                continue;
            };
            let is_wanted = |&row: &usize| {
                wanted
                    .iter()
                    .all(|(column, name)| *column.cells.value(row) == *name)
            };
            for row in (0..table.len()).filter(is_wanted) {
                traces.extend(counts_in(table).map(|column| column.trace(row)));
            }
        }
    }
    traces
}

fn origin_of(table: &Table) -> Option<&Origin> {
    table
        .columns()
        .iter()
        .find_map(|column| column.origin.as_ref())
}
