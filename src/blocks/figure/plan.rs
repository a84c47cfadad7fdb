//! Which column plays which part in a figure.

use serde::{Deserialize, Serialize};

use super::form::{FORMS, Form};
use crate::blocks::api::Job;
use crate::blocks::shared::shown;
use crate::diagnostic::Result;
use crate::exhibit::figure::{Naming, Sample, Summary};
use crate::options::{Choices, Options, choices};
use crate::table::{Admit, Table};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Order {
    Name,
    Rows,
    Ascending,
    Descending,
}

pub const ORDERS: Choices<Order> = choices![
    "name" => Order::Name, "rows" => Order::Rows,
    "ascending" => Order::Ascending, "descending" => Order::Descending,
];

/// The keys that only some kinds of chart have.
const SPECIAL_KEYS: [(&[&str], &[Form]); 12] = {
    use Form::*;
    [
        (
            &["lower", "upper"],
            &[
                Line,
                Bar,
                Pyramid,
                BackToBack,
                Scatter,
                Interval,
                Caterpillar,
            ],
        ),
        (&["group", "points", "band-label"], &[Line]),
        (
            &["label", "labels"],
            &[Line, Bar, Scatter, Interval, Caterpillar, Box, Qq],
        ),
        (&["flag"], &[Line, Bar, Scatter, Interval, Caterpillar, Qq]),
        (
            &["tooltip"],
            &[
                Line,
                Bar,
                Pyramid,
                BackToBack,
                Scatter,
                Interval,
                Caterpillar,
                Heatmap,
            ],
        ),
        (
            &["text"],
            &[Bar, Pyramid, BackToBack, Interval, Caterpillar],
        ),
        (&["horizontal"], &[Bar, Scatter, Interval, Caterpillar, Box]),
        (&["stack"], &[Bar, Area]),
        (&["gaps"], &[Line, Area]),
        (&["bins", "bin-width"], &[Histogram]),
        (&["bandwidth"], &[Density]),
        (&["diagonal"], &[Line, Scatter, Interval, Qq]),
    ]
};

#[derive(Serialize, Deserialize)]
pub struct Plan {
    pub form: Form,
    /// The positions, and the values.
    pub x: Option<String>,
    pub y: Vec<String>,
    /// Whether the author gave the values as `x` and the categories as `y`.
    pub is_swapped: bool,
    pub bounds: Option<[String; 2]>,
    pub colour: Option<String>,
    pub group: Option<String>,
    pub panel: Option<String>,
    pub label: Option<String>,
    pub flag: Option<String>,
    /// The one of several columns in `y` that the flags judge.
    pub judged: Option<String>,
    pub tooltip: Vec<String>,
    /// What the keys of layout may read.
    pub further: Vec<String>,
    pub is_stacked: bool,
    pub is_in_shares: bool,
    /// With several columns in `y`.
    pub stacking: Option<Naming>,
    /// `None` if `order` is absent or a list.
    pub order: Option<Order>,
    /// How many hidden values a summary leaves out.
    pub hidden: usize,
}

impl Plan {
    pub fn new(job: &Job<'_>) -> Result<Self> {
        let options = job.options;
        let form = options.need_choice(spelling(options, ["type", "chart"])?, &FORMS)?;
        let foreign = SPECIAL_KEYS
            .iter()
            .filter(|(_, forms)| !forms.contains(&form))
            .flat_map(|(keys, _)| *keys);
        options.refuse(
            &foreign.copied().collect::<Vec<_>>(),
            &format!("with `type = \"{}\"`", FORMS.word(&form)),
        )?;
        let mut plan = Self {
            form,
            x: shown::named(job, "x")?,
            y: shown::all_named(job, "y")?,
            is_swapped: false,
            bounds: bounds(job, form)?,
            colour: shown::named(job, spelling(options, ["colour", "color"])?)?,
            group: shown::named(job, "group")?,
            panel: shown::panel(job)?,
            label: shown::named(job, "label")?,
            flag: shown::flag(job)?,
            tooltip: shown::all_named(job, "tooltip")?,
            judged: None,
            further: further_columns(job),
            is_stacked: form == Form::Area || options.get("stack") != Some(false),
            is_in_shares: options.get("stack") == Some("share"),
            stacking: None,
            order: options.choice("order", &ORDERS),
            hidden: 0,
        };
        plan.settle_axes(job)?;
        plan.refuse_clashes(options)?;
        plan.judged = shown::judged(job, &plan.y)?;
        Ok(plan)
    }

