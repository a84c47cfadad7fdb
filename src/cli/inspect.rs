//! `yearbook inspect`.

use crate::diagnostic::Result;

#[derive(clap::Args)]
pub struct Arguments {}

pub fn run(_arguments: &Arguments) -> Result<()> {
    Ok(())
}
