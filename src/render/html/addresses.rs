//! Pictures as URLs.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::document::Image;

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
