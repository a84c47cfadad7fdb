//! A connection string. It comes from the environment, and no part of it may reach a message or a file.

use crate::diagnostic::{Diagnostic, Result};

/// The keys whose values drivers quote, and which tell nothing of the server or its user.
const HARMLESS: [&str; 1] = ["driver"];
const PASSWORDS: [&str; 5] = ["pwd", "pass", "token", "secret", "key"];
const MASK: &str = "***";
/// Shorter values, such as `1` or `no`, are switches.
const SHORTEST_NAME: usize = 3;

/// It has no `Debug`, so that it cannot be printed by mistake.
pub struct Secret {
    pub variable: String,
    text: String,
}

impl Secret {
    pub fn of_source(source: &str) -> Result<Self> {
        let name = source
            .to_uppercase()
            .replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let variable = format!("YEARBOOK_SOURCE_{name}");
        match std::env::var(&variable) {
            Ok(text) if !text.trim().is_empty() => Ok(Self { variable, text }),
            _ => Err(Diagnostic::error(format!(
                "the environment variable `{variable}` is not set"
            ))
            .hint("set it to an ODBC connection string, such as `DSN=register`")
            .into()),
        }
    }

    pub(super) fn connection_string(&self) -> &str {
        &self.text
    }

    /// A driver's `message`, without what it quotes of the string.
    pub(super) fn hidden_in(&self, message: &str) -> String {
        let mut values = attributes(&self.text);
        values.sort_by_key(|(_, value)| std::cmp::Reverse(value.len()));
        let mut message = message.replace(self.text.trim(), MASK);
        for (key, value) in values.iter().filter(|(_, value)| !value.is_empty()) {
            if PASSWORDS.iter().any(|word| key.contains(word)) {
                message = message.replace(value, MASK);
            } else if value.len() >= SHORTEST_NAME && !HARMLESS.contains(&key.as_str()) {
                message = without_word(&message, value);
            }
        }
        message
    }
}

/// `KEY=value;KEY={va;lue}`, with the keys in lower case.
fn attributes(mut text: &str) -> Vec<(String, String)> {
    let mut all = Vec::new();
    while let Some((key, rest)) = text.split_once('=') {
        let (value, after) = match rest.trim_start().strip_prefix('{') {
            Some(braced) => braced
                .split_once("};")
                .unwrap_or((braced.strip_suffix('}').unwrap_or(braced), "")),
            None => rest.split_once(';').unwrap_or((rest, "")),
        };
        all.push((
            key.trim_matches([' ', ';']).to_lowercase(),
            value.trim().replace("}}", "}"),
        ));
        text = after;
    }
    all
}

fn without_word(text: &str, word: &str) -> String {
    let (mut rest, mut kept) = (text, String::new());
    while let Some((before, after)) = rest.split_once(word) {
        let is_inside =
            before.ends_with(char::is_alphanumeric) || after.starts_with(char::is_alphanumeric);
        kept.extend([before, if is_inside { word } else { MASK }]);
        rest = after;
    }
    kept + rest
}

#[cfg(test)]
mod tests {
    use super::Secret;

    #[test]
    fn hides_what_a_driver_quotes() {
        let text = "Driver={Some SQL};Server=db.example;UID=ann;PWD={a;b}}c};Encrypt=no".to_owned();
        let message =
            format!("Some SQL: cannot log ann in at db.example with xa;b}}cx, no route ({text})");
        let secret = Secret {
            variable: String::new(),
            text,
        };
        assert_eq!(
            secret.hidden_in(&message),
            "Some SQL: cannot log *** in at *** with x***x, no route (***)"
        );
    }
}
