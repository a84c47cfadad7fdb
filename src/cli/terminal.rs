//! Writing to the terminal. A closed pipe, as after `| head`, is no error.

use std::io::{self, Write};

use crate::diagnostic::{Diagnostic, Result, Severity};

/// More than these bury the first, which is where to start.
const MOST_OF_A_KIND: usize = 50;

pub fn print(text: &str) -> Result<()> {
    write_out(|out| out.write_all(text.as_bytes()))
}

pub fn write_out(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Diagnostic::error(format!("cannot write to standard output: {error}")).into())
        }
        _ => Ok(()),
    }
}

/// "1 report", "2 reports".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Colours reach only a terminal that wants them, in the form that it understands.
pub fn say(message: &str) {
    writeln!(anstream::stderr(), "{message}").ok();
}

/// Warnings first, so that the errors stay in view.
pub fn report(diagnostics: &[Diagnostic]) {
    let coloured = anstream::AutoStream::choice(&io::stderr()) != anstream::ColorChoice::Never;
    let (warnings, errors): (Vec<_>, Vec<_>) = diagnostics
        .iter()
        .partition(|d| d.severity == Severity::Warning);
    for (kind, diagnostics) in [("warnings", warnings), ("errors", errors)] {
        for diagnostic in diagnostics.iter().take(MOST_OF_A_KIND) {
            say(&format!("{}\n", diagnostic.render(coloured)));
        }
        if diagnostics.len() > MOST_OF_A_KIND {
            say(&format!(
                "… and {} more {kind}\n",
                diagnostics.len() - MOST_OF_A_KIND
            ));
        }
    }
}
