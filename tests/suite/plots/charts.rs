use std::collections::BTreeSet;

use super::svg::{Svg, attribute, block, book, figure, number};
use crate::support::assert_holds;

const RATES: &str = "unit,year,deaths,rate,lower,upper\n\
    A,2020,30,3,2,4\nB,2020,2,0.777,0.1,2\nC,2020,50,5,4,6\nD,2020,12,1.25,1,2\n\
    A,2021,40,4,3,5\nB,2021,20,2,1,3\nC,2021,60,6,5,7\nD,2021,90,9,8,10\n";

fn rows(head: &str, count: usize, row: impl Fn(usize) -> String) -> String {
    (0..count).fold(format!("{head}\n"), |csv, index| csv + &row(index) + "\n")
}

#[test]
fn points_lie_where_the_axes_say() {
    let csv = "name,x,y\na,0,1\nb,25,10\nc,100,1000\n";
    let svg = Svg::of(&figure(
        csv,
        "type = 'scatter'; x = 'x'; y = 'y'; label = 'name'; log = 'y'",
    ));
    let [a, b, c] = ["a", "b", "c"].map(|name| svg.tipped("circle", name).1);
    let share = |axis| (number(b, axis) - number(a, axis)) / (number(c, axis) - number(a, axis));
    assert!((share("cx") - 0.25).abs() < 0.001 && (share("cy") - 1.0 / 3.0).abs() < 0.001);
    let tick = svg.label("1,000");
    assert!((tick.top..tick.bottom).contains(&number(c, "cy")));
}

#[test]
fn bars_start_at_zero_and_stack() {
    let svg = Svg::of(&figure(
        RATES,
        "type = 'bar'; x = 'unit'; y = 'deaths'; colour = 'year'; stack = true",
    ));
    let [below, above] =
        ["A&#10;Year: 2020", "A&#10;Year: 2021"].map(|tip| svg.tipped("rect", tip).1);
    assert!((number(above, "height") / number(below, "height") - 40.0 / 30.0).abs() < 0.01);
    assert!((number(above, "y") + number(above, "height") - number(below, "y")).abs() < 0.11);
}

#[test]
fn every_kind_is_legible_and_the_same_for_any_order_of_rows() {
    let mut lines: Vec<&str> = RATES.lines().collect();
    lines[1..].reverse();
    for keys in [
        "type = 'line'; x = 'year'; y = 'rate'; colour = 'unit'; lower = 'lower'; upper = 'upper'",
        "type = 'line'; x = 'year'; y = ['lower', 'upper']; panel = 'unit'; scales = 'free'; points = true",
        "type = 'area'; x = 'year'; y = 'deaths'; colour = 'unit'",
        "type = 'bar'; x = 'rate'; y = 'unit'; panel = 'year'",
        "type = 'bar'; x = 'unit'",
        "type = 'caterpillar'; y = 'rate'; colour = 'year'; y-line = 1",
        "type = 'heatmap'; x = 'year'; y = 'unit'; colour = 'rate'",
        "type = 'histogram'; x = 'rate'",
        "type = 'density'; x = 'rate'; colour = 'year'",
        "type = 'box'; x = 'year'; y = 'rate'",
        "chart = 'qq'; y = 'rate'; label = 'unit'",
    ] {
        assert_eq!(
            Svg::of(&figure(RATES, keys)).0,
            Svg::of(&figure(&lines.join("\n"), keys)).0,
            "{keys}"
        );
    }
}

#[test]
fn axes_cope_with_any_range() {
    for (low, high) in [
        ("5", "5"),
        ("0", "0"),
        ("1e-14", "3e-14"),
        ("-1e300", "1e300"),
        ("123456789.001", "123456789.002"),
        ("0", "4500000000"),
    ] {
        let svg = Svg::of(&figure(
            &format!("x,y\n{low},{low}\n{high},{high}\n"),
            "type = 'scatter'; x = 'x'; y = 'y'",
        ));
        assert!(
            svg.labels().len() >= 6 && !svg.words().contains("beyond"),
            "{low}: {}",
            svg.words()
        );
    }
    let empty = Svg::of(&figure(
        RATES,
        "type = 'line'; x = 'year'; y = 'rate'; where = 'year < 0'",
    ));
    assert_holds(&empty.words(), &["No values to show"]);
}

