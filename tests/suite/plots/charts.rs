use super::svg::{Svg, block, book, figure, number};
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
    let svg = Svg::of(&figure(csv, "type = 'scatter'; x = 'x'; y = 'y'; label = 'name'; log = 'y'"));
    let [a, b, c] = ["a", "b", "c"].map(|name| svg.tipped("circle", name).1);
    let share = |axis| (number(b, axis) - number(a, axis)) / (number(c, axis) - number(a, axis));
    assert!((share("cx") - 0.25).abs() < 0.001 && (share("cy") - 1.0 / 3.0).abs() < 0.001);
    let tick = svg.label("1,000");
    assert!((tick.top..tick.bottom).contains(&number(c, "cy")));
}

#[test]
fn bars_start_at_zero_and_stack() {
    let svg =
        Svg::of(&figure(RATES, "type = 'bar'; x = 'unit'; y = 'deaths'; colour = 'year'; stack = true"));
    let [below, above] = ["A&#10;Year: 2020", "A&#10;Year: 2021"].map(|tip| svg.tipped("rect", tip).1);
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
        assert_eq!(Svg::of(&figure(RATES, keys)).0, Svg::of(&figure(&lines.join("\n"), keys)).0, "{keys}");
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
        assert!(svg.labels().len() >= 6 && !svg.words().contains("beyond"), "{low}: {}", svg.words());
    }
    let empty = Svg::of(&figure(RATES, "type = 'line'; x = 'year'; y = 'rate'; where = 'year < 0'"));
    assert_holds(&empty.words(), &["No values to show"]);
}

#[test]
fn a_log_axis_owns_up_to_zeros() {
    let svg = Svg::of(&figure("x,y\n1,0\n2,10\n3,100\n", "type = 'scatter'; x = 'x'; y = 'y'; log = true"));
    assert_eq!(svg.elements("circle").len(), 3);
    assert_holds(&svg.words(), &["One value lies beyond an axis"]);
}

#[test]
fn numbers_and_dates_follow_the_language() {
    let german = |csv, keys| Svg::of(&figure(csv, keys).with_settings("language = 'de'"));
    let svg = german("year,n\n2019,1000\n2020,2500\n2021,3000\n", "type = 'line'; x = 'year'; y = 'n'");
    assert_holds(&svg.words(), &["|2020|", "|2.000|"]);
    assert_holds(svg.alt(), &["Liniendiagramm", "von 1.000 (2019) bis 3.000 (2021)"]);
    let svg = german(
        "day,share\n2024-01-01,0.1\n2024-06-30,0.3\n",
        "type = 'line'; x = 'day'; y = 'share'; y-format = 'pct(1)'",
    );
    assert_holds(&svg.words(), &["|März|", "|2024|", "|20\u{a0}%|"]);
}

#[test]
fn names_stay_text() {
    let svg = Svg::of(&figure("unit,n\n<b>A&B</b>,1\nC,2\n", "type = 'bar'; x = 'unit'; y = 'n'"));
    assert!(!svg.0.contains("<b>"));
    assert_holds(&svg.0, &["<title>&lt;b&gt;A&amp;B&lt;/b&gt;"]);
}

#[test]
fn long_names_turn_the_chart() {
    let csv = rows("unit,n", 30, |index| format!("Regional Teaching Hospital {index},{}", index * 7 % 30));
    let svg = Svg::of(&figure(&csv, "type = 'bar'; x = 'unit'; y = 'n'; order = 'descending'"));
    let [largest, smallest] = [17, 0].map(|index| svg.label(&format!("Regional Teaching Hospital {index}")));
    assert!(largest.top + 300.0 < smallest.top);
}

#[test]
fn dozens_of_flagged_units_are_all_named() {
    let csv = rows("unit,o,e", 60, |index| {
        let expected = 100 + index * 37 % 500;
        format!("Saint Elisabeth Hospital {index},{},{expected}", expected * (60 + index * 13 % 80) / 100)
    });
    let keys =
        "data = 'd'; unit = 'unit'; indicator = 'ratio'; observed = 'o'; expected = 'e'; caption = 'Funnel'";
    let book = book(&csv, &block("funnel", "f", keys));
    let (svg, results) = (Svg::of(&book), book.results());
    let words = svg.words().replace('|', " ");
    let flagged: Vec<_> = results.rows("f.units").iter().filter(|row| row["flag"] != "within").collect();
    assert!(flagged.len() > 36);
    for row in flagged {
        let name = row["unit"].as_str().unwrap();
        assert_holds(&words, &[&format!("{name} ")]);
        svg.tipped("path", &format!("{name}&#10;"));
    }
}

#[test]
fn a_cloud_of_points_stays_small() {
    let csv = rows("x,y", 20_000, |index| format!("{},{}", index % 97, index % 13));
    assert!(Svg::of(&figure(&csv, "type = 'scatter'; x = 'x'; y = 'y'")).0.len() < 100_000);
}

#[test]
fn hidden_values_leave_no_trace() {
    let keys = "type = 'caterpillar'; y = 'rate'; where = 'year = 2020'; counts = 'deaths'";
    let book = figure(RATES, keys).with_settings("[disclosure]\nsuppress-below = 5");
    let svg = Svg::of(&book);
    assert_eq!(svg.elements("circle").len(), 2);
    assert_holds(&svg.words(), &["2 values are not shown"]);
    assert!(svg.label("B").top > svg.label("C").top, "its place would tell its size");
    assert!(!book.html().contains("0.777"));
}

#[test]
fn summaries_publish_no_rows() {
    let csv = "v\n0.1\n0.2\n0.3\n0.3\n0.35\n0.4\n0.45\n3\n";
    let bins = figure(csv, "type = 'histogram'; x = 'v'; bin-width = 0.1; where = 'v < 1'").results();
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
        ("type = 'line'; x = 'year'; y = 'rat'", "did you mean `rate`"),
        ("type = 'line'; x = 'year'; y = 'rate'", "more than one row for year = 2020"),
        ("type = 'line'; x = 'year'; y = 'unit'", "is not a number"),
        ("type = 'scatter'; x = 'year'; y = 'rate'; bins = 3", "`bins` has no effect"),
        ("type = 'scatter'; x = 'year'; y = 'rate'; flag = 'unit'", "is no flag"),
        ("type = 'scatter'; x = 'year'; y = 'rate'; lower = 'upper'; upper = 'lower'", "swapped"),
        ("type = 'scatter'; x = 'unit'; y = 'rate'; log = 'x'", "holds no numbers"),
        ("type = 'scatter'; x = 'unit'; y = 'rate'; log = 'y'; y-limits = [0, 5]", "cannot reach zero"),
        ("type = 'bar'; x = 'unit'; order = ['B', 'Z']", "no category `Z`"),
    ] {
        figure(RATES, keys).refuses(&["report.md:", words]);
    }
}

#[test]
fn an_axis_ends_at_the_first_tick_that_holds_the_values() {
    let words = Svg::of(&figure("unit,v\nA,100\nB,30\n", "type = 'bar'; x = 'unit'; y = 'v'")).words();
    assert!(words.contains("|100|") && !words.contains("|120|"), "{words}");
}

#[test]
fn the_axes_around_a_diagonal_have_the_same_ticks() {
    let keys = "type = 'scatter'; x = 'x'; y = 'y'; diagonal = true";
    let words = Svg::of(&figure("x,y\n5,7\n23,46\n", keys)).words();
    assert_eq!(words.matches("|10|15|20|25|30|35|40|45|50|").count(), 2, "{words}");
}
