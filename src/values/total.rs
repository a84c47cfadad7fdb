//! Labels that name a total, in the languages that we read.

use super::text::{is_listed, unadorned};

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
        if is_listed(label, TOTALS) || TOTAL_PHRASES.contains(&label) {
            return Some(Self::Certain);
        }
        let first = words(label).next()?;
        let opens_with_all =
            is_listed(first, PERHAPS_TOTALS) && (first.len() > 1 || first == label);
        let is_possible = opens_with_all
            || words(label).any(|word| is_listed(word, TOTALS))
            || names_both_sexes(label);
        is_possible.then_some(Self::Possible)
    }
}

fn words(label: &str) -> impl Iterator<Item = &str> {
    label
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
}

/// Two sexes and perhaps an "and". `M-V` is a German state.
fn names_both_sexes(label: &str) -> bool {
    label != "m-v"
        && words(label).count() <= 3
        && SEXES
            .iter()
            .all(|sex| words(label).any(|word| is_listed(word, sex)))
}
