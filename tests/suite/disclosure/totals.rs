//! Totals, patterns, shades and shares give no small count away.

use super::{AREAS, block, book, book_with};
use crate::support::{Book, files_in, printed_rows};

const YEARS: &str = "area,year,deaths,population
Ash,2023,3,1000
Ash,2024,20,1000
Birch,2023,31,9000
Birch,2024,47,9000
Cedar,2023,56,2000
Cedar,2024,68,2000
";

fn counted(book: Book) -> Book {
    crate::support::replace_in(
        &book,
        "reports/report.md",
        "d.csv'",
        "d.csv'\ncounts = ['deaths']\npublic = ['population']",
    );
    book
}

fn table(csv: &str, keys: &str) -> Book {
    counted(book(csv, &block("table t", &format!("data = 'd'; {keys}"))))
}

#[test]
fn margins_hide_a_rectangle_of_cells() {
    let book = table(
        YEARS,
        "columns = ['area', 'deaths']; across = 'year'; totals = 'both'",
    );
    assert_eq!(
        printed_rows(&book.html())[2..],
        [
            "Ash|[c]|[c]|23",
            "Birch|[c]|[c]|78",
            "Cedar|56|68|124",
            "Total|90|135|225"
        ]
    );
    book.run(&["audit"])
        .exits(0)
        .says(&["readers can work out: 0"]);
}

#[test]
fn a_small_total_is_hidden() {
    let book = table(
        "area,deaths,population\nAsh,1,900\nBirch,2,900\n",
        "columns = ['area', 'deaths']; totals = 'rows'",
    );
    assert_eq!(printed_rows(&book.html())[3], "Total|[c]");
}

#[test]
fn a_pattern_and_a_shade_tell_nothing_of_a_hidden_count() {
    let keys = "columns = ['area', { cell = '{{ deaths }} ({{ (deaths / population) | pct(3) }})' }]; shade = ['deaths']; totals = 'rows'";
    let published = ["Ash,1,4700\nBirch,4", "Ash,3,4700\nBirch,2"].map(|rows| {
        let book = table(&AREAS.replace("Ash,1,4700\nBirch,4", rows), keys);
        assert_eq!(printed_rows(&book.html())[5], "Total|65 (0.168%)");
        book.run(&["lock"]).exits(0);
        (files_in(&book.path("book")), book.read("yearbook.lock"))
    });
    assert!(published[0] == published[1]);
}

#[test]
fn shares_and_words_beside_bars_tell_nothing_of_a_hidden_count() {
    for keys in [
        "x = 'area'; y = 'deaths'; text = '{{ deaths }} of {{ population }}'; order = 'descending'",
        "x = 'all'; y = 'deaths'; colour = 'area'; stack = 'share'",
        "x = 'area'; y = 'deaths'; lines = [{ at = 'deaths', label = 'Own' }]",
    ] {
        let published = ["Ash,1,4700\nBirch,4", "Ash,3,4700\nBirch,2"].map(|rows| {
            let query = "```{sql} q\nselect *, 'All' as \"all\" from d\n```\n\n";
            let figure = block("figure f", &format!("data = 'q'; type = 'bar'; {keys}"));
            let book = counted(book(
                &AREAS.replace("Ash,1,4700\nBirch,4", rows),
                &format!("{query}{figure}"),
            ));
            book.html();
            files_in(&book.path("book"))
        });
        assert!(published[0] == published[1], "{keys}");
    }
}

#[test]
fn a_total_is_rounded_once_and_not_added_from_rounded_counts() {
    let csv = "area,deaths,population\nAsh,12,900\nBirch,12,900\n";
    let keys = block(
        "table t",
        "data = 'd'; columns = ['area', 'deaths']; totals = 'rows'",
    );
    let book = counted(book_with(
        "round-to = 5; rates-from = 'rounded'",
        csv,
        &keys,
    ));
    assert_eq!(
        printed_rows(&book.html())[1..],
        ["Ash|10", "Birch|10", "Total|25"]
    );
}

#[test]
fn the_first_table_hides_a_small_cell_with_its_share_and_its_test() {
    let published = [(2, 3), (3, 2)].map(|(rare, other)| {
        let mut csv = "group,stage\n".to_owned();
        let cells = [("a,I", 30 - rare), ("a,II", rare), ("b,I", 30 - other), ("b,II", other)];
        for (line, count) in cells {
            csv += &format!("{line}\n").repeat(count);
        }
        let keys = "data = 'd'; group = 'group'; variables = ['stage']; test = 'fisher'; smd = true; caption = 'People'";
        let book = book(&csv, &block("describe first", keys));
        assert_eq!(printed_rows(&book.html())[3], "II|[c]|[c]|5 (8.3)||");
        files_in(&book.path("book"))
    });
    assert!(published[0] == published[1]);
}

#[test]
fn the_mean_of_a_few_people_is_hidden() {
    let csv = format!(
        "ward,age\n{}{}B,71\nB,83\n",
        "A,50\nA,61\n".repeat(4),
        "C,40\nC,45\n".repeat(9)
    );
    let keys = "data = 'd'; unit = 'ward'; value = 'age'; caption = 'Ages'";
    let rows = printed_rows(&book(&csv, &block("means m", keys)).html());
    assert!(rows[2].starts_with("B|[c]|[c]|[c]"), "{rows:?}");
}
