//! The formats that store the type of each column, known by their first bytes.

pub const PULLED: &str = "# Written by yearbook pull; ";
/// How a SAS data set begins, after twelve zeros.
const SAS: &[u8] = b"\xc2\xea\x81\x60\xb3\x14\x11\xcf\xbd\x92\x08\x00";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Parquet,
    Spss,
    Stata,
    Sas,
    SasTransport,
    Pulled,
}

impl Format {
    /// By the first bytes of a file.
    pub fn of(start: &[u8]) -> Option<Self> {
        match start {
            [b'P', b'A', b'R', b'1' | b'E', ..] if start.contains(&0) => Some(Self::Parquet),
            [b'$', b'F', b'L', b'2' | b'3', ..] => Some(Self::Spss),
            // Before Stata 13: the release, the order of bytes, and a 1.
            [102..=115, 1 | 2, 1, ..] => Some(Self::Stata),
            _ if start.starts_with(PULLED.as_bytes()) => Some(Self::Pulled),
            _ if start.starts_with(b"<stata_dta>") => Some(Self::Stata),
            _ if start.starts_with(b"HEADER RECORD*******LIB") => Some(Self::SasTransport),
            _ => start.get(12..)?.starts_with(SAS).then_some(Self::Sas),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Parquet => "Parquet",
            Self::Spss => "SPSS",
            Self::Stata => "Stata",
            Self::Sas => "SAS",
            Self::SasTransport => "SAS transport",
            Self::Pulled => "pulled",
        }
    }
}
