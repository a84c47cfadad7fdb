//! What a map tells of each area.

use super::map::MapScene;
use super::palette::Palette;
use crate::diagnostic::Result;
use crate::exhibit::figure::Map;
use crate::locale::{Locale, Text};
use crate::table::{Column, Table};

/// A row for each area in each panel, with its name and its class.
pub fn places(map: &Map, palette: &Palette, locale: &Locale) -> Result<Table> {
    let scene = MapScene::new(map, palette, locale)?;
    let class_names = scene.shades.names(locale);
    let [mut panels, mut units, mut names, mut classes] = [const { Vec::new() }; 4];
    for (panel, rows) in scene.rows.iter().enumerate() {
        for (area, &row) in rows.iter().enumerate() {
            let class = scene.class(row).filter(|_| map.is_shaded);
            panels.extend(scene.headings.get(panel).cloned());
            units.push(map.outlines[area].unit.to_string());
            names.push(scene.name(area));
            classes.push(
                class
                    .map(|own| class_names[own].clone())
                    .unwrap_or_default(),
            );
        }
    }
    let mut columns = Vec::new();
    if let Some(by) = map.panels.as_ref().filter(|_| !panels.is_empty()) {
        columns
            .push(Column::keys("panel", panels).labelled(map.data.column(&by.column)?.heading()));
    }
    let has_names = names != units;
    columns.push(Column::keys("unit", units));
    if has_names {
        columns.push(Column::values("name", names).labelled(Text::phrase("map-name")));
    }
    columns.push(Column::values("class", classes).labelled(Text::phrase("map-class")));
    Ok(Table::new(columns))
}