#[test]
fn a_log_axis_owns_up_to_zeros() {
    let svg = Svg::of(&figure(
        "x,y\n1,0\n2,10\n3,100\n",
        "type = 'scatter'; x = 'x'; y = 'y'; log = true",
    ));
    assert_eq!(svg.elements("circle").len(), 3);
    assert_holds(&svg.words(), &["One value lies beyond an axis"]);
}

#[test]
fn numbers_and_dates_follow_the_language() {
    let german = |csv, keys| Svg::of(&figure(csv, keys).with_settings("language = 'de'"));
    let svg = german(
        "year,n\n2019,1000\n2020,2500\n2021,3000\n",
        "type = 'line'; x = 'year'; y = 'n'",
    );
    assert_holds(&svg.words(), &["|2020|", "|2.000|"]);
    assert_holds(
        svg.alt(),
        &["Liniendiagramm", "von 1.000 (2019) bis 3.000 (2021)"],
    );
    let svg = german(
        "day,share\n2024-01-01,0.1\n2024-06-30,0.3\n",
        "type = 'line'; x = 'day'; y = 'share'; y-format = 'pct(1)'",
    );
    assert_holds(&svg.words(), &["|März|", "|2024|", "|20\u{a0}%|"]);
}

#[test]
fn names_stay_text() {
    let svg = Svg::of(&figure(
        "unit,n\n<b>A&B</b>,1\nC,2\n",
        "type = 'bar'; x = 'unit'; y = 'n'",
    ));
    assert!(!svg.0.contains("<b>"));
    assert_holds(&svg.0, &["<title>&lt;b&gt;A&amp;B&lt;/b&gt;"]);
}

#[test]
fn long_names_turn_the_chart() {
    let csv = rows("unit,n", 30, |index| {
        format!("Regional Teaching Hospital {index},{}", index * 7 % 30)
    });
    let svg = Svg::of(&figure(
        &csv,
        "type = 'bar'; x = 'unit'; y = 'n'; order = 'descending'",
    ));
    let [largest, smallest] =
        [17, 0].map(|index| svg.label(&format!("Regional Teaching Hospital {index}")));
    assert!(largest.top + 300.0 < smallest.top);
}

#[test]
fn dozens_of_flagged_units_are_all_named() {
    let csv = rows("unit,o,e", 60, |index| {
        let expected = 100 + index * 37 % 500;
        format!(
            "Saint Elisabeth Hospital {index},{},{expected}",
            expected * (60 + index * 13 % 80) / 100
        )
    });
    let keys = "data = 'd'; unit = 'unit'; indicator = 'ratio'; observed = 'o'; expected = 'e'; caption = 'Funnel'";
    let book = book(&csv, &block("funnel", "f", keys));
    let (svg, results) = (Svg::of(&book), book.results());
    let words = svg.words().replace('|', " ");
    let flagged: Vec<_> = results
        .rows("f.units")
        .iter()
        .filter(|row| row["flag"] != "within")
        .collect();
    assert!(flagged.len() > 36);
    for row in flagged {
        let name = row["unit"].as_str().unwrap();
        assert_holds(&words, &[&format!("{name} ")]);
        svg.tipped("path", &format!("{name}&#10;"));
    }
}

#[test]
fn a_cloud_of_points_stays_small() {
    let csv = rows("x,y", 20_000, |index| {
        format!("{},{}", index % 97, index % 13)
    });
    assert!(
        Svg::of(&figure(&csv, "type = 'scatter'; x = 'x'; y = 'y'"))
            .0
            .len()
            < 100_000
    );
}

