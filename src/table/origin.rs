//! The file and line that each row of a column came from.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::codes::gather;
use crate::diagnostic::Place;

/// The lines of a file's rows. Only a row that is not on the line after the last one takes up room.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Lines {
    /// A row and its line.
    jumps: Vec<(usize, usize)>,
    rows: usize,
    next_line: usize,
}

impl Lines {
    /// Each row on the line of its number.
    pub fn numbered(rows: usize) -> Self {
        Self {
            jumps: vec![(0, 1)],
            rows,
            next_line: rows + 1,
        }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    #[inline]
    pub fn push(&mut self, line: usize) {
        if line != self.next_line {
            self.jumps.push((self.rows, line));
        }
        (self.rows, self.next_line) = (self.rows + 1, line + 1);
    }

    pub fn append(&mut self, other: &Lines) {
        self.jumps.extend(
            other
                .jumps
                .iter()
                .map(|&(row, line)| (self.rows + row, line)),
        );
        (self.rows, self.next_line) = (self.rows + other.rows, other.next_line);
    }

    pub fn of(&self, row: usize) -> usize {
        let before = &self.jumps[..self.jumps.partition_point(|&(first, _)| first <= row)];
        before.last().map_or(0, |&(first, line)| line + row - first)
    }
}

/// The rows that one file gave.
#[derive(Debug, Serialize, Deserialize)]
pub struct Source {
    pub file: String,
    /// Empty for a text file.
    pub sheet: String,
    /// Whether each line has given several rows.
    pub is_turned: bool,
    /// Whether the file has further columns, which the report does not need.
    pub has_unread: bool,
    /// What stands between cells when a row is quoted in a message.
    pub separator: String,
    pub lines: Lines,
}

impl Source {
    pub fn place(&self, row: usize) -> Place {
        Place::line(&self.file, self.lines.of(row))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Origin {
    /// Their rows, end to end, are the rows as read.
    sources: Arc<Vec<Arc<Source>>>,
    /// Which of those rows are left, if not all.
    rows: Option<Arc<Vec<u32>>>,
}

impl Origin {
    pub fn new(sources: Vec<Arc<Source>>) -> Self {
        Self {
            sources: Arc::new(sources),
            rows: None,
        }
    }

    pub fn take(&self, rows: &[usize]) -> Self {
        let rows = match &self.rows {
            Some(left) => gather(left, rows),
            None => rows.iter().map(|&row| row as u32).collect(),
        };
        Self {
            sources: Arc::clone(&self.sources),
            rows: Some(Arc::new(rows)),
        }
    }

    /// Whether both have the same rows, as far as that shows without comparing them.
    pub fn has_rows_of(&self, other: &Origin) -> bool {
        let (mine, theirs) = (
            self.rows.as_ref().map(Arc::as_ptr),
            other.rows.as_ref().map(Arc::as_ptr),
        );
        mine == theirs && Arc::ptr_eq(&self.sources, &other.sources)
    }

    pub fn has_unread(&self) -> bool {
        self.sources.iter().any(|source| source.has_unread)
    }

    pub fn sources(&self) -> &[Arc<Source>] {
        &self.sources
    }

    pub fn row_as_read(&self, row: usize) -> Option<usize> {
        self.rows
            .as_ref()
            .map_or(Some(row), |left| Some(*left.get(row)? as usize))
    }

    /// The other way round; `None` for a row that is not left.
    pub fn row_of(&self, as_read: u32) -> Option<usize> {
        match &self.rows {
            Some(left) => left
                .binary_search(&as_read)
                .ok()
                .or_else(|| left.iter().position(|&own| own == as_read)),
            None => Some(as_read as usize),
        }
    }

    /// The source of a row, and its place there.
    pub fn locate(&self, row: usize) -> Option<(&Source, Place)> {
        let (source, row) = self.source_of(self.row_as_read(row)?)?;
        Some((source, source.place(row)))
    }

    /// The source of a row as read, and its number there.
    pub fn source_of(&self, mut row: usize) -> Option<(&Source, usize)> {
        for source in self.sources.iter() {
            if row < source.lines.rows() {
                return Some((source, row));
            }
            row -= source.lines.rows();
        }
        None
    }
}
