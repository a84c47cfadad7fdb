//! Habits from R Markdown and Quarto, which would otherwise be published as they were typed.

use std::ops::Range;

use crate::diagnostic::{Diagnostic, Errors, Span};

const HABITS: [(&str, &str); 4] = [
    ("`r ", "insert a value with `{{ block.column }}`"),
    ("`{r} ", "insert a value with `{{ block.column }}`"),
    (
        "^[",
        "write `[^name]` here, and `[^name]: text` as a paragraph",
    ),
    (
        "\\@ref(",
        "refer to a label with `@fig-name`, `@tbl-name` or `@sec-name`",
    ),
];

/// `verbatim` are the ranges of code, formulas and comments, in order.
pub fn warn(span: &Span, text: &str, verbatim: &[Range<usize>], errors: &mut Errors) {
    for (habit, hint) in HABITS {
        let mut starts = text.match_indices(habit).map(|(at, _)| at);
        if let Some(at) = starts.find(|&at| is_prose(at, verbatim)) {
            let warning =
                Diagnostic::warning("this has no meaning in Yearbook, and is printed as it stands");
            errors.push(warning.at(&span.part(at..at + habit.len())).hint(hint));
        }
    }
}

pub fn is_prose(at: usize, verbatim: &[Range<usize>]) -> bool {
    verbatim[..verbatim.partition_point(|range| range.start < at)]
        .last()
        .is_none_or(|range| range.end <= at)
}
