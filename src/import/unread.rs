//! The columns that a reader has left out, because the report does not need them.

use std::collections::{BTreeMap, BTreeSet};

use super::detect;
use super::sheet::Sheet;
use crate::values::period::Hints;
use crate::values::{ColumnType, Total, folded};

/// Those of which some label may be a total of other rows. They must be read after all.
pub fn with_totals(sheets: &[Sheet]) -> Vec<String> {
    let mut labels: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for own in sheets
        .iter()
        .flat_map(|sheet| &sheet.unread)
        .filter(|own| !own.has_too_many)
    {
        labels
            .entry(&own.name)
            .or_default()
            .extend(own.texts.iter());
    }
    // A smaller file of the same table may have read it.
    for piece in sheets.iter().flat_map(|sheet| &sheet.pieces) {
        labels
            .get_mut(piece.name.as_str())
            .into_iter()
            .for_each(|labels| labels.extend(piece.texts.iter()));
    }
    labels.retain(|name, labels| may_hold_totals(name, &Vec::from_iter(labels.iter().copied())));
    labels.into_keys().map(str::to_owned).collect()
}

fn may_hold_totals(name: &str, labels: &[&str]) -> bool {
    labels.iter().any(|label| Total::read(label).is_some())
        || match detect::of_labels(name, labels, &Hints::default()) {
            ColumnType::AgeBand(bands) => bands.overlap(),
            ColumnType::Period(periods) => periods.is_mixed,
            _ => false,
        }
}

/// What one file has left out, all leave out.
pub fn leave_out(sheets: &mut [Sheet]) {
    let names = BTreeSet::from_iter(
        sheets
            .iter()
            .flat_map(|sheet| &sheet.unread)
            .map(|own| folded(&own.name)),
    );
    for sheet in sheets {
        sheet.source.has_unread = !names.is_empty();
        sheet
            .pieces
            .retain(|piece| !names.contains(&folded(&piece.name)));
    }
}
