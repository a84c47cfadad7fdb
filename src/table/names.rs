//! What the name of a column says about it, in the five languages.

use super::Column;
use crate::locale::Format;
use crate::values::Value;
use crate::values::{is_listed, unadorned};

const YEARS: &str = "year yr jahr anno annee an jaar period periode periodo cohort kohorte cohorte coorte \
    jahrgang time date datum yob from to start end";
const CODES: &str = "id code codes cod codice kode nummer zip postcode plz cap fips geoid ags gkz \
    nis insee istat finess icd drg nuts schluessel schlussel";
const AGES: &str = "age ages agegroup ageband agegrp alter altersgruppe altersgruppen altersklasse eta leeftijd \
    leeftijdsgroep leeftijdsklasse";
const COUNTS: &str = "n count counts cases deaths events births population pop people persons patients women men \
    observed admissions inhabitants residents anzahl falle faelle todesfalle geburten bevolkerung bevoelkerung \
    einwohner personen frauen manner nombre effectif cas deces naissances habitants femmes hommes casi decessi \
    morti nati popolazione abitanti residenti donne uomini aantal gevallen sterfgevallen geboorten bevolking \
    inwoners vrouwen mannen";
const MEASURES: &str = "expected rate ratio share mean weight index smr erwartet quote anteil mittel gewicht attendus \
    taux moyenne poids attesi tasso media peso verwacht cijfer gemiddelde";

/// Whether SQL takes the name without quotes.
pub fn is_bare(name: &str) -> bool {
    name.chars().all(|c| c.is_alphanumeric() || c == '_')
}

/// The words of `person_years`, `Person years` or `personYears`.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(if letter.is_alphanumeric() {
            letter
        } else {
            ' '
        });
    }
    spaced.split_whitespace().map(unadorned).collect()
}

fn mentions(name: &str, list: &str) -> bool {
    words(name).iter().any(|word| is_listed(word, list))
}

/// Whether a column of this name is likely to hold ages.
pub fn is_age(name: &str) -> bool {
    mentions(name, AGES) && !mentions(name, COUNTS) && !is_measure(name)
}

pub fn is_count(name: &str) -> bool {
    mentions(name, COUNTS) && !mentions(name, AGES) && !mentions(name, CODES) && !is_measure(name)
}

/// Whether the column is of a kind that usually has decimals.
pub fn is_measure(name: &str) -> bool {
    mentions(name, MEASURES)
}

pub fn is_code(name: &str) -> bool {
    let is_compound = |word: &String| {
        ["code", "nummer", "schlussel"]
            .iter()
            .any(|end| word.ends_with(end))
    };
    // `nr_of_beds` is a count, and `ward_nr` a code.
    let ends_as_code = words(name)
        .last()
        .is_some_and(|word| is_listed(word, "nr key"));
    let is_named = mentions(name, CODES) || ends_as_code || words(name).iter().any(is_compound);
    is_named && !mentions(name, COUNTS) && !is_measure(name) && !names_one_diagnosis(name)
}

/// `ICD C50` heads the figures of that diagnosis, and not a column of codes as `ICD 10` or `icd_v10` does.
fn names_one_diagnosis(name: &str) -> bool {
    let is_diagnosis = |word: &String| {
        word != "v10" && matches!(word.as_bytes(), [b'a'..=b'z', b'0'..=b'9', b'0'..=b'9', ..])
    };
    mentions(name, "icd drg")
        && !mentions(name, "code codes cod codice kode")
        && words(name).iter().any(is_diagnosis)
}

/// Years and codes are printed without a thousands separator.
pub fn usual_format(column: &Column) -> Format {
    let name = column.name.as_str();
    let all = |test: fn(f64) -> bool| {
        column
            .position(|value| matches!(value, Value::Number(x) if x.fract() != 0.0 || !test(*x)))
            .is_none()
    };
    let is_compound =
        |word: &String| word.ends_with("jahr") || word.ends_with("jaar") || word.ends_with("year");
    let is_year = !is_count(name) && (mentions(name, YEARS) || words(name).iter().any(is_compound));
    let is_plain =
        (is_year && all(|x| (1500.0..2500.0).contains(&x))) || (is_code(name) && all(|x| x >= 0.0));
    if is_plain {
        Format::Plain
    } else {
        Format::Auto
    }
}
