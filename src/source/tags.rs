//! What must be known of a template's tags before it is expanded.

use std::ops::Range;

/// The openings of labels such as `{#sec-methods}`, which would otherwise start a template comment.
pub fn labels(text: &str) -> Vec<Range<usize>> {
    const LONGEST_LABEL: usize = 200;
    let is_label = |rest: &str| {
        let rest = &rest[..rest.floor_char_boundary(LONGEST_LABEL)];
        let inside =
            rest.find(['}', '\n']).filter(|&end| rest[end..].starts_with('}')).map(|end| &rest[..end]);
        inside.is_some_and(|inside| inside.starts_with(char::is_alphanumeric) && !inside.ends_with('#'))
    };
    text.match_indices("{#").filter(|(at, _)| is_label(&text[at + 2..])).map(|(at, _)| at..at + 1).collect()
}

/// The insides of the expressions and statements.
pub fn code_in_tags(text: &str) -> impl Iterator<Item = Range<usize>> {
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
            let inside = text[start + 2..end].trim_matches(['-', '+']);
            let opening = start + 2 + usize::from(text[start + 2..end].starts_with(['-', '+']));
            let was_raw = in_raw;
            in_raw =
                if in_raw { inside.trim() != "endraw" } else { closing == "%}" && inside.trim() == "raw" };
            from = end + 2;
            if closing != "#}" && !was_raw {
                return Some(opening..opening.max(end - usize::from(text[..end].ends_with(['-', '+']))));
            }
        }
    })
}

/// The statements and comments, in order.
fn silent_tags(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut from = 0;
    std::iter::from_fn(move || {
        loop {
            let start = from + text[from..].find('{')?;
            let closing = match text.as_bytes().get(start + 1) {
                Some(b'%') => "%}",
                Some(b'#') => "#}",
                _ => {
                    from = start + 1;
                    continue;
                }
            };
            from = start + 2 + text[start + 2..].find(closing)? + 2;
            return Some(start..from);
        }
    })
}

/// The literal paths of other templates.
pub fn includes(text: &str) -> Vec<Range<usize>> {
    let path = |tag: Range<usize>| {
        let statement = text[tag.clone()].strip_prefix("{%")?.trim_start_matches(['-', '+']).trim_start();
        let rest =
            ["include", "import", "from"].iter().find_map(|word| statement.strip_prefix(word))?.trim_start();
        let quote = rest.chars().next().filter(|c| matches!(c, '"' | '\''))?;
        let start = tag.end - rest.len() + 1;
        Some(start..start + rest[1..].find(quote)?)
    };
    silent_tags(text).filter_map(path).collect()
}

/// The indent and line end around tags that have a line to themselves. Without them a loop can write the
/// rows of a table, while a tag inside a sentence keeps the space around it.
pub fn padding(text: &str) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for tag in silent_tags(text) {
        match runs.last_mut() {
            Some(run) if text[run.end..tag.start].bytes().all(|byte| byte == b' ') => run.end = tag.end,
            _ => runs.push(tag),
        }
    }
    let around = |run: Range<usize>| {
        let before = text[..run.start].trim_end_matches([' ', '\t']);
        let after = text[run.end..].trim_start_matches([' ', '\t']).strip_prefix('\n')?;
        let trims_itself = text[run.start + 2..].starts_with('-') || text[..run.end - 2].ends_with('-');
        let stands_alone = (before.is_empty() || before.ends_with('\n')) && !trims_itself;
        stands_alone.then(|| [before.len()..run.start, run.end..text.len() - after.len()])
    };
    runs.into_iter().filter_map(around).flatten().collect()
}
