//! Stands in for `pdf` in a build without that feature.

use super::writer::{Job, Writer};
use crate::diagnostic::{Diagnostic, Errors, Result};

pub struct Pdf;

impl Writer for Pdf {
    fn is_slow(&self) -> bool {
        true
    }

    fn write(&self, _: &Job<'_>, _: &mut Errors) -> Result<Vec<u8>> {
        let error = Diagnostic::error("this copy of Yearbook was built without PDF output");
        Err(error
            .hint("use `--format html`, or install it with its default features")
            .into())
    }
}
