//! Which columns `wide` turns into rows.

use serde_json::json;

use super::{book, read, refuses};

const WIDE: &str = "wide = { names = \"k\", values = \"v\" }";

#[test]
fn turns_years_with_the_mark_of_a_footnote() {
    let long = read(
        "area,2022,2023*,2024 (p),2025 [note 1],2026¹\nUri,1,2,3,4,5\n",
        WIDE,
    );
    assert_eq!(
        long,
        json!(
            (1..=5)
                .zip([None, Some("*"), Some("(p)"), Some("[note 1]"), Some("¹")])
                .map(|(n, mark)| json!(["Uri", 2021 + n, mark, n]))
                .collect::<Vec<_>>()
        )
    );
}

#[test]
fn turns_age_bands_in_any_wording() {
    let bands = [
        "Moins d'un an",
        "1-4",
        "5 t/m 9",
        "[10,15)",
        "85 Jahre u. mehr",
        "Aged 90+",
        "Y_GE95",
    ];
    let long = read(
        format!(
            "area;m2;{}\nUri;9{}\n",
            bands.join(";"),
            ";1".repeat(bands.len())
        ),
        WIDE,
    );
    assert_eq!(long, json!(bands.map(|band| json!(["Uri", 9, band, 1]))));
}

#[test]
fn asks_about_figures_that_would_be_left_out() {
    for heading in ["unknown", "2024 forecast", "2024 (H1)", "2023 (p)"] {
        let content = format!("area,2022,2023,{heading}\nUri,1,2,3\n");
        refuses(
            &book(&content, WIDE, ""),
            &["d.csv:1", heading, "keep = [\"area\"]"],
        );
        let long = read(&content, &WIDE.replace("names", "keep = [\"area\"], names"));
        assert_eq!(long[2], json!(["Uri", heading, 3]));
    }
    let long = read(
        "area,people,2022,2023,Total,remark\nUri,90,1,2,3,late\n",
        WIDE,
    );
    assert_eq!(
        long,
        json!([
            ["Uri", 90, 3, "late", 2022, 1],
            ["Uri", 90, 3, "late", 2023, 2]
        ])
    );
}
