//! Names of files, relative to the book and with forward slashes. They mean the same on every system.

use std::ffi::OsStr;

use unicode_normalization::UnicodeNormalization;

/// A path as a name. macOS stores `ü` as two characters, where people type one.
pub fn name_of(path: impl AsRef<OsStr>) -> String {
    path.as_ref()
        .to_string_lossy()
        .replace('\\', "/")
        .nfc()
        .collect()
}

pub fn folder_of(name: &str) -> &str {
    name.rsplit_once('/').map_or("", |(folder, _)| folder)
}

/// The name that `written` means in `folder`, found by text alone.
pub fn join(folder: &str, written: &str) -> String {
    let written = name_of(written);
    let has_drive =
        matches!(written.as_bytes(), [letter, b':', b'/', ..] if letter.is_ascii_alphabetic());
    if written.starts_with('/') || has_drive {
        return written;
    }
    let mut parts: Vec<&str> = Vec::new();
    for part in folder.split('/').chain(written.split('/')) {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|last| *last != "..") => drop(parts.pop()),
            part => parts.push(part),
        }
    }
    format!(
        "{}{}",
        if folder.starts_with('/') { "/" } else { "" },
        parts.join("/")
    )
}

/// Whether `name` fits a pattern with `*` and `?`.
pub fn matches(pattern: &str, name: &str) -> bool {
    let name: Vec<char> = name.chars().collect();
    // `reached[i]`: the pattern so far can stand for the first `i` characters.
    let mut reached: Vec<bool> = (0..=name.len()).map(|length| length == 0).collect();
    for symbol in pattern.chars() {
        // From the end, so that each length still sees the shorter ones as they were.
        for length in (0..=name.len()).rev() {
            reached[length] = match symbol {
                '*' => reached[..=length].contains(&true),
                _ => {
                    length > 0
                        && reached[length - 1]
                        && (symbol == '?' || symbol == name[length - 1])
                }
            };
        }
    }
    reached[name.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn joins_names_by_text() {
        assert_eq!(
            join("reports/atlas", r"..\data\./a.csv"),
            "reports/data/a.csv"
        );
        assert_eq!(join("reports", "../../a.csv"), "../a.csv");
        assert_eq!(join("reports", r"C:\data\Zürich.csv"), "C:/data/Zürich.csv");
        assert_eq!(
            join("reports", "Zu\u{308}rich.csv"),
            "reports/Z\u{fc}rich.csv"
        );
    }

    #[test]
    fn matches_wildcards() {
        assert!(matches("deaths-20??*.csv", "deaths-2024-final.csv"));
        assert!(!matches("deaths-*.csv", "deaths-2024.csv.bak"));
    }
}
