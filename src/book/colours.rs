//! `[colours]`: an office's palette, and the colours of named categories.

use unicode_normalization::UnicodeNormalization;

use crate::diagnostic::{Diagnostic, Errors, Result, Span};
use crate::options::{Entry, Item, Setting};
use crate::values::Rgb;

/// What WCAG 2 asks of lines and points.
const LEAST_CONTRAST: f64 = 3.0;

#[derive(Debug, Default)]
pub struct Colours {
    pub palette: Vec<Rgb>,
    pub categories: Vec<(String, Rgb)>,
    pub warnings: Errors,
}

impl Colours {
    pub fn read(section: Option<&Setting>) -> Result<Self> {
        let (mut colours, mut errors) = (Self::default(), Errors::default());
        match section.map(|section| (&section.item, &section.span)) {
            Some((Item::Record(entries), _)) => {
                for entry in entries {
                    errors.keep(colours.add(entry, entry.key == "palette"));
                }
            }
            Some((_, span)) => errors.push(
                Diagnostic::error("`colours` is a section")
                    .at(span)
                    .hint("write a line `[colours]`, and `palette = [\"#12507b\"]` under it"),
            ),
            None => {}
        }
        errors.finish().map(|()| colours)
    }

    /// Categories may also stand in a table of their own, as one that is called `palette` must.
    fn add(&mut self, entry: &Entry, is_palette: bool) -> Result<()> {
        if let Item::Record(categories) = &entry.value.item {
            return categories.iter().try_for_each(|own| self.add(own, false));
        }
        if !is_palette {
            let colour = self.checked(&entry.value)?;
            self.categories.push((entry.key.nfc().collect(), colour));
            return Ok(());
        }
        for setting in entry.value.items() {
            let colour = self.checked(setting)?;
            if let Some(twin) = self.palette.iter().find(|known| known.is_like(colour)) {
                self.warn(
                    format!("`{colour}` has too little contrast with `{twin}`"),
                    "readers must tell them apart; change or remove one",
                    &setting.span,
                );
            }
            self.palette.push(colour);
        }
        Ok(())
    }

    fn checked(&mut self, setting: &Setting) -> Result<Rgb> {
        let colour = read_colour(setting)?;
        let contrast = colour.contrast(Rgb::WHITE);
        if contrast < LEAST_CONTRAST {
            let shown = (contrast * 10.0).floor() / 10.0;
            self.warn(
                format!("`{colour}` has too little contrast on white: {shown} to 1"),
                "lines and points need 3 to 1; choose a darker colour",
                &setting.span,
            );
        }
        Ok(colour)
    }

    fn warn(&mut self, message: String, hint: &str, span: &Span) {
        self.warnings
            .push(Diagnostic::warning(message).at(span).hint(hint));
    }
}

pub fn read_colour(setting: &Setting) -> Result<Rgb> {
    Rgb::parse(&setting.item.unquoted()).ok_or_else(|| {
        Diagnostic::error(format!("{} is not a colour", setting.item))
            .at(&setting.span)
            .hint("write `#` and six hexadecimal digits, as in \"#12507b\"")
            .into()
    })
}
