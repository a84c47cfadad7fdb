use std::collections::BTreeSet;

use serde_json::json;

use super::areas::{geojson, rectangle};
use super::svg::{Svg, attribute, block, book};
use crate::support::{Book, assert_holds};

const NAMES: [&str; 5] = ["Aargau", "Bern", "Genève", "Luzern", "Uri"];

fn mapped(map: &str, csv: &str, keys: &str) -> Book {
    let blocks = block("areas", "a", "file = 'data/m.geojson'; id = 'name'")
        + &block("map", "m", &format!("data = 'd'; areas = 'a'; {keys}"));
    book(csv, &blocks).with_data("m.geojson", map)
}

fn cantons(csv: &str, keys: &str) -> Book {
    let strip = |(name, index): (&'static str, u8)| {
        (
            name,
            json!([[rectangle(index.into(), 46.0, f64::from(index) + 1.0, 47.0)]]),
        )
    };
    mapped(
        &geojson(&NAMES.into_iter().zip(0..).map(strip).collect::<Vec<_>>()),
        csv,
        keys,
    )
}

fn fills(svg: &Svg) -> [&str; 5] {
    NAMES.map(|name| attribute(svg.tipped("use", name).0, "fill").unwrap())
}

#[test]
fn a_value_at_a_break_is_in_the_class_above() {
    let svg = Svg::of(&cantons(
        "name,estimate\nAargau,0.99\nBern,1\nGenève,1.9\nLuzern,2\nUri,0\n",
        "breaks = [1, 2]",
    ));
    let [aargau, bern, geneva, lucerne, uri] = fills(&svg);
    assert!(aargau == uri && bern == geneva && aargau != bern && bern != lucerne);
    assert_holds(svg.alt(), &["Map of 5 areas", "(Uri)", "(Luzern)"]);
}

#[test]
fn hidden_and_absent_areas_are_hatched() {
    let csv = "name,n,estimate\nAargau,2,7.77\nBern,9,1.1\nGenève,30,1.2\nLuzern,40,1.3\n";
    let book = cantons(csv, "counts = 'n'").with_settings("[disclosure]\nsuppress-below = 5");
    let svg = Svg::of(&book);
    assert_eq!(
        fills(&svg).map(|fill| fill.starts_with("url(")),
        [true, true, false, false, true]
    );
    assert_holds(&svg.words(), &["Suppressed or no value"]);
    assert_holds(
        &book.results().warnings,
        &["on the map but not in the data: `Uri`"],
    );
    assert!(!svg.0.contains(": 7.77") && !svg.alt().contains("7.77"));
}

#[test]
fn panels_share_outlines_and_classes() {
    let csv = NAMES.iter().fold("name,a,b\n".to_owned(), |csv, name| {
        format!("{csv}{name},0.5,2\n")
    });
    let svg = Svg::of(&cantons(&csv, "value = ['a', 'b']; classes = 'diverging'"));
    let shades: BTreeSet<_> = svg
        .elements("use")
        .into_iter()
        .map(|(group, _)| attribute(group, "fill"))
        .collect();
    assert_eq!(
        (
            svg.elements("use").len(),
            svg.0.matches("<path id=").count(),
            shades.len()
        ),
        (10, 5, 2)
    );
}

#[test]
fn a_simplified_border_is_the_same_for_both_neighbours() {
    let border: Vec<[f64; 2]> = (0..=3000)
        .map(|step| f64::from(step) / 3000.0)
        .map(|y| [1e3 + 40.0 * (y * 50.0).sin() * y, 2e3 * y])
        .collect();
    let side = |x: f64| {
        let ring = [border.clone(), vec![[x, 2e3], [x, 0.0], border[0]]].concat();
        json!([[ring]])
    };
    let svg = Svg::of(&mapped(
        &geojson(&[("A", side(0.0)), ("B", side(2e3))]),
        "name,estimate\nA,1\nB,2\n",
        "",
    ));
    let paths: Vec<&str> = svg
        .0
        .split("<path")
        .skip(1)
        .filter_map(|path| attribute(path, "d"))
        .collect();
    let shared = paths[0]
        .bytes()
        .zip(paths[1].bytes())
        .take_while(|(a, b)| a == b)
        .count();
    assert!(
        (300..3000).contains(&shared) && paths[0].len() - shared < 40,
        "{paths:?}"
    );
}

#[test]
fn faults_are_named() {
    cantons("name,estimate\nGeneve,1\nBern,2\n", "").refuses(&[
        "`Geneve` (did you mean `Genève`?)",
        "on the map but not in the data",
        "`Uri`",
    ]);
    cantons("name,estimate\nBern,1\nBern,2\n", "").refuses(&["more than one row for name = Bern"]);
    cantons("name,estimate\nBern,1\n", "breaks = [2, 1]").refuses(&["ascending"]);
    cantons("name,estimate\nBern,3\n", "classes = 'probability'").refuses(&["outside 0 to 1"]);
}

#[test]
fn small_panels_own_up_to_unnamed_flags() {
    let map = geojson(&[("A", json!([[rectangle(0.0, 0.0, 1.0, 1.0)]]))]);
    let svg = Svg::of(&mapped(
        &map,
        "name,year,a,flag\nA,2023,1,high\nA,2024,2,high\n",
        "value = 'a'; panel = 'year'; flag = 'flag'; across = 2",
    ));
    assert_holds(&svg.words(), &["2 flagged values have no label"]);
}

#[test]
fn a_lattice_reads_padded_numbers_and_warns_of_cells_without_a_place() {
    let keys = "data = 'd'; x = 'x'; y = 'y'; value = 'v'; breaks = [50]";
    let results = book(
        "x,y,v\n1,1,010\n2,1,100\n,2,002\n",
        &block("map", "m", keys),
    )
    .results();
    assert_eq!(results.numbers("m", "v"), [10.0, 100.0, 2.0]);
    assert_holds(&results.warnings, &["one row has no `x`"]);
}

#[test]
fn an_enclave_is_drawn_over_the_area_around_it() {
    let map = geojson(&[
        ("Town", json!([[rectangle(0.0, 1.0, 2.0, 2.0)]])),
        ("Land", json!([[rectangle(0.0, 0.0, 3.0, 3.0)]])),
    ]);
    for csv in [
        "name,estimate\nTown,1\nLand,2\n",
        "name,estimate\nTown,2\nLand,1\n",
    ] {
        let svg = Svg::of(&mapped(&map, csv, ""));
        assert!(svg.0.find("<title>Land").unwrap() < svg.0.find("<title>Town").unwrap());
    }
}

#[test]
fn diverging_classes_keep_the_darkest_shades_for_few() {
    let csv = "name,estimate\nAargau,0.88\nBern,0.9\nGenève,1\nLuzern,1.13\nUri,1.26\n";
    let svg = Svg::of(&cantons(csv, "classes = 'diverging'"));
    assert_holds(&svg.words(), &["|0.80|0.91|0.95|1.05|1.10|1.25|"]);
    assert_ne!(fills(&svg)[3], fills(&svg)[4]);
}
