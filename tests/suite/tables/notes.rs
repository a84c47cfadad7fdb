//! Labels, notes and cautions.

use super::{DEATHS, book, rows, table};
use crate::support::{assert_holds, block, words_of};

#[test]
fn numbered_notes_keep_their_numbers_and_lines() {
    let page = table("note = \"1. Provisional.\\n2. Without islands.\"").html();
    assert_holds(
        &words_of(&page),
        &["1. Provisional.", "2. Without islands."],
    );
    assert!(!words_of(&page).contains("Provisional. 2."));
}

#[test]
fn a_label_is_prose_and_its_footnote_stands_under_the_table() {
    let book =
        table("columns = [{ name = 'area', label = '# of {{ d | length }}[^n]' }, 'deaths']");
    book.append("[^n]: As registered.\n");
    assert_eq!(rows(&book)[0], "# of 6a|Deaths");
    let page = book.html();
    let (_, below) = page.split_once("</table>").unwrap();
    assert_holds(
        below.split("</figure>").next().unwrap(),
        &["<sup>a</sup>", "As registered."],
    );
}

#[test]
fn a_caution_is_about_what_is_shown_and_names_no_block() {
    let csv = "area,year,rate\nAsh,1,4\nAsh,2,6\nAsh,3,7\nBirch,1,\nBirch,2,\n";
    let fit = block(
        "glm tmp_fit",
        "data = 'd'; by = 'area'; formula = 'log(rate) ~ year'",
    );
    let words = |condition: &str| {
        let keys = format!(
            "data = 'tmp_fit.terms'; columns = ['term', 'estimate']; where = \"{condition}\""
        );
        words_of(&book(csv, &format!("{fit}{}", block("table t", &keys))).html())
    };
    assert!(!words("area = 'Ash'").contains("Birch"));
    assert_holds(&words("area <> ''"), &["Birch: "]);
    let caution = words("term = 'year'");
    assert!(
        caution
            .lines()
            .any(|line| line.contains("Birch: ") && !line.contains("tmp"))
    );
}

#[test]
fn picked_rows_keep_their_columns_in_prose() {
    let page = book(
        DEATHS,
        "{{ (d | where(year=2024) | sort(attribute='deaths')).deaths | sum }} died.",
    )
    .html();
    assert_holds(&words_of(&page), &["120 died."]);
}
