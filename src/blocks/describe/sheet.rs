//! The printed table, and the tidy rows behind it.

use super::variable::{Summary, Variable};
use crate::blocks::api::View;
use crate::diagnostic::Result;
use crate::exhibit::{Exhibit, Listing, Sheet, SheetLine};
use crate::locale::{Format, Text};
use crate::table::{Column, Mark, Table};
use crate::values::Value;

/// The variables have digits of their own, and share the columns of the download.
const STORED: Format = Format::Significant(7);

/// A column of the printed table: one group, or all together.
struct Side {
    heading: Text,
    /// Its name in the download.
    name: Value,
    /// Its rows of each table.
    numbers: Table,
    categories: Table,
    missing: Table,
    size: Table,
}

struct Writer<'a> {
    view: &'a View,
    sides: Vec<Side>,
    /// The columns that are shown of the table `tests`.
    tests: Vec<&'static str>,
    lines: Vec<SheetLine>,
    /// All that the lines tell.
    data: Vec<Table>,
    has_missing: bool,
}

pub fn exhibit(view: &View) -> Result<Exhibit> {
    let (options, variables) = (view.options(), view.state::<Vec<Variable>>()?);
    let mut writer = Writer {
        view,
        sides: sides(view)?,
        tests: Vec::new(),
        lines: Vec::new(),
        data: Vec::new(),
        has_missing: false,
    };
    writer
        .tests
        .extend((options.get("test") != Some(false)).then_some("p_value"));
    writer
        .tests
        .extend(options.need::<bool>("smd")?.then_some("smd"));
    let head = writer.head()?;
    for (variable, (_, entry)) in variables.iter().zip(options.records("variables")) {
        let label = entry.get::<&str>("label");
        writer.add(
            variable,
            label.map_or_else(|| variable.heading.clone(), Text::from),
        )?;
    }
    let mut notes = Vec::new();
    notes.extend(
        writer
            .has_missing
            .then(|| Text::phrase("describe-missing-note")),
    );
    notes.extend(test_name(view)?.map(|test| Text::Joined(vec![test, ".".into()])));
    notes.extend(
        writer
            .tests
            .contains(&"smd")
            .then(|| Text::phrase("describe-smd-note")),
    );
    let mut listing = Listing::new(Table::stack(&writer.data));
    listing.sheet = Some(Sheet {
        head,
        rows_of_head: 0..writer.sides.len(),
        lines: writer.lines,
    });
    Ok(Exhibit {
        notes,
        ..Exhibit::table(Text::phrase("describe-title"), listing)
    })
}

/// The sentence on the tests, if they are shown.
pub fn test_name(view: &View) -> Result<Option<Text>> {
    let options = view.options();
    Ok(match (options.get("test"), options.get("test")) {
        (Some(false), _) => None,
        (_, Some("fisher")) => Some(Text::phrase("describe-tests-fisher")),
        _ => Some(Text::phrase("describe-tests")),
    })
}

fn sides(view: &View) -> Result<Vec<Side>> {
    let mut sides = Vec::new();
    let groups = view.unnoted("groups")?;
    if let Some(names) = groups.get("group") {
        for (index, name) in names.iter().enumerate() {
            let heading = match &name {
                Value::Missing => Text::phrase("chart-no-value"),
                Value::Number(number) => Text::Number(*number, names.format),
                Value::Text(text) => Text::from(&**text),
            };
            sides.push(Side::new(view, "", (index, names.len()), heading, name)?);
        }
    }
    if view.options().need("overall")? {
        sides.push(Side::new(
            view,
            "overall_",
            (0, 1),
            Text::phrase("total"),
            "Total".into(),
        )?);
    }
    Ok(sides)
}

impl Side {
    /// For the group at `index` among `count`.
    fn new(
        view: &View,
        prefix: &str,
        (index, count): (usize, usize),
        heading: Text,
        name: Value,
    ) -> Result<Self> {
        let [numbers, categories, missing, size] = ["numbers", "categories", "missing", "groups"]
            .map(|table| {
                let all = view.unnoted(&format!("{prefix}{table}"));
                all.map(|all| all.filter(|row| row % count == index))
            });
        Ok(Self {
            heading,
            name,
            numbers: numbers?,
            categories: categories?,
            missing: missing?,
            size: size?,
        })
    }
}