#[test]
fn hidden_values_leave_no_trace() {
    let keys = "type = 'caterpillar'; y = 'rate'; where = 'year = 2020'; counts = 'deaths'";
    let book = figure(RATES, keys).with_settings("[disclosure]\nsuppress-below = 5");
    let svg = Svg::of(&book);
    assert_eq!(svg.elements("circle").len(), 2);
    assert_holds(&svg.words(), &["2 values are not shown"]);
    assert!(
        svg.label("B").top > svg.label("C").top,
        "its place would tell its size"
    );
    assert!(!book.html().contains("0.777"));
}

#[test]
fn summaries_publish_no_rows() {
    let csv = "v\n0.1\n0.2\n0.3\n0.3\n0.35\n0.4\n0.45\n3\n";
    let bins = figure(
        csv,
        "type = 'histogram'; x = 'v'; bin-width = 0.1; where = 'v < 1'",
    )
    .results();
    assert_eq!(bins.numbers("f", "from"), [0.1, 0.2, 0.3, 0.4]);
    assert_eq!(bins.numbers("f", "count"), [1.0, 1.0, 3.0, 2.0]);
    let boxes = figure(csv, "type = 'box'; y = 'v'").results();
    assert_eq!(boxes.numbers("f", "upper_whisker")[0], 0.45);
    assert_eq!(boxes.numbers("f", "outlier")[1..], [3.0]);
}

#[test]
fn faults_are_named() {
    for (keys, words) in [
        ("x = 'year'; y = 'rate'", "`type`"),
        (
            "type = 'line'; x = 'year'; y = 'rat'",
            "did you mean `rate`",
        ),
        (
            "type = 'line'; x = 'year'; y = 'rate'",
            "more than one row for year = 2020",
        ),
        ("type = 'line'; x = 'year'; y = 'unit'", "is not a number"),
        (
            "type = 'scatter'; x = 'year'; y = 'rate'; bins = 3",
            "`bins` has no effect",
        ),
        (
            "type = 'scatter'; x = 'year'; y = 'rate'; flag = 'unit'",
            "is no flag",
        ),
        (
            "type = 'scatter'; x = 'year'; y = 'rate'; lower = 'upper'; upper = 'lower'",
            "swapped",
        ),
        (
            "type = 'scatter'; x = 'unit'; y = 'rate'; log = 'x'",
            "holds no numbers",
        ),
        (
            "type = 'scatter'; x = 'unit'; y = 'rate'; log = 'y'; y-limits = [0, 5]",
            "cannot reach zero",
        ),
        (
            "type = 'bar'; x = 'unit'; order = ['B', 'Z']",
            "no category `Z`",
        ),
        (
            "type = 'histogram'; x = 'rate'; order = 'ascending'",
            "`order` has no effect",
        ),
        (
            "type = 'histogram'; x = 'rate'; bin-width = 0.001",
            "too narrow",
        ),
        (
            "type = 'box'; x = 'year'; y = 'rate'; x-line = 2020.5",
            "no place for `2020.5`",
        ),
        (
            "type = 'scatter'; x = 'year'; y = 'rate'; log = true; y-line = 0",
            "no place for `0`",
        ),
    ] {
        figure(RATES, keys).refuses(&["report.md:", words]);
    }
}

#[test]
fn an_axis_ends_at_the_first_tick_that_holds_the_values() {
    let words = Svg::of(&figure(
        "unit,v\nA,100\nB,30\n",
        "type = 'bar'; x = 'unit'; y = 'v'",
    ))
    .words();
    assert!(
        words.contains("|100|") && !words.contains("|120|"),
        "{words}"
    );
}

#[test]
fn the_axes_around_a_diagonal_have_the_same_ticks() {
    let keys = "type = 'scatter'; x = 'x'; y = 'y'; diagonal = true";
    let words = Svg::of(&figure("x,y\n5,7\n23,46\n", keys)).words();
    assert_eq!(
        words.matches("|10|15|20|25|30|35|40|45|50|").count(),
        2,
        "{words}"
    );
}

