//! What the analyses of a plain table say about its columns, so that the author need not say it again.

use crate::disclosure::Marks;
use crate::options::{FromOption, Options, Type};

#[derive(Debug, Default)]
pub struct Implied {
    pub marks: Marks,
    pub bases: Vec<String>,
}

impl Implied {
    pub fn add(&mut self, analysis: &Options) {
        for (key, setting) in analysis.walk() {
            let list = match key.takes.item() {
                Type::CountColumn | Type::FrequencyColumn => &mut self.marks.counts,
                Type::BaseColumn => &mut self.bases,
                Type::ExpectedColumn => &mut self.marks.public,
                _ => continue,
            };
            list.extend(Vec::<String>::from_item(&setting.item).unwrap_or_default());
        }
    }
}

/// Without a denominator or a frequency the rows are people, and their 0 or 1 is no count.
pub fn reads_counts(analysis: &Options) -> bool {
    let mut settings = analysis.walk().into_iter();
    settings.any(|(key, _)| {
        matches!(
            key.takes.item(),
            Type::BaseColumn | Type::ExpectedColumn | Type::FrequencyColumn
        )
    })
}
