//! Totals that only their numbers give away, and labels that are nearly alike.

use super::{book, rates, refuses};
use crate::support::assert_holds;

fn by_sex([men, women, both]: [&str; 3]) -> String {
    let area = |(name, [a, b, c, d]): (&str, [u32; 4])| {
        format!(
            "{name},{men},{a},{c}\n{name},{women},{b},{d}\n{name},{both},{},{}\n",
            a + b,
            c + d
        )
    };
    let areas = [
        ("A", [31, 40, 1001, 1203]),
        ("B", [52, 43, 2017, 2100]),
        ("C", [9, 12, 503, 517]),
    ];
    format!("area,sex,cases,people\n{}", areas.map(area).concat())
}

#[test]
fn a_total_in_another_column_is_refused_until_the_hint_is_followed() {
    for (sexes, condition) in [
        (["3000", "4000", "T001038"], "sex <> 'T001038'"),
        (["1", "2", "9"], "sex <> 9"),
        (["m", "f", ""], "sex is not null"),
        (
            ["Mannen", "Vrouwen", "Mannen en vrouwen"],
            "sex <> 'Mannen en vrouwen'",
        ),
        (["H", "F", "Les deux sexes"], "sex <> 'Les deux sexes'"),
    ] {
        let key = format!("where = \"{condition}\"");
        refuses(
            &book(by_sex(sexes), "", &rates("area")),
            &["d.csv:4", "`sex`", "total", &key],
        );
        assert_eq!(
            book(by_sex(sexes), &key, &rates("area"))
                .results()
                .numbers("r.units", "events"),
            [71.0, 95.0, 21.0]
        );
    }
}

#[test]
fn such_a_total_is_found_despite_gaps_rounding_or_a_single_column() {
    let fails = |content: &str| {
        refuses(
            &book(content, "", &rates("area")),
            &["d.csv:4", "`sex`", "total"],
        )
    };
    fails(&by_sex(["1", "2", "9"]).replace("A,1,31,1001", "A,1,,"));
    fails(
        "area,sex,cases\nA,1,31\nA,2,40\nA,9,71\nB,1,52\nB,2,43\nB,9,95\nC,1,9\nC,2,12\nC,9,21\n",
    );
    fails("area,sex,cases\nA,H,30\nA,F,40\nA,H+F,75\n");
}

#[test]
fn a_total_of_the_units_is_found_if_it_is_round_or_small() {
    for rows in [
        "A,13,1234\nB,20,1546\nVaud,33,2780\n",
        "A,3,34\nB,2,45\nVaud,15,190\nC,4,78\nD,6,33\n",
    ] {
        refuses(
            &book(format!("area,cases,people\n{rows}"), "", &rates("area")),
            &["d.csv:4", "`Vaud`"],
        );
    }
}

#[test]
fn numbers_that_add_up_by_design_or_chance_are_no_totals() {
    for rows in [
        "A,m,31,1001\nA,f,31,1001\nB,m,52,2017\nB,f,52,2017\n",
        "A,x,7,602\nA,y,3,301\nA,z,9,301\nB,x,8,1206\nB,y,4,603\nB,z,1,603\n",
        "A,x,7,602\nA,y,3,300\nA,z,9,302\nB,x,8,1206\nB,y,4,610\nB,z,1,596\n",
        "A,x,3,95\nA,y,1,70\nA,z,2,61\nB,x,5,88\nB,y,1,63\nB,z,4,79\n",
        "A,x,10,2000\nB,x,20,3000\nC,x,30,5000\n",
    ] {
        book(format!("area,arm,cases,people\n{rows}"), "", &rates("area")).results();
    }
}

#[test]
fn codes_that_are_one_number_are_refused_as_labels() {
    let content = "area,cases,dose\n1.1,90,0.5\n1.2,10,0.50\n1.10,1,1\n";
    refuses(
        &book(content, "", &rates("area")),
        &["d.csv:2", "`1.1` and `1.10`", "types"],
    );
    let queried = format!(
        "```{{sql}} q\nselect * from d\n```\n\n{}",
        rates("area").replace("\"d\"", "\"q\"")
    );
    refuses(&book(content, "", &queried), &["`1.1` and `1.10`"]);
    let events = |content, keys| {
        book(content, keys, &rates("area"))
            .results()
            .numbers("r.units", "events")
    };
    assert_eq!(events(content, "types.area = \"text\"").len(), 3);
    assert_eq!(events(content, "types.area = \"number\""), [91.0, 10.0]);
    assert_eq!(events(content, "where = \"area > 1.15\""), [10.0]);
    assert_eq!(events("area,cases\n1,2\n1.0,3\n", ""), [5.0]);
}

#[test]
fn warns_of_labels_that_differ_in_an_accent_or_a_sign() {
    let content = "area,cases\nPays-d'Enhaut,1\nPays–d’Enhaut,2\nÉchallens,3\nEchallens,4\n";
    assert_holds(
        &book(content, "", "").results().warnings,
        &["`Pays–d’Enhaut`", "`Echallens` and `Échallens`"],
    );
}

#[test]
fn a_state_is_no_total_of_the_sexes_and_a_code_stays_one() {
    let results = book("area,cases\nB,10\nC,11\nM-V,20\n", "", &rates("area")).results();
    assert_eq!(results.numbers("r.units", "events"), [10.0, 11.0, 20.0]);
    assert_eq!(
        super::read("icd_c50_code\n1.10\n1.1\n", ""),
        serde_json::json!([["1.10"], ["1.1"]])
    );
}
