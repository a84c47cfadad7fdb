//! Errors and warnings as users see them: a place, an excerpt, a cause and a remedy.

mod display;
mod span;

use std::{fmt, io};

pub use span::{Place, SourceFile, Span};

pub type Result<T, E = Errors> = std::result::Result<T, E>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Warning,
    /// The report builds, but contradicts its data or its lock.
    Mismatch,
    /// The input is sound but the method has no answer. In one `by` group this only warns.
    Unfit,
    Error,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub place: Option<Place>,
    /// Further places, each with the part that it plays.
    pub related: Vec<(Place, String)>,
    pub hint: Option<String>,
}

impl Diagnostic {
    pub fn new(severity: Severity, message: impl Into<String>) -> Self {
        Self {
            severity,
            message: message.into(),
            place: None,
            related: Vec::new(),
            hint: None,
        }
    }

    pub fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message)
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message)
    }

    pub fn unfit(message: impl Into<String>) -> Self {
        Self::new(Severity::Unfit, message)
    }

    pub fn unwritable(name: impl fmt::Display, error: &io::Error) -> Self {
        Self::error(format!("cannot write `{name}`: {error}")).hint(
            "check that the disk has room, that you may write there, and that no other program has the file open",
        )
    }

    pub fn at(mut self, place: impl Into<Place>) -> Self {
        self.place = Some(place.into());
        self
    }

    pub fn also(mut self, place: impl Into<Place>, part: impl Into<String>) -> Self {
        self.related.push((place.into(), part.into()));
        self
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    /// Hints at the nearest of `known`, or lists them when none is near.
    pub fn suggest<S: AsRef<str>>(self, wrong: &str, known: impl IntoIterator<Item = S>) -> Self {
        let known: Vec<S> = known.into_iter().collect();
        match nearest(wrong, known.iter().map(AsRef::as_ref)) {
            Some(near) => self.hint(format!("did you mean `{near}`?")),
            None if known.is_empty() => self,
            None => self.hint(format!("choose from {}", quoted_list(&known))),
        }
    }
}

/// One or more diagnostics, so that independent errors reach the author together.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Errors(pub Vec<Diagnostic>);

impl Errors {
    pub fn push(&mut self, errors: impl Into<Errors>) {
        for error in errors.into().0 {
            if !self.0.contains(&error) {
                self.0.push(error);
            }
        }
    }

    /// The value, or `None` with its errors kept for later.
    pub fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|errors| self.push(errors)).ok()
    }

    /// Fails with everything kept so far, if anything was.
    pub fn finish(self) -> Result<()> {
        if self.0.is_empty() { Ok(()) } else { Err(self) }
    }

    /// The warnings, if there is nothing worse.
    pub fn into_warnings(self) -> Result<Vec<Diagnostic>> {
        if self
            .worst()
            .is_some_and(|severity| severity > Severity::Warning)
        {
            Err(self)
        } else {
            Ok(self.0)
        }
    }

    pub fn worst(&self) -> Option<Severity> {
        self.0.iter().map(|diagnostic| diagnostic.severity).max()
    }

    /// Gives `place` to the errors that have none.
    pub fn or_at(mut self, place: impl Into<Place> + Clone) -> Self {
        for error in &mut self.0 {
            error.place.get_or_insert_with(|| place.clone().into());
        }
        self
    }
}

impl From<Diagnostic> for Errors {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

/// The candidate that `wrong` is most likely a misspelling of.
pub fn nearest<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    /// The edit distance takes quadratic time, and no real name is longer.
    const LONGEST_NAME: usize = 200;
    if wrong.len() > LONGEST_NAME {
        return None;
    }
    let wrong = wrong.to_lowercase();
    // Our choice: with more than one edit to three letters, unrelated names match.
    let allowed = (wrong.chars().count() / 3).max(1);
    let short = candidates
        .into_iter()
        .filter(|candidate| candidate.len() <= LONGEST_NAME);
    short
        .filter_map(|candidate| Some((edits_if_near(&wrong, candidate, allowed)?, candidate)))
        .min()
        .map(|(_, name)| name)
}

/// The edits from the lower-case `wrong` to `candidate`, if they are few or one name starts the other.
fn edits_if_near(wrong: &str, candidate: &str, allowed: usize) -> Option<usize> {
    /// A shorter start is shared by chance.
    const SHORTEST_PREFIX: usize = 4;
    let candidate = candidate.to_lowercase();
    let edits = strsim::damerau_levenshtein(wrong, &candidate);
    let extends = wrong.len().min(candidate.len()) >= SHORTEST_PREFIX
        && (candidate.starts_with(wrong) || wrong.starts_with(&candidate));
    (edits <= allowed || extends).then_some(edits)
}

/// Names in backticks for a message, cut short when there are many.
pub fn quoted_list<S: AsRef<str>>(names: &[S]) -> String {
    /// About three lines in a terminal.
    const SHOWN: usize = 24;
    let shown: Vec<_> = names
        .iter()
        .take(SHOWN)
        .map(|name| format!("`{}`", name.as_ref()))
        .collect();
    match names.len().saturating_sub(SHOWN) {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn suggests_only_what_is_near() {
        let known = ["population", "period", "winsorise"];
        assert_eq!(nearest("populaton", known), Some("population"));
        assert_eq!(nearest("Winsorize", known), Some("winsorise"));
        assert_eq!(nearest("hospital", known), None);
    }
}
