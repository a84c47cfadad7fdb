//! The declaration of a key.

use std::fmt;

use crate::diagnostic::quoted_list;

#[derive(Debug)]
pub struct Key {
    pub name: &'static str,
    pub takes: Type,
    pub need: Need,
    /// Whole sentences, for `yearbook blocks` and the reference pages.
    pub help: &'static str,
    /// Whether it lays out an exhibit, and so is read when that is placed.
    pub is_layout: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Required,
    Optional,
    /// As TOML: `"0.95"`, `"'exact'"`, `"[0.025, 0.001]"`.
    Default(&'static str),
}

#[derive(Debug)]
pub enum Type {
    Text,
    /// Words that an exhibit shows, written like prose.
    Label,
    Boolean,
    /// Text or a number, such as the name of a unit or a year.
    Value,
    Number,
    Positive,
    /// A number strictly between 0 and 1.
    Fraction,
    /// A number in this range, both ends included.
    Between(f64, f64),
    /// A whole number in this range, both ends included.
    Whole(u64, u64),
    Choice(&'static [&'static str]),
    /// The name of a column.
    Column,
    /// The name of a column of event counts, which small-number protection then covers in its own table too.
    CountColumn,
    /// The name of a column of the people or the time at risk behind such counts.
    BaseColumn,
    /// The name of a column of expected counts.
    ExpectedColumn,
    /// The name of a column that says how many people each row stands for.
    FrequencyColumn,
    /// A model's formula, which names columns.
    Formula,
    /// An SQL condition.
    Condition,
    /// An expression as prose has them.
    Expression,
    /// `block` or `block.table`.
    Table,
    /// One of these words, or else a table.
    ChoiceOrTable(&'static [&'static str]),
    /// The name of a block of one of these kinds, or of any kind when the list is empty.
    Block(&'static [&'static str]),
    /// A path, relative to the file that holds the block.
    File,
    /// A list; a single value counts as a list of one.
    List(&'static Type),
    /// `{ any_name = value }`.
    Map(&'static Type),
    /// `{ key = value }` with declared keys.
    Record(&'static [Key]),
    /// A list of records. Plain text stands for a record with just its first key.
    Records(&'static [Key]),
    /// `key.NAME = { … }`, any number of times.
    NamedRecords(&'static [Key]),
    /// The first of these types that fits. Neither may hold records.
    Either(&'static Type, &'static Type),
    /// What the block checks itself, described in these words.
    Other(&'static str),
}

impl Key {
    pub const fn required(name: &'static str, takes: Type, help: &'static str) -> Self {
        Self {
            name,
            takes,
            need: Need::Required,
            help,
            is_layout: false,
        }
    }

    pub const fn optional(name: &'static str, takes: Type, help: &'static str) -> Self {
        Self {
            name,
            takes,
            need: Need::Optional,
            help,
            is_layout: false,
        }
    }

    pub const fn layout(name: &'static str, takes: Type, help: &'static str) -> Self {
        Self {
            is_layout: true,
            ..Self::optional(name, takes, help)
        }
    }

    pub const fn with_default(
        name: &'static str,
        takes: Type,
        default: &'static str,
        help: &'static str,
    ) -> Self {
        Self {
            name,
            takes,
            need: Need::Default(default),
            help,
            is_layout: false,
        }
    }
}

impl Type {
    /// The type of a list's items, or else this type.
    pub fn item(&self) -> &Type {
        if let Type::List(item) = self {
            item
        } else {
            self
        }
    }

    pub fn names_counts(&self) -> bool {
        matches!(self, Type::CountColumn | Type::FrequencyColumn)
    }

    pub fn names_column(&self) -> bool {
        matches!(
            self,
            Type::Column
                | Type::CountColumn
                | Type::BaseColumn
                | Type::ExpectedColumn
                | Type::FrequencyColumn
        )
    }

    /// Whether any text will do, as far as can be told without the data.
    pub fn is_text(&self) -> bool {
        self.names_column()
            || matches!(
                self,
                Type::Text | Type::Label | Type::Formula | Type::Condition | Type::Expression
            )
    }

    /// The keys inside a record.
    pub fn inner_keys(&self) -> &'static [Key] {
        match self {
            Type::Record(keys) | Type::Records(keys) | Type::NamedRecords(keys) => keys,
            _ => &[],
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Text | Type::Label | Type::Formula | Type::Condition | Type::Expression => {
                f.write_str("text")
            }
            Type::Boolean => f.write_str("true or false"),
            Type::Value => f.write_str("text or a number"),
            Type::Number => f.write_str("a number"),
            Type::Positive => f.write_str("a number above 0"),
            Type::Fraction => f.write_str("a number above 0 and below 1"),
            Type::Between(least, most) if most.is_infinite() => {
                write!(f, "a number of at least {least}")
            }
            Type::Between(least, most) => write!(f, "a number from {least} to {most}"),
            Type::Whole(least, most) if *most >= u64::from(u32::MAX) => {
                write!(f, "a whole number of at least {least}")
            }
            Type::Whole(least, most) => write!(f, "a whole number from {least} to {most}"),
            Type::Choice(words) => write!(f, "one of {}", quoted_list(words)),
            Type::Column
            | Type::CountColumn
            | Type::BaseColumn
            | Type::ExpectedColumn
            | Type::FrequencyColumn => f.write_str("a column's name"),
            Type::Table => f.write_str("a table's name"),
            Type::ChoiceOrTable(words) => write!(f, "{} or a table's name", quoted_list(words)),
            Type::Block([]) => f.write_str("a block's name"),
            Type::Block(kinds) => write!(f, "the name of a block of kind {}", quoted_list(kinds)),
            Type::File => f.write_str("a file's path"),
            Type::List(item) => write!(f, "a list, each item {item}"),
            Type::Map(value) => write!(f, "`{{ name = value }}`, each value {value}"),
            Type::Record(_) => f.write_str("`{ key = value }`"),
            Type::Records(_) => f.write_str("a list of names or of `{ key = value }`"),
            Type::NamedRecords(_) => f.write_str("`NAME = { key = value }` for each name"),
            Type::Either(first, second) => write!(f, "{first}, or {second}"),
            Type::Other(words) => f.write_str(words),
        }
    }
}

/// The words that a key takes, each with what it stands for.
pub struct Choices<T: 'static> {
    pub words: &'static [&'static str],
    pub meanings: &'static [T],
}

impl<T: Copy> Choices<T> {
    pub fn find(&self, word: &str) -> Option<T> {
        self.words
            .iter()
            .position(|known| *known == word)
            .map(|index| self.meanings[index])
    }
}

impl<T: PartialEq> Choices<T> {
    pub fn word(&self, meaning: &T) -> &'static str {
        self.meanings
            .iter()
            .position(|known| known == meaning)
            .map_or("", |index| self.words[index])
    }
}

/// `const MODELS: Choices<Model> = choices!["poisson" => Model::Poisson, "binomial" => Model::Binomial];`
macro_rules! choices {
    ($($word:literal => $meaning:expr),+ $(,)?) => {
        $crate::options::Choices { words: &[$($word),+], meanings: &[$($meaning),+] }
    };
}
pub(crate) use choices;
