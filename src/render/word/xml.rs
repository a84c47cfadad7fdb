//! The small elements of Word's XML.

use crate::escape;

pub const MAIN: &str = "http://schemas.openxmlformats.org/wordprocessingml/2006/main";
pub const RELATIONSHIPS: &str =
    "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
pub const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n";
/// Lengths are in twentieths of a point.
pub const TWIPS: f64 = 20.0;

/// A whole part, with the namespaces that text can need.
pub fn part(root: &str, content: &str) -> String {
    format!(
        "{DECLARATION}<w:{root} xmlns:w=\"{MAIN}\" xmlns:r=\"{RELATIONSHIPS}\" \
         xmlns:m=\"http://schemas.openxmlformats.org/officeDocument/2006/math\" \
         xmlns:wp=\"http://schemas.openxmlformats.org/drawingml/2006/wordprocessingDrawing\">{content}</w:{root}>"
    )
}

pub fn setting(name: &str, value: impl ToString) -> String {
    format!(
        "<w:{name} w:val=\"{}\"/>",
        escape::markup(&value.to_string())
    )
}

/// `properties` are those inside `w:rPr`.
pub fn run(properties: &str, content: &str) -> String {
    match properties {
        "" => format!("<w:r>{content}</w:r>"),
        _ => format!("<w:r><w:rPr>{properties}</w:rPr>{content}</w:r>"),
    }
}

pub fn text(text: &str) -> String {
    format!("<w:t xml:space=\"preserve\">{}</w:t>", escape::markup(text))
}

pub fn field_sign(kind: &str) -> String {
    format!("<w:fldChar w:fldCharType=\"{kind}\"/>")
}

pub fn instruction(code: &str) -> String {
    format!("<w:instrText xml:space=\"preserve\"> {code} </w:instrText>")
}

/// It shows `words` until it is updated.
pub fn field(code: &str, properties: &str, words: &str) -> String {
    let contents = [
        field_sign("begin"),
        instruction(code),
        field_sign("separate"),
        text(words),
        field_sign("end"),
    ];
    contents.map(|content| run(properties, &content)).concat()
}

/// The number in an attribute such as `w:w`.
pub fn number(node: roxmltree::Node<'_, '_>, name: &str) -> Option<f64> {
    node.attribute((MAIN, name))?.parse().ok()
}

pub fn is(node: &roxmltree::Node<'_, '_>, name: &str) -> bool {
    node.has_tag_name((MAIN, name))
}

/// `text` with these ranges replaced. They must not overlap.
pub fn edited(text: &str, mut edits: Vec<(std::ops::Range<usize>, String)>) -> String {
    let mut text = text.to_owned();
    edits.sort_by_key(|(range, _)| range.start);
    for (range, new) in edits.into_iter().rev() {
        text.replace_range(range, &new);
    }
    text
}
