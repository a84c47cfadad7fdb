//! Files and pictures as URLs.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::document::Image;

/// A file's name as part of a URL.
pub fn address(name: &str) -> String {
    name.bytes().map(percent_encoded).collect()
}

fn percent_encoded(byte: u8) -> String {
    if byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_' | b'.') {
        char::from(byte).to_string()
    } else {
        format!("%{byte:02X}")
    }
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