    fn settle_axes(&mut self, job: &Job<'_>) -> Result<()> {
        let (options, form) = (job.options, self.form);
        let data = &job.data;
        if matches!(form, Form::Interval | Form::Caterpillar) {
            if self.x.is_none() {
                self.x = if self.y.iter().any(|name| has_words(data, name)) {
                    first_present(data, &["estimate"])
                } else {
                    first_present(data, &["unit", "term"])
                };
            }
            if !options.given("y") {
                self.y.extend(first_present(data, &["estimate"]));
            }
        }
        let can_turn = form.has_bars()
            || matches!(
                form,
                Form::Scatter | Form::Interval | Form::Caterpillar | Form::Box
            );
        self.is_swapped = match (&self.x, &self.y[..]) {
            (Some(x), [y]) if form.is_mirrored() && is_age(data, y) && !is_age(data, x) => true,
            (Some(x), [y]) => {
                can_turn && has_words(data, y) && !is_mostly_numbers(data, y) && !has_words(data, x)
            }
            (Some(_), []) => form == Form::Box || form.shows_one_column(),
            _ => false,
        };
        if self.is_swapped {
            (self.x, self.y) = (self.y.pop(), Vec::from_iter(self.x.take()));
        }
        let is_sample = form.shows_one_column();
        if is_sample && self.x.is_some() {
            let error = options.error(
                "y",
                "this chart shows one column, and both `x` and `y` name one",
            );
            return Err(error
                .hint("keep one; `colour` and `panel` compare groups")
                .into());
        }
        if self.x.is_none() && (self.y.is_empty() || !(is_sample || form == Form::Box)) {
            options.need::<&str>("x")?;
        }
        if self.y.is_empty() && !form.has_bars() {
            return Err(options
                .error("y", "the key `y` is needed here")
                .hint("name the column with the values")
                .into());
        }
        let values = if form == Form::Heatmap {
            Vec::from_iter(&self.colour)
        } else {
            Vec::from_iter(&self.y)
        };
        for name in values
            .into_iter()
            .filter(|name| form != Form::Heatmap || is_mostly_numbers(data, name))
        {
            job.blame(
                if self.is_swapped { "x" } else { "y" },
                job.data.numbers(name, Admit::Any),
            )?;
        }
        Ok(())
    }

    fn refuse_clashes(&self, options: &Options) -> Result<()> {
        if self.panel.is_none() {
            options.refuse(&["across", "scales"], "without `panel`")?;
        }
        if self.bounds.is_none() {
            options.refuse(&["band-label"], "without `lower` and `upper`")?;
        }
        if options.given("bin-width") {
            options.refuse(&["bins"], "with `bin-width`")?;
        }
        if self.x.is_none() && matches!(self.order, Some(Order::Ascending | Order::Descending)) {
            options.refuse(&["order"], "without categories")?;
        }
        if self.form == Form::Area && !self.is_in_shares {
            options.refuse(&["stack"], "on areas, which are always piled up")?;
        }
        if self.is_stacked {
            options.refuse(&["lower", "upper"], "on stacked bars")?;
        }
        if self.y.is_empty() {
            options.refuse(
                &["lower", "upper", "label", "flag", "tooltip"],
                "on bars that count rows",
            )?;
        }
        if self.form == Form::Heatmap && self.colour.is_none() {
            options.need::<&str>("colour")?;
        }
        if self.y.len() > 1 {
            if !self.form.has_bars()
                && !matches!(self.form, Form::Line | Form::Area | Form::Scatter)
            {
                return Err(options
                    .error("y", "this chart shows one column as `y`")
                    .hint("compare groups with `colour` or `panel`")
                    .into());
            }
            options.refuse(
                &["colour", "color", "lower", "upper"],
                "with several columns in `y`",
            )?;
        }
        Ok(())
    }