#[test]
fn rounding_takes_the_counts_among_several_columns_and_no_others() {
    for columns in ["'n', 'rate'", "'rate', 'n'"] {
        let keys = format!("type = 'bar'; x = 'unit'; y = [{columns}]; counts = 'n'");
        let csv = "unit,n,rate\nA,33,2.5\nB,48,3.5\nC,2,7.7\nD,3,8.8\n";
        let svg = Svg::of(
            &figure(csv, &keys).with_settings("[disclosure]\nsuppress-below = 5\nround-to = 10"),
        );
        assert_holds(
            &svg.0,
            &["A&#10;n&#10;Value: 30.0<", "A&#10;rate&#10;Value: 2.5<"],
        );
        assert!(!svg.0.contains("Value: 7.7"));
    }
}

#[test]
fn a_hidden_box_shows_no_outlier() {
    let csv = rows("unit,v", 18, |index| {
        format!("{},{index}", ["B", "C"][index % 2])
    }) + "A,1\nA,1\nA,1\nA,777\nC,555\n";
    let book = figure(&csv, "type = 'box'; x = 'unit'; y = 'v'")
        .with_settings("[disclosure]\nsuppress-below = 5");
    let svg = Svg::of(&book);
    assert!(svg.0.contains(": 555") && !svg.0.contains(": 777"));
}

#[test]
fn boxes_may_be_labelled_by_their_categories() {
    let svg = Svg::of(&figure(
        RATES,
        "type = 'box'; x = 'unit'; y = 'rate'; label = 'unit'",
    ));
    assert_eq!(svg.elements("rect").len(), 4);
}

#[test]
fn values_with_leading_zeros_are_numbers() {
    let csv = "unit,v\nA,010\nB,002\nC,100\n";
    let svg = Svg::of(&figure(csv, "type = 'bar'; x = 'unit'; y = 'v'"));
    let [a, b] = ["A", "B"].map(|name| number(svg.tipped("rect", name).1, "height"));
    assert!((a / b - 5.0).abs() < 0.1);
    assert_eq!(
        figure(csv, "type = 'histogram'; x = 'v'; bin-width = 100")
            .results()
            .numbers("f", "count"),
        [2.0, 1.0]
    );
}

const SPARSE: &str = "part,x,y,v\nP,a,r,5\nP,b,r,1\nP,c,r,3\nQ,a,r,1\nQ,c,r,2\n";

#[test]
fn a_tile_keeps_to_its_place_where_a_panel_lacks_the_next() {
    let svg = Svg::of(&figure(
        SPARSE,
        "type = 'heatmap'; x = 'x'; y = 'y'; colour = 'v'; panel = 'part'",
    ));
    let tiles = svg
        .elements("rect")
        .into_iter()
        .filter(|(_, tile)| tile.contains("<title>"));
    let widths: Vec<f64> = tiles.map(|(_, tile)| number(tile, "width")).collect();
    assert!(
        widths.len() == 5 && widths.iter().all(|width| (width - widths[0]).abs() < 0.5),
        "{widths:?}"
    );
}

#[test]
fn a_reference_line_stands_at_its_category() {
    for keys in [
        "type = 'bar'; x = 'x'; y = 'v'; panel = 'part'; scales = 'free-x'; x-line = 'b'",
        "type = 'heatmap'; x = 'x'; y = 'y'; colour = 'v'; where = \"part = 'P'\"; y-line = 'r'",
    ] {
        assert_eq!(
            Svg::of(&figure(SPARSE, keys))
                .0
                .matches("stroke-dasharray")
                .count(),
            1,
            "{keys}"
        );
    }
}

#[test]
fn every_kind_follows_its_order() {
    let csv = "x,y,v\nZ,r,2\nA,r,3\nM,r,1\n";
    for (keys, names) in [
        ("type = 'bar'; order = 'rows'", "|Z|A|M|"),
        ("type = 'box'; y = 'v'; order = 'rows'", "|Z|A|M|"),
        (
            "type = 'heatmap'; y = 'y'; colour = 'v'; order = 'ascending'",
            "|M|Z|A|",
        ),
    ] {
        assert_holds(
            &Svg::of(&figure(csv, &format!("x = 'x'; {keys}"))).words(),
            &[names],
        );
    }
}

