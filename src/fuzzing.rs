//! The readers of files, for `fuzz/`. Only `cargo fuzz` compiles this.

use std::path::Path;

use crate::book::File;
use crate::geo::read::features;
use crate::geo::shapefile::Companions;
use crate::import::{Settings, read};

/// `catalogue` is that of a SAS file.
pub fn read_table(path: &Path, catalogue: Option<&Path>) {
    let settings = Settings {
        catalogue: catalogue.and_then(|path| File::named_by_user(path).ok()),
        ..Settings::default()
    };
    let files = Vec::from_iter(File::named_by_user(path));
    let faults = read(&files, &settings, &|_, _| ())
        .map_or_else(|errors| errors.0, |reading| reading.table.faults());
    faults.iter().for_each(|fault| drop(fault.render(false)));
}

pub fn read_map(path: &Path) {
    let companions = Companions {
        table: File::named_by_user(&path.with_extension("dbf")).ok(),
        code_page: None,
    };
    drop(File::named_by_user(path).and_then(|file| features(&file, &companions, None)));
}
