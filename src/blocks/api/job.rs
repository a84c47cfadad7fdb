//! What a block is given when it runs.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use sha2::{Digest, Sha256};

use super::block::Input;
use super::result::{Finished, Group, Output};
use super::setup::Setup;
use super::view::View;
use super::{lineage, traces};
use crate::book::{File, folder_of};
use crate::diagnostic::{Errors, Result};
use crate::disclosure::{Lesson, lessons_of};
use crate::import::totals;
use crate::locale::Text;
use crate::options::Options;
use crate::table::{Admit, Column, Derivation, Numbers, Table};
use crate::values::Value;

/// One run of a block, on one `by` group.
pub struct Job<'a> {
    pub options: &'a Options,
    /// The group's rows of `data`, after `where`. Empty for kinds without `data`.
    pub data: Table,
    pub setup: &'a Setup<'a>,
    key: Vec<Column>,
    remarks: Mutex<Group>,
    /// Those of `level` and `per` that the author wrote and the block has not asked for yet.
    unused: Mutex<Vec<&'static str>>,
    /// Whether the block has asked for a rounded count.
    has_rounded: AtomicBool,
}

impl<'a> Job<'a> {
    pub fn new(setup: &'a Setup<'a>, key: Vec<Column>, data: Table) -> Self {
        let options = &setup.block.options;
        let unused = Mutex::new(
            ["level", "per"]
                .into_iter()
                .filter(|key| options.given(key))
                .collect(),
        );
        Self {
            options,
            data,
            setup,
            key,
            remarks: Mutex::default(),
            unused,
            has_rounded: AtomicBool::new(false),
        }
    }

    /// The group with `output`, and the remarks made on the way.
    pub fn finish(self, mut output: Option<Output>) -> Group {
        if let Some(output) = &mut output {
            lineage::add(self.setup, &self.data, &self.key, output);
            self.trace(output);
            for key in self
                .unused
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .iter()
            {
                self.warn(format!(
                    "`{key}` has no effect on this block's results; remove it"
                ));
            }
        }
        let remarks = self
            .remarks
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        Group {
            key: self.key,
            fitted: output.is_some(),
            output: output.unwrap_or_default(),
            ..remarks
        }
    }

    fn trace(&self, output: &mut Output) {
        let (setup, input) = (self.setup, self.setup.block.kind.input);
        output.basis.is_rounded = self.has_rounded.load(Ordering::Relaxed);
        if setup.traces_rows && !matches!(input, Input::Own | Input::Sql) {
            traces::add_to_counts(setup, &self.data, &self.key, output);
        }
        if setup.traces_rows && !matches!(input, Input::Own | Input::Sql | Input::Shown) {
            self.teach(traces::lessons(setup, &self.data, &self.key, output));
        }
    }

    fn teach(&self, lessons: Vec<(crate::table::Input, Lesson)>) {
        self.remarks
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .lessons
            .extend(lessons);
    }

    /// Says that these columns of `table` hold what the `lesson` says, for all blocks that read the same files.
    pub fn declare(&self, table: &Table, names: &[String], lesson: Lesson) {
        for column in names.iter().filter_map(|name| table.get(name)) {
            // A sum of people's 0 and 1 is a count, but its cells are none.
            let is_sum = lesson == Lesson::Counts && column.lineage.derivation > Derivation::Copied;
            self.teach(lessons_of(
                column,
                if is_sum { Lesson::Events } else { lesson },
            ));
        }
    }

    /// `table` as readers may see it.
    pub fn published(&self, table: &Table) -> Table {
        self.setup.protection.published(table)
    }

    /// A count as rates are to be computed from it. `unit` is whose it is.
    pub fn for_rates(&self, count: f64, unit: Option<&Value>) -> f64 {
        let rules = &self.setup.protection.rules;
        if !rules.has_rounded_rates {
            return count;
        }
        self.has_rounded.store(true, Ordering::Relaxed);
        let mut names = self.key.iter().map(|key| key.get(0)).chain(unit.cloned());
        if names.any(|name| rules.is_exempt(&name)) {
            count
        } else {
            rules.rounded(count)
        }
    }

    pub fn is_grouped(&self) -> bool {
        !self.key.is_empty()
    }

    /// For a block that reads `level` or `per` straight from its options.
    pub fn note_use(&self, key: &str) {
        self.unused
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .retain(|unused| *unused != key);
    }

