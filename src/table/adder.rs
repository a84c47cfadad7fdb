//! Adds cells up, and keeps the rows of the data files that they stand for.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::column::Column;
use super::fingerprint::{hash_text, mix};
use super::frame::Table;
use super::lineage::Input;
use super::trace::{Counted, Loose, Step, Sum, Summand, Trace, Traces};

#[derive(Default)]
pub struct Adder {
    value: f64,
    summands: Vec<Summand>,
    loose: Vec<Loose>,
    /// What else the sum depends on.
    others: Vec<Trace>,
    /// Whether a cell was neither a sum nor a yes or no.
    is_broken: bool,
    has_public: bool,
    has_private: bool,
}

impl Adder {
    /// Adds a cell. `names` is the column that [`Table::row_names`] gives.
    pub fn add(&mut self, column: &Column, row: usize, names: Option<&Column>) {
        let number = column.number(row);
        if number.is_nan() {
            return;
        }
        let trace = column.trace(row);
        // A computed 1 counts its row.
        let name = names
            .filter(|_| number == 1.0 && trace.value().is_none())
            .map(|names| names.trace(row));
        let Some((input, row)) = name.as_ref().and_then(Trace::row_of_file) else {
            return self.add_value(number, trace);
        };
        self.value += number;
        self.rows_of(input, true).push(row);
        self.depend_on(trace);
    }

    /// Adds a number that is in no column.
    pub fn add_value(&mut self, number: f64, trace: Trace) {
        self.value += number;
        if trace.value().is_some() {
            self.add_trace(&trace, false);
        } else {
            self.is_broken |= number != 0.0;
            self.depend_on(trace);
        }
    }

    /// Adds these rows of `column`, or else counts them.
    pub fn add_all(&mut self, column: Option<&Column>, rows: &[usize], names: Option<&Column>) {
        // The rows of a file are taken at once, which spares making a trace for each.
        let of_file = column
            .or(names)
            .and_then(|column| Some((column.traces.as_ref()?, column.origin.as_ref()?)));
        let Some((Traces::File(input), origin)) = of_file.filter(|_| !rows.is_empty()) else {
            return rows.iter().for_each(|&row| match column {
                Some(column) => self.add(column, row, names),
                None => self.count(names, row),
            });
        };
        let mut as_read = Vec::with_capacity(rows.len());
        for &row in rows {
            let number = column.map_or(1.0, |column| column.number(row));
            if !number.is_nan() {
                self.value += number;
                as_read.extend(origin.row_as_read(row).map(|row| row as u32));
            }
        }
        self.rows_of(input, column.is_none()).append(&mut as_read);
        self.has_private = true;
    }

    fn add_trace(&mut self, trace: &Trace, is_public: bool) {
        match trace {
            Trace::Cell(input, row) => self.rows_of(input, false).push(*row),
            Trace::Sum(sum) => {
                for summand in &sum.summands {
                    self.rows_of(&summand.input, summand.is_counted)
                        .extend(&summand.rows);
                }
                self.loose.extend(&sum.loose);
            }
            Trace::From(from) => {
                self.others.extend_from_slice(&from.parts[1..]);
                return self.add_trace(&from.parts[0], is_public || from.step == Step::Public);
            }
            Trace::Nothing => {}
        }
        self.has_public |= is_public;
        self.has_private |= !is_public;
    }

    /// Counts a row, if it is one of a file.
    pub fn count(&mut self, names: Option<&Column>, row: usize) {
        self.value += 1.0;
        match names
            .map(|names| names.trace(row))
            .as_ref()
            .and_then(Trace::row_of_file)
        {
            Some((input, row)) => self.rows_of(input, true).push(row),
            None => self.is_broken = true,
        }
    }

    /// Says what a sum of no rows would have added up.
    pub fn expect(&mut self, column: &Column, is_counted: bool) {
        if let Some(input) = column.lineage.inputs.first() {
            self.rows_of(&Arc::new(input.clone()), is_counted);
        }
    }

    pub fn value(&self) -> f64 {
        self.value
    }

    pub fn depend_on(&mut self, trace: Trace) {
        if trace.is_something() {
            self.others.push(trace);
        }
    }

    fn rows_of(&mut self, input: &Arc<Input>, is_counted: bool) -> &mut Vec<u32> {
        let known = self
            .summands
            .iter()
            .position(|known| known.is_counted == is_counted && known.input == *input);
        let index = known.unwrap_or_else(|| {
            self.summands.push(Summand {
                input: Arc::clone(input),
                is_counted,
                rows: Vec::new(),
            });
            self.summands.len() - 1
        });
        &mut self.summands[index].rows
    }

