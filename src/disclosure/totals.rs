//! Totals that an exhibit makes of published cells. Each is a count of its own, and is judged as one.

use super::protection::Protection;
use crate::table::{Adder, Column, Mark, Pooling, Role, Step, Trace};

impl Protection {
    /// The true sum of each set of cells, with its trace. It has yet to be published.
    pub fn sums(&self, model: &Column, sets: &[Vec<(&Column, usize)>]) -> Column {
        let (values, traces): (Vec<f64>, Vec<Trace>) =
            sets.iter().map(|cells| self.sum(cells)).unzip();
        like(model, values, self.keeps_traces(model).then_some(traces))
    }

    fn keeps_traces(&self, of: &Column) -> bool {
        self.is_on() || of.traces.is_some()
    }

    fn sum(&self, cells: &[(&Column, usize)]) -> (f64, Trace) {
        let (mut adder, mut is_known, mut counted) = (Adder::default(), true, None);
        let mut are_counts = true;
        for &(column, row) in cells {
            let trace = column.trace(row);
            let count = self.count(&trace);
            let value = match (column.mark(row), &count) {
                (Mark::Hidden | Mark::Rounded, Some(count)) => count.value,
                _ => column.number(row),
            };
            are_counts &= count.is_some();
            counted = counted.or(count.and_then(|count| count.declared));
            if value.is_nan() {
                is_known = false;
                adder.depend_on(trace);
            } else {
                adder.add_value(value, trace);
            }
        }
        let (value, trace) = (adder.value(), adder.finish(counted.filter(|_| are_counts)));
        if is_known {
            return (value, trace);
        }
        // A missing cell leaves no total. A hidden one that is no count hides it.
        let hidden = cells.iter().filter(|(column, row)| column.is_hidden(*row));
        let traces = hidden.map(|(column, row)| column.trace(*row));
        (f64::NAN, Trace::from_parts(Step::Computed, traces))
    }

    /// The rates of these [`Protection::sums`]. They have yet to be published.
    pub fn pooled(&self, model: &Column, pooling: &Pooling, sums: [&Column; 2]) -> Column {
        let is_rounded = self.is_on() && self.rules.has_rounded_rates;
        let step = if is_rounded {
            Step::Coarse
        } else {
            Step::Computed
        };
        let (mut values, mut traces) = (Vec::new(), Vec::new());
        for row in 0..sums[0].len() {
            let [events, base] = sums.map(|sum| match sum.number(row) {
                value if is_rounded && self.count(&sum.trace(row)).is_some() => {
                    self.rules.rounded(value)
                }
                value => value,
            });
            values.push(pooling.of(events, base));
            traces.push(Trace::from_parts(
                step.clone(),
                sums.map(|sum| sum.trace(row)),
            ));
        }
        like(model, values, self.keeps_traces(sums[0]).then_some(traces)).role(Role::Derived)
    }
}

/// With the name and the settings of `model`.
fn like(model: &Column, values: Vec<f64>, traces: Option<Vec<Trace>>) -> Column {
    Column {
        cells: Column::numbers("", values).cells,
        traces: traces.map(|traces| traces.into_iter().collect()),
        marks: None,
        picks: None,
        origin: None,
        lost_labels: None,
        ..model.clone()
    }
}
