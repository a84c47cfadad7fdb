//! Numbers typed as much of Europe prints them: `100.000` is a hundred, not a hundred thousand.

use crate::diagnostic::{Diagnostic, Errors, Span};
use crate::options::{Item, Setting};

/// Looks at a query or an expression, outside its quotes and comments.
pub fn warn_in_code(code: &Span, errors: &mut Errors) {
    let text = code.text();
    let mut at = 0;
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let length = match first {
            '"' | '\'' => rest[1..].find(first).map(|end| end + 2),
            '-' if rest.starts_with("--") => rest.find('\n'),
            _ if is_in_word(first) => rest.find(|c| !is_in_word(c)),
            _ => Some(first.len_utf8()),
        };
        let end = length.map_or(text.len(), |length| at + length);
        if first.is_ascii_digit() {
            warn(&code.part(at..end), errors);
        }
        at = end;
    }
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '.' | '_')
}

pub fn warn_in_setting(setting: &Setting, errors: &mut Errors) {
    match &setting.item {
        Item::Number(_) => warn(&setting.span, errors),
        Item::List(items) => items.iter().for_each(|item| warn_in_setting(item, errors)),
        Item::Record(entries) => entries
            .iter()
            .for_each(|entry| warn_in_setting(&entry.value, errors)),
        Item::Text(_) | Item::Boolean(_) => {}
    }
}

/// Only where the decimals end in two zeros, which nobody types for their own sake.
fn warn(numeral: &Span, errors: &mut Errors) {
    let written = numeral.text();
    let (Some((whole, decimals)), Ok(value)) = (written.split_once('.'), written.parse::<f64>())
    else {
        return;
    };
    if (1.0..1000.0).contains(&value.abs()) && decimals.len() == 3 && decimals.ends_with("00") {
        let warning = Diagnostic::warning(format!(
            "`{written}` is read as {value}, since the point is a decimal point"
        ));
        errors.push(warning.at(numeral).hint(format!(
            "write {whole}{decimals}, or {value} if that is meant"
        )));
    }
}