    pub fn finish(mut self, declared: Option<Counted>) -> Trace {
        let others = Trace::from_parts(Step::Listed, self.others);
        if self.is_broken {
            self.summands.retain(|summand| !summand.is_counted);
        }
        let mut sum = Trace::Nothing;
        if !self.summands.is_empty()
            || !self.loose.is_empty()
            || (declared.is_some() && !self.is_broken)
        {
            let declared = declared.filter(|_| !self.is_broken);
            sum = Trace::Sum(Arc::new(Sum::new(
                self.value,
                self.summands,
                self.loose,
                declared,
            )));
        }
        if self.has_public && !self.has_private && declared.is_none() {
            sum = Trace::from_parts(Step::Public, [sum]);
        }
        if self.is_broken {
            return Trace::from_parts(Step::Computed, [sum, others]);
        }
        sum.chosen_by(vec![others])
    }
}

impl Sum {
    pub fn new(
        value: f64,
        mut summands: Vec<Summand>,
        loose: Vec<Loose>,
        declared: Option<Counted>,
    ) -> Self {
        summands.sort_by(|a, b| (&a.input, a.is_counted).cmp(&(&b.input, b.is_counted)));
        let mut id = loose
            .iter()
            .fold(0u64, |id, loose| id.wrapping_add(mix(loose.id)));
        for Summand {
            input,
            is_counted,
            rows,
        } in &mut summands
        {
            rows.sort_unstable();
            let column = if *is_counted {
                0
            } else {
                hash_text(&input.column)
            };
            let salt = mix(hash_text(&input.block)) ^ column;
            id = rows
                .iter()
                .fold(id, |id, &row| id.wrapping_add(mix(salt ^ u64::from(row))));
        }
        Self {
            id,
            value,
            summands,
            loose,
            declared,
        }
    }
}

impl Column {
    /// With each cell taken for a count. One that is no sum of rows stands for itself; `name` tells it from those of
    /// other columns.
    pub fn declared(mut self, counted: Counted, name: &str) -> Self {
        let (salt, mut traces) = (hash_text(name), Vec::with_capacity(self.len()));
        for row in 0..self.len() {
            let (trace, value) = (self.trace(row), self.number(row));
            if trace.value().is_some() || value.is_nan() {
                traces.push(trace);
                continue;
            }
            let loose = Loose {
                id: mix(salt ^ row as u64) ^ value.to_bits(),
                value,
            };
            let own = Trace::Sum(Arc::new(Sum::new(
                value,
                Vec::new(),
                vec![loose],
                Some(counted),
            )));
            let is_untraced =
                matches!(&trace, Trace::From(from) if matches!(from.step, Step::Untraced(..)));
            traces.push(if is_untraced {
                own
            } else {
                own.chosen_by(vec![trace])
            });
        }
        self.traces = Some(traces.into_iter().collect());
        self
    }

    /// The inputs whose cells it copies or adds up, each with whether its rows were counted instead.
    pub fn summed_inputs(&self) -> BTreeSet<(Arc<Input>, bool)> {
        let mut inputs = BTreeSet::new();
        let rows = if self.is_of_file() {
            self.len().min(1)
        } else {
            self.len()
        };
        for row in 0..rows {
            match self.trace(row).value() {
                Some(Trace::Cell(input, _)) => inputs.extend([(Arc::clone(input), false)]),
                Some(Trace::Sum(sum)) => {
                    inputs.extend(
                        sum.summands
                            .iter()
                            .map(|each| (Arc::clone(&each.input), each.is_counted)),
                    );
                }
                _ => {}
            }
        }
        inputs
    }
}

impl Table {
    /// The column whose traces tell best which row of a file each row is. After a join, it is one of the finer table.
    pub fn row_names(&self) -> Option<&Column> {
        let (mut blocks, mut found) = (BTreeSet::new(), Vec::new());
        for column in self.columns() {
            let first = column.lineage.inputs.first().map(|input| &input.block);
            if !blocks.contains(&first) && (column.is_of_file() || has_rows_of_file(column)) {
                blocks.insert(first);
                found.push(column);
            }
        }
        match found[..] {
            [only] => Some(only),
            _ => found
                .into_iter()
                .rev()
                .max_by_key(|column| distinct_rows(column)),
        }
    }
}

/// An outer join leaves some rows without a name.
fn has_rows_of_file(column: &Column) -> bool {
    column.traces.is_some()
        && (0..column.len()).any(|row| column.trace(row).row_of_file().is_some())
}

fn distinct_rows(column: &Column) -> usize {
    let rows = (0..column.len()).filter_map(|row| Some(column.trace(row).row_of_file()?.1));
    rows.collect::<FxHashSet<u32>>().len()
}
