//! The values that Spark and Hive keep in the names of folders, as in `year=2024/part-0.parquet`.

/// The name of the folder for rows without a value.
const MISSING: &str = "__HIVE_DEFAULT_PARTITION__";

/// Each key with its value.
pub fn partitions(file: &str) -> Vec<(String, String)> {
    let folders = crate::book::folder_of(file).split('/');
    let pairs = folders
        .filter_map(|folder| folder.split_once('='))
        .filter(|(key, _)| !key.is_empty());
    pairs
        .map(|(key, value)| {
            (
                unescaped(key),
                unescaped(if value == MISSING { "" } else { value }),
            )
        })
        .collect()
}

/// `a/b` for `a%2Fb`.
fn unescaped(text: &str) -> String {
    let (mut bytes, mut rest) = (Vec::new(), text.as_bytes());
    while let Some(&byte) = rest.split_off_first() {
        let digits = rest
            .get(..2)
            .filter(|digits| byte == b'%' && digits.iter().all(u8::is_ascii_hexdigit));
        let escaped =
            digits.and_then(|digits| u8::from_str_radix(str::from_utf8(digits).ok()?, 16).ok());
        rest = &rest[if escaped.is_some() { 2 } else { 0 }..];
        bytes.push(escaped.unwrap_or(byte));
    }
    crate::import::decode::clean(&String::from_utf8_lossy(&bytes)).into_owned()
}
