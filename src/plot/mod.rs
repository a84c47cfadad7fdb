//! Figures as SVG.

use crate::diagnostic::Result;
use crate::exhibit::figure::Figure;
use crate::locale::Locale;

/// A whole `<svg>` element. It serves inline in HTML, as a file of its own and in the PDF.
/// `id` is unique in the page and starts every id inside; `alt` is its accessible name.
pub fn draw(_figure: &Figure, _locale: &Locale, _id: &str, _alt: &str) -> Result<String> {
    Ok(String::new())
}

/// Says what the figure shows, for readers who cannot see it.
pub fn describe(_figure: &Figure, _locale: &Locale) -> String {
    String::new()
}
