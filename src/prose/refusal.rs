//! Our own errors, as the template engine carries them.

use minijinja::{Error, ErrorKind};

/// An error with a hint, which follows on a second line.
pub fn refusal(message: &str, hint: &str) -> Error {
    Error::new(ErrorKind::InvalidOperation, format!("{message}\n{hint}"))
}

pub fn undefined() -> Error {
    Error::from(ErrorKind::UndefinedError)
}
