//! Dates as they are written, with the day or the month first.

use super::calendar;
use super::is_digits;
use super::unadorned;

const MONTHS: [&str; 12] = [
    "january januar janvier gennaio januari",
    "february februar fevrier febbraio februari",
    "march marz mars marzo maart mrz mrt",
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// What a cell means in each order, as `2024-01-31` with any time after it; at least one makes it a date.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Date {
    pub day_first: Option<String>,
    pub month_first: Option<String>,
}

impl Date {
    pub fn read(text: &str) -> Option<Self> {
        if !(8..=40).contains(&text.len()) {
            return None;
        }
        let (date, time) = split_time(text)?;
        let mut parts = date
            .split(['-', '/', '.', ' ', ','])
            .filter(|part| !part.is_empty());
        let (a, b, c) = (parts.next()?, parts.next()?, parts.next()?);
        let iso = |year, month, day| Some(iso(year, month, day)? + &time);
        let (day_first, month_first) = match parts.next() {
            Some(_) => return None,
            None if is_digits(a) && a.len() == 4 => (iso(a, b, c), iso(a, b, c)),
            None if !is_digits(a) => (iso(c, a, b), iso(c, a, b)),
            // Nobody puts the month first between points.
            None if !is_digits(b) || date.contains('.') => (iso(c, b, a), iso(c, b, a)),
            None => (iso(c, b, a), iso(c, a, b)),
        };
        (day_first.is_some() || month_first.is_some()).then_some(Self {
            day_first,
            month_first,
        })
    }

    pub fn under(self, order: DateOrder) -> Option<String> {
        if order == DateOrder::DayFirst {
            self.day_first
        } else {
            self.month_first
        }
    }
}

/// The number of a month from its name, or from the first three or more letters of it.
pub fn month(name: &str) -> Option<u32> {
    let name = unadorned(name);
    let is_meant =
        |names: &&str| name.len() >= 3 && names.split(' ').any(|full| full.starts_with(&name));
    let mut meant = MONTHS.iter().zip(1..).filter(|(names, _)| is_meant(names));
    meant
        .next()
        .filter(|_| meant.next().is_none())
        .map(|(_, number)| number)
}

/// The date, and its time as ` 08:30:00`; midnight is no time.
fn split_time(text: &str) -> Option<(&str, String)> {
    let Some(colon) = text.find(':') else {
        return Some((text, String::new()));
    };
    let start = text[..colon].rfind([' ', 'T'])?;
    let (hour, rest) = (&text[start + 1..colon], &text[colon..]);
    if !is_digits(hour)
        || !rest
            .chars()
            .all(|c| c.is_ascii_digit() || ":.+-Z".contains(c))
    {
        return None;
    }
    let time = format!(
        " {hour:0>2}{rest}{}",
        if rest.len() == 3 { ":00" } else { "" }
    );
    Some((
        &text[..start],
        if time == " 00:00:00" {
            String::new()
        } else {
            time
        },
    ))
}

fn iso(year: &str, month_written: &str, day: &str) -> Option<String> {
    let number = |digits: &str| {
        digits
            .parse::<u32>()
            .ok()
            .filter(|_| digits.len() <= 2 && is_digits(digits))
    };
    let year = year
        .parse::<u32>()
        .ok()
        .filter(|number| year.len() == 4 && (1500..2500).contains(number))?;
    let (month, day) = (
        number(month_written).or_else(|| month(month_written))?,
        number(day)?,
    );
    calendar::exists(year.into(), month.into(), day.into())
        .then(|| format!("{year}-{month:02}-{day:02}"))
}

#[cfg(test)]
mod tests {
    use super::Date;

    #[test]
    fn reads_the_usual_spellings() {
        for text in [
            "2024-04-03",
            "2024/4/3",
            "3.4.2024",
            "3 avr. 2024",
            "April 3, 2024",
            "2024-04-03T00:00",
        ] {
            let date = Some("2024-04-03".to_owned());
            assert_eq!(
                Date::read(text),
                Some(Date {
                    day_first: date.clone(),
                    month_first: date
                }),
                "{text}"
            );
        }
        let either = Date::read("03/04/2024 8:30").unwrap();
        assert_eq!(either.day_first.unwrap(), "2024-04-03 08:30:00");
        assert_eq!(either.month_first.unwrap(), "2024-03-04 08:30:00");
        assert_eq!(Date::read("29.02.2023"), None);
    }
}
