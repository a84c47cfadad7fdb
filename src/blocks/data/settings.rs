//! What the keys of a `data` block say about its files.

use encoding_rs::Encoding;

use crate::diagnostic::{Diagnostic, Errors, Result};
use crate::import::{
    self, DateOrder, DecimalMark, Declared, Delimiter, HeaderRows, Replacement, Settings, Wide,
};
use crate::options::{Choices, Entry, FromOption, Item, Options, Setting, choices};
use crate::values::Value;
use crate::values::period::Pattern;

pub const DECIMALS: Choices<DecimalMark> = choices![
    "." => DecimalMark::Point,
    "," => DecimalMark::Comma,
    "point" => DecimalMark::Point,
    "comma" => DecimalMark::Comma,
];
pub const ORDERS: Choices<DateOrder> =
    choices!["day-first" => DateOrder::DayFirst, "month-first" => DateOrder::MonthFirst];
const TYPES: [(&str, Declared); 9] = [
    ("text", Declared::Text),
    ("number", Declared::Number),
    ("count", Declared::Count),
    ("code", Declared::Code),
    ("year", Declared::Year),
    ("date", Declared::Date),
    ("period", Declared::Period),
    ("age band", Declared::AgeBand),
    ("boolean", Declared::Boolean),
];
const PATTERN: &str = "write it like `{ date = \"%d %b %y\" }`, with %Y or %y for the year, %m or %b for the month and %d for the day";
const DELIMITERS: Choices<u8> = choices![
    "comma" => b',',
    "semicolon" => b';',
    "tab" => b'\t',
    "\\t" => b'\t',
    "pipe" => b'|',
    "space" => b' ',
];

impl Settings {
    /// What the keys of a `data` block say.
    pub fn from_options(options: &Options) -> Result<Self> {
        Ok(Self {
            sheet: options.get("sheet"),
            encoding: options
                .get("encoding")
                .map(|label| encoding(options, label))
                .transpose()?,
            delimiter: options
                .get("delimiter")
                .map(|word| delimiter(options, word))
                .transpose()?,
            decimal: options.choice("decimal", &DECIMALS),
            date_order: options.choice("date-order", &ORDERS),
            header: header_rows(options)?,
            first_row: options.get("first-row"),
            last_row: options.get("last-row"),
            replacements: [
                replacements(options, "missing"),
                replacements(options, "replace"),
            ]
            .concat(),
            types: entries(options, "types")
                .iter()
                .map(|entry| Ok((entry.key.clone(), declared(&entry.value)?)))
                .collect::<Result<_>>()?,
            totals: options
                .map("totals")
                .into_iter()
                .map(|(name, labels)| (name.to_owned(), labels))
                .collect(),
            wide: options.record("wide").map(wide).transpose()?,
            file_column: options.get("file-column"),
            fill_down: options.list("fill-down"),
            flags: options.list("flags"),
            ..Self::default()
        })
    }
}

/// A line, or several as `[3, 5]` or `"3-5"`.
fn header_rows(options: &Options) -> Result<HeaderRows> {
    let written = options
        .setting("header-row")
        .map_or(&[][..], Setting::items);
    let words = Vec::from_iter(written.iter().map(|setting| setting.item.unquoted()));
    let numbers = words.iter().flat_map(|word| word.split(['-', '–', ':']));
    let lines: Option<Vec<usize>> = numbers.map(|number| number.trim().parse().ok()).collect();
    let header = match lines.as_deref() {
        Some([]) if !options.given("header-row") => HeaderRows::Detected,
        Some([0]) => return Ok(HeaderRows::None),
        Some(&[line]) => HeaderRows::One(line),
        Some(all @ &[first, .., last])
            if first > 0
                && all.is_sorted()
                && (all.len() == 2 || all.iter().copied().eq(first..=last)) =>
        {
            HeaderRows::Several(first, last)
        }
        _ => {
            let error = options.error(
                "header-row",
                "`header-row` is not a line or a range of lines",
            );
            return Err(error
                .hint("write `header-row = 3`, or `header-row = [3, 5]` for the lines 3 to 5")
                .into());
        }
    };
    options.refuse(&["first-row"], "without `header-row = 0`")?;
    Ok(header)
}

fn entries<'a>(options: &'a Options, key: &str) -> &'a [Entry] {
    match options.get::<&Item>(key) {
        Some(Item::Record(entries)) => entries,
        _ => &[],
    }
}

fn wide(options: &Options) -> Result<Wide> {
    Ok(Wide {
        keep: options.list("keep"),
        names: options.need("names")?,
        values: options.need("values")?,
    })
}

