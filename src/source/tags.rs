//! What must be known of a template's tags before it is expanded.

use std::ops::Range;

/// The openings of labels such as `{#sec-methods}`, which would otherwise start a template comment.
pub fn labels(text: &str) -> Vec<Range<usize>> {
    text.match_indices("{#")
        .filter(|(at, _)| starts_with_label(&text[at + 2..]))
        .map(|(at, _)| at..at + 1)
        .collect()
}

/// Whether what follows `{#` is a name and a closing brace on the same line.
fn starts_with_label(rest: &str) -> bool {
    /// Far beyond real labels; it keeps the search linear.
    const LONGEST_LABEL: usize = 200;
    let rest = &rest[..rest.floor_char_boundary(LONGEST_LABEL)];
    let Some(end) = rest.find(['}', '\n']) else {
        return false;
    };
    let inside = &rest[..end];
    rest[end..].starts_with('}')
        && inside.starts_with(char::is_alphanumeric)
        && !inside.ends_with('#')
}

/// An expression, a statement or a comment.
pub(super) struct Tag<'a> {
    pub whole: Range<usize>,
    /// Without the delimiters and their `-` or `+`.
    pub inside: Range<usize>,
    text: &'a str,
}

impl<'a> Tag<'a> {
    fn opens_with(&self, delimiter: &str) -> bool {
        self.text[self.whole.clone()].starts_with(delimiter)
    }

    pub fn statement(&self) -> Option<&'a str> {
        self.opens_with("{%")
            .then(|| self.text[self.inside.clone()].trim())
    }
}

/// In order, without those that `{% raw %}` turns into text.
pub(super) fn tags(text: &str) -> impl Iterator<Item = Tag<'_>> {
    let (mut from, mut in_raw) = (0, false);
    std::iter::from_fn(move || {
        loop {
            let start = from + text[from..].find('{')?;
            from = start + 1;
            let closing = match text.as_bytes().get(start + 1) {
                Some(b'%') => "%}",
                Some(b'{') if !in_raw => "}}",
                Some(b'#') if !in_raw => "#}",
                _ => continue,
            };
            let end = start + 2 + text[start + 2..].find(closing)?;
            let first = start + 2 + usize::from(text[start + 2..end].starts_with(['-', '+']));
            let last = first.max(end - usize::from(text[..end].ends_with(['-', '+'])));
            let tag = Tag {
                whole: start..end + 2,
                inside: first..last,
                text,
            };
            from = tag.whole.end;
            if !in_raw || tag.statement() == Some("endraw") {
                in_raw = tag.statement() == Some("raw");
                return Some(tag);
            }
        }
    })
}

/// The insides of the expressions and statements.
pub fn code_in_tags(text: &str) -> impl Iterator<Item = Range<usize>> {
    tags(text)
        .filter(|tag| !tag.opens_with("{#"))
        .map(|tag| tag.inside)
}

/// The literal paths of other templates.
pub fn includes(text: &str) -> Vec<Range<usize>> {
    tags(text)
        .filter_map(|tag| included_path(text, &tag))
        .collect()
}

fn included_path(text: &str, tag: &Tag<'_>) -> Option<Range<usize>> {
    let statement = tag
        .statement()
        .map(|_| text[tag.inside.clone()].trim_start())?;
    let rest = ["include", "import", "from"]
        .iter()
        .find_map(|word| statement.strip_prefix(word))?
        .trim_start();
    let quote = rest.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    let start = tag.inside.end - rest.len() + 1;
    Some(start..start + rest[1..].find(quote)?)
}

/// The indent and line end around tags that have a line to themselves. Without them a loop can write the
/// rows of a table, while a tag inside a sentence keeps the space around it.
pub fn padding(text: &str) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for tag in tags(text)
        .filter(|tag| !tag.opens_with("{{"))
        .map(|tag| tag.whole)
    {
        match runs.last_mut() {
            Some(run) if text[run.end..tag.start].bytes().all(|byte| byte == b' ') => {
                run.end = tag.end
            }
            _ => runs.push(tag),
        }
    }
    runs.into_iter()
        .filter_map(|run| space_around(text, run))
        .flatten()
        .collect()
}

/// The indent and the line end of a run of tags, if it has its line to itself.
fn space_around(text: &str, run: Range<usize>) -> Option<[Range<usize>; 2]> {
    let before = text[..run.start].trim_end_matches([' ', '\t']);
    let after = text[run.end..]
        .trim_start_matches([' ', '\t'])
        .strip_prefix('\n')?;
    let trims_itself = text[run.start + 2..].starts_with('-') || text[..run.end - 2].ends_with('-');
    let stands_alone = (before.is_empty() || before.ends_with('\n')) && !trims_itself;
    stands_alone.then(|| [before.len()..run.start, run.end..text.len() - after.len()])
}