    pub fn level(&self) -> f64 {
        self.note_use("level");
        self.setup.block.level()
    }

    pub fn per(&self) -> f64 {
        self.note_use("per");
        self.setup.block.per()
    }

    /// `seed` itself, which all blocks and groups have in common.
    pub fn common_seed(&self) -> u64 {
        self.remarks
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .seeded = true;
        self.setup.block.seed() as u64
    }

    /// Depends on `seed`, the block's name and the group, and on nothing else.
    pub fn seed(&self) -> u64 {
        let seed = self.common_seed();
        let group: Vec<String> = self
            .key
            .iter()
            .map(|column| column.get(0).to_string())
            .collect();
        let digest = Sha256::digest(format!(
            "{seed}\0{}\0{}",
            self.setup.block.name,
            group.join("\0")
        ));
        digest
            .iter()
            .take(8)
            .fold(0, |seed, &byte| seed << 8 | u64::from(byte))
    }

    /// The column of `data` that `key` names.
    pub fn column(&self, key: &str) -> Result<&Column> {
        self.blame(key, self.data.column(self.options.need(key)?))
    }

    /// As [`Job::column`], for a column that names units, strata or periods.
    pub fn labels(&self, key: &str) -> Result<&Column> {
        self.checked_labels(key, self.options.need(key)?)
    }

    /// As [`Job::labels`], for a key that takes a list.
    pub fn all_labels(&self, key: &str) -> Result<Vec<&Column>> {
        self.options
            .list(key)
            .into_iter()
            .map(|name| self.checked_labels(key, name))
            .collect()
    }

    fn checked_labels(&self, key: &str, name: &str) -> Result<&Column> {
        let column = self.blame(key, self.data.labels(name))?;

        // Among codes it can be Naples or Namibia.
        if has_text(column, |text| text == "NA") && has_text(column, |text| text.len() > 3) {
            self.warn(format!("`NA` in column `{name}` is taken for a name; if it means unknown, add `missing = \"NA\"` to the `data` block"));
        }
        Ok(column)
    }

    /// The numbers in the column of `data` that `key` names.
    pub fn numbers(&self, key: &str, admit: Admit) -> Result<Numbers> {
        self.blame(key, self.data.numbers(self.options.need(key)?, admit))
    }

    /// As [`Job::numbers`], or `None` if the key is absent.
    pub fn optional_numbers(&self, key: &str, admit: Admit) -> Result<Option<Numbers>> {
        self.options
            .setting(key)
            .map(|_| self.numbers(key, admit))
            .transpose()
    }

    /// Points errors at `key`: as their place if they have none, else as the use that brought them out.
    pub fn blame<T>(&self, key: &str, result: Result<T>) -> Result<T> {
        let span = self.options.span(key);
        result.map_err(|errors| {
            let blamed = errors.0.into_iter().map(|error| match &error.place {
                Some(place) if place.file != span.file.name => error.also(span, "used here"),
                _ => error,
            });
            Errors(blamed.collect()).or_at(span)
        })
    }

    /// The table that `key` names. If it has the `by` columns, only this group's rows.
    pub fn table(&self, key: &str) -> Result<Table> {
        let table = self.blame(key, self.table_named(self.options.need(key)?))?;
        if let Some((column, value)) = self.left_out_by_where(&table) {
            self.warn(format!(
                "`where` picks rows of `data` only, so all of `{key}` is used, also where `{column}` is `{value}`; if that is not meant, pick its rows in an `sql` block"
            ));
        }
        Ok(table)
    }