/// One value of `types`.
fn declared(setting: &Setting) -> Result<Declared> {
    let error = Diagnostic::error(format!("`types` cannot be {}", setting.item)).at(&setting.span);
    match &setting.item {
        Item::Text(word) => {
            let plain = word.replace(['-', '_'], " ");
            let found = TYPES.into_iter().find(|(name, _)| *name == plain);
            let error = Diagnostic::error(format!("`types` cannot be `{word}`")).at(&setting.span);
            found
                .map(|(_, declared)| declared)
                .ok_or_else(|| error.suggest(word, TYPES.map(|(name, _)| name)).into())
        }
        Item::List(items) if !items.is_empty() => categories(items),
        Item::Record(entries) => match &entries[..] {
            [
                Entry {
                    key,
                    value:
                        Setting {
                            item: Item::Text(pattern),
                            span,
                        },
                    ..
                },
            ] if key == "date" => Pattern::new(pattern)
                .map(Declared::Pattern)
                .map_err(|fault| Diagnostic::error(fault).at(span).hint(PATTERN).into()),
            _ => Err(error.hint(PATTERN).into()),
        },
        _ => Err(error
            .hint("write the name of a type, or list the categories in their order")
            .into()),
    }
}

fn categories(items: &[Setting]) -> Result<Declared> {
    let mut levels = Vec::new();
    for setting in items {
        match Value::from_item(&setting.item).map(|level| level.to_string()) {
            Some(level) if !levels.contains(&level) => levels.push(level),
            _ => {
                let error = Diagnostic::error(format!("{} is not a new category", setting.item))
                    .at(&setting.span);
                return Err(error
                    .hint("list each category once, as text or a number")
                    .into());
            }
        }
    }
    Ok(Declared::Ordered(levels))
}

fn encoding(options: &Options, label: &str) -> Result<&'static Encoding> {
    let usual = match label.to_lowercase().replace(['_', ' '], "-").as_str() {
        "latin-1" | "ansi" => "windows-1252".to_owned(),
        "utf-8-sig" | "utf-8-bom" => "utf-8".to_owned(),
        "mac-roman" | "macroman" => "macintosh".to_owned(),
        _ => label.to_owned(),
    };
    Encoding::for_label_no_replacement(usual.as_bytes()).ok_or_else(|| {
        let error = options.error("encoding", format!("the encoding `{label}` is not known"));
        Errors::from(error.suggest(
            label,
            [
                "utf-8",
                "utf-16",
                "windows-1252",
                "windows-1250",
                "iso-8859-15",
                "macintosh",
            ],
        ))
    })
}

fn delimiter(options: &Options, word: &str) -> Result<Delimiter> {
    match (DELIMITERS.find(word), word.as_bytes()) {
        _ if word == "spaces" => Ok(Delimiter::Spaces),
        (Some(named), _) => Ok(Delimiter::Byte(named)),
        (_, &[byte]) if import::can_part_cells(byte) => Ok(Delimiter::Byte(byte)),
        _ => Err(options
            .error("delimiter", format!("`{word}` cannot part cells"))
            .hint(
                "write one character, such as \";\", or \"tab\", or \"spaces\" for aligned columns",
            )
            .into()),
    }
}

/// The rules of `missing` or `replace`, for all columns or by column.
fn replacements(options: &Options, key: &str) -> Vec<Replacement> {
    let mut rules = Vec::new();
    let Some(setting) = options.setting(key) else {
        return rules;
    };
    let Item::Record(entries) = &setting.item else {
        return as_missing(None, setting);
    };
    for entry in entries {
        match &entry.value.item {
            _ if key == "missing" => rules.extend(as_missing(Some(&entry.key), &entry.value)),
            Item::Record(cells) => {
                rules.extend(cells.iter().map(|cell| replacement(Some(&entry.key), cell)))
            }
            _ => rules.push(replacement(None, entry)),
        }
    }
    rules
}

fn as_missing(column: Option<&String>, words: &Setting) -> Vec<Replacement> {
    let words = words.items().iter();
    words
        .map(|word| Replacement {
            column: column.cloned(),
            written: value(word),
            meaning: Value::Missing,
        })
        .collect()
}

fn replacement(column: Option<&String>, entry: &Entry) -> Replacement {
    Replacement {
        column: column.cloned(),
        written: entry.key.as_str().into(),
        meaning: value(&entry.value),
    }
}

fn value(setting: &Setting) -> Value {
    Value::from_item(&setting.item).unwrap_or(Value::Missing)
}
