//! What tables and figures show.

use std::collections::BTreeMap;

use super::hashes::hash;
use super::passages::outline;
use super::tables;
use crate::diagnostic::Result;
use crate::document::{Content, Edition, Grid, Origin, Shown, Sketch};
use crate::exhibit::figure::Figure;
use crate::plot;
use crate::verify::lock::{Exhibit, Table};

pub fn of(edition: &Edition) -> Result<BTreeMap<String, Exhibit>> {
    let mut exhibits = BTreeMap::new();
    for shown in &edition.document.exhibits {
        if let Some(origin) = &shown.origin {
            exhibits.insert(shown.anchor.clone(), exhibit(shown, origin, edition)?);
        }
    }
    Ok(exhibits)
}

fn exhibit(shown: &Shown, origin: &Origin, edition: &Edition) -> Result<Exhibit> {
    let (document, marker) = (&edition.document, &edition.report.rules.marker);
    let mut exhibit = Exhibit {
        name: shown.name.clone().unwrap_or_default(),
        block: origin.block.clone(),
        ..Exhibit::default()
    };
    let mut look = String::new();
    for download in &origin.data {
        let columns = [download.table.columns(), &download.printed].concat();
        exhibit.tables.push(Table {
            title: download.heading.clone(),
            ..tables::of(&download.name, &columns, &document.locale, marker)
        });
        if download.is_curve {
            exhibit.curves.insert(download.name.clone());
        } else {
            look.extend(download.csv.lines().next());
        }
    }
    match &shown.content {
        Content::Grid(grid) => {
            exhibit.head = (0..grid.head.len())
                .map(|at| grid.whole_heading(at, document))
                .collect();
            for row in &grid.rows {
                let cells = row
                    .cells
                    .iter()
                    .map(|cell| document.in_one_style(&cell.words));
                exhibit.printed.push(cells.collect());
            }
            look += &styles(grid);
        }
        Content::Drawing(drawn, sketch) => {
            exhibit
                .tables
                .iter_mut()
                .for_each(|table| table.order.clear());
            exhibit.labels = drawn.labels();
            exhibit.places = places(sketch, marker)?;
            look += &drawn.without_names(&sketch.anchor);
        }
        Content::Image(_) => {}
    }
    exhibit.look = hash(look);
    Ok(exhibit)
}

/// Its words with all their styles.
fn styles(grid: &Grid) -> String {
    let mut styles = String::from_iter(grid.sides.iter().map(|&side| (side as u8).to_string()));
    for words in grid
        .spans
        .iter()
        .flatten()
        .map(|span| &span.words)
        .chain(&grid.head)
    {
        styles += &outline(words);
    }
    for row in &grid.rows {
        styles += &format!("\n{} {}", row.kind as u8, row.indent);
        for cell in &row.cells {
            styles += &format!("\t{}", outline(&cell.words));
            styles.extend(cell.shade.map(|shade| shade.to_string()));
        }
    }
    styles
}

fn places(sketch: &Sketch, marker: &str) -> Result<Vec<Table>> {
    let parts = sketch.figure.parts().iter();
    let parts = parts.map(|part| (format!("{}-places", part.letter), &part.figure));
    let mut all = Vec::new();
    for (name, figure) in parts.chain([("places".to_owned(), &*sketch.figure)]) {
        if let Figure::Map(map) = figure {
            let places = plot::places(map, &sketch.palette, &sketch.locale)?;
            let table = tables::of(&name, places.columns(), &sketch.locale, marker);
            all.push(Table {
                order: Vec::new(),
                ..table
            });
        }
    }
    Ok(all)
}
