//! Values as Typst writes them.

pub fn optional(value: Option<String>) -> String {
    value.unwrap_or_else(|| "none".to_owned())
}

pub fn array(items: impl IntoIterator<Item = String>) -> String {
    format!(
        "({})",
        items.into_iter().map(|item| item + ",").collect::<String>()
    )
}

pub fn dictionary<const N: usize>(entries: [(&str, String); N]) -> String {
    array(entries.map(|(key, value)| format!("{key}: {value}")))
}

/// Expressions as one piece of content.
pub fn joined(pieces: Vec<String>) -> String {
    match <[String; 1]>::try_from(pieces) {
        Ok([only]) => only,
        Err(pieces) => format!(
            "[{}]",
            pieces
                .iter()
                .map(|piece| format!("#{piece};"))
                .collect::<String>()
        ),
    }
}
