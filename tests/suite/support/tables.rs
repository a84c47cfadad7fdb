//! Reading back what a table prints.

use super::words_of;

/// The rows of the page's first table, heads too, with their cells parted by bars.
#[track_caller]
pub fn printed_rows(html: &str) -> Vec<String> {
    let (_, table) = html.split_once("<thead>").expect("a table");
    let (table, _) = table.split_once("</table>").unwrap();
    let table = table
        .replace("</th>", "|")
        .replace("</td>", "|")
        .replace("</tr>", "¶")
        .replace("<br>", " ");
    let words = words_of(&table).replace('\n', "").replace('\u{a0}', " ");
    words.split_terminator("|¶").map(str::to_owned).collect()
}
