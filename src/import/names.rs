//! What the name of a column says about it, in the languages that we read.

use crate::values::period::Numbering;
use crate::values::{STORED, has_digit, is_listed, unadorned};

const TIMES: &str = "period periode perioden periodo zeitraum time zeit date data day tag jour giorno dag weekday wochentag \
    weekdag yyyymmdd";
const NUMBERINGS: [(Numbering, &str); 4] = [
    (Numbering::Weeks, "week woche semaine settimana kw yyyyww"),
    (
        Numbering::Quarters,
        "quarter qtr quartal trimestre kwartaal",
    ),
    (Numbering::Months, "month monat mois mese maand yyyymm"),
    (Numbering::Years, "fiscal financial season saison"),
];
const YEARS: &str = "year yr jahr anno annee an jaar period periode periodo cohort kohorte cohorte coorte \
    jahrgang time date datum yob from to start end opened founded born since census";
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
/// Measures that add up all the same.
const SUMMED: &str = "expected erwartet attendus attesi verwacht pyrs";
/// What else no sum is made of.
const AVERAGES: &str = "rates ratios shares means pct percent percentage proportion prop per average avg median \
    min max minimum maximum sd se lower upper rank score prevalence incidence coverage prozent pro je durchschnitt \
    mittelwert inzidenz rang pourcentage part mediane pour percentuale quota mediana procent aandeel mediaan gemiddeld";

/// What heads a column of names.
const UNITS: &str = "name area region district county state country hospital provider unit group sex gender cause diagnosis \
    site geo gebiet kanton kreis land gemeinde ort spital klinik krankenhaus gruppe geschlecht nom pays canton commune \
    departement hopital groupe sexe nome regione provincia comune ospedale gruppo sesso naam regio provincie gemeente \
    ziekenhuis groep geslacht";

/// What a row of units has, besides the words for counts and rates.
const MEASURED_IN: &str = "number numbers no numero in unit units years days jahre tage ans jours anni giorni jaar dagen \
    thousand thousands absolut absolute abs ci eur chf gbp";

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

/// Whether this is likelier to head a column of labels than to be one of them.
pub fn is_heading(text: &str) -> bool {
    let is_named = is_code(text) || is_year(text) || is_time(text) || text.contains(['_', '\\']);
    !has_digit(text)
        && (is_named
            || matches!(&words(text)[..], [word] if is_listed(word, UNITS) || is_listed(word, AGES)))
}

/// Whether the column is likely to hold figures, and not codes that are made of digits.
pub fn is_amount(name: &str) -> bool {
    is_count(name)
        || is_measure(name)
        || is_average(name)
        || mentions(name, "value values wert waarde valeur valore total")
}

/// Such as `number`, `%` or `per 1000`.
pub fn is_unit(text: &str) -> bool {
    let has_no_figure = !has_digit(text)
        || text
            .split_whitespace()
            .any(|word| word.chars().all(char::is_alphabetic));
    has_no_figure && (is_amount(text) || mentions(text, MEASURED_IN))
}

/// Whether the numbers in a column of this name are likely to name its rows.
pub fn is_label(name: &str) -> bool {
    !is_amount(name)
        && (is_code(name)
            || is_year(name)
            || is_time(name)
            || is_age(name)
            || mentions(name, UNITS))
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

/// Whether the column is likely to hold rates, means or the like, which have no sum.
pub fn is_average(name: &str) -> bool {
    name.contains(['%', '‰', '/'])
        || mentions(name, AVERAGES)
        || has_ending(name, "quote anteil sterberate cijfer")
        || (is_measure(name) && !is_summed(name))
}

pub fn is_summed(name: &str) -> bool {
    mentions(name, SUMMED)
}

pub fn is_code(name: &str) -> bool {
    // `nr_of_beds` is a count, and `ward_nr` a code.
    let ends_as_code = words(name)
        .last()
        .is_some_and(|word| is_listed(word, "nr key"));
    let is_named =
        mentions(name, CODES) || ends_as_code || has_ending(name, "code nummer schlussel");
    is_named && !mentions(name, COUNTS) && !is_measure(name) && !names_one_diagnosis(name)
}

/// `ICD C50` heads the figures of that diagnosis, and not a column of codes as `ICD 10` or `icd_v10` does.
fn names_one_diagnosis(name: &str) -> bool {
    mentions(name, "icd drg")
        && !mentions(name, "code codes cod codice kode")
        && words(name).iter().any(|word| is_diagnosis(word))
}

fn is_diagnosis(word: &str) -> bool {
    word != "v10" && matches!(word.as_bytes(), [b'a'..=b'z', b'0'..=b'9', b'0'..=b'9', ..])
}

pub fn is_year(name: &str) -> bool {
    !is_count(name) && (mentions(name, YEARS) || has_ending(name, "jahr jaar year"))
}

/// Whether the column is likely to hold days, weeks, months or quarters.
pub fn is_time(name: &str) -> bool {
    mentions(name, TIMES) || has_ending(name, "datum date") || numbering(name).is_some()
}

/// What the `05` in `2023-05` counts, by the name of its column.
pub fn numbering(name: &str) -> Option<Numbering> {
    let found = NUMBERINGS
        .iter()
        .find(|(_, endings)| has_ending(name, endings));
    found.map(|(numbering, _)| *numbering)
}

/// Whether a word of the name ends so, as `Berichtsjahr` does.
fn has_ending(name: &str, endings: &str) -> bool {
    words(name)
        .iter()
        .any(|word| endings.split(' ').any(|ending| word.ends_with(ending)))
}

/// The name of a column: its heading on one line, or else its position.
pub fn of_column(heading: &str, position: usize) -> String {
    match Vec::from_iter(heading.trim_start_matches(STORED).split_whitespace()).join(" ") {
        name if name.is_empty() => unnamed(position),
        name => name,
    }
}

/// What a column without a heading is called.
pub fn unnamed(column: usize) -> String {
    format!("column_{}", column + 1)
}
