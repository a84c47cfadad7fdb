//! What the values of a Parquet column mean.

use std::fmt::Write;

use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::data_type::Int96;
use parquet::schema::types::ColumnDescriptor;

use crate::import::stored::field::Cell;
use crate::import::stored::meaning::Meaning;

/// The first of January 1970, in the Julian days of Spark's timestamps.
const JULIAN_1970: i64 = 2_440_588;

#[derive(Clone, Copy)]
pub struct Stored {
    pub meaning: Meaning,
    form: Form,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Plain,
    Unsigned,
    /// With so many decimals.
    Decimal(i32),
    /// So many to a second.
    Ticks(i64),
    /// Bytes that are no text, such as a UUID.
    Bytes,
}

impl Stored {
    /// `None` for what a table cannot hold.
    pub fn of(column: &ColumnDescriptor) -> Option<Self> {
        use ConvertedType as Old;
        if column.max_rep_level() > 0 || column.path().parts().len() > 1 {
            return None;
        }
        let moment = Meaning::seconds_since(1970, 1, 1);
        let (meaning, form) = match (
            column.logical_type_ref(),
            column.converted_type(),
            column.physical_type(),
        ) {
            (Some(LogicalType::Timestamp(own)), ..) => (moment, ticks(&own.unit)),
            (Some(LogicalType::Time(own)), ..) => (Meaning::Time, ticks(&own.unit)),
            (Some(LogicalType::Uuid), ..) => (Meaning::Text, Form::Bytes),
            (
                Some(LogicalType::Float16 | LogicalType::Geometry(_) | LogicalType::Geography(_)),
                ..,
            )
            | (_, Old::INTERVAL | Old::BSON, _) => return None,
            (_, Old::TIMESTAMP_MILLIS, _) => (moment, ticks(&TimeUnit::MILLIS)),
            (_, Old::TIMESTAMP_MICROS, _) => (moment, ticks(&TimeUnit::MICROS)),
            (_, Old::TIME_MILLIS, _) => (Meaning::Time, ticks(&TimeUnit::MILLIS)),
            (_, Old::TIME_MICROS, _) => (Meaning::Time, ticks(&TimeUnit::MICROS)),
            (_, Old::DATE, _) => (Meaning::days_since(1970, 1, 1), Form::Plain),
            (_, Old::DECIMAL, _) => (Meaning::Number, Form::Decimal(column.type_scale())),
            (_, Old::UINT_32 | Old::UINT_64, _) => (Meaning::Number, Form::Unsigned),
            (.., Type::INT96) => (moment, Form::Plain),
            (.., Type::BOOLEAN) => (Meaning::Boolean, Form::Plain),
            (.., Type::FIXED_LEN_BYTE_ARRAY) | (None, Old::NONE, Type::BYTE_ARRAY) => {
                (Meaning::Text, Form::Bytes)
            }
            (.., Type::BYTE_ARRAY) => (Meaning::Text, Form::Plain),
            _ => (Meaning::Number, Form::Plain),
        };
        Some(Self { meaning, form })
    }

    /// `unsigned` is the same bits without a sign.
    pub fn whole(self, number: i128, unsigned: u64) -> Cell<'static> {
        match self.form {
            Form::Unsigned => Cell::Whole(unsigned.into()),
            Form::Ticks(per_second) => Cell::Whole(number.div_euclid(per_second.into())),
            // Parsing gives the nearest number, which a division does not.
            Form::Decimal(scale) if scale != 0 => format!("{number}e{}", -i64::from(scale))
                .parse()
                .map_or(Cell::Missing, Cell::Number),
            _ => Cell::Whole(number),
        }
    }

    /// `None` for a decimal of more than 38 digits. Old writers do not say that bytes are text, so they are if they can be.
    pub fn bytes<'a>(self, bytes: &'a [u8], digits: &'a mut String) -> Option<Cell<'a>> {
        match self.form {
            Form::Decimal(_) => {
                let sign = i128::from(bytes.first().is_some_and(|byte| *byte >= 0x80));
                let number = bytes.iter().try_fold(-sign, |number, &byte| {
                    number.checked_mul(256)?.checked_add(byte.into())
                })?;
                Some(self.whole(number, 0))
            }
            Form::Bytes
                if str::from_utf8(bytes).map_or(true, |text| text.contains(char::is_control)) =>
            {
                digits.clear();
                bytes
                    .iter()
                    .try_for_each(|byte| write!(digits, "{byte:02x}"))
                    .ok()?;
                Some(Cell::Text(digits.as_bytes()))
            }
            _ => Some(Cell::Text(bytes)),
        }
    }
}

fn ticks(unit: &TimeUnit) -> Form {
    Form::Ticks(match unit {
        TimeUnit::MILLIS => 1_000,
        TimeUnit::MICROS => 1_000_000,
        TimeUnit::NANOS => 1_000_000_000,
    })
}

/// The nanoseconds of the day, and then the day.
pub fn moment(stored: &Int96) -> Cell<'static> {
    let [low, high, day] = [0, 1, 2].map(|part| i128::from(stored.data()[part]));
    Cell::Whole((day - i128::from(JULIAN_1970)) * 86_400 + (high << 32 | low) / 1_000_000_000)
}
