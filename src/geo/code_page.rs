//! The code page of a shapefile's table: named in its `.cpg`, or else by a byte in the header of its `.dbf`.

use encoding_rs::{Encoding, WINDOWS_1252};
use yore::code_pages as dos;

/// The language drivers of dBASE, and their code pages. Any other stands for Windows' western one.
const DRIVERS: [(&[u8], u16); 12] = [
    (
        &[0x01, 0x09, 0x0b, 0x0d, 0x0f, 0x11, 0x15, 0x18, 0x19, 0x1b],
        437,
    ),
    (
        &[
            0x02, 0x0a, 0x0e, 0x10, 0x12, 0x14, 0x16, 0x1a, 0x1d, 0x25, 0x37,
        ],
        850,
    ),
    (&[0x1f, 0x22, 0x23, 0x40, 0x64, 0x87], 852),
    (&[0x24], 860),
    (&[0x1c, 0x6c], 863),
    (&[0x08, 0x17, 0x66], 865),
    (&[0x26, 0x65], 866),
    (&[0x04], 10000),
    (&[0xc8], 1250),
    (&[0xc9], 1251),
    (&[0xca], 1254),
    (&[0xcb], 1253),
];

pub enum CodePage {
    Web(&'static Encoding),
    Dos(&'static dyn yore::CodePage),
    /// With its name. That does no harm to a table in ASCII or UTF-8.
    Unknown(String),
}

impl CodePage {
    /// `label` is the text of the `.cpg`, which may be empty.
    pub fn new(label: &str, driver: u8) -> Self {
        let label = label.trim_start_matches('\u{feff}').trim();
        if label.is_empty() || label.eq_ignore_ascii_case("system") {
            let known = DRIVERS.iter().find(|(bytes, _)| bytes.contains(&driver));
            let page = known.and_then(|&(_, number)| Self::numbered(number));
            return page.unwrap_or(Self::Web(WINDOWS_1252));
        }
        Self::named(label).unwrap_or_else(|| Self::Unknown(label.to_owned()))
    }

    /// Such as `UTF-8`, `ANSI 1252`, `CP850` or `88591`.
    fn named(label: &str) -> Option<Self> {
        if let Some(encoding) = Encoding::for_label_no_replacement(label.as_bytes()) {
            return Some(Self::Web(encoding));
        }
        let digits: String = label.matches(|c: char| c.is_ascii_digit()).collect();
        match digits.strip_prefix("8859") {
            Some(part) => Encoding::for_label(format!("iso-8859-{part}").as_bytes()).map(Self::Web),
            None => Self::numbered(digits.parse().ok()?),
        }
    }

    fn numbered(number: u16) -> Option<Self> {
        Some(match number {
            437 => Self::Dos(&dos::CP437),
            850 => Self::Dos(&dos::CP850),
            852 => Self::Dos(&dos::CP852),
            860 => Self::Dos(&dos::CP860),
            863 => Self::Dos(&dos::CP863),
            865 => Self::Dos(&dos::CP865),
            _ => Self::Web(codepage::to_encoding_no_replacement(number)?),
        })
    }

    /// Proper UTF-8 is hardly ever chance, and many programs write it whatever the file says.
    pub fn decode(&self, bytes: &[u8]) -> Option<String> {
        match (str::from_utf8(bytes), self) {
            (Ok(text), _) => Some(text.to_owned()),
            (_, Self::Web(encoding)) => {
                Some(encoding.decode_without_bom_handling(bytes).0.into_owned())
            }
            (_, Self::Dos(page)) => Some(page.decode_lossy(bytes).into_owned()),
            (_, Self::Unknown(_)) => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::CodePage;

    #[test]
    fn follows_the_label_and_else_the_language_driver() {
        let cases: [(&str, u8, &[u8], &str); 8] = [
            ("850", 0, b"Gen\x8ave", "Genève"),
            ("OEM 852\r\n", 0x57, b"\x9d\xa2d\xab", "Łódź"),
            ("", 0x02, b"Z\x81rich", "Zürich"),
            ("", 0x57, b"Z\xfcrich", "Zürich"),
            ("ANSI 1250", 0, b"Plze\xf2", "Plzeň"),
            ("885915", 0, b"Vand\xbduvre", "Vandœuvre"),
            ("65001", 0x02, "Forlì".as_bytes(), "Forlì"),
            ("720", 0, b"Bern", "Bern"),
        ];
        for (label, driver, bytes, text) in cases {
            assert_eq!(
                CodePage::new(label, driver).decode(bytes).as_deref(),
                Some(text),
                "{label}"
            );
        }
        assert_eq!(CodePage::new("720", 0).decode(b"\x98\x99"), None);
    }
}