/// The rows of one variable.
fn rows_of(table: &Table, variable: &Variable) -> Table {
    let names = table.get("variable");
    table.filter(|row| names.is_some_and(|names| names.get(row).text() == Some(&variable.name)))
}

impl Writer<'_> {
    fn head(&mut self) -> Result<Vec<Vec<Text>>> {
        let mut head = vec![vec![Text::phrase("describe-variable")]];
        let sizes = self.sides.iter().map(|side| side.size.select(&["count"]));
        let sizes: Vec<Table> = sizes.collect::<Result<_>>()?;
        for (side, size) in self.sides.iter().zip(&sizes) {
            let size = self.number(&size.columns()[0], Format::Decimals(0));
            head.push(vec![
                side.heading.clone(),
                Text::phrase("describe-size").with("size", size),
            ]);
        }
        self.record("", Value::Missing, sizes);
        for name in &self.tests {
            head.push(vec![self.view.unnoted("tests")?.column(name)?.heading()]);
        }
        Ok(head)
    }

    fn add(&mut self, variable: &Variable, label: Text) -> Result<()> {
        let first = self.lines.len();
        match variable.summary {
            Summary::Mean => self.add_numbers(
                variable,
                Text::phrase("describe-mean").with("what", label),
                &["mean", "sd"],
            )?,
            Summary::Median => {
                let names = ["median", "lower_quartile", "upper_quartile"];
                self.add_numbers(
                    variable,
                    Text::phrase("describe-median").with("what", label),
                    &names,
                )?
            }
            Summary::Counts => self.add_categories(variable, label)?,
        }
        if !self.tests.is_empty() {
            let tests = rows_of(&self.view.unnoted("tests")?, variable)
                .take(&[0])
                .select(&self.tests)?;
            let cells = Vec::from_iter(
                tests
                    .columns()
                    .iter()
                    .map(|own| self.number(own, own.format)),
            );
            self.lines[first]
                .cells
                .resize(1 + self.sides.len(), "".into());
            let rows = &mut self.lines[first].rows;
            rows.resize(self.sides.len(), None);
            rows.extend(vec![Some(self.data.len()); cells.len()]);
            self.lines[first].cells.extend(cells);
            self.data
                .push(keyed(&variable.name, Value::Missing, Value::Missing, tests));
        }
        self.add_missing(variable)
    }

    fn add_numbers(&mut self, variable: &Variable, label: Text, names: &[&str]) -> Result<()> {
        let rows = self
            .sides
            .iter()
            .map(|side| rows_of(&side.numbers, variable).select(names));
        let rows: Vec<Table> = rows.collect::<Result<_>>()?;
        let values = rows
            .iter()
            .flat_map(Table::columns)
            .flat_map(Column::iter_numbers);
        let format = variable.format.unwrap_or_default().suited_to(values);
        let mut cells = vec![label];
        for row in &rows {
            let words = Vec::from_iter(row.columns().iter().map(|own| self.number(own, format)));
            cells.push(match &words[..] {
                [centre, ..] if row.columns()[0].get(0).is_missing() => centre.clone(),
                [centre, lower, upper] => {
                    let range = Text::phrase("range").with("lower", lower.clone());
                    in_brackets(centre, range.with("upper", upper.clone()))
                }
                _ => in_brackets(&words[0], words[1].clone()),
            });
        }
        self.add_line(false, cells);
        let stored = rows
            .iter()
            .map(|row| row.map_columns(|own| self.stored(own, format)));
        self.record(&variable.name, Value::Missing, stored.collect());
        Ok(())
    }

    /// A category that is not shown follows from the others, so it is recorded too.
    fn add_categories(&mut self, variable: &Variable, label: Text) -> Result<()> {
        let heading = Text::phrase("describe-counts").with("what", label.clone());
        if variable.only.is_none() {
            self.add_line(false, vec![heading.clone()]);
        }
        let format = match variable.format {
            Some(Format::Decimals(decimals) | Format::Percent(decimals)) => decimals,
            _ => 1,
        };
        for (index, (level, name)) in variable.levels.iter().enumerate() {
            let rows = self
                .sides
                .iter()
                .map(|side| rows_of(&side.categories, variable).take(&[index]));
            let rows: Vec<Table> = rows
                .map(|row| row.select(&["count", "share"]))
                .collect::<Result<_>>()?;
            let cells = Vec::from_iter(
                rows.iter()
                    .map(|row| self.count_and_share(row.columns(), format)),
            );
            match variable.only {
                None => self.add_line(true, [vec![name.clone()], cells].concat()),
                Some(only) if only != index => {}
                Some(_) if *name == Text::Number(1.0, Format::YesNo) => {
                    self.add_line(false, [vec![heading.clone()], cells].concat())
                }
                Some(_) => {
                    let both = Text::phrase("describe-one-level").with("what", label.clone());
                    let heading = Text::phrase("describe-counts")
                        .with("what", both.with("level", name.clone()));
                    self.add_line(false, [vec![heading], cells].concat())
                }
            }
            let stored = rows.iter().map(|row| {
                row.clone()
                    .with(self.stored(&row.columns()[1], Format::Percent(format)))
            });
            self.record(&variable.name, level.clone(), stored.collect());
        }
        Ok(())
    }

    fn count_and_share(&self, cells: &[Column], decimals: u8) -> Text {
        let count = self.number(&cells[0], Format::Decimals(0));
        if cells[0].is_hidden(0) {
            return count;
        }
        let percent = cells[1].map(|_, share| (100.0 * share.number()).into());
        in_brackets(&count, self.number(&percent, Format::Decimals(decimals)))
    }

    /// The counts follow from the rest, so they are recorded even if their line is not wanted.
    fn add_missing(&mut self, variable: &Variable) -> Result<()> {
        let rows = self.sides.iter().map(|side| {
            rows_of(&side.missing, variable)
                .take(&[0])
                .select(&["count"])
        });
        let rows: Vec<Table> = rows.collect::<Result<_>>()?;
        let counts = Vec::from_iter(rows.iter().map(|row| &row.columns()[0]));
        if counts.iter().all(|count| count.number(0) == 0.0) {
            return Ok(());
        }
        self.has_missing |= variable.is_counted();
        if self.view.options().need("missing")? {
            let cells = counts
                .iter()
                .map(|count| self.number(count, Format::Decimals(0)));
            let cells = [Text::phrase("describe-missing")]
                .into_iter()
                .chain(cells)
                .collect();
            self.add_line(true, cells);
        }
        self.record(&variable.name, "(missing)".into(), rows);
        Ok(())
    }

    /// Its cells after the first are those of the rows that are recorded next.
    fn add_line(&mut self, is_indented: bool, cells: Vec<Text>) {
        let rows = (self.data.len()..)
            .take(cells.len() - 1)
            .map(Some)
            .collect();
        self.lines.push(SheetLine {
            is_indented,
            cells,
            rows,
        });
    }

    /// `rows` has one for each side.
    fn record(&mut self, variable: &str, level: Value, rows: Vec<Table>) {
        for (side, row) in self.sides.iter().zip(rows) {
            self.data
                .push(keyed(variable, level.clone(), side.name.clone(), row));
        }
    }

    fn number(&self, cell: &Column, format: Format) -> Text {
        let number = Text::Number(cell.number(0), format);
        match (self.view.rules(), cell.mark(0)) {
            (Some(rules), _) if cell.is_hidden(0) => rules.marker.as_str().into(),
            (Some(rules), Mark::Unreliable) => Text::Joined(vec![
                number,
                format!("\u{a0}{}", rules.unreliable_marker).into(),
            ]),
            _ => number,
        }
    }

    /// Under protection, with no more digits than are printed.
    fn stored(&self, column: &Column, printed: Format) -> Column {
        let stored = match self.view.rules() {
            Some(_) => column.map(|_, value| printed.rounded(value.number()).into()),
            None => column.clone(),
        };
        stored.format(STORED)
    }
}

fn in_brackets(first: &Text, second: Text) -> Text {
    Text::Joined(vec![first.clone(), " (".into(), second, ")".into()])
}

/// One row, with its names as text in front.
fn keyed(variable: &str, level: Value, group: Value, row: Table) -> Table {
    let names = [
        ("variable", variable.to_owned()),
        ("level", level.to_string()),
        ("group", group.to_string()),
    ];
    let keys = names.map(|(key, name)| Column::keys(key, [name]));
    Table::new(keys.into_iter().chain(row.columns))
}
