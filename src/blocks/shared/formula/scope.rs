//! Where an expression is evaluated.

use crate::table::Table;

#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub table: &'a Table,
    /// The table that the model is fitted to. Means, knots and breaks come from it, also in a prediction.
    pub base: &'a Table,
    /// The rows whose values will be used, if not all. In the others, a value that is not finite is no error.
    pub needed: Option<&'a [bool]>,
}

impl<'a> Scope<'a> {
    pub fn of(table: &'a Table) -> Self {
        Self {
            table,
            base: table,
            needed: None,
        }
    }

    pub fn only(self, needed: &'a [bool]) -> Self {
        Self {
            needed: Some(needed),
            ..self
        }
    }

    pub fn needs(self, row: usize) -> bool {
        self.needed.is_none_or(|needed| needed[row])
    }

    pub fn is_prediction(self) -> bool {
        !std::ptr::eq(self.table, self.base)
    }
}