    /// A value of `other` that `where` has taken out of the data, in a column by which no rows are matched.
    fn left_out_by_where<'t>(&self, other: &'t Table) -> Option<(&'t str, Value)> {
        let in_use = self
            .setup
            .named_columns(other, |takes| takes.names_column());
        for column in other
            .columns()
            .iter()
            .filter(|column| self.setup.mentions(&column.name))
        {
            let Some(own) = self.data.get(&column.name) else {
                continue;
            };
            let (kept, levels) = (own.levels(), column.levels());
            if levels.len() > 1
                && in_use.iter().all(|used| used.name != column.name)
                && let Some(left_out) = levels
                    .into_iter()
                    .find(|level| !kept.iter().any(|own| own.names_same(level)))
            {
                return Some((&column.name, left_out));
            }
        }
        None
    }

    /// As [`Job::table`], for a name inside a record.
    pub fn table_named(&self, reference: &str) -> Result<Table> {
        let table = self.setup.table(reference)?;
        let shared: Vec<_> = self
            .key
            .iter()
            .filter_map(|by| Some((table.get(&by.name)?, by.get(0))))
            .collect();
        let rows = if shared.is_empty() {
            table.clone()
        } else {
            table.filter(|row| {
                shared
                    .iter()
                    .all(|(column, value)| column.get(row).names_same(value))
            })
        };
        Ok(totals::without_declared(&rows))
    }

    /// This group's result of the block that `key` names.
    pub fn block(&self, key: &str) -> Result<View> {
        self.blame(key, self.block_named(self.options.need(key)?))
    }

    /// As [`Job::block`], for a name inside a record.
    pub fn block_named(&self, name: &str) -> Result<View> {
        View::matching(self.setup.inputs, name, &self.key)
    }

    /// As [`Job::block`], for a key that takes a list.
    pub fn blocks(&self, key: &str) -> Result<Vec<View>> {
        let names = self.options.list(key).into_iter();
        names
            .map(|name| self.blame(key, self.block_named(name)))
            .collect()
    }

    /// The files that `key` names, by a path, a pattern or a list of them. They become inputs of the report.
    pub fn files(&self, key: &str) -> Result<Vec<File>> {
        let folder = folder_of(&self.setup.block.head.file.name);
        let mut files = Vec::new();
        for written in self.options.need::<Vec<&str>>(key)? {
            files.extend(self.blame(key, self.setup.files.matching(folder, written))?);
        }
        files.iter().for_each(|file| self.setup.sink.opened(file));
        Ok(files)
    }

    /// The file beside `file` with another extension, if there is one. It becomes an input of the report.
    pub fn sibling(&self, file: &File, extension: &str) -> Result<Option<File>> {
        let stem = file
            .name()
            .rsplit_once('.')
            .map_or(file.name(), |(stem, _)| stem);
        let sibling = self
            .setup
            .files
            .optional("", &format!("{stem}.{extension}"))?;
        sibling.iter().for_each(|file| self.setup.sink.opened(file));
        Ok(sibling)
    }

    /// Tells the author, in the terminal. Name the unit; the block and group are added.
    pub fn warn(&self, message: impl Into<String>) {
        self.remarks
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .warnings
            .push(message.into());
    }

    /// Tells the author and the readers, in a whole sentence. It must not reveal a count.
    pub fn caution(&self, text: Text) {
        self.remarks
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .cautions
            .push(text);
    }

    /// Says that readers get only these `rows`, and so need no caution about the groups that they leave out.
    pub fn shows(&self, rows: &Table) {
        let mut left_out = BTreeSet::new();
        for source in self
            .setup
            .inputs
            .iter()
            .flat_map(|input| input.with_sources())
        {
            for (index, group) in source.groups.iter().enumerate() {
                if group.needs_caution()
                    && !group.key.is_empty()
                    && group.is_absent_from(rows)
                    && !self.is_missed(source, group, rows)
                {
                    left_out.insert((source.block.name.clone(), index));
                }
            }
        }
        self.remarks
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .left_out = left_out;
    }

    /// Whether the block asks for a group that has failed, and so has no rows. Readers must learn why it is not there.
    fn is_missed(&self, source: &Finished, group: &Group, rows: &Table) -> bool {
        let data = self.options.get::<&str>("data").unwrap_or_default();
        let is_own_input = data.split('.').next() == Some(source.block.name.as_str());
        if !is_own_input
            || !self
                .setup
                .table(data)
                .is_ok_and(|all| group.is_absent_from(all))
        {
            return false;
        }
        // The rows that it might have had are like those that are shown.
        let likely =
            rows.map_columns(
                |column| match group.key.iter().find(|key| key.name == column.name) {
                    Some(key) => column.map(|_, _| key.get(0)),
                    None => column.clone(),
                },
            );
        (self.setup.selected(&likely)).is_ok_and(|(kept, _)| !kept.is_empty())
    }

    /// Moves the progress bar of long work.
    pub fn progress(&self, done: usize, total: usize) {
        self.setup.sink.advanced(done, total);
    }
}

fn has_text(column: &Column, test: fn(&str) -> bool) -> bool {
    column
        .position(|value| value.text().is_some_and(test))
        .is_some()
}
