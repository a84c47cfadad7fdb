//! What every figure takes, and the forms that annual reports use.

use super::svg::{Svg, block, book, figure, number};
use crate::support::{Book, assert_holds, new_york, replace_in, words_of};

const MET: &str = "standard,hospital,n,of,share,target
A,Ash,30,40,75,80
A,Birch,45,50,90,80
B,Ash,24,40,60,50
B,Birch,20,50,40,50
";
const RANKED: &str = "type = 'bar'; x = 'hospital'; y = 'share'; panel = 'standard'; horizontal = true; order = 'descending'";
const AGES: &str =
    "age,sex,people\n0-4,f,100\n0-4,m,200\n5-9,f,300\n5-9,m,100\n10+,f,50\n10+,m,50\n";

fn funnel(keys: &str) -> Book {
    let book = new_york("# Test");
    replace_in(
        &book,
        "reports/report.md",
        "caption =",
        &format!("{}\ncaption =", keys.replace("; ", "\n")),
    );
    book
}

#[test]
fn the_figure_of_an_analysis_takes_titles_limits_a_height_and_a_highlight() {
    let svg = Svg::of(&funnel(
        "x-label = 'Expected in {{ ny.n_units }} hospitals'; y-label = 'Ratio'; y-limits = [0, 5]; height = '8 cm'; highlight = 'Bellevue'",
    ));
    assert_holds(
        &svg.words(),
        &["|Expected in 33 hospitals|", "|Ratio|", "|5|", "|Bellevue|"],
    );
    assert!((300.0..380.0).contains(&number(&svg.0, "height")));
    assert_holds(svg.alt(), &["Bellevue"]);
}

#[test]
fn a_highlight_that_names_nobody_is_not_passed_over() {
    funnel("highlight = 'Belevue'")
        .run(&["build", "--format", "html"])
        .says(&["Belevue", "Bellevue"]);
}

#[test]
fn a_highlighted_colour_adds_nothing_to_the_legend() {
    let keys = "type = 'bar'; x = 'age'; y = 'people'; colour = 'sex'; highlight = 'f'";
    assert_eq!(
        Svg::of(&figure(AGES, keys))
            .words()
            .matches("|5-9|")
            .count(),
        1
    );
}

#[test]
fn a_computed_line_is_named_and_locked() {
    let book = figure(
        MET,
        &format!("{RANKED}; lines = [{{ at = '{{{{ d.n | sum / 2 }}}}', label = 'Half' }}]"),
    );
    assert_holds(&Svg::of(&book).words(), &["|Half|"]);
    book.run(&["lock"]).exits(0);
    replace_in(&book, "reports/data/d.csv", "Ash,30", "Ash,32");
    book.run(&["check"]).exits(1).says(&["59.5", "60.5"]);
}

#[test]
fn a_zone_can_differ_by_category_and_is_in_the_download() {
    let book = figure(
        MET,
        &format!("{RANKED}; zones = [{{ from = 'target', label = 'Goal' }}]"),
    );
    assert_holds(&Svg::of(&book).words(), &["|Goal|"]);
    assert_holds(
        &book.read("book/report/data/fig-f.csv"),
        &["target", ",80", ",50"],
    );
    figure(MET, &format!("{RANKED}; zones = [{{ from = 'traget' }}]"))
        .refuses(&["`traget` is no column"]);
}

#[test]
fn bars_are_ranked_within_each_panel_and_say_n_of_n() {
    let svg = Svg::of(&figure(
        MET,
        &format!("{RANKED}; text = '{{{{ n }}}} of {{{{ of }}}}'"),
    ));
    assert!(svg.label("45 of 50").top < svg.label("30 of 40").top);
    assert!(svg.label("24 of 40").top < svg.label("20 of 50").top);
}

#[test]
fn stacked_shares_fill_each_bar() {
    let book = figure(
        AGES,
        "type = 'bar'; x = 'age'; y = 'people'; colour = 'sex'; stack = 'share'",
    );
    assert_holds(&Svg::of(&book).words(), &["|100%|"]);
    assert_holds(&book.read("book/report/data/fig-f.csv"), &["0.75", "0.25"]);
}

#[test]
fn a_pyramid_has_the_young_below_and_no_negative_number() {
    for (form, young_are_below) in [("pyramid", true), ("back-to-back", false)] {
        let book = figure(
            AGES,
            &format!("type = '{form}'; x = 'age'; y = 'people'; colour = 'sex'"),
        );
        let svg = Svg::of(&book);
        assert_eq!(svg.label("0-4").top > svg.label("10+").top, young_are_below);
        assert_eq!(svg.words().matches("|200|").count(), 2);
        assert!(!svg.0.contains('−') && !book.read("book/report/data/fig-f.csv").contains(",-"));
    }
    figure(
        AGES,
        "type = 'pyramid'; x = 'sex'; y = 'people'; colour = 'age'",
    )
    .refuses(&["two"]);
}

#[test]
fn flags_mark_only_the_series_that_they_judge() {
    let csv = "unit,crude,estimate,flag\nAsh,3,2,high\nBirch,1,1,within\n";
    let keys = "type = 'scatter'; x = 'unit'; y = ['crude', 'estimate']; flag = 'flag'";
    let svg = Svg::of(&figure(csv, keys));
    assert_eq!(svg.0.matches("Verdict: high").count(), 1);
    assert_holds(svg.tipped("path", "Ash").1, &["estimate", "Verdict: high"]);
    assert_holds(svg.tipped("circle", "Ash").1, &["crude"]);
}

#[test]
fn several_charts_make_one_figure_with_letters() {
    let charts = ["a", "b"].map(|name| block("figure", name, &format!("data = 'd'; type = 'bar'; x = 'age'; y = 'people'; colour = 'sex'; caption = 'Part {name}'")));
    let both = block("figures", "both", "of = ['a', 'b']; caption = 'People'");
    let book = book(
        AGES,
        &format!("See @fig-both and @fig-b.\n\n{}{both}", charts.concat()),
    );
    let svg = Svg::of(&book);
    assert_holds(&svg.words(), &["|(a) Part a|", "|(b) Part b|"]);
    assert_eq!(svg.words().matches("|f|").count(), 1);
    let words = words_of(&book.html()).replace('\u{a0}', " ");
    assert_holds(&words, &["See Figure 1 and Figure 1b."]);
    assert!(!words.contains("Figure 2"));
}

#[test]
fn points_on_a_map_are_named_and_one_off_the_map_is_refused() {
    let map = |csv: &str| {
        let areas = block(
            "areas",
            "nc",
            "file = 'data/nc-counties.geojson'; id = 'county'",
        );
        let keys = "data = 'd'; areas = 'nc'; points = { x = 'lon', y = 'lat', label = 'town', size = 'beds' }";
        book(csv, &(areas + &block("map", "m", keys))).with_example_data("nc-counties.geojson")
    };
    let svg = Svg::of(&map(
        "town,lon,lat,beds\nRaleigh,-78.64,35.78,400\nAsheville,-82.55,35.6,100\n",
    ));
    let [east, west] = ["Raleigh", "Asheville"].map(|town| svg.tipped("circle", town).1);
    assert!(number(east, "cx") > number(west, "cx") + 200.0);
    assert!((number(east, "r") / number(west, "r") - 2.0).abs() < 0.1);
    map("town,lon,lat,beds\nRaleigh,35.78,-78.64,400\n").refuses(&["Raleigh"]);
}
