//! Lines that open or close a box, or break the page.
//!
//! Markdown would take such a line for part of the paragraph, list or table above it. So its first three bytes become
//! those of a heading, which ends all of these, and the reader knows that heading by the mark in it.

use std::ops::Range;

/// Stands for `:::`.
pub const FENCE: &str = "# \u{6}";
pub const PAGE_BREAK: &str = "# \u{7}";
/// As LaTeX and Quarto write it.
const PAGE_BREAKS: [&str; 5] = [
    "\\newpage",
    "\\pagebreak",
    "\\clearpage",
    "{{< pagebreak >}}",
    "{{<pagebreak>}}",
];

/// The ranges of `text` to replace, each with as many bytes.
pub fn marks(text: &str) -> Vec<(Range<usize>, String)> {
    let (mut marks, mut end) = (Vec::new(), 0);
    for line in text.split_inclusive('\n') {
        end += line.len();
        let (start, words) = (end - line.trim_start().len(), line.trim());
        let (mark, length) = match words.len() - words.trim_start_matches(':').len() {
            colons @ 3.. => (FENCE, colons),
            _ if PAGE_BREAKS.contains(&words) => (PAGE_BREAK, words.len()),
            _ => continue,
        };
        marks.push((start..start + length, format!("{mark:length$}")));
    }
    marks
}
