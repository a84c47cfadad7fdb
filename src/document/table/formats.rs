//! The digits of a table's cells.

use crate::locale::{Format, Locale};
use crate::table::{Column, Table};

/// A cell of a column whose format is settled.
pub fn print_cell(column: &Column, row: usize, locale: &Locale, marker: &str) -> String {
    if column.is_hidden(row) {
        marker.to_owned()
    } else {
        column.print(row, column.format, locale)
    }
}

/// The table with a definite format for every column. Columns that are `alike` follow the first of them.
pub fn settled(table: &Table, alike: &[Vec<String>]) -> Table {
    table.map_columns(|column| {
        let sets = alike
            .iter()
            .rev()
            .filter(|set| set.contains(&column.name) && column.format == Format::Auto);
        let peers: Vec<&Column> = sets
            .take(1)
            .flatten()
            .filter_map(|name| table.get(name))
            .collect();
        let format = match peers.first() {
            Some(leader)
                if leader
                    .iter_numbers()
                    .any(|x| x.fract() != 0.0 && x.is_finite()) =>
            {
                leader.settled_format()
            }
            Some(leader) => leader
                .format
                .suited_to(peers.iter().flat_map(|peer| peer.iter_numbers())),
            None => column.settled_format(),
        };
        column.clone().format(format)
    })
}
