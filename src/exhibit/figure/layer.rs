//! One kind of mark, drawn for the rows of one table.

use super::shading::Shading;
use crate::locale::Text;
use crate::table::Table;
use crate::values::Value;

#[derive(Clone, Debug)]
pub enum Mark {
    Points,
    Lines,
    Band,
    Limits,
    Bars { stacked: bool },
    Bins { end: String },
    Areas,
    Intervals,
    Boxes { whiskers: [String; 2] },
    Links { from: String },
    Tiles(Shading),
}

impl Mark {
    /// What its table is called in downloads and in the lock.
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Points => "points",
            Self::Lines => "lines",
            Self::Band => "band",
            Self::Limits => "limits",
            Self::Bars { .. } => "bars",
            Self::Bins { .. } => "bins",
            Self::Areas => "areas",
            Self::Intervals => "intervals",
            Self::Boxes { .. } => "boxes",
            Self::Links { .. } => "links",
            Self::Tiles(_) => "tiles",
        }
    }
}

/// A colour by its job. Colour groups and flags override it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ink {
    /// The main blue.
    #[default]
    Primary,
    /// Orange, to set against it.
    Accent,
    /// Grey, for context.
    Muted,
    /// Nearly black, for observations over a model.
    Dark,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dash {
    #[default]
    Solid,
    Dashed,
    Dotted,
}

/// The width of lines and the size of points.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Weight {
    Light,
    #[default]
    Normal,
    Heavy,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Style {
    pub ink: Ink,
    pub dash: Dash,
    pub weight: Weight,
    /// Points as outlines.
    pub hollow: bool,
}

/// Which rows have their label written beside them. It is always in the tooltip.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Labels {
    #[default]
    Flagged,
    /// As many as there is room for, flagged ones first.
    All,
    None,
}

/// All strings name columns of `data`.
#[derive(Clone, Debug)]
pub struct Layer {
    pub mark: Mark,
    pub data: Table,
    pub x: String,
    pub y: Option<String>,
    pub bounds: Option<[String; 2]>,
    pub colour: Option<String>,
    pub group: Option<String>,
    pub flag: Option<String>,
    /// The one colour that the flags judge, if not all.
    pub judged: Option<Value>,
    pub label: Option<String>,
    pub labels: Labels,
    pub tooltip: Vec<String>,
    pub name: Option<Text>,
    pub style: Style,
    /// For each row whether it stands out; empty if none does.
    pub highlighted: Vec<bool>,
    /// For each row the words beside its bar; empty if there are none.
    pub texts: Vec<String>,
    /// Whether its rows are only points that the program has chosen to draw a curve through.
    pub is_curve: bool,
}

impl Layer {
    fn new(mark: Mark, data: &Table, x: &str, y: Option<&str>) -> Self {
        Self {
            mark,
            data: data.clone(),
            x: x.to_owned(),
            y: y.map(str::to_owned),
            bounds: None,
            colour: None,
            group: None,
            flag: None,
            judged: None,
            label: None,
            labels: Labels::default(),
            tooltip: Vec::new(),
            name: None,
            style: Style::default(),
            highlighted: Vec::new(),
            texts: Vec::new(),
            is_curve: false,
        }
    }

    pub fn points(data: &Table, x: &str, y: &str) -> Self {
        Self::new(Mark::Points, data, x, Some(y))
    }

    /// A line per colour and group, in the order of `x`, with a gap at each missing value.
    pub fn lines(data: &Table, x: &str, y: &str) -> Self {
        Self::new(Mark::Lines, data, x, Some(y))
    }

    /// A translucent band. For a fan chart, add one per level, the widest first.
    pub fn band(data: &Table, x: &str, bounds: [&str; 2]) -> Self {
        Self::new(Mark::Band, data, x, None).between(bounds)
    }

    /// A lower and an upper control limit. The axes fit the other layers, and cut these off.
    pub fn limits(data: &Table, x: &str, bounds: [&str; 2]) -> Self {
        Self::new(Mark::Limits, data, x, None)
            .between(bounds)
            .curve()
    }

    /// Bars from zero, colour groups side by side. With `bounds` they get error bars.
    pub fn bars(data: &Table, x: &str, y: &str) -> Self {
        Self::new(Mark::Bars { stacked: false }, data, x, Some(y))
    }

    pub fn stacked_bars(data: &Table, x: &str, y: &str) -> Self {
        Self::new(Mark::Bars { stacked: true }, data, x, Some(y))
    }

    /// The bars of a histogram, each from `start` to `end`, with colour groups stacked.
    pub fn bins(data: &Table, [start, end]: [&str; 2], y: &str) -> Self {
        Self::new(
            Mark::Bins {
                end: end.to_owned(),
            },
            data,
            start,
            Some(y),
        )
    }

    /// Filled from zero, with colour groups stacked.
    pub fn areas(data: &Table, x: &str, y: &str) -> Self {
        Self::new(Mark::Areas, data, x, Some(y))
    }

