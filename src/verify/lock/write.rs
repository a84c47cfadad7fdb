//! Writes a lock so that Git can merge it.
//!
//! A report's parts follow the order of its text, with empty lines between them, and nothing holds a line number or a
//! digest of the whole. So two edits collide in the lock only where they are neighbours in the text, or move one value.

use std::collections::BTreeMap;

use super::model::{
    Block, Cell, Exhibit, FORMAT, LOCK_FILE, Lineage, Lock, ORDER, PASSAGES, Passage, Prose,
    Report, Table,
};
use crate::diagnostic::{Diagnostic, Place, Result};
use crate::escape::literal;

impl Lock {
    /// With the reports of `kept`, which stay as `old_text` has them, in whatever format.
    pub fn to_text(&self, kept: &Lock, old_text: &str) -> Result<String> {
        let mut sections = BTreeMap::new();
        for (id, report) in &self.reports {
            sections.insert(id, report_text(report, &path_of(id)));
        }
        for id in kept.reports.keys() {
            sections.insert(id, section_of(old_text, &path_of(id)));
        }
        let text = format!(
            "# All that the reports publish. Written by `yearbook lock`; commit it, and do not edit it.\nformat = {FORMAT}\n{}",
            String::from_iter(sections.into_values())
        );
        if !kept.reports.is_empty() && !holds(&text, kept) {
            let error = Diagnostic::error(
                "this lock was rearranged, so one report cannot be recorded alone",
            );
            let hint = "run `yearbook check`, and then `yearbook lock` for the whole book";
            return Err(error.at(Place::file(LOCK_FILE)).hint(hint).into());
        }
        Ok(text)
    }
}

fn holds(text: &str, kept: &Lock) -> bool {
    Lock::parse(LOCK_FILE, text)
        .is_ok_and(|mut all| all.split_off(|id| kept.reports.contains_key(id)) == *kept)
}

fn path_of(id: &str) -> String {
    format!("reports.{}", key(id))
}

/// The tables of `text` that lie under `path`.
fn section_of(text: &str, path: &str) -> String {
    let (mut section, mut is_inside) = (String::new(), false);
    for line in text.lines() {
        if line.starts_with('[') {
            let rest = line.trim_start_matches('[').strip_prefix(path);
            is_inside = rest.is_some_and(|rest| rest.starts_with(['.', ']']));
        }
        if is_inside {
            section.extend([line, "\n"]);
        }
    }
    format!("\n{}\n", section.trim_end())
}

fn report_text(report: &Report, path: &str) -> String {
    let about = [
        ("yearbook", literal(&report.yearbook)),
        ("title", literal(&report.title)),
        ("file", literal(&report.file)),
        ("language", literal(&report.language)),
        ("disclosure", literal(&report.disclosure)),
        ("records", list([ORDER, PASSAGES], literal)),
    ];
    let mut text = table(&format!("[{path}]"), about);
    for (name, entries) in [
        ("settings", &report.settings),
        ("parameters", &report.parameters),
    ] {
        if !entries.is_empty() {
            text += &format!("\n[{path}.{name}]\n{}\n", pairs(entries).join("\n\n"));
        }
    }
    let mut blocks = Vec::from_iter(&report.blocks);
    blocks.sort_by_key(|(_, block)| block.before);
    let mut blocks = blocks.into_iter().peekable();
    for index in 0..=report.passages.len() {
        while let Some((name, block)) = blocks.next_if(|(_, block)| block.before <= index) {
            text += &block_text(block, &format!("[{path}.blocks.{}]", key(name)));
        }
        let Some(passage) = report.passages.get(index) else {
            break;
        };
        text += &passage_text(passage, &format!("[[{path}.passages]]"));
        if let Some(exhibit) = report
            .exhibits
            .get(&passage.exhibit)
            .filter(|_| passage.form.ends_with("caption"))
        {
            text += &exhibit_text(
                exhibit,
                &format!("{path}.exhibits.{}", key(&passage.exhibit)),
            );
        }
    }
    text
}

fn block_text(block: &Block, head: &str) -> String {
    let columns = pairs(&block.columns).join(", ");
    table(
        head,
        [
            ("kind", literal(&block.kind)),
            ("definition", literal(&block.definition)),
            ("show", literal(&block.show)),
            ("needs", texts(&block.needs)),
            ("parameters", texts(&block.parameters)),
            ("files", texts(&block.files)),
            ("checksums", texts(&block.checksums)),
            ("content", literal(&block.content)),
            (
                "columns",
                if columns.is_empty() {
                    columns
                } else {
                    format!("{{ {columns} }}")
                },
            ),
        ],
    )
}

fn passage_text(passage: &Passage, head: &str) -> String {
    let text = table(
        head,
        [
            ("source", texts(&passage.source)),
            ("within", literal(&passage.within)),
            ("file", literal(&passage.file)),
            ("form", literal(&passage.form)),
            ("exhibit", literal(&passage.exhibit)),
            (
                "generated",
                String::from(if passage.generated { "true" } else { "" }),
            ),
            ("variables", literal(&passage.variables)),
            ("blocks", texts(&passage.blocks)),
            ("reads", texts(&passage.reads)),
            ("parameters", texts(&passage.parameters)),
            ("conditions", texts(&passage.conditions)),
            ("footnotes", texts(&passage.footnotes)),
            ("look", literal(&passage.look)),
        ],
    );
    let printed = passage
        .text
        .iter()
        .map(|own| format!("text = {}\n", literal(own)));
    let values = lines(passage.values.iter().map(value_text));
    text + &String::from_iter(printed) + &entries([("values", values)], "", "\n")
}

