//! The names of files in the output folder.

/// The page of a report in its folder, and the index page above those.
pub const PAGE: &str = "index.html";

pub fn figure_path(anchor: &str) -> String {
    format!("figures/{anchor}.svg")
}
