//! Eurostat's first column, which joins all keys: `NR,F,AT` under `unit,sex,geo\TIME_PERIOD`.

use super::sheet::{Known, Piece, Sheet};

/// Gives each key a column. The joined one stays, as an extra column, for reports that name it.
pub fn split(sheet: &mut Sheet) {
    let Some(joined) = sheet.pieces.first() else {
        return;
    };
    let Some((keys, _)) = joined.name.split_once('\\') else {
        return;
    };
    let names = Vec::from_iter(keys.split(','));
    let are_keys = names.iter().enumerate().all(|(index, name)| {
        is_key(name) && !names[..index].contains(name) && sheet.need(name).is_err()
    });
    if !are_keys
        || !joined
            .texts
            .iter()
            .all(|text| text.split(',').count() == names.len())
    {
        return;
    }
    let known = Known {
        is_key: true,
        ..Known::default()
    };
    let mut keys = Vec::new();
    for (index, name) in names.into_iter().enumerate() {
        let texts = joined
            .texts
            .iter()
            .filter_map(|text| text.split(',').nth(index));
        keys.push(Piece {
            known: known.clone(),
            ..Piece::new(name, texts.map(str::trim).collect(), joined.codes.clone())
        });
    }
    let mut joined = sheet.pieces.remove(0);
    joined.known = Known {
        is_extra: true,
        ..known
    };
    sheet.pieces.splice(..0, keys);
    sheet.pieces.push(joined);
}

fn is_key(name: &str) -> bool {
    !name.is_empty()
        && name
            .bytes()
            .all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit() || byte == b'_')
}
