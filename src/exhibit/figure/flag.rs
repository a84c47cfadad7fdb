//! The verdicts that figures mark.

use crate::locale::Format;
use crate::table::Column;
use crate::values::Value;

/// In the order of the legend.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flag {
    HighAlarm,
    High,
    HighWarning,
    Within,
    LowWarning,
    Low,
    LowAlarm,
    /// A yes in a column of booleans.
    Marked,
}

impl Flag {
    const TERMS: [(&str, Flag); 7] = [
        ("high-alarm", Flag::HighAlarm),
        ("high", Flag::High),
        ("high-warning", Flag::HighWarning),
        ("within", Flag::Within),
        ("low-warning", Flag::LowWarning),
        ("low", Flag::Low),
        ("low-alarm", Flag::LowAlarm),
    ];

    pub fn of(value: &Value) -> Option<Self> {
        match value {
            Value::Text(word) => Self::TERMS
                .iter()
                .find(|(term, _)| *term == &**word)
                .map(|&(_, flag)| flag),
            Value::Number(answer) => (*answer != 0.0).then_some(Self::Marked),
            Value::Missing => None,
        }
    }

    /// Whether a cell can stand in a column of flags.
    pub fn admits(value: &Value) -> bool {
        match value {
            Value::Text(_) => Self::of(value).is_some(),
            Value::Number(answer) => *answer == 0.0 || *answer == 1.0,
            Value::Missing => true,
        }
    }

    /// Whether a column holds verdicts in words.
    pub fn fills(column: &Column) -> bool {
        column.format != Format::YesNo && column.position(Self::is_no_verdict).is_none()
    }

    /// Whether a value is present, and is not the word for a verdict.
    fn is_no_verdict(value: &Value) -> bool {
        !value.is_missing() && value.text().and(Self::of(value)).is_none()
    }

    /// Its entry in `[term]`; a mark has none, and goes by its column's heading.
    pub fn term(self) -> Option<&'static str> {
        Self::TERMS
            .iter()
            .find(|(_, flag)| *flag == self)
            .map(|&(term, _)| term)
    }

    /// 2 for an alarm, 1 for a warning and 0 for neither.
    pub fn urgency(flag: Option<Self>) -> u8 {
        match flag {
            None | Some(Self::Within) => 0,
            Some(Self::HighWarning | Self::LowWarning) => 1,
            Some(_) => 2,
        }
    }
}
