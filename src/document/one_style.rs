//! Words where text can have no styles, as in a figure or a cell of a workbook.

use super::model::{Document, Grid, Inline, Style};

/// Characters, and the same raised and lowered.
const SUPERSCRIPTS: [&str; 2] = [
    "0123456789+-()abcdefghijklmnop",
    "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖ",
];
const SUBSCRIPTS: [&str; 2] = ["0123456789+-()", "₀₁₂₃₄₅₆₇₈₉₊₋₍₎"];

impl Document {
    pub fn in_one_style(&self, words: &[Inline]) -> String {
        let pieces = words.iter().map(|word| match word {
            Inline::Styled(Style::Superscript, inner) => {
                shifted(&self.in_one_style(inner), SUPERSCRIPTS)
            }
            Inline::Styled(Style::Subscript, inner) => {
                shifted(&self.in_one_style(inner), SUBSCRIPTS)
            }
            Inline::Styled(_, inner) => self.in_one_style(inner),
            word => self.plain(std::slice::from_ref(word)),
        });
        pieces.collect()
    }
}

/// A character that has no such form stays as it is.
fn shifted(text: &str, [plain, shifted]: [&str; 2]) -> String {
    let forms = text.chars().map(|own| {
        let position = plain.chars().position(|known| known == own);
        position
            .and_then(|at| shifted.chars().nth(at))
            .unwrap_or(own)
    });
    forms.collect()
}

impl Grid {
    /// That of a column, after those that span it.
    pub fn whole_heading(&self, column: usize, document: &Document) -> String {
        let spans = (0..self.spans.len()).filter_map(|line| self.span_over(line, column));
        let lines = spans.map(|span| &span.words).chain([&self.head[column]]);
        let lines = lines.map(|words| document.in_one_style(words));
        Vec::from_iter(lines.filter(|line| !line.is_empty())).join(", ")
    }
}
