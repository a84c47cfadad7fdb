//! The rows for which a key's SQL condition holds.

use crate::diagnostic::{Diagnostic, Result};
use crate::disclosure::Part;
use crate::document::composer::Composer;
use crate::document::subject::Subject;
use crate::sql::{self, Statement};
use crate::table::{Column, Table};

const POSITION: &str = "row of the table";

impl Composer<'_> {
    /// `table` is as published, so a hidden cell meets no condition. What the condition reads counts as shown.
    pub(super) fn rows_that_meet(
        &mut self,
        subject: &Subject<'_>,
        key: &str,
        table: &Table,
    ) -> Result<Vec<bool>> {
        let mut holds = vec![false; table.len()];
        let Some(text) = subject
            .layout
            .get::<&str>(key)
            .filter(|_| !table.is_empty())
        else {
            return Ok(holds);
        };
        let span = subject.layout.span(key);
        let condition = Statement::condition(text, span)?;
        let read = table.columns().iter();
        let read = Table::new(read.filter(|own| condition.mentions(&own.name)).cloned());
        self.computed
            .protection
            .note(subject.block, subject.key, &read, Part::All);
        let positions = Column::numbers(POSITION, (0..table.len()).map(|row| row as f64));
        // Without the positions first, so that no message offers them as a column.
        let parameters = self.report.parameter_values();
        let [plain, numbered] = [table.clone(), table.clone().with(positions)].map(|table| {
            sql::filter(
                &condition,
                &[(subject.block.to_owned(), table)],
                &parameters,
            )
        });
        let (rows, warnings) = plain.and(numbered).map_err(|errors| errors.or_at(span))?;
        for warning in warnings {
            self.errors.push(Diagnostic::warning(warning).at(span));
        }
        for row in rows.column(POSITION)?.iter_numbers() {
            holds[row as usize] = true;
        }
        Ok(holds)
    }
}
