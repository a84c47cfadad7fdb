//! `lock`, `check`, `diff`, `explain` and the edition for review.

mod causes;
mod exhibits;
mod format_1;
mod mutations;
mod passages;
mod review;
mod revisions;
mod storage;
mod values;

use serde_json::Value;

use crate::support::{Book, block, new_york, replace_in};

const DATA: &str = "reports/data/cabg.csv";
const REPORT: &str = "reports/report.md";

fn locked() -> Book {
    let prose = "There were {{ ny.units.observed | sum }} deaths in {{ ny.n_units }} hospitals.\n\n\
                 {% for u in ny.units[:3] %}{{ u.unit }}: {{ u.estimate | num(2) }}. {% endfor %}\n\n\
                 {{ show('ny', 'table') }}\n\n```{table} all\ndata = \"cabg\"\n```";
    let book = new_york(prose).with_settings("[params]\nperiod = \"second\"");
    replace_in(&book, REPORT, "'second'", ":period");
    book.run(&["lock"]).exits(0);
    book
}

fn changes(book: &Book) -> Vec<Value> {
    let json: Value =
        serde_json::from_str(&book.run(&["check", "--output", "json"]).exits(1).stdout).unwrap();
    json["changes"].as_array().unwrap().clone()
}

const WAITS: &str = "reports/data/d.csv";

/// A locked book with the waiting times of two hospitals as the block `d`. `prose` begins in line 5.
fn waits(prose: &str) -> Book {
    let book = Book::new(&(block("data d", "file = 'data/d.csv'") + prose))
        .with_data("d.csv", "hospital,days,beds\nAsh,12,100\nBirch,30,200\n");
    book.run(&["lock"]).exits(0);
    book
}

fn swap_waits(book: &Book) {
    book.write(WAITS, "hospital,days,beds\nAsh,30,100\nBirch,12,200\n");
}
