//! Cells that are shaded by their value or their verdict.

use super::{book, rows, table};
use crate::support::{assert_holds, block, words_of};

#[test]
fn a_value_at_a_break_has_the_colour_above_it() {
    let page = table("columns = ['area', 'deaths']; shade = [{ name = 'deaths', breaks = [20], colours = ['#ffeeee', '#eeffee'] }]").html();
    assert_holds(
        &page,
        &["background:#ffeeee;\">10<", "background:#eeffee;\">20<"],
    );
}

#[test]
fn a_shade_that_hides_the_text_is_refused() {
    table("shade = [{ name = 'deaths', breaks = [20], colours = ['#ffeeee', '#003300'] }]")
        .refuses(&["too little contrast on `#003300`"]);
}

#[test]
fn a_verdict_has_a_sign_and_a_key_beside_its_colour() {
    let csv = "area,ratio,flag\nAsh,1.8,high-alarm\nBirch,1.1,within\n";
    let keys = "data = 'd'; columns = ['area', 'ratio']; shade = [{ name = 'ratio', by = 'flag' }]";
    let book = book(csv, &block("table t", keys));
    assert_eq!(rows(&book)[1..], ["Ash|▲ 1.8", "Birch|1.1"]);
    assert_holds(&words_of(&book.html()), &["▲\u{a0}High (alarm)."]);
    assert_holds(
        &book.read("book/report/data/tbl-t.csv"),
        &["Ash,1.8,high-alarm"],
    );
}
