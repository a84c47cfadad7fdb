//! What the workbook holds.

use calamine::{Data, Reader, Xlsx};

use super::parts;
use crate::support::{Book, assert_holds, block, new_york};

fn book(csv: &str, data_keys: &str, rest: &str) -> Book {
    Book::new(&format!(
        "# Test\n\n{}{rest}",
        block("data d", &format!("file = 'data/d.csv'; {data_keys}"))
    ))
    .with_data("d.csv", csv)
}

/// The rows of each sheet. Text is in quotation marks.
fn sheets(book: &Book) -> Vec<(String, Vec<String>)> {
    book.run(&["build", "--format", "xlsx"]).exits(0);
    let mut workbook: Xlsx<_> =
        calamine::open_workbook(book.path("book/report/report.xlsx")).unwrap();
    let shown = |cell: &Data| {
        if let Data::String(text) = cell {
            format!("'{text}'")
        } else {
            cell.to_string()
        }
    };
    let sheets = workbook.worksheets().into_iter().map(|(name, cells)| {
        let rows = cells.rows().map(|row| {
            Vec::from_iter(row.iter().map(shown))
                .join(" ")
                .trim_end()
                .to_owned()
        });
        (name, rows.collect())
    });
    sheets.collect()
}

#[test]
fn a_cover_contents_and_notes_come_before_a_sheet_for_each_exhibit() {
    let book = new_york(
        "# Title\n\n{{ show('ny', 'table', caption='Hospitals', note='Source: the state.') }}",
    );
    let sheets = sheets(&book);
    let names = Vec::from_iter(sheets.iter().map(|(name, _)| name.as_str()));
    assert_eq!(
        names[..5],
        ["Cover", "Contents", "Notes", "Table 1", "Figure 1"]
    );
    assert_eq!(sheets[0].1[0], "'Title'");
    assert_holds(&sheets[1].1.join("\n"), &["'Table 1' 'Table 1: Hospitals'"]);
    assert_holds(
        &sheets[2].1.join("\n"),
        &["'[note 1]' 'Source: the state.'"],
    );
    assert_holds(&sheets[3].1[2], &["See [note 1]"]);
    assert!(
        sheets
            .iter()
            .flat_map(|(_, rows)| rows)
            .all(|row| !row.is_empty())
    );
    let parts = parts(&book, "xlsx");
    assert_eq!(
        parts
            .keys()
            .filter(|name| name.starts_with("xl/tables/"))
            .count(),
        names.len() - 1
    );
    assert!(parts.values().all(|text| !text.contains("mergeCell")));
}

#[test]
fn a_table_keeps_its_layout_with_numbers_as_numbers() {
    let csv = "region,area,year,deaths,people\nN,Ash,2023,10,80\nN,Ash,2024,20,80\nN,Birch,2024,1240,4000\n";
    let query = "```{sql} q\nselect *, deaths / people as share from d\n```\n\n";
    let keys = "data = 'q'; columns = ['area', { label = 'Died', cell = '{{ deaths }} ({{ share | pct(1) }})' }]; \
                across = 'year'; group = 'region'; totals = 'groups'; caption = 'Deaths'";
    let book = book(csv, "", &format!("{query}{}", block("table t", keys)));
    assert_eq!(
        sheets(&book).pop().unwrap().1[2..],
        [
            "'An empty cell means that there is no value.'",
            "'Region' 'Area' 'Died, 2023, Deaths' 'Died, 2023, Share' 'Died, 2024, Deaths' 'Died, 2024, Share'",
            "'N' 'Ash' 10 0.125 20 0.25",
            "'N' 'Birch'   1240 0.31",
            "'N' 'Total, N' 10 0.125 1260 0.308823529411765",
        ]
    );
    assert_holds(
        &parts(&book, "xlsx")["xl/styles.xml"],
        &["formatCode=\"0.0%\""],
    );
}

#[test]
fn codes_and_formulas_are_text() {
    let csv = "code,name,n\n01001,=1+1,5\n2,@SUM(A1),6\n";
    let typed = "| a | a |\n|---|---|\n| 1,234.5 | 007 |\n| 12% | 2024 |\n";
    let book = book(
        csv,
        "",
        &format!("{}{typed}", block("table t", "data = 'd'")),
    );
    let sheets = sheets(&book);
    assert_eq!(sheets[2].1[3..], ["'01001' '=1+1' 5", "'2' '@SUM(A1)' 6"]);
    assert_eq!(
        sheets[3].1[2..],
        ["'a' 'a (2)'", "1234.5 '007'", "0.12 2024"]
    );
    assert!(
        parts(&book, "xlsx")
            .values()
            .all(|text| !text.contains("<f>"))
    );
}

#[test]
fn under_disclosure_it_has_only_what_the_page_prints() {
    let keys = "data = 'd'; unit = 'area'; events = 'deaths'; population = 'people'; per = 1000; totals = 'rows'; caption = 'Rates'";
    let [first, second] = [(1, 4), (3, 2)].map(|(ash, birch)| {
        let csv = format!("area,deaths,people\nAsh,{ash},700\nBirch,{birch},900\nCedar,17,3000\n");
        let rest = format!(
            "{}{{{{ show('r', 'intervals') }}}}\n\n{{{{ show('r', 'table') }}}}",
            block("rates r", keys)
        );
        let book = book(&csv, "", &rest)
            .with_settings("[disclosure]\nsuppress-below = 5\nunreliable-below = 20");
        (sheets(&book), parts(&book, "xlsx"), parts(&book, "docx"))
    });
    assert!(first == second);
    let table = first.0.last().unwrap().1.join("\n");
    assert_holds(
        &table,
        &[
            "'[c] Withheld to protect small numbers. A withheld number need not be small itself.'",
            "'[u] Unreliable",
            "'Ash' '[c]' 700 '[c]'",
            "'Cedar' 17 3000 5.67 3.3 9.07",
        ],
    );
    assert_holds(&first.1["xl/styles.xml"], &["0.00&quot; [u]&quot;"]);
}
