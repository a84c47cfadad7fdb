//! Pictures that a book brings. They are embedded, so that a page stands alone.

use super::model::Image;
use crate::book::File;
use crate::diagnostic::{Diagnostic, Errors, Result};

/// Our own choice: ample for print, while a page that embeds it can still be opened.
const LARGEST_IMAGE: u64 = 32 << 20;

impl Image {
    pub fn read(file: &File, alt: String) -> Result<Self> {
        if file.size()? > LARGEST_IMAGE {
            return Err(refusal(
                file,
                "is larger than 32 MiB",
                "save it with fewer pixels",
            ));
        }
        let bytes = file.bytes()?;
        let format = match &bytes[..] {
            [0x89, b'P', b'N', b'G', ..] => "png",
            [0xff, 0xd8, ..] => "jpeg",
            [b'G', b'I', b'F', ..] => "gif",
            riff if riff.starts_with(b"RIFF") && riff.get(8..12) == Some(b"WEBP") => "webp",
            text if memchr::memmem::find(text, b"<svg").is_some() => "svg",
            _ => {
                return Err(refusal(
                    file,
                    "is not a picture that can be used",
                    "save it as PNG, JPEG or SVG",
                ));
            }
        };
        Ok(Self {
            bytes: bytes.into(),
            format,
            alt,
            name: file.name().to_owned(),
            width: None,
        })
    }
}

fn refusal(file: &File, cause: &str, hint: &str) -> Errors {
    Diagnostic::error(format!("`{}` {cause}", file.name()))
        .hint(hint)
        .into()
}
