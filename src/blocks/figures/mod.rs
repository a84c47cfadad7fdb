//! `figures`. Its parts are drawn where it is placed, each with its own keys, so there is nothing to run.

use super::api::{HEIGHT, Input, Kind, Output};
use crate::options::{Key, Type};

const PART: &[Key] = &[
    Key::required("block", Type::Block(&[]), "A block with a figure."),
    Key::optional("show", Type::Text, "Its exhibit, if not the usual one."),
    Key::optional(
        "heading",
        Type::Label,
        "The words after its letter; by default the block's `caption`.",
    ),
];

pub const KIND: Kind = Kind {
    name: "figures",
    summary: "Sets the figures of several blocks together as one, each under a letter.",
    input: Input::Figures,
    keys: &[
        &[
            Key::required(
                "of",
                Type::Records(PART),
                "The parts, in order. They are then not shown where their blocks stand.",
            ),
            Key::with_default(
                "across",
                Type::Whole(1, 4),
                "2",
                "How many parts stand side by side.",
            ),
        ],
        HEIGHT,
    ],
    tables: &[],
    exhibits: &[],
    example: include_str!("example.md"),
    run: |_| Ok(Output::new()),
    method: None,
};