#[test]
fn unnamed_lines_have_a_legend() {
    let svg = Svg::of(&figure(
        RATES,
        "type = 'line'; x = 'year'; y = 'rate'; colour = 'unit'; labels = 'none'",
    ));
    assert_holds(&svg.words(), &["|Unit:|A|B|C|D|"]);
}

#[test]
fn what_is_left_out_is_named() {
    let csv = "x,estimate,lower,upper\n1,2,1,\n2,20,2,40\n,3,2,4\n";
    let warnings = |keys| figure(csv, keys).results().warnings;
    assert_holds(
        &warnings("type = 'box'; x = 'x'; y = 'estimate'"),
        &["one row has no `x`"],
    );
    assert_holds(&warnings("type = 'interval'; x = 'x'"), &["only one end"]);
    let svg = Svg::of(&figure(
        csv,
        "type = 'area'; x = 'x'; y = 'estimate'; y-limits = [0, 5]",
    ));
    assert_holds(&svg.words(), &["cut off"]);
}

#[test]
fn nine_lines_differ_in_colour_or_dash_and_are_named_in_legible_colours() {
    let names = ["Aa", "Bb", "Cc", "Dd", "Ee", "Ff", "Gg", "Hh", "Ii"];
    let csv = rows("unit,year,rate", 18, |row| {
        format!("{},{},{row}", names[row / 2], 2020 + row % 2)
    });
    let svg = Svg::of(&figure(
        &csv,
        "type = 'line'; x = 'year'; y = 'rate'; colour = 'unit'",
    ));
    let look =
        |name| ["stroke", "stroke-dasharray"].map(|key| attribute(svg.tipped("path", name).0, key));
    assert_eq!(BTreeSet::from(names.map(look)).len(), 9);
    assert_eq!(look("Hh"), [look("Aa")[0], Some("5 3.5")]);
    let ink = |name: &str| {
        let texts = svg.elements("text");
        let (group, _) = texts
            .iter()
            .find(|(_, text)| text.contains(&format!(">{name}<")))
            .unwrap();
        attribute(group, "fill").unwrap()
    };
    assert_eq!(Some(ink("Aa")), look("Aa")[0]);
    for code in names.map(ink) {
        let linear = |at: usize| {
            let share = f64::from(u8::from_str_radix(&code[at..at + 2], 16).unwrap()) / 255.0;
            ((share + 0.055) / 1.055).powf(2.4)
        };
        assert!(
            1.05 / (0.2126 * linear(1) + 0.7152 * linear(3) + 0.0722 * linear(5) + 0.05) >= 4.5,
            "{code}"
        );
    }
}

#[test]
fn the_legend_explains_bands_and_reference_lines() {
    let line = |keys: &str| {
        figure(
            RATES,
            &format!("type = 'line'; x = 'year'; y = 'rate'; colour = 'unit'; {keys}"),
        )
    };
    for (keys, name) in [
        ("lower = 'lower'; upper = 'upper'", "|Interval|"),
        (
            "lower = 'lower'; upper = 'deaths'",
            "|Lower limit – Deaths|",
        ),
        (
            "lower = 'lower'; upper = 'upper'; band-label = '90% interval'",
            "|90% interval|",
        ),
    ] {
        assert_holds(&Svg::of(&line(keys)).words(), &[name]);
    }
    line("band-label = 'x'").refuses(&["`band-label` has no effect"]);
    for (kind, base, name) in [
        ("rates", "population", "|All units together|"),
        ("indirect", "expected", "|Reference value|"),
    ] {
        let keys = format!(
            "data = 'd'; unit = 'unit'; events = 'n'; {base} = 'of'; show = 'intervals'; caption = 'c'"
        );
        let svg = Svg::of(&book(
            "unit,n,of\nA,10,100\nB,30,100\n",
            &block(kind, "r", &keys),
        ));
        assert_holds(&svg.words(), &[name]);
    }
}
