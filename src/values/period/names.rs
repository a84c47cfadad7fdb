//! The names of months and weekdays in the languages that we read, in lower case and without accents.

use crate::values::text::unadorned;

const MONTHS: [&str; 12] = [
    "january januar janner janvier gennaio januari",
    "february februar feber fevrier febbraio februari",
    "march marz maerz mars marzo maart mrz mrt",
    "april avril aprile",
    "may mai maggio mei",
    "june juni juin giugno",
    "july juli juillet luglio",
    "august aout agosto augustus",
    "september septembre settembre",
    "october oktober octobre ottobre",
    "november novembre",
    "december dezember decembre dicembre",
];

/// From Monday on. The languages stay apart, since `ma` is Monday in Dutch and Tuesday in French.
pub const WEEKDAYS: [[&str; 7]; 5] = [
    [
        "monday",
        "tuesday",
        "wednesday weds",
        "thursday",
        "friday",
        "saturday",
        "sunday",
    ],
    [
        "montag",
        "dienstag",
        "mittwoch",
        "donnerstag",
        "freitag",
        "samstag sonnabend",
        "sonntag",
    ],
    [
        "lundi", "mardi", "mercredi", "jeudi", "vendredi", "samedi", "dimanche",
    ],
    [
        "lunedi",
        "martedi",
        "mercoledi",
        "giovedi",
        "venerdi",
        "sabato",
        "domenica",
    ],
    [
        "maandag",
        "dinsdag",
        "woensdag",
        "donderdag",
        "vrijdag",
        "zaterdag",
        "zondag",
    ],
];

/// The number of a month from its name, or from the first three or more letters of it.
pub fn month(name: &str) -> Option<i64> {
    let name = unadorned(name);
    if name.len() < 3 {
        None
    } else {
        only_match(&MONTHS, &name)
    }
}

/// The number of a weekday from its name in one of [`WEEKDAYS`], or from the first two or more letters of it.
pub fn weekday(name: &str, language: usize) -> Option<i64> {
    match (name, language) {
        // `Sonnabend` begins so too.
        ("so" | "son" | "sonn", 1) => Some(7),
        _ if name.len() < 2 => None,
        _ => only_match(&WEEKDAYS[language], name),
    }
}

/// As [`weekday`], in whichever language has three or more letters of this name.
pub fn any_weekday(name: &str) -> Option<i64> {
    let languages = 0..if name.len() < 3 { 0 } else { WEEKDAYS.len() };
    languages
        .into_iter()
        .find_map(|language| weekday(name, language))
}

/// The place, from 1, of the one entry that has a name with this beginning.
fn only_match(entries: &[&str], beginning: &str) -> Option<i64> {
    let mut found = None;
    for (names, number) in entries.iter().zip(1..) {
        if names.split(' ').any(|name| name.starts_with(beginning))
            && found.replace(number).is_some()
        {
            return None;
        }
    }
    found
}
