//! A picture in the text, with its attributes.

use std::ops::Range;

use super::attributes::Attributes;
use super::reader::Reader;
use crate::book::folder_of;
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::document::model::{Image, Inline, Width};
use crate::escape::percent_decoded;

/// Each with its size in points. A bare number is in pixels.
const UNITS: [(&str, f64); 6] = [
    ("cm", 72.0 / 2.54),
    ("mm", 7.2 / 2.54),
    ("in", 72.0),
    ("pt", 1.0),
    ("px", 0.75),
    ("", 0.75),
];

impl Reader<'_, '_> {
    pub(super) fn picture(
        &mut self,
        path: &str,
        words: &[Inline],
        range: Range<usize>,
    ) -> Option<Inline> {
        let (path, span) = (self.literal(path, range.clone()), self.span(range.clone()));
        let after = self.source.markdown[range.end..]
            .lines()
            .next()
            .unwrap_or_default();
        let written = after
            .trim_start()
            .strip_prefix('{')
            .and_then(|rest| rest.split_once('}'));
        let attributes = Attributes::parse(written.map_or("", |(inside, _)| inside));
        if let Some((_, rest)) = written {
            self.skip_text_before(range.end + after.len() - rest.len(), '}');
        }
        self.picture_label = attributes.label.map(str::to_owned);
        let read = self.read_picture(&path, self.composer.document.plain(words), &span);
        let mut image = self
            .composer
            .errors
            .keep(read.map_err(|errors| errors.or_at(&span)))?;
        for &(key, value) in &attributes.pairs {
            let value = self.literal(value, range.clone());
            match (key, width(&value)) {
                ("width", width @ Some(_)) => image.width = width,
                _ => {
                    let warning = Diagnostic::warning(format!(
                        "`{key}={value}` has no effect on this picture"
                    ));
                    let hint = "a picture takes a label and a width, as in `{#fig-flow width=50%}` or `{width=8cm}`";
                    self.composer.errors.push(warning.at(&span).hint(hint));
                }
            }
        }
        if image.alt.trim().is_empty() {
            let warning = Diagnostic::warning("this picture has no description").at(&span);
            let hint = "write one between the square brackets, for readers who cannot see it";
            self.composer.errors.push(warning.hint(hint));
            image.alt = path.rsplit('/').next().unwrap_or_default().to_owned();
        }
        Some(Inline::Image(image))
    }

    fn read_picture(&self, path: &str, alt: String, span: &Span) -> Result<Image> {
        if path.contains("://") {
            let error = Diagnostic::error("a report cannot fetch a picture");
            return Err(error.hint("save it in the book, and give its path").into());
        }
        let (files, folder) = (&self.composer.book.files, folder_of(&span.file.name));
        let file = files
            .find(folder, path)
            .or_else(|_| files.find(folder, &percent_decoded(path)))?;
        Image::read(&file, alt)
    }
}

fn width(written: &str) -> Option<Width> {
    let (number, unit) = written.split_at(
        written
            .find(|c: char| c.is_alphabetic() || c == '%')
            .unwrap_or(written.len()),
    );
    let number = number
        .trim()
        .parse::<f64>()
        .ok()
        .filter(|&number| number > 0.0)?;
    if unit == "%" {
        return Some(Width::Share((number / 100.0).min(1.0)));
    }
    let (_, points) = UNITS.iter().find(|(known, _)| *known == unit)?;
    Some(Width::Points(number * points))
}