    /// A point with its interval, colour groups side by side. Sort the rows for a caterpillar plot.
    pub fn intervals(data: &Table, x: &str, [estimate, lower, upper]: [&str; 3]) -> Self {
        Self::new(Mark::Intervals, data, x, Some(estimate)).between([lower, upper])
    }

    /// From five numbers in ascending order; [`super::Sample::boxes`] starts from raw values.
    pub fn boxes(data: &Table, x: &str, [least, lower, median, upper, most]: [&str; 5]) -> Self {
        let whiskers = [least.to_owned(), most.to_owned()];
        Self::new(Mark::Boxes { whiskers }, data, x, Some(median)).between([lower, upper])
    }

    /// At each `x`, a hollow point at `from` joined to a solid one at `to`. The legend has their headings.
    pub fn links(data: &Table, x: &str, [from, to]: [&str; 2]) -> Self {
        Self::new(
            Mark::Links {
                from: from.to_owned(),
            },
            data,
            x,
            Some(to),
        )
    }

    /// A shaded cell centred on each `x` and `y`; hatched where the value is missing.
    pub fn tiles(data: &Table, x: &str, y: &str, shading: Shading) -> Self {
        Self::new(Mark::Tiles(shading), data, x, Some(y))
    }

    fn between(self, bounds: [&str; 2]) -> Self {
        Self {
            bounds: Some(bounds.map(str::to_owned)),
            ..self
        }
    }

    /// A colour and legend entry for each value, as they first appear; layers share them.
    pub fn colour(self, column: &str) -> Self {
        Self {
            colour: Some(column.to_owned()),
            ..self
        }
    }

    /// A line or band for each value, all alike.
    pub fn group(self, column: &str) -> Self {
        Self {
            group: Some(column.to_owned()),
            ..self
        }
    }

    /// Shape and colour by verdict: `low-alarm`, `low-warning`, `low`, `within`, `high`, `high-warning` or
    /// `high-alarm`. In a column of booleans, yes is drawn as an alarm and named by the column's heading.
    pub fn flag(self, column: &str) -> Self {
        Self {
            flag: Some(column.to_owned()),
            ..self
        }
    }

    /// What names a row: it heads the tooltip, and is written beside flagged points.
    pub fn label(self, column: &str) -> Self {
        Self {
            label: Some(column.to_owned()),
            ..self
        }
    }

    pub fn labels(self, labels: Labels) -> Self {
        Self { labels, ..self }
    }

    /// Columns for the tooltip, besides those that are drawn.
    pub fn tooltip(self, columns: &[&str]) -> Self {
        Self {
            tooltip: columns.iter().map(|&name| name.to_owned()).collect(),
            ..self
        }
    }

    /// Gives the layer an entry in the legend.
    pub fn named(self, name: impl Into<Text>) -> Self {
        Self {
            name: Some(name.into()),
            ..self
        }
    }

    pub fn ink(self, ink: Ink) -> Self {
        Self {
            style: Style { ink, ..self.style },
            ..self
        }
    }

    pub fn weight(self, weight: Weight) -> Self {
        Self {
            style: Style {
                weight,
                ..self.style
            },
            ..self
        }
    }

    pub fn hollow(self) -> Self {
        Self {
            style: Style {
                hollow: true,
                ..self.style
            },
            ..self
        }
    }

    pub fn curve(self) -> Self {
        Self {
            is_curve: true,
            ..self
        }
    }

    pub fn is_limits(&self) -> bool {
        matches!(self.mark, Mark::Limits)
    }

    /// The columns that place a row along the axis of positions.
    pub fn position_columns(&self) -> Vec<&str> {
        match &self.mark {
            Mark::Bins { end } => vec![&self.x, end],
            _ => vec![&self.x],
        }
    }

    /// The columns that place a row along the axis of values.
    pub fn value_columns(&self) -> Vec<&str> {
        let (before, after): (&[String], &[String]) = match &self.mark {
            Mark::Links { from } => (std::slice::from_ref(from), &[]),
            Mark::Boxes { whiskers } => (&[], whiskers),
            _ => (&[], &[]),
        };
        let columns = before
            .iter()
            .chain(&self.y)
            .chain(self.bounds.iter().flatten())
            .chain(after);
        columns.map(String::as_str).collect()
    }

    /// Every column that is drawn or in the tooltip, some perhaps twice.
    pub fn columns(&self) -> Vec<&str> {
        let mut columns: Vec<&str> = [&self.label, &self.colour, &self.group]
            .into_iter()
            .flatten()
            .map(String::as_str)
            .collect();
        columns.extend(self.position_columns());
        columns.extend(self.value_columns());
        if let Mark::Tiles(shading) = &self.mark {
            columns.push(&shading.column);
        }
        columns.extend(self.tooltip.iter().chain(&self.flag).map(String::as_str));
        columns
    }
}