fn value_text(value: &Prose) -> String {
    inline([
        ("expression", literal(&value.expression)),
        ("row", literal(&value.row)),
        ("printed", literal(&value.printed)),
        ("values", list(&value.values, |value| format!("{value:?}"))),
        ("cells", literal(&value.cells)),
        ("blocks", texts(&value.blocks)),
        ("reads", texts(&value.reads)),
    ])
}

fn exhibit_text(exhibit: &Exhibit, path: &str) -> String {
    let mut text = table(
        &format!("[{path}]"),
        [
            ("name", literal(&exhibit.name)),
            ("block", literal(&exhibit.block)),
            ("curves", texts(&exhibit.curves)),
            ("look", literal(&exhibit.look)),
            ("labels", texts(&exhibit.labels)),
            ("head", texts(&exhibit.head)),
            ("printed", lines(exhibit.printed.iter().map(texts))),
        ],
    );
    for own in exhibit.without_curves() {
        text += &table_text(own, &format!("[[{path}.tables]]"));
    }
    for own in &exhibit.places {
        text += &table_text(own, &format!("[[{path}.places]]"));
    }
    text
}

fn table_text(own: &Table, head: &str) -> String {
    table(
        head,
        [
            ("name", literal(&own.name)),
            ("title", literal(&own.title)),
            ("keys", texts(&own.keys)),
            ("flags", texts(&own.flags)),
            ("columns", texts(&own.columns)),
            ("headings", texts(&own.headings)),
            ("lineage", lines(own.lineage.iter().map(lineage_text))),
            ("order", list(&own.order, usize::to_string)),
            (
                "rows",
                lines(own.rows.iter().map(|row| list(row, cell_text))),
            ),
        ],
    )
}

fn lineage_text(lineage: &Lineage) -> String {
    inline([
        ("columns", texts(&lineage.columns)),
        ("reads", texts(&lineage.reads)),
    ])
}

fn cell_text(cell: &Cell) -> String {
    match cell {
        Cell::Whole(whole) => whole.to_string(),
        Cell::Number(printed, value) => format!("[{}, {value:?}]", literal(printed)),
        Cell::Text(text) => literal(text),
    }
}

fn key(name: &str) -> String {
    let is_bare = !name.is_empty()
        && name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_'));
    if is_bare {
        name.to_owned()
    } else {
        literal(name)
    }
}

fn list<T>(items: impl IntoIterator<Item = T>, write: impl Fn(T) -> String) -> String {
    format!(
        "[{}]",
        items.into_iter().map(write).collect::<Vec<_>>().join(", ")
    )
}

fn texts<'a>(items: impl IntoIterator<Item = &'a String>) -> String {
    list(items, |item| literal(item))
}

fn pairs(entries: &BTreeMap<String, String>) -> Vec<String> {
    let pairs = entries.iter();
    pairs
        .map(|(name, value)| format!("{} = {}", key(name), literal(value)))
        .collect()
}

/// An array with a line for each item.
fn lines(items: impl Iterator<Item = String>) -> String {
    let lines = String::from_iter(items.map(|item| format!("  {item},\n")));
    if lines.is_empty() {
        lines
    } else {
        format!("[\n{lines}]")
    }
}

/// `key = value` for each value that is not empty, each between `before` and `after`.
fn entries<const N: usize>(all: [(&str, String); N], before: &str, after: &str) -> String {
    let given = all
        .iter()
        .filter(|(_, value)| !["", "\"\"", "[]"].contains(&value.as_str()));
    given
        .map(|(key, value)| format!("{before}{key} = {value}{after}"))
        .collect()
}

fn table<const N: usize>(head: &str, all: [(&str, String); N]) -> String {
    format!("\n{head}\n{}", entries(all, "", "\n"))
}

fn inline<const N: usize>(all: [(&str, String); N]) -> String {
    format!("{{{} }}", entries(all, " ", ",").trim_end_matches(','))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_back_what_it_writes() {
        let odd = "a \"b\"\\ \n[\u{7f}\u{1} ü.".to_owned();
        let row = vec![
            Cell::Text(odd.clone()),
            Cell::Whole(-3),
            Cell::Number("0,30".into(), 3.02e-21),
        ];
        let table = Table {
            columns: vec![odd.clone(), "n".into(), "x".into()],
            rows: vec![row],
            ..Table::default()
        };
        let value = Prose {
            expression: odd.clone(),
            values: vec![1.0, f64::INFINITY],
            ..Prose::default()
        };
        let caption = Passage {
            form: "caption".into(),
            text: Some(String::new()),
            exhibit: odd.clone(),
            values: vec![value],
            ..Passage::default()
        };
        let block = Block {
            columns: [(odd.clone(), "01".into())].into(),
            files: [odd.clone()].into(),
            checksums: vec!["00".into()],
            ..Block::default()
        };
        let exhibit = Exhibit {
            tables: vec![table],
            printed: vec![vec![odd.clone(), String::new()]],
            ..Exhibit::default()
        };
        let mut report = Report {
            records: [ORDER, PASSAGES].map(String::from).into(),
            blocks: [(odd.clone(), block)].into(),
            passages: vec![caption, Passage::default()],
            exhibits: [(odd.clone(), exhibit)].into(),
            ..Report::default()
        };
        report.gather();
        let lock = Lock {
            reports: [(odd, report)].into(),
        };
        let text = lock.to_text(&Lock::default(), "").unwrap();
        assert_eq!(Lock::parse(LOCK_FILE, &text).unwrap(), lock);
        assert_eq!(Lock::default().to_text(&lock, &text).unwrap(), text);
    }
}
