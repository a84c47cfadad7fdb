//! The units that stand out in an exhibit.

use std::collections::BTreeSet;

use super::composer::Composer;
use crate::blocks::api::Block;
use crate::diagnostic::{Diagnostic, Errors, Span};
use crate::table::{Column, Lineage};
use crate::values::{Value, is_digits};

pub struct Highlight {
    units: Vec<Value>,
    written: Span,
    /// If the unit is that of the edition, and no key names it: the lineage of the column in `for-each`.
    of_edition: Option<Lineage>,
    /// The names that the exhibits have.
    seen: BTreeSet<String>,
}

impl Composer<'_> {
    pub(super) fn highlight(&mut self, block: &Block) -> Highlight {
        let mut highlight = Highlight {
            units: block.layout.list("highlight"),
            written: block.layout.span("highlight").clone(),
            of_edition: None,
            seen: BTreeSet::new(),
        };
        for unit in &mut highlight.units {
            if let Some(text) = unit.text().filter(|text| text.contains("{{")) {
                *unit = self
                    .label_text(&highlight.written.holding(text), &[])
                    .into();
            }
        }
        if let Some(edition) = &self.report.variant
            && !block.layout.given("highlight")
            && let Ok((_, column)) = self.computed.for_each(self.report)
        {
            highlight.units.push(edition.value.clone());
            highlight.of_edition = Some(column.lineage.clone());
        }
        highlight
    }
}

impl Highlight {
    /// Sets the `marks` of the rows whose cell in `names` is one of the units.
    pub fn mark(&mut self, names: &Column, marks: &mut Vec<bool>) {
        if self.units.is_empty() {
            return;
        }
        let levels = names.levels();
        self.seen.extend(levels.iter().map(Value::to_string));
        if let Some(lineage) = &self.of_edition {
            // Hospital 3 is not stage 3. And a unit cannot stand out where it is alone.
            let is_number = self.units.iter().any(|unit| is_digits(&unit.to_string()));
            if levels.len() < 2 || (is_number && lineage.inputs.is_disjoint(&names.lineage.inputs))
            {
                return;
            }
        }
        for (row, name) in names.iter().enumerate() {
            if self.units.iter().any(|unit| unit.names_same(&name)) {
                marks.resize(names.len(), false);
                marks[row] = true;
            }
        }
    }

    /// One for each unit that the author has named and no exhibit has.
    pub fn warnings(&self) -> Errors {
        let units = self.units.iter().filter(|_| self.of_edition.is_none());
        let absent = units
            .map(Value::to_string)
            .filter(|unit| !self.seen.contains(unit));
        let warnings = absent.map(|unit| {
            Diagnostic::warning(format!("there is no `{unit}` to highlight"))
                .at(&self.written)
                .hint("a point needs a `label` to be known by its name")
                .suggest(&unit, &self.seen)
        });
        Errors(warnings.collect())
    }
}
