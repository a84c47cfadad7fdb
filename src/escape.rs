//! Keeps users' text as text inside other languages.

/// For the content or a double-quoted attribute of HTML, SVG or XML. What XML forbids becomes a space.
pub fn markup(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\n' | '\t' => escaped.push(c),
            _ if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') => escaped.push(' '),
            _ => escaped.push(c),
        }
    }
    escaped
}

/// A path as part of a URL.
pub fn url_path(path: &str) -> String {
    let mut encoded = String::new();
    for byte in path.bytes() {
        if byte.is_ascii_alphanumeric() || b"-_./".contains(&byte) {
            encoded.push(char::from(byte));
        } else {
            encoded += &format!("%{byte:02X}");
        }
    }
    encoded
}

/// The reverse. A `%` without two hexadecimal digits stays.
pub fn percent_decoded(path: &str) -> String {
    let mut pieces = path.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece
            .get(..2)
            .and_then(|digits| u8::from_str_radix(digits, 16).ok())
        {
            Some(byte) => bytes.extend([byte].iter().chain(&piece.as_bytes()[2..])),
            None => bytes.extend(b"%".iter().chain(piece.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// A string literal that TOML, JSON and the template engine read alike.
pub fn literal(text: &str) -> String {
    // JSON allows this one control character, and TOML does not.
    serde_json::Value::from(text)
        .to_string()
        .replace('\u{7f}', "\\u007f")
}

/// One argument of a command. Double quotes, where they do, also suit the shells of Windows.
pub fn shell_word(word: &str) -> String {
    if word
        .chars()
        .all(|c| c.is_alphanumeric() || "-_=.+:/".contains(c))
    {
        word.to_owned()
    } else if word.contains(['"', '$', '`', '\\', '!', '%']) {
        format!("'{}'", word.replace('\'', r"'\''"))
    } else {
        format!("\"{word}\"")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_holds_only_what_xml_allows() {
        assert_eq!(
            markup("<a b=\"c\">&\u{1}\u{ffff}\nü"),
            "&lt;a b=&quot;c&quot;&gt;&amp;  \nü"
        );
    }

    #[test]
    fn shells_expand_nothing() {
        let quoted = ["year=2024", "area=Val d'Aosta", "it's $HOME"].map(shell_word);
        assert_eq!(
            quoted,
            ["year=2024", "\"area=Val d'Aosta\"", r"'it'\''s $HOME'"]
        );
    }
}
