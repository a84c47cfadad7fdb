use std::cmp::Ordering;

use super::*;
use crate::values::Value;

fn type_of(labels: &[&str]) -> PeriodType {
    PeriodType::fitting(labels, &Hints::default()).unwrap()
}

/// The periods of a column whose labels `|` parts.
fn column(labels: &str) -> Vec<Period> {
    let labels: Vec<&str> = labels.split('|').collect();
    let periods = type_of(&labels);
    let read = |label: &&str| {
        periods
            .read(&Value::from(*label))
            .unwrap_or_else(|| panic!("{label}"))
    };
    labels.iter().map(read).collect()
}

fn one(label: &str) -> Period {
    column(label)[0]
}

#[test]
fn each_spelling_means_the_same_period() {
    let spellings = [
        "2024-04-03|2024/4/3|3.4.2024|3 avr. 2024|April 3, 2024|2024-04-03T00:00|03 Apr 24|03.04.24|20240403|03APR2024|3rd April 2024|w/e 3 April 2024",
        "2023-03|Mar 2023|März 2023|mars-23|marzo 2023|mrt. '23|03/2023|03.2023|2023M03|2023MM03|202303|2023 maart|Mar 2023 (p)",
        "2023-Q2|Q2 2023|2023Q2|2Q23|Q2-23|T2 2023|2. Quartal 2023|II trimestre 2023|2e kwartaal 2023|2023 2e kwartaal|2ème trimestre 2023|Apr-Jun 2023|April to June 2023|2023KW02|2° trimestre 2023",
        "2024-W05|2024W5|KW 5/2024|KW05 2024|Week 5 2024|2024-S05|semaine 5 2024|2024 week 5|2024KW05",
        "2022/23|2022-2023|2022/2023|FY 2022/23|2022–23",
        "H2 2023|2023-S2|2. Halbjahr 2023|Jul-Dec 2023",
        "Nov-Jan 2024|Nov 2023 - Jan 2024",
        "Dienstag|Tue|mardi|martedì|dinsdag",
    ];
    for same in spellings {
        let first = one(same.split('|').next().unwrap());
        for label in same.split('|') {
            assert_eq!(one(label), first, "{label}");
        }
    }
}

#[test]
fn days_are_counted_from_1970() {
    // As `date -u -d DATE +%s` gives them, over 86,400.
    assert_eq!(one("1970-01-01").start, 0.0);
    assert_eq!(one("2000-03").start, 11_017.0);
    assert_eq!(one("2024-02-29").start, 19_782.0);
    for (week, monday) in [
        ("2021-W01", "2021-01-04"),
        ("2020-W01", "2019-12-30"),
        ("2020-W53", "2020-12-28"),
    ] {
        assert_eq!(one(week).iso(), monday);
    }
    assert_eq!(one("2024-02-29 08:30").iso(), "2024-02-29 08:30:00");
}

#[test]
fn what_is_no_period_is_not_read() {
    for label in [
        "29.02.2023",
        "10-14",
        "Q5 2023",
        "A 2023",
        "2023-W54",
        "C50",
        "Marburg",
        "03/04/24",
        "-2023",
        "85+",
    ] {
        assert_eq!(
            PeriodType::fitting(&[label], &Hints::default()),
            None,
            "{label}"
        );
    }
}

#[test]
fn a_column_settles_what_one_label_cannot() {
    let units = [
        ("2010-11|2011-12", Unit::Years),
        ("2010-11|2010-12", Unit::MONTH),
        ("2000-04|2005-09", Unit::Years),
        ("2023-11|2023-14", Unit::Week),
        ("2022-4|2023-1", Unit::QUARTER),
        ("2023KW04|2023KW05", Unit::Week),
        ("lun|mar|mer", Unit::Weekday),
        ("feb|mar|apr", Unit::MonthOfYear),
    ];
    for (labels, unit) in units {
        assert!(
            column(labels).iter().all(|period| period.unit == unit),
            "{labels}"
        );
    }
    assert_eq!(column("03/04/24|13/04/24")[0].iso(), "2024-04-03");
    assert_eq!(column("03/04/24|04/13/24")[0].iso(), "2024-03-04");
    assert_eq!(column("ma|di|wo|do")[0], one("Monday"));
    assert_eq!(column("lu|ma|me|di")[3], one("Sunday"));
}

