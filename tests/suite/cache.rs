//! The cache, and the same bytes from the same book.

use std::fs;

use crate::support::{Book, Outcome, assert_holds, files_in, new_york, replace_in};

/// An entry that is stored again is a new file, with a new time.
fn stored_at(book: &Book) -> Vec<std::time::SystemTime> {
    let names = files_in(&book.path(".yearbook/cache")).into_keys();
    names
        .map(|name| {
            book.path(".yearbook/cache")
                .join(name)
                .metadata()
                .unwrap()
                .modified()
                .unwrap()
        })
        .collect()
}

#[test]
fn prose_reruns_nothing_and_data_is_seen_whatever_its_time() {
    let book = new_york("{{ ny.units.observed | sum }} deaths");
    assert_holds(&book.html(), &["406 deaths"]);
    let stored = stored_at(&book);
    assert!(!stored.is_empty());
    replace_in(&book, "reports/report.md", " deaths\n", " died\n\nMore.\n");
    replace_in(
        &book,
        "reports/report.md",
        "\"Deaths\"",
        "\"Another caption\"",
    );
    assert_holds(&book.html(), &["406 died", "Another caption"]);
    assert_eq!(stored_at(&book), stored);

    let data = book.path("reports/data/cabg.csv");
    let modified = data.metadata().unwrap().modified().unwrap();
    replace_in(
        &book,
        "reports/data/cabg.csv",
        "Bellevue,second,80,2,",
        "Bellevue,second,80,3,",
    );
    fs::File::options()
        .write(true)
        .open(data)
        .unwrap()
        .set_modified(modified)
        .unwrap();
    assert_holds(&book.html(), &["407 died"]);
}

#[test]
fn new_disclosure_rules_are_not_served_from_the_cache() {
    let book = new_york("{{ (ny.units | row(unit='Bellevue')).observed }} deaths");
    assert_holds(&book.html(), &["2 deaths"]);
    assert_holds(
        &book
            .with_settings("[disclosure]\nsuppress-below = 5")
            .html(),
        &["[c] deaths"],
    );
}

#[test]
fn a_damaged_cache_is_rebuilt_without_a_word() {
    let book = new_york("");
    replace_in(
        &book,
        "reports/report.md",
        "caption =",
        "limits = 'tail'\ncaption =",
    );
    let page = book.html();
    for damage in [
        |bytes: &mut Vec<u8>| bytes.truncate(10),
        |bytes: &mut Vec<u8>| bytes[300] ^= 1,
    ] {
        for (name, mut bytes) in files_in(&book.path(".yearbook/cache")) {
            damage(&mut bytes);
            book.write(&format!(".yearbook/cache/{name}"), bytes);
        }
        assert_eq!(book.html_without_warning(), page);
    }
}

#[test]
fn the_bytes_do_not_depend_on_folder_threads_locale_or_cache() {
    let prose =
        "---\ndate: 2026-03-31\nreproduce: true\n---\n{{ method('ny') }} {{ show('ny', 'table') }}";
    let (first, second) = (new_york(prose), new_york(prose));
    first.run(&["build", "--jobs", "1", "--no-cache"]).exits(0);
    assert!(!first.path(".yearbook").exists());
    for _ in 0..2 {
        let mut command = second.command(&["build", "--jobs", "5"]);
        Outcome::of(command.env("TZ", "Asia/Tokyo").env("LC_ALL", "de_CH.UTF-8")).exits(0);
        assert!(files_in(&first.path("book")) == files_in(&second.path("book")));
    }
}

#[test]
fn cached_data_still_knows_its_lines_and_sees_a_new_file() {
    let book = Book::new("```{data} d\nfile = \"data/d-*.csv\"\n```\n\n{{ d | length }} rows")
        .with_data("d-1.csv", "h,n,p\nA,1,9\nB,-2,9\n");
    assert_holds(&book.html(), &["2 rows"]);
    book.write("reports/data/d-2.csv", "h,n,p\nC,3,9\n");
    assert_holds(&book.html(), &["3 rows"]);
    replace_in(
        &book,
        "reports/report.md",
        " rows",
        "\n\n```{rates} r\ndata = \"d\"\nunit = \"h\"\nevents = \"n\"\npopulation = \"p\"\n```",
    );
    book.refuses(&["reports/data/d-1.csv:3", "-2"]);
}
