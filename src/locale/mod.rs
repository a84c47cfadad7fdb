//! Languages: how numbers are written, and the wording of everything that Yearbook itself says in a report.

mod catalogue;
mod number;
mod own;
mod text;

use std::sync::Arc;

pub use catalogue::BUILT_IN;
pub use number::{Format, LEAST_P_VALUE, as_whole, round_half_away, to_digits};
pub use text::Text;

use self::catalogue::{Catalogue, Writing};
use crate::diagnostic::{Diagnostic, Errors, Result, SourceFile};

/// In a book, the folder of its own languages.
pub const LOCALE_FOLDER: &str = "locales";

/// A language with an optional region, such as `de-CH`.
#[derive(Clone, Debug)]
pub struct Locale {
    code: String,
    pub region: Option<String>,
    /// A word comes from the first that has it.
    catalogues: Vec<Arc<Catalogue>>,
    writing: Writing,
}

impl Default for Locale {
    fn default() -> Self {
        Self::of("en".to_owned(), None, vec![catalogue::english()])
    }
}

impl Locale {
    /// The code and the region in a tag.
    pub fn split_tag(tag: &str) -> Result<(String, Option<String>)> {
        let (code, region) = tag
            .split_once(['-', '_'])
            .map_or((tag, None), |(code, region)| (code, Some(region)));
        let has_letters = |text: &str, most| {
            (2..=most).contains(&text.len()) && text.bytes().all(|b| b.is_ascii_alphabetic())
        };
        if !has_letters(code, 3) || region.is_some_and(|region| !has_letters(region, 2)) {
            return Err(unknown(tag).into());
        }
        Ok((
            code.to_ascii_lowercase(),
            region.map(str::to_ascii_uppercase),
        ))
    }

    /// `file` is the book's own for this language. What is doubtful in it goes to `warnings`.
    pub fn new(tag: &str, file: Option<&Arc<SourceFile>>, warnings: &mut Errors) -> Result<Self> {
        let (code, region) = Self::split_tag(tag)?;
        let built_in = catalogue::built_in(&code);
        let own = file
            .map(|file| own::read(file, built_in.is_some(), warnings))
            .transpose()?;
        if own.is_none() && built_in.is_none() {
            return Err(unknown(tag).into());
        }
        let last = built_in.unwrap_or_else(catalogue::english);
        let locale = Self::of(
            code,
            region,
            own.map(Arc::new).into_iter().chain([last]).collect(),
        );
        if let Some(file) = file.filter(|_| locale.has_unclear_marks()) {
            let error = Diagnostic::error("readers could not tell the decimals of these numbers");
            let hint = "`decimal-mark` is a point or a comma, and `thousands-mark` is another sign";
            return Err(error
                .at(&file.whole().narrowed_to("-mark"))
                .hint(hint)
                .into());
        }
        Ok(locale)
    }

    pub fn built_in(tag: &str) -> Result<Self> {
        Self::new(tag, None, &mut Errors::default())
    }

    fn of(code: String, region: Option<String>, catalogues: Vec<Arc<Catalogue>>) -> Self {
        let mut writing = Writing::default();
        for catalogue in &catalogues {
            let regional = region
                .as_ref()
                .and_then(|region| catalogue.region.get(region));
            writing = regional
                .into_iter()
                .chain([&catalogue.writing])
                .fold(writing, Writing::or);
        }
        Self {
            code,
            region,
            catalogues,
            writing,
        }
    }

    fn has_unclear_marks(&self) -> bool {
        let (decimal, thousands) = (self.decimal_mark(), self.thousands_mark());
        !".,·".contains(decimal) || decimal == thousands || thousands.is_alphanumeric()
    }

    pub fn code(&self) -> &str {
        &self.code
    }

    pub fn tag(&self) -> String {
        self.region.as_ref().map_or_else(
            || self.code.clone(),
            |region| format!("{}-{region}", self.code),
        )
    }

    pub fn decimal_mark(&self) -> char {
        self.writing.decimal_mark.unwrap_or('.')
    }

    /// A plain space would let a line break inside a number.
    pub fn thousands_mark(&self) -> char {
        self.writing
            .thousands_mark
            .filter(|&mark| mark != ' ')
            .unwrap_or('\u{a0}')
    }

    pub fn percent_sign(&self) -> &str {
        self.writing.percent_sign.as_deref().unwrap_or_default()
    }

    pub fn quotation_marks(&self) -> [String; 2] {
        self.writing.quotation_marks.clone().unwrap_or_default()
    }
}

fn unknown(tag: &str) -> Diagnostic {
    Diagnostic::error(format!("unknown language `{tag}`")).hint(
        "write en, de, es, fr, it or nl, with a region if you like, as in de-CH; `yearbook init --language CODE` starts another",
    )
}
