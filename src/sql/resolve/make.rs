//! Whether an expression is an amount or a rate of two, which says how a table makes its total.

use crate::table::{Column, RatePart, Totalling};

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Make {
    #[default]
    Other,
    /// Times a `factor`. The `id` is the same wherever the query has the same amount.
    Amount {
        id: String,
        factor: f64,
        totalling: Totalling,
    },
    /// Of the amounts with these ids.
    Rate {
        ids: [String; 2],
        per: f64,
        part: RatePart,
    },
}

impl Make {
    pub fn amount(id: String, totalling: Totalling) -> Self {
        Self::Amount {
            id,
            factor: 1.0,
            totalling,
        }
    }

    /// For column `index` of the source with this `number`.
    pub fn of_column(columns: &[Column], index: usize, number: usize) -> Self {
        let Totalling::Pooled(pooling) = &columns[index].totalling else {
            let totalling = columns[index].totalling.clone();
            return Self::amount(format!("t{number}.c{index}"), totalling);
        };
        let ids = [&pooling.events, &pooling.base].map(|name| {
            let position = columns.iter().position(|column| column.name == *name);
            position.map_or_else(String::new, |index| format!("t{number}.c{index}"))
        });
        Self::Rate {
            ids,
            per: pooling.per,
            part: pooling.part,
        }
    }

    pub fn times(&self, by: f64) -> Self {
        let mut scaled = self.clone();
        if let Self::Amount { factor, .. } | Self::Rate { per: factor, .. } = &mut scaled {
            *factor *= by;
        }
        scaled
    }

    /// `self operator other`, where neither is a constant. `sql` is the whole expression.
    pub fn with(&self, operator: &str, other: &Self, sql: &str) -> Self {
        let (
            Self::Amount {
                id,
                factor,
                totalling,
            },
            Self::Amount {
                id: other_id,
                factor: other_factor,
                totalling: other_totalling,
            },
        ) = (self, other)
        else {
            return Self::Other;
        };
        match (operator, totalling, other_totalling) {
            ("/", ..) => Self::Rate {
                ids: [id.clone(), other_id.clone()],
                per: factor / other_factor,
                part: RatePart::Value,
            },
            ("+" | "-", Totalling::Sum, Totalling::Sum) => {
                Self::amount(sql.to_owned(), Totalling::Sum)
            }
            (
                "+" | "-",
                Totalling::Sum | Totalling::SumIfWhole,
                Totalling::Sum | Totalling::SumIfWhole,
            ) => Self::amount(sql.to_owned(), Totalling::SumIfWhole),
            _ => Self::Other,
        }
    }

    /// For a column of a result that has these columns, each with its name.
    pub fn totalling(&self, columns: &[(&str, &Self)]) -> Totalling {
        match self {
            Self::Other => Totalling::Unknown,
            Self::Amount { totalling, .. } => totalling.clone(),
            Self::Rate { ids, per, part } => match ids.each_ref().map(|id| named(id, columns)) {
                [Some(events), Some(base)] => Totalling::rate([events, base], *per, *part),
                _ => Totalling::Unknown,
            },
        }
    }
}

/// The name of the column that is this very amount.
fn named<'a>(wanted: &str, columns: &[(&'a str, &Make)]) -> Option<&'a str> {
    let found = columns
        .iter()
        .find(|(_, make)| matches!(make, Make::Amount { id, factor: 1.0, .. } if id == wanted));
    found.map(|(name, _)| *name)
}