#[test]
fn years_of_two_digits_lie_close_together() {
    let years = |labels| {
        column(labels)
            .iter()
            .map(|period| period.first_day().0)
            .collect::<Vec<_>>()
    };
    assert_eq!(years("Dec-99|Jan-00"), [1999, 2000]);
    assert_eq!(years("Jan-48|Jan-49|Jan-50"), [1948, 1949, 1950]);
}

#[test]
fn weeks_of_any_calendar_keep_their_order_and_their_year() {
    let weeks = column("2021-W52|2021-W53|2022-W00|2022-W01|2024-W52|2024-W53|2025-W01");
    assert!(weeks.is_sorted_by(|a, b| a.position() < b.position()));
    let years: Vec<i64> = weeks.iter().map(|week| week.first_day().0).collect();
    assert_eq!(years, [2021, 2021, 2022, 2022, 2024, 2024, 2025]);
}

#[test]
fn a_shorter_period_equals_the_one_that_it_lies_in() {
    let pairs = [
        ("2024-03-31 23:59", "2024-03", Some(Ordering::Equal)),
        ("2024-04-01", "2024-Q1", Some(Ordering::Greater)),
        ("2025-W01", "2025", Some(Ordering::Equal)),
        ("2022/23", "2023", Some(Ordering::Less)),
        ("2020-2022", "2020", Some(Ordering::Greater)),
        ("2022/23", "2023-01", None),
        ("March", "2023-03", None),
    ];
    for (a, b, order) in pairs {
        assert_eq!(one(a).compare(one(b)), order, "{a} {b}");
        assert_eq!(
            one(b).compare(one(a)),
            order.map(Ordering::reverse),
            "{b} {a}"
        );
    }
}

#[test]
fn patterns_read_what_detection_cannot() {
    let read = |pattern, text| {
        Pattern::new(pattern)
            .unwrap()
            .read(text, 1950)
            .map(Period::iso)
    };
    assert_eq!(read("%y%m%d", "191231").unwrap(), "2019-12-31");
    assert_eq!(
        read("%a, %d. %B %Y %H:%M", "Di, 5. März 2024 8:30").unwrap(),
        "2024-03-05 08:30:00"
    );
    assert_eq!(read("%Y/%j", "2024/060").unwrap(), "2024-02-29");
    assert_eq!(read("excel", "45306").unwrap(), "2024-01-15");
    assert_eq!(read("%d %b %y", "31 Nov 19"), None);
    assert!(Pattern::new("%d.%m").is_err() && Pattern::new("%Y %x").is_err());
}

#[test]
fn a_series_is_counted_in_its_own_steps() {
    let steps = |labels| series::steps(&column(labels)).unwrap();
    assert_eq!(
        steps("2023-01-31|2023-02-28|2023-03-31|2023-06-30"),
        [1.0, 1.0, 3.0]
    );
    assert_eq!(steps("2024-02-22|2024-02-29|2024-03-14"), [7.0, 14.0]);
    assert_eq!(steps("2020-W52|2021-W01|2021-W03"), [1.0, 2.0]);
    assert_eq!(series::regular_step(&[3.0, 3.0, 9.0]), Some(3.0));
    assert_eq!(series::regular_step(&[2.0, 2.0, 3.0]), None);
}

#[test]
fn a_date_is_given_in_both_orders() {
    let either = Date::read("03/04/2024 8:30").unwrap();
    assert_eq!(either.day_first.unwrap(), "2024-04-03 08:30:00");
    assert_eq!(either.month_first.unwrap(), "2024-03-04 08:30:00");
    assert_eq!(Date::read("31.12.19"), None);
}
