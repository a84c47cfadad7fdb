//! Files and pictures as URLs.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::document::Image;

/// A file's name as part of a URL.
pub fn address(name: &str) -> String {
    let spelt = |byte: u8| match byte {
        b'-' | b'_' | b'.' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    };
    name.bytes().map(spelt).collect()
}

pub fn data_address(image: &Image) -> String {
    let subtype = if image.format == "svg" {
        "svg+xml"
    } else {
        image.format
    };
    format!(
        "data:image/{subtype};base64,{}",
        BASE64_STANDARD.encode(&image.bytes)
    )
}
