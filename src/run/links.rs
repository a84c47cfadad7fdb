//! Which reports share a data file, and what their blocks say of it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::computed::Computed;
use super::{execute, plan};
use crate::book::{Book, File};
use crate::diagnostic::Errors;
use crate::disclosure::{DataFile, DataFiles, Lessons};
use crate::source::Report;

pub struct Links {
    /// The indices of the reports, in sets that share no data file.
    pub sets: Vec<Vec<usize>>,
    /// For each data file, the name of the first one with the same bytes.
    identities: BTreeMap<String, String>,
}

impl Links {
    pub fn new(book: &Book, reports: &[&Report]) -> Self {
        let files = Vec::from_iter(reports.iter().map(|report| data_files(book, report)));
        let identities = identities(files.iter().flatten());
        let mut sets: Vec<(Vec<usize>, BTreeSet<&String>)> = Vec::new();
        for (index, files) in files.iter().enumerate() {
            let own = BTreeSet::from_iter(files.iter().map(|file| &identities[file.name()]));
            let mut set = (vec![index], own.clone());
            for (reports, files) in sets.extract_if(.., |(_, files)| !files.is_disjoint(&own)) {
                set.0.extend(reports);
                set.1.extend(files);
            }
            set.0.sort_unstable();
            sets.push(set);
        }
        let mut sets = Vec::from_iter(sets.into_iter().map(|(reports, _)| reports));
        sets.sort();
        Self { sets, identities }
    }

    /// The data files of each of these reports, with what all of them say.
    pub fn learn(&self, reports: &[&Computed]) -> Vec<Arc<DataFiles>> {
        let mut all = Vec::from_iter(reports.iter().map(|computed| self.files_of(computed)));
        let mut lessons = Lessons::default();
        for (computed, files) in reports.iter().zip(&all) {
            for (input, lesson) in computed
                .results()
                .flat_map(|result| &result.groups)
                .flat_map(|group| &group.lessons)
            {
                for sheet in files
                    .0
                    .get(&input.block)
                    .into_iter()
                    .flat_map(|file| &file.sheets)
                {
                    lessons.add(sheet, &input.column, *lesson);
                }
            }
        }
        all.iter_mut()
            .flat_map(|files| files.0.values_mut())
            .for_each(|file| file.learn(&lessons));
        all.into_iter().map(Arc::new).collect()
    }

    fn files_of(&self, computed: &Computed) -> DataFiles {
        let mut files = DataFiles::default();
        for done in computed.blocks.iter().filter(|done| !done.files.is_empty()) {
            let file = done
                .result
                .table("rows")
                .and_then(|table| DataFile::new(table, &self.identities));
            files
                .0
                .extend(file.map(|file| (done.result.block.name.as_str().into(), file)));
        }
        files
    }
}

/// Faults are reported when the report runs.
pub fn data_files(book: &Book, report: &Report) -> Vec<File> {
    let steps = plan::steps(report, &mut Errors::default());
    let with_rows = steps
        .iter()
        .filter(|step| step.kind.tables.iter().any(|table| table.name == "rows"));
    with_rows
        .flat_map(|step| execute::named_files(book, step))
        .collect()
}

fn identities<'a>(files: impl Iterator<Item = &'a File>) -> BTreeMap<String, String> {
    let mut by_size = BTreeMap::<u64, BTreeMap<&str, &File>>::new();
    for file in files {
        by_size
            .entry(file.size().unwrap_or(0))
            .or_default()
            .insert(file.name(), file);
    }
    let mut identities = BTreeMap::new();
    for alike in by_size.values() {
        let mut first = BTreeMap::new();
        for (&name, file) in alike {
            let content = if alike.len() > 1 {
                file.digest().ok()
            } else {
                None
            };
            let identity = *first
                .entry(content.unwrap_or_else(|| name.to_owned()))
                .or_insert(name);
            identities.insert(name.to_owned(), identity.to_owned());
        }
    }
    identities
}
