//! The files that R's haven ships, which SAS, SPSS and Stata themselves wrote.

use std::process::Command;

use super::output_of;
use crate::support::Book;

#[test]
#[ignore = "needs R and haven"]
fn reads_the_examples_of_haven_as_haven_does() {
    for (name, reader) in [
        ("iris.sas7bdat", "read_sas"),
        ("iris.sav", "read_sav"),
        ("iris.dta", "read_dta"),
    ] {
        let book = Book::new(
            "```{data} own\nfile = \"iris\"\n```\n```{data} theirs\nfile = \"iris.csv\"\n```\n",
        );
        let script = format!(
            "path <- system.file('examples', '{name}', package = 'haven'); file.copy(path, 'iris');
             rows <- haven::as_factor(haven::{reader}(path)); rows[1:4] <- round(rows[1:4], 6);
             write.csv(rows, 'iris.csv', row.names = FALSE)"
        );
        output_of(
            Command::new("Rscript")
                .args(["-e", &script.replace('\n', " ")])
                .current_dir(book.path("reports")),
        );
        let results = book.results();
        assert_eq!(
            (results.rows("own").len(), results.rows("own")),
            (150, results.rows("theirs")),
            "{name}"
        );
    }
}
