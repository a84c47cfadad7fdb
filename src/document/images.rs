//! Pictures that a book brings. They are embedded, so that a page stands alone.

use super::model::Image;
use crate::book::File;
use crate::diagnostic::{Diagnostic, Result};

const LARGEST_IMAGE: u64 = 32 << 20;

impl Image {
    pub fn read(file: &File, alt: String) -> Result<Self> {
        let refusal = |cause: &str, hint: &str| {
            Diagnostic::error(format!("`{}` {cause}", file.name()))
                .hint(hint)
                .into()
        };
        if file.size()? > LARGEST_IMAGE {
            return Err(refusal(
                "is larger than 32 MiB",
                "save it with fewer pixels",
            ));
        }
        let bytes = file.bytes()?;
        let format = match &bytes[..] {
            [0x89, b'P', b'N', b'G', ..] => "png",
            [0xff, 0xd8, ..] => "jpeg",
            [b'G', b'I', b'F', ..] => "gif",
            [
                b'R',
                b'I',
                b'F',
                b'F',
                _,
                _,
                _,
                _,
                b'W',
                b'E',
                b'B',
                b'P',
                ..,
            ] => "webp",
            text if memchr::memmem::find(text, b"<svg").is_some() => "svg",
            _ => {
                return Err(refusal(
                    "is not a picture that can be used",
                    "save it as PNG, JPEG or SVG",
                ));
            }
        };
        Ok(Self {
            bytes: bytes.into(),
            format,
            alt,
        })
    }
}
