//! `check` compares what tables, figures and maps show.

use super::{REPORT, WAITS, locked, waits};
use crate::support::{Book, assert_holds, block, replace_in};

pub const BOUNDARIES: &str = "reports/data/g.geojson";

/// Squares in a row, with the codes A1, A2 and so on.
pub fn boundaries(names: &[&str]) -> String {
    let features = names.iter().zip(1..).map(|(name, number)| {
        let [left, right] = [number, number + 1].map(|own| 400_000 + 1000 * own);
        let ring = [
            [left, 300_000],
            [right, 300_000],
            [right, 301_000],
            [left, 301_000],
            [left, 300_000],
        ];
        serde_json::json!({
            "type": "Feature",
            "properties": { "code": format!("A{number}"), "name": name, "unused": "x" },
            "geometry": { "type": "Polygon", "coordinates": [ring] },
        })
    });
    serde_json::json!({ "type": "FeatureCollection", "features": Vec::from_iter(features) })
        .to_string()
}

fn map() -> Book {
    let blocks = [
        block("data d", "file = 'data/d.csv'"),
        block(
            "areas g",
            "file = 'data/g.geojson'; id = 'code'; label = 'name'",
        ),
        block(
            "map m",
            "data = 'd'; areas = 'g'; unit = 'code'; value = 'rate'; breaks = [1, 2]",
        ),
    ];
    let book = Book::new(&blocks.concat())
        .with(WAITS, "code,rate\nA1,0.9\nA2,1.5\n")
        .with(BOUNDARIES, boundaries(&["Ash", "Birch"]));
    book.run(&["lock"]).exits(0);
    book
}

#[test]
fn a_map_is_locked_with_the_name_the_class_and_the_outline_of_each_place() {
    let book = map().with(BOUNDARIES, boundaries(&["Birch", "Ash"]));
    book.run(&["check"]).exits(1).says(&[
        "cause: data file reports/data/g.geojson\n",
        "A1, name: Ash → Birch",
    ]);
    let book = map();
    replace_in(&book, REPORT, "[1, 2]", "[1.6, 2]");
    book.run(&["check"])
        .exits(1)
        .says(&["cause: block m\n", "A2, class: 1 to 2 → < 1.6"]);
    let book = map();
    replace_in(&book, BOUNDARIES, "403000", "405000");
    book.run(&["check"])
        .exits(1)
        .says(&["g.geojson", "drawing: changed"]);
    let book = map();
    replace_in(&book, BOUNDARIES, "\"x\"", "\"y\"");
    book.run(&["check", "--strict"]).exits(0);
}

#[test]
fn labels_headings_and_the_order_of_rows_count() {
    let figure = block(
        "figure f",
        "data = 'd'; type = 'bar'; x = 'hospital'; y = 'days'; y-label = 'Days'",
    );
    let table = block(
        "table t",
        "data = 'd'; columns = [{ name = 'beds', label = 'Places' }]; emphasise = 'beds > 150'",
    );
    for (file, old, new, message) in [
        (REPORT, "'Days'", "'Weeks'", "labels: Days → Weeks"),
        (REPORT, "'Places'", "'Staff'", "headings: Places → Staff"),
        (REPORT, "> 150", "< 150", "layout: changed"),
        (
            WAITS,
            "Ash,12,100\nBirch,30,200",
            "Birch,30,200\nAsh,12,100",
            "tbl-t, line 1: 100 → 200",
        ),
        (
            "book.toml",
            "[book]",
            "[colours]\npalette = ['#8a1538']\n[book]",
            "setting [colours]",
        ),
    ] {
        let book = waits(&(figure.clone() + &table));
        replace_in(&book, file, old, new);
        book.run(&["check"]).exits(1).says(&[message]);
    }
}

#[test]
fn curves_are_not_stored_and_may_be_drawn_otherwise_but_not_moved_by_a_block() {
    let book = locked();
    let lock = book.read("yearbook.lock");
    assert_holds(&lock, &["curves = [\"limits\"]"]);
    assert!(!lock.contains("name = \"limits\""));
    book.write(
        "yearbook.lock",
        lock.replace(
            "curves = [\"limits\"]\nlook = \"",
            "curves = [\"limits\"]\nlook = \"0",
        ),
    );
    book.run(&["check", "--strict"])
        .exits(0)
        .says(&["Looks different", "drawing"]);
    book.write("yearbook.lock", lock);
    replace_in(
        &book,
        REPORT,
        "caption =",
        "levels = [0.951, 0.998]\ncaption =",
    );
    book.run(&["check"]).exits(1).says(&["cause: block ny"]);
}

#[test]
fn a_renamed_block_is_the_same_exhibit() {
    let blocks = block(
        "rates aa",
        "data = 'd'; unit = 'hospital'; events = 'days'; population = 'beds'; caption = 'R'",
    ) + &block(
        "figure bb",
        "data = 'aa.units'; type = 'bar'; x = 'unit'; y = 'estimate'",
    );
    let book = waits(&(blocks + "@tbl-aa has {{ aa.units[0].estimate }}."));
    for (old, new) in [
        ("aa", "rate"),
        ("bb", "bars"),
        ("data} d", "data} waits"),
        ("data = 'd'", "data = 'waits'"),
    ] {
        replace_in(&book, REPORT, old, new);
    }
    book.run(&["check", "--strict"]).exits(0);
    book.run(&["check"]).exits(0);
    replace_in(&book, WAITS, "30", "31");
    let text = book
        .run(&["check"])
        .exits(1)
        .says(&["(tbl-rate), Birch, events: 30 → 31"])
        .stdout;
    assert!(!text.contains("removed") && !text.contains("new"), "{text}");
}

#[test]
fn groups_that_swap_their_values_are_not_taken_for_renamed_ones() {
    let book = waits(&block(
        "figure f",
        "data = 'd'; by = 'hospital'; type = 'bar'; x = 'days'; y = 'beds'",
    ));
    book.write(WAITS, "hospital,days,beds\nBirch,12,100\nAsh,30,200\n");
    book.run(&["check"]).exits(1).says(&["fig-f-ash"]);
}
