//! How people write numbers, dates, age bands, totals and gaps in a cell, in the five languages.

pub mod age;
pub mod calendar;
mod date;
mod natural;
mod numeral;
mod text;
mod value;

pub use crate::stats::standardise::AgeBand;
pub use date::{Date, DateOrder};
pub use natural::natural_order;
pub use numeral::{DecimalMark, Numeral};
pub use text::{STORED, digit_runs, folded, is_digits, is_listed, likeness, shortened, unadorned};
pub use value::{Parameters, Value};

use self::age::Interval;

const MISSING: &str = "na n/a n.a. n.a nan null none #n/a #nv #n/d #n/b . .. ... … : k.a. n.d. nd n.v.t. nvt n.b. n.c.";
const TRUE: &str = "true wahr vrai vero waar";
const FALSE: &str = "false falsch faux falso onwaar";
const TOTALS: &str = "total totals totale totali totaal totalen totaux gesamt insgesamt summe zusammen ensemble \
    subtotal subtotale subtotaal zwischensumme gesamtsumme gesamtergebnis eindtotaal overall _t";
const TOTAL_PHRASES: &[&str] = &[
    "grand total",
    "sub-total",
    "sous-total",
    "total general",
    "totale generale",
    "totale complessivo",
    "all ages",
    "both sexes",
    "les deux sexes",
    "all persons",
    "alle altersgruppen",
    "tous ages",
    "tutte le eta",
    "alle leeftijden",
];
/// These are also places and diagnoses.
const PERHAPS_TOTALS: &str =
    "all alle tous toutes tout tutti tutte both beide sum somme som persons tot t";
/// A label with one of each may be the total of the sexes: `Mannen en vrouwen`, `H+F`.
const SEXES: [&str; 2] = [
    "men males male manner mannlich hommes maschi uomini mannen m h",
    "women females female frauen weiblich femmes femmine donne vrouwen f w v",
];
const BAND_WORDS: &str = "and over under older to plus or more less than up year years yrs y bis unter uber und mehr \
    alter jahr jahre j a de et ou moins an ans e oltre piu meno di da fino anno anni tot en of ouder jonger dan meer jaar";
const FOOTNOTE_WORDS: &str = "a b c e p r s v note nota noot prov provisional provisoire provvisorio provvisori vorl vorlaufig voorlopig";

/// Whether this means "not known" among numbers or dates. Among names it is a name.
pub fn is_missing_marker(text: &str) -> bool {
    text.len() <= 6 && is_listed(&text.to_ascii_lowercase(), MISSING)
}

/// Whether this stands for a number that is kept back, or for one that may be zero: `<5`, `*`, `[c]`, `-`.
pub fn is_withheld(text: &str) -> bool {
    let bound = text
        .strip_prefix(['<', '≤'])
        .map(|rest| rest.trim_start_matches(['=', ' ']));
    let inner = text.trim_matches(['[', ']', '(', ')']);
    bound.is_some_and(|bound| Numeral::read(bound).is_some())
        || inner.chars().all(|c| "*-–—/x†X".contains(c))
        || (inner.len() < text.len() && inner.len() <= 3 && inner.chars().all(char::is_alphabetic))
        || ["c", "s", "suppressed", "confidential", "geheim", "secret"]
            .iter()
            .any(|w| inner.eq_ignore_ascii_case(w))
}

pub fn boolean(text: &str) -> Option<bool> {
    let word = (4..=6)
        .contains(&text.len())
        .then(|| text.to_ascii_lowercase())?;
    (is_listed(&word, TRUE) || is_listed(&word, FALSE)).then(|| is_listed(&word, TRUE))
}

/// Whether this is a range of numbers: `1-4`, `<1`, `85+`, `85 ans et plus`, `[15,25)`.
pub fn is_band(text: &str) -> bool {
    if text.len() > 40 || Numeral::read(text).is_some() {
        return false;
    }
    if Interval::read(text).is_some() {
        return true;
    }
    let numbers = digit_runs(text).count();
    let is_sign = |c: char| c.is_ascii_digit() || " -–+<>=≤≥".contains(c);
    let has_only_digits = text.chars().all(|c| c.is_ascii_digit() || c == ' ');
    (1..=2).contains(&numbers)
        && !has_only_digits
        && text
            .split(is_sign)
            .all(|word| word.is_empty() || is_listed(&unadorned(word), BAND_WORDS))
}

/// Whether this is a band that opens with its number: `5-9` or `85+`, but not `<1`.
pub fn is_numbered_band(text: &str) -> bool {
    text.starts_with(char::is_numeric) && is_band(text)
}

/// `2023` for `2023*`, `2023¹`, `2023 1)`, `2023 (p)` or `2023 [note 1]`.
pub fn without_footnote(heading: &str) -> &str {
    let is_mark = |mark: &str| {
        let word = unadorned(
            mark.split(' ')
                .next()
                .unwrap_or_default()
                .trim_end_matches('.'),
        );
        (word.len() <= 2 && is_digits(&word)) || is_listed(&word, FOOTNOTE_WORDS)
    };
    let bracketed = heading.strip_suffix([')', ']']).and_then(|rest| {
        rest.rsplit_once(['(', '['])
            .or_else(|| rest.rsplit_once(' '))
            .filter(|(_, mark)| is_mark(mark))
    });
    bracketed
        .map_or(heading, |(rest, _)| rest)
        .trim_end_matches(|c| " *†‡¹²³⁴⁵⁶⁷⁸⁹⁾".contains(c))
}

/// Whether this is what Excel makes of `1-4` or `10-14`: `01-Apr`, `Okt 14`, or a whole date.
pub fn is_mangled_band(text: &str) -> bool {
    if text.len() > 20 {
        return false;
    }
    let is_pair = |number: &str, month: &str| {
        number.len() <= 2 && is_digits(number) && date::month(month).is_some()
    };
    match text
        .split(['-', '.', ' ', '/'])
        .filter(|part| !part.is_empty())
        .collect::<Vec<_>>()[..]
    {
        [first, second] => is_pair(first, second) || is_pair(second, first),
        _ => Date::read(text).is_some(),
    }
}

/// Whether this would be a number but for a letter that looks like a digit, or a stray sign.
pub fn is_typo(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit())
        && text
            .chars()
            .all(|c| c.is_ascii_digit() || "OolI .,".contains(c))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Total {
    Certain,
    /// `All`, `Total hip replacement`, `Schweiz insgesamt`: only the numbers can tell.
    Possible,
}

impl Total {
    pub fn read(text: &str) -> Option<Self> {
        let text = unadorned(text);
        let label = text.trim_matches(|c: char| !c.is_alphanumeric() && c != '_');
        let words = || label.split(|c: char| !c.is_alphanumeric());
        if is_listed(label, TOTALS) || TOTAL_PHRASES.contains(&label) {
            return Some(Self::Certain);
        }
        let opens_with_all = words().next().is_some_and(|word| {
            is_listed(word, PERHAPS_TOTALS) && (word.len() > 1 || word == label)
        });
        let names_both_sexes = || {
            // `M-V` is a German state.
            label != "m-v"
                && words().filter(|word| !word.is_empty()).count() <= 3
                && SEXES
                    .iter()
                    .all(|sex| words().any(|word| is_listed(word, sex)))
        };
        (opens_with_all || names_both_sexes() || words().any(|word| is_listed(word, TOTALS)))
            .then_some(Self::Possible)
    }
}
