//! `claim`. It is judged with the prose, whose values it reads, so there is nothing to run.

use super::api::{Input, Kind, Output};
use crate::options::{Key, Type};

pub const KIND: Kind = Kind {
    name: "claim",
    summary: "Prints a sentence, and fails the build with exit status 1 if the condition behind it is false.",
    input: Input::Prose,
    keys: &[&[
        Key::required(
            "that",
            Type::Expression,
            "The condition, written as in `{% if %}`. It sees the true values, hidden ones too.",
        ),
        Key::required(
            "says",
            Type::Text,
            "The sentence, written like prose. It is a paragraph where the block stands, unless `{{ claim(\"name\") }}` puts it inside one.",
        ),
    ]],
    tables: &[],
    exhibits: &[],
    example: include_str!("example.md"),
    run: |_| Ok(Output::new()),
    method: None,
};
