//! A series that skips a step shows the gap.

use super::{book, series, warnings};
use crate::support::{Book, assert_holds};

/// How many rising steps each path of the page has. A step upward is written with a minus.
fn rising_steps(book: &Book) -> Vec<usize> {
    let html = book.html();
    let paths = html
        .split("<path d=\"")
        .skip(1)
        .filter_map(|rest| rest.split('"').next());
    paths
        .map(|path| path.matches('-').count())
        .filter(|steps| *steps > 0)
        .collect()
}

#[test]
fn a_series_that_skips_steps_has_a_gap_and_a_warning() {
    let figure = "```{figure} f\ndata = 'd'\ntype = 'line'\nx = 'step'\ny = 'n'\n```";
    let whole = book(
        &series("Jan 2023|Feb 2023|Mar 2023|Apr 2023|May 2023"),
        "",
        figure,
    );
    let broken = book(
        &series("Jan 2023|Feb 2023|Mar 2023|Jun 2023|Jul 2023"),
        "",
        figure,
    );
    assert!(!warnings(&whole).contains("warning"));
    assert_holds(&warnings(&broken), &["skips from `Mar 2023` to `Jun 2023`"]);
    assert_eq!(
        [rising_steps(&whole), rising_steps(&broken)],
        [vec![4], vec![2, 1]]
    );
}

#[test]
fn a_line_stays_whole_where_no_step_is_missing() {
    let cases = [
        ("2025-W52|2025-W53|2026-W01|2026-W02", ""),
        ("2000|2010|2019|2020|2021|2022", ""),
        ("2024-01-04|2024-01-05|2024-01-08|2024-01-09|2024-01-10", ""),
        ("Nov|Dec|Jan|Feb|Mar", "order = ['Nov', 'Dec']"),
        ("2023-01|2023-02|2023-03|2023-05", "gaps = false"),
    ];
    for (labels, keys) in cases {
        let figure = format!(
            "```{{figure}} f\ndata = 'd'\ntype = 'line'\nx = 'period'\ny = 'n'\n{keys}\n```"
        );
        let book = book(&series(labels).replacen("step", "period", 1), "", &figure);
        assert!(!warnings(&book).contains("warning"), "{labels}");
        assert_eq!(
            rising_steps(&book),
            [labels.matches('|').count()],
            "{labels}"
        );
    }
}
