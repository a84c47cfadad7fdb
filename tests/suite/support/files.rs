//! The New York book, and the files that a build writes.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use super::Book;

/// A `data` block `cabg`, and a funnel `ny` of its second period.
const NEW_YORK: &str = r#"
```{data} cabg
file = "data/cabg.csv"
```

```{funnel} ny
data = "cabg"
where = "period = 'second'"
unit = "hospital"
indicator = "ratio"
observed = "deaths"
expected = "expected"
caption = "Deaths"
```
"#;

/// `prose` comes first, so that its lines are the report's.
pub fn new_york(prose: &str) -> Book {
    Book::new(&format!("{prose}\n{NEW_YORK}")).with_example_data("cabg.csv")
}

pub fn replace_in(book: &Book, name: &str, old: &str, new: &str) {
    let text = book.read(name);
    assert!(text.contains(old), "no `{old}` in {name}");
    book.write(name, text.replace(old, new));
}

/// The words of a page's article, without tags.
pub fn words_of(html: &str) -> String {
    let article = html
        .split_once("<article>")
        .map_or(html, |(_, article)| article);
    article
        .split('<')
        .map(|piece| piece.split_once('>').map_or(piece, |(_, text)| text))
        .collect()
}

pub fn files_in(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let files = walkdir::WalkDir::new(folder)
        .into_iter()
        .flatten()
        .filter(|entry| entry.file_type().is_file());
    let name = |path: &Path| {
        path.strip_prefix(folder)
            .unwrap()
            .to_string_lossy()
            .replace('\\', "/")
    };
    files
        .map(|file| (name(file.path()), fs::read(file.path()).unwrap()))
        .collect()
}

/// Compares with a committed file, or rewrites that when YEARBOOK_BLESS is set.
#[track_caller]
pub fn assert_matches_file(text: &str, path: &Path) {
    if std::env::var_os("YEARBOOK_BLESS").is_some() {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let committed = fs::read_to_string(path)
        .unwrap_or_default()
        .replace("\r\n", "\n");
    assert!(
        committed == text,
        "{} is out of date (YEARBOOK_BLESS=1 rewrites it); now:\n{text}",
        path.display()
    );
}