    /// In the order by which rows are sorted.
    pub fn columns(&self) -> Vec<&String> {
        let keys = [&self.panel, &self.colour, &self.group, &self.x, &self.label]
            .into_iter()
            .flatten();
        keys.chain(&self.y)
            .chain(self.bounds.iter().flatten())
            .chain(&self.flag)
            .chain(&self.tooltip)
            .chain(&self.further)
            .collect()
    }

    pub fn summary(&self, options: &Options) -> Option<Summary> {
        match self.form {
            Form::Histogram => Some(Summary::Histogram {
                bins: options.get("bins"),
                width: options.get("bin-width"),
            }),
            Form::Density => Some(Summary::Density {
                bandwidth: options.get("bandwidth"),
            }),
            Form::Box => Some(Summary::Boxes),
            Form::Qq => Some(Summary::Quantiles),
            _ => None,
        }
    }

    pub fn sample(&self) -> Sample {
        Sample {
            value: self.y.concat(),
            category: self.x.clone(),
            colour: self.colour.clone(),
            panel: self.panel.clone(),
            label: self.label.clone(),
            flag: self.flag.clone(),
            follows_rows: self.order == Some(Order::Rows),
        }
    }
}

/// The first of `names` that is a column, as the table spells it.
fn first_present(data: &Table, names: &[&str]) -> Option<String> {
    let column = names.iter().find_map(|name| data.get(name))?;
    Some(column.name.clone())
}

/// The columns that `lines` and `zones` name, and those that `text` may.
fn further_columns(job: &Job<'_>) -> Vec<String> {
    let guides = ["lines", "zones"].map(|key| job.options.records(key));
    let guides = guides.into_iter().flatten();
    let levels = guides.flat_map(|(_, own)| ["at", "from", "to"].map(|key| own.get::<&str>(key)));
    let text = job.options.get::<&str>("text").unwrap_or_default();
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
    let columns = levels
        .flatten()
        .chain(words)
        .filter_map(|name| job.data.get(name));
    columns.map(|column| column.name.clone()).collect()
}

fn is_age(data: &Table, name: &str) -> bool {
    data.get(name)
        .is_some_and(|column| column.column_type.is_age())
}

fn has_words(data: &Table, name: &str) -> bool {
    data.get(name).is_some_and(|column| !column.is_numeric())
}

/// A column of numbers with a typing error in it is not a list of categories.
fn is_mostly_numbers(data: &Table, name: &str) -> bool {
    let Some(column) = data.get(name) else {
        return false;
    };
    let numbers = column
        .iter()
        .filter(|value| value.to_string().parse::<f64>().is_ok());
    2 * numbers.count() > column.len()
}

/// The one of a key's two names that the author used.
fn spelling<'a>(options: &Options, [usual, other]: [&'a str; 2]) -> Result<&'a str> {
    if options.given(usual) {
        options.refuse(&[other], &format!("beside `{usual}`"))?;
    }
    Ok(if options.given(other) { other } else { usual })
}

fn bounds(job: &Job<'_>, form: Form) -> Result<Option<[String; 2]>> {
    let are_needed = matches!(form, Form::Interval | Form::Caterpillar);
    if !are_needed && !job.options.given("lower") && !job.options.given("upper") {
        return Ok(None);
    }
    let [lower, upper] = ["lower", "upper"].map(|key| match job.data.get(key) {
        Some(_) if !job.options.given(key) => job.blame("data", job.data.numbers(key, Admit::Any)),
        _ => job.numbers(key, Admit::Any),
    });
    let (lower, upper) = (lower?, upper?);
    let names = [&lower, &upper].map(|numbers| numbers.column().name.clone());
    if let Some(row) = (0..job.data.len()).find(|&row| lower.get(row) > upper.get(row)) {
        let error = job.data.cell_error(
            row,
            &names[0],
            format!("`{}` is above `{}`", names[0], names[1]),
        );
        return job.blame(
            "lower",
            Err(error.hint("see whether the two are swapped").into()),
        );
    }
    match lower
        .iter()
        .zip(upper.iter())
        .filter(|(lower, upper)| lower.is_nan() != upper.is_nan())
        .count()
    {
        0 => {}
        1 => job.warn("one row has only one end of its interval"),
        count => job.warn(format!("{count} rows have only one end of their interval")),
    }
    Ok(Some(names))
}
