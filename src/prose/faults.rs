//! The template engine's errors, in the author's terms.

use minijinja::{Error, ErrorKind};

use super::expanded::enclosing_tag;
use super::trail::Miss;
use super::verdicts::Undecided;
use super::{FILTERS, REPORT_FUEL, Scope, Template};
use crate::diagnostic::{Diagnostic, Errors, Span};

/// The diagnostics for `error`, and whether its expression could be blanked so that the rest can be tried.
pub fn explain(scope: &Scope, error: &Error, entry: &Span) -> (Errors, bool) {
    let error = innermost(error);
    let mut state = scope.state();
    let (trail, unreadable) = (
        std::mem::take(&mut state.trail),
        std::mem::take(&mut state.unreadable),
    );
    let Some(Template {
        span: whole,
        masked,
        rewritten,
        ..
    }) = error.name().and_then(|name| state.templates.get_mut(name))
    else {
        return (described(error, entry, None).into(), false);
    };
    let line = || {
        whole
            .file
            .line(whole.line() + error.line().unwrap_or(1).saturating_sub(1))
    };
    let range = error.range().map(|range| rewritten.original(range));
    let tag = range.clone().and_then(|range| enclosing_tag(masked, range));
    let span = tag
        .clone()
        .or(range)
        .map_or_else(line, |range| whole.part(range));
    let can_go_on = tag.is_some() && error.kind() != ErrorKind::OutOfFuel;
    if let Some(tag) = tag {
        masked.replace_range(tag.clone(), &"-".repeat(tag.len()));
    }
    let written = span.file.line(span.line());
    let names_it =
        |miss: &&Miss| span.text().contains(&miss.name) || written.text().contains(&miss.name);
    let miss = trail
        .misses
        .iter()
        .rev()
        .find(names_it)
        .or(trail.misses.last().filter(|miss| miss.is_column));
    let errors = match error.kind() {
        ErrorKind::TemplateNotFound if !unreadable.0.is_empty() => unreadable.or_at(&span),
        // The block's own error says all.
        kind if trail.met_failed_block && miss.is_none() && kind != ErrorKind::SyntaxError => {
            Errors::default()
        }
        _ => {
            let found = described(error, &span, miss);
            let is_about_hidden = trail.met_hidden && error.kind() == ErrorKind::InvalidOperation;
            let hint = "a value here is hidden by [disclosure]; test it with `is hidden`, or compute it in SQL";
            if is_about_hidden {
                found.hint(hint)
            } else {
                found
            }
            .into()
        }
    };
    (errors, can_go_on)
}

/// An error in an included template is wrapped in one at each include.
pub fn innermost(error: &Error) -> &Error {
    let cause = std::error::Error::source(error).and_then(|cause| cause.downcast_ref::<Error>());
    cause
        .filter(|cause| cause.name().is_some())
        .map_or(error, innermost)
}

pub fn described(error: &Error, span: &Span, miss: Option<&Miss>) -> Diagnostic {
    let detail = error
        .detail()
        .map_or_else(|| error.kind().to_string(), str::to_owned);
    let plain = |message: String| Diagnostic::error(message).at(span);
    match (error.kind(), miss) {
        (ErrorKind::OutOfFuel, _) => plain("this template does not come to an end".to_owned()).hint(format!(
            "a report's prose may take {} million steps; shorten its loops",
            REPORT_FUEL / 1_000_000
        )),
        (ErrorKind::SyntaxError, _) => {
            plain(format!("cannot read this template: {detail}")).hint(syntax_hint(span.text(), &detail))
        }
        (ErrorKind::UnknownFilter, _) => {
            let name = detail.split_whitespace().nth(1).unwrap_or_default();
            plain(format!("unknown filter `{name}`"))
                .suggest(name, FILTERS.iter().map(|(name, _)| name.split('(').next().unwrap_or(name)))
        }
        (ErrorKind::UnknownFunction, _) => {
            plain(detail).hint("the functions are `show`, `method`, `claim` and `range`")
        }
        (ErrorKind::UndefinedError | ErrorKind::InvalidOperation, Some(miss)) => miss.diagnostic(span),
        (ErrorKind::UndefinedError, None) => plain("this has no value".to_owned())
            .hint("it may ask for a row that is not there; test it with `is defined`"),
        _ => match detail.split_once('\n') {
            Some((message, hint)) => plain(message.to_owned()).hint(hint),
            None => plain(detail).hint(
                "check the expression; a missing value cannot be computed with, and `is none` finds it",
            ),
        },
    }
}

fn syntax_hint(code: &str, cause: &str) -> &'static str {
    // In a bare expression, the engine does not say what it has not expected.
    let stops_at = |sign: &str| {
        cause.contains(&format!("unexpected `{}`", sign.trim()))
            || (cause.contains("after expression") && code.contains(sign))
    };
    if cause.contains("unexpected character") && code.contains(['\u{a0}', '\u{202f}']) {
        "there is a non-breaking space in this line, as word processors make them; type an ordinary one"
    } else if stops_at(" = ") {
        "to ask whether two values are equal, write `==`"
    } else if stops_at(",") {
        "write numbers with a decimal point and no thousands separator, as in 1.5, and join conditions with `and`"
    } else {
        "close each bracket, `{{` and `{%`, and write a name with spaces as `rows['My name']`; to print braces, use backticks"
    }
}

/// A misspelt column in `selectattr` and the like selects nothing and raises nothing, so it is caught here.
pub fn silent_misses(scope: &Scope, entry: &Span) -> Errors {
    let state = scope.state();
    let mut errors = Errors::default();
    for miss in state.trail.misses.iter().filter(|miss| miss.is_column) {
        let quoted = [format!("\"{}\"", miss.name), format!("'{}'", miss.name)];
        let is_test = |span: &Span| {
            ["defined", "default"]
                .iter()
                .any(|word| span.file.line(span.line()).text().contains(word))
        };
        if let Some(span) = state.places_of(entry, &quoted).find(|span| !is_test(span)) {
            errors.push(miss.diagnostic(&span));
        }
    }
    errors
}

/// A warning for each comparison that a hidden or missing value has left without an answer.
pub fn undecided(scope: &Scope, entry: &Span) -> Errors {
    let state = scope.state();
    let place = |undecided: &Undecided| match undecided {
        Undecided::At(name, at) => state
            .templates
            .get(name)
            .map(|template| template.span.part(*at..*at + 1)),
        Undecided::Selecting(column) => {
            let spellings = [
                format!("{column}="),
                format!("attr(\"{column}\""),
                format!("attr('{column}'"),
            ];
            state.places_of(entry, &spellings).next()
        }
    };
    Errors(
        state
            .trail
            .undecided
            .iter()
            .map(|found| Undecided::warning().at(&place(found).unwrap_or_else(|| entry.clone())))
            .collect(),
    )
}
