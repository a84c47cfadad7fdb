//! A language file that a book brings.

use std::sync::Arc;

use super::catalogue::{self, Catalogue, Section, gaps};
use crate::diagnostic::{Diagnostic, Errors, Place, Result, SourceFile, Span};

/// The phrases that list the twelve months.
const MONTH_LISTS: [&str; 2] = ["months", "chart-months"];

/// A file that `adds` to a built-in language need not be whole. Warnings go to `warnings`.
pub fn read(source: &Arc<SourceFile>, adds: bool, warnings: &mut Errors) -> Result<Catalogue> {
    let own: Catalogue = toml::from_str(&source.text).map_err(|fault| {
        Diagnostic::error(format!("cannot read this language: {}", fault.message()))
            .at(&source.span(fault.span().unwrap_or_default()))
            .hint("compare it with the file that `yearbook init --language CODE` writes")
    })?;
    let (english, mut errors, mut missing) = (catalogue::english(), Errors::default(), Vec::new());
    for section in Section::ALL {
        let (entries, known) = (own.section(section), english.section(section));
        for (key, wording) in entries {
            let span = place_of(source, section, key);
            match known.get(key) {
                Some(model) => errors
                    .0
                    .extend(fault(key, wording, model).map(|own| own.at(&span))),
                // An office may have headings for its own columns.
                None if matches!(section, Section::Column) => {}
                None => {
                    let warning = Diagnostic::warning(format!("no report uses `{key}`"));
                    warnings.push(warning.at(&span).suggest(key, known.keys()));
                }
            }
        }
        let lacking = known.keys().filter(|key| !entries.contains_key(*key));
        let lacking = Vec::from_iter(lacking.map(String::as_str));
        missing.extend(
            (!lacking.is_empty()).then(|| format!("[{}] {}", section.name(), lacking.join(", "))),
        );
    }
    if !adds && (own.writing.decimal_mark.is_none() || own.writing.thousands_mark.is_none()) {
        let error = Diagnostic::error("this language does not say how it writes numbers");
        let hint = "add a line `[writing]`, and under it `decimal-mark = \",\"` and `thousands-mark = \" \"`";
        errors.push(error.at(Place::file(&source.name)).hint(hint));
    }
    if !adds && !missing.is_empty() {
        let message = format!(
            "these entries are missing, so they are printed in English: {}",
            missing.join("; ")
        );
        let hint = "`yearbook init --language CODE` writes a whole file to copy them from";
        warnings.push(
            Diagnostic::warning(message)
                .at(Place::file(&source.name))
                .hint(hint),
        );
    }
    errors.finish().map(|()| own)
}

fn fault(key: &str, wording: &str, model: &str) -> Option<Diagnostic> {
    if gaps(wording) != gaps(model) {
        let error = Diagnostic::error(format!(
            "`{key}` must keep its words in braces, and have no others"
        ));
        return Some(error.hint(format!("in English it is \"{model}\"")));
    }
    (MONTH_LISTS.contains(&key) && wording.split(' ').count() != 12).then(|| {
        Diagnostic::error(format!("`{key}` must have twelve names"))
            .hint("put one space between them")
    })
}

fn place_of(source: &Arc<SourceFile>, section: Section, key: &str) -> Span {
    let start = source
        .text
        .find(&format!("[{}]", section.name()))
        .unwrap_or(0);
    let mut lines = source.text[start..]
        .match_indices('\n')
        .map(|(at, _)| start + at + 1);
    let is_its = |at: &usize| source.text[*at..].split('=').next().map(str::trim) == Some(key);
    let at = lines.find(is_its).unwrap_or(start);
    source.span(at..at + key.len())
}
