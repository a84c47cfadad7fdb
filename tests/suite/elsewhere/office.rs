//! Word and Excel files, in LibreOffice and in the validator of the Open XML SDK, whose path is in OOXML_VALIDATOR.

use std::path::PathBuf;
use std::process::Command;

use super::{assert_has_numbers_of_page, built, output_of, text_of};
use crate::office::{every_markup, with_template};
use crate::support::assert_holds;

/// Each as a PDF in `folder`.
fn converted(files: &[PathBuf], folder: &std::path::Path) -> Vec<PathBuf> {
    let profile = format!(
        "-env:UserInstallation=file://{}",
        folder.join("profile").display()
    );
    output_of(
        Command::new("soffice")
            .args([&profile, "--headless", "--convert-to", "pdf", "--outdir"])
            .arg(folder)
            .args(files),
    );
    files
        .iter()
        .map(|file| folder.join(file.file_name().unwrap()).with_extension("pdf"))
        .collect()
}

#[test]
#[ignore = "needs LibreOffice and Poppler"]
fn each_word_file_has_the_numbers_of_its_page() {
    let (files, scratch) = (built(".docx"), tempfile::tempdir().unwrap());
    for (pdf, file) in converted(&files, scratch.path()).iter().zip(&files) {
        assert_has_numbers_of_page(pdf, file);
    }
}

#[test]
#[ignore = "needs LibreOffice and Poppler"]
fn another_program_counts_headings_lists_and_figures_as_the_page_does() {
    let (book, scratch) = (with_template(every_markup()), tempfile::tempdir().unwrap());
    book.run(&["build", "--format", "docx"]).exits(0);
    let text = text_of(&converted(&[book.path("book/report/report.docx")], scratch.path())[0]);
    assert_holds(
        &text.replace(['\u{a0}', '\u{2002}'], " "),
        &[
            "Amt für Gesundheit",
            "1.1 Detail",
            "A Sources",
            "18. September",
            "2. Oktober",
            "Section 1.1",
            "Figure 1",
        ],
    );
}

#[test]
#[ignore = "needs the Open XML validator"]
fn word_and_excel_files_follow_the_schema() {
    let validator = std::env::var("OOXML_VALIDATOR")
        .expect("OOXML_VALIDATOR must be the path of the validator");
    let mut files = [built(".docx"), built(".xlsx")].concat();
    let books = [every_markup(), with_template(every_markup())];
    for book in &books {
        book.run(&["build", "--format", "docx,xlsx"]).exits(0);
        files.extend(
            ["docx", "xlsx"].map(|ending| book.path(&format!("book/report/report.{ending}"))),
        );
    }
    for file in files {
        let verdict: serde_json::Value =
            serde_json::from_str(&output_of(Command::new(&validator).arg(&file))).unwrap();
        assert_eq!(verdict["ok"], true, "{verdict:#}");
    }
}
