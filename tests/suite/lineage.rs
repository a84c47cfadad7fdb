//! What each column is computed from, and which lines each count adds up.

use serde_json::{Value, json};

use crate::support::Book;

const CASES: &str = "area,sex,year,deaths,people\n\
    Ash,f,2023,3,100\nAsh,m,2023,5,110\nBirch,f,2023,7,120\nAsh,f,2022,1,90\nBirch,m,2023,0,130\n";

/// The lineage of the table `block.table`, in a report whose `d` leaves out line 5.
fn lineage(blocks: &str, table: &str) -> Value {
    let book = Book::new(&format!(
        "```{{data}} d\nfile = 'data/d.csv'\nwhere = 'year = 2023'\n```\n\n{blocks}"
    ))
    .with_data("d.csv", CASES);
    let json: Value =
        serde_json::from_str(&book.run(&["results", "--lineage"]).exits(0).stdout).unwrap();
    let (block, name) = table.split_once('.').unwrap_or((table, "rows"));
    assert_eq!(
        json["reports"]["report"][block]["tables"],
        book.results().blocks[block]["tables"]
    );
    json["reports"]["report"][block]["lineage"][name].clone()
}

/// The lines behind each cell of a column.
fn lines(column: &Value) -> Value {
    let cells = column["sums"].as_array().unwrap().iter();
    cells
        .map(|cell| cell[0]["lines"]["reports/data/d.csv"].clone())
        .collect()
}

const RATES: &str =
    "```{rates} r\ndata = 'd'\nunit = 'area'\nevents = 'deaths'\npopulation = 'people'\n```\n\n";

#[test]
fn an_analysis_knows_its_columns_and_its_lines() {
    let units = lineage(RATES, "r.units");
    assert_eq!(units["unit"]["derivation"], "copied");
    assert_eq!(units["events"]["derivation"], "summed");
    assert_eq!(units["events"]["inputs"], json!(["d.deaths"]));
    assert_eq!(units["events"]["selected_by"], json!(["d.area", "d.year"]));
    assert_eq!(
        units["estimate"]["inputs"],
        json!(["d.area", "d.deaths", "d.people"])
    );
    assert_eq!(lines(&units["events"]), json!([[2, 3], [4, 6]]));
    assert_eq!(units["population"]["sums"][0][0]["sum_of"], "d.people");
    assert_eq!(
        lines(&lineage(RATES, "r.summary")["events"]),
        json!([[2, 3, 4, 6]])
    );
    let by_sex = lineage(&RATES.replace("unit", "by = 'sex'\nunit"), "r.units");
    assert_eq!(lines(&by_sex["events"]), json!([[2], [4], [3], [6]]));
    let cells = lineage(
        "```{crosstab} c\ndata = 'd'\nrows = 'area'\ncolumns = 'sex'\n```",
        "c.cells",
    );
    assert_eq!(lines(&cells["count"]), json!([[2], [3], [4], [6]]));
    assert_eq!(cells["count"]["sums"][0][0]["rows_of"], "d");
}

#[test]
fn a_query_knows_the_lines_of_its_sums_and_counts() {
    let query = "```{sql} q\nselect upper(area) as name, sum(deaths) as every, count(*) as n, \
        sum(case when sex = 'f' then deaths else 0 end) as women, sum(deaths) - 1 as fewer from d group by area\n```";
    let columns = lineage(query, "q");
    assert_eq!(lines(&columns["every"]), json!([[2, 3], [4, 6]]));
    assert_eq!(lines(&columns["n"]), json!([[2, 3], [4, 6]]));
    assert_eq!(lines(&columns["women"]), json!([[2], [4]]));
    assert_eq!(columns["fewer"].get("sums"), None);
    let doubled = "```{sql} q\nselect sum(a.deaths) as n from d a join d b using (area) where area = 'Ash'\n```";
    assert_eq!(lines(&lineage(doubled, "q")["n"]), json!([[2, 2, 3, 3]]));
}

#[test]
fn lines_are_followed_through_analyses_queries_and_tables() {
    let blocks = format!(
        "{RATES}```{{sql}} q\nselect unit, events as n from r.units union all select 'Both', sum(events) from r.units\n```\n\n\
        ```{{table}} t\ndata = 'q'\nsort = '-n'\n```"
    );
    assert_eq!(
        lines(&lineage(&blocks, "t")["n"]),
        json!([[2, 3, 4, 6], [2, 3], [4, 6]])
    );
}
