//! Blocks, tables and rows as a template sees them.

use std::fmt;
use std::sync::Arc;

use minijinja::Error;
use minijinja::value::{Enumerator, Object, ObjectRepr, Value};

use super::Scope;
use super::comparisons::FUNCTION;
use super::filters::refusal;
use super::trail::Touch;
use crate::blocks::api::Finished;
use crate::locale::{Format, as_whole};
use crate::options::Item;
use crate::table::{Column, Role, Table};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sight {
    Published,
    True,
}

pub fn context(scope: &Arc<Scope>, group: &[Column], sight: Sight) -> Value {
    Value::from_object(Root {
        scope: Arc::clone(scope),
        group: group.to_vec(),
        sight,
    })
}

pub fn from_cell(value: &crate::values::Value) -> Value {
    match value {
        crate::values::Value::Number(number) => from_number(*number),
        crate::values::Value::Text(text) => Value::from(super::pieces::without_markers(text)),
        crate::values::Value::Missing => Value::from(()),
    }
}

pub fn from_number(number: f64) -> Value {
    as_whole(number).map_or_else(|| Value::from(number), Value::from)
}

pub fn to_number(value: &Value) -> Option<f64> {
    value
        .is_number()
        .then(|| f64::try_from(value.clone()).ok())?
}

pub fn to_cell(value: &Value) -> crate::values::Value {
    match to_number(value) {
        Some(number) => number.into(),
        None if value.is_none() || is_hidden(value) => crate::values::Value::Missing,
        None => value.to_string().into(),
    }
}

fn from_parameter(item: &Item) -> Value {
    match item {
        Item::Number(number) => from_number(*number),
        Item::Boolean(answer) => Value::from(*answer),
        Item::Text(text) => from_cell(&text.as_str().into()),
        Item::List(_) | Item::Record(_) => Value::UNDEFINED,
    }
}

#[derive(Debug)]
struct Root {
    scope: Arc<Scope>,
    group: Vec<Column>,
    sight: Sight,
}

impl Object for Root {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let (scope, name) = (&self.scope, key.as_str()?);
        if let Some(column) = self.group.iter().find(|column| column.name == name) {
            return Some(from_cell(&column.get(0)));
        }
        if let Some(result) = scope.blocks.get(name) {
            scope.state().trail.blocks.insert(name.to_owned());
            return Some(Value::from_object(Block {
                scope: Arc::clone(scope),
                result: Arc::clone(result),
                sight: self.sight,
            }));
        }
        if scope.failed.iter().any(|failed| failed == name) {
            scope.state().trail.met_failed_block = true;
            return Some(Value::from_object(Failed(Arc::clone(scope))));
        }
        match (name, scope.parameters.get(name)) {
            ("params", _) => Some(Value::from_object(Parameters(Arc::clone(scope)))),
            (_, Some(item)) => Some(from_parameter(item)),
            (FUNCTION | "show" | "method" | "claim" | "range" | "dict" | "namespace", _) => None,
            _ => scope.miss(name, false, || {
                let known = scope
                    .blocks
                    .keys()
                    .chain(scope.parameters.keys())
                    .cloned()
                    .collect();
                (
                    format!("there is no block or parameter `{name}`"),
                    known,
                    None,
                )
            }),
        }
    }
}

#[derive(Debug)]
struct Parameters(Arc<Scope>);

impl Object for Parameters {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let (scope, name) = (&self.0, key.as_str()?);
        let describe = || {
            (
                format!("there is no parameter `{name}`"),
                scope.parameters.keys().cloned().collect(),
                None,
            )
        };
        scope
            .parameters
            .get(name)
            .map(from_parameter)
            .or_else(|| scope.miss(name, false, describe))
    }
}

struct Block {
    scope: Arc<Scope>,
    result: Arc<Finished>,
    sight: Sight,
}

impl fmt::Debug for Block {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.result.block.name)
    }
}

impl Block {
    fn rows(&self, name: &str) -> Option<Arc<Rows>> {
        let (whole, block, rules) = (
            self.result.table(name)?,
            &self.result.block.name,
            &self.scope.rules,
        );
        let table = if self.sight == Sight::True || !rules.is_active() {
            whole.clone()
        } else {
            let published = &mut self.scope.state().published;
            published
                .entry((block.clone(), name.to_owned()))
                .or_insert_with(|| whole.judged(rules).published(rules))
                .clone()
        };
        Some(Arc::new(Rows {
            scope: Arc::clone(&self.scope),
            block: block.clone(),
            name: name.to_owned(),
            table,
        }))
    }
}

impl Object for Block {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        if self.result.table("rows").is_some() {
            ObjectRepr::Seq
        } else {
            ObjectRepr::Plain
        }
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        self.result
            .table("rows")
            .map_or(Enumerator::NonEnumerable, |rows| {
                Enumerator::Seq(rows.len())
            })
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let Some(name) = key.as_str() else {
            return self.rows("rows")?.get_value(key);
        };
        if let Some(rows) = self.rows(name) {
            return Some(Value::from_dyn_object(rows));
        }
        let having = |table| {
            self.result
                .table(table)
                .filter(|table| table.get(name).is_some())
        };
        match (having("summary"), having("rows")) {
            (Some(summary), _) if summary.len() == 1 => self.rows("summary")?.get_value(key),
            (None, Some(_)) => self.rows("rows")?.get_value(key),
            (summary, _) => self.scope.miss(name, false, || {
                let block = &self.result.block.name;
                if let Some(by) = summary.and_then(|summary| summary.columns().first()) {
                    let hint = format!(
                        "pick one, as in `({block}.summary | row({}=…)).{name}`",
                        by.name
                    );
                    return (
                        format!("`{block}` has a `{name}` for each of its groups"),
                        Vec::new(),
                        Some(hint),
                    );
                }
                let columns = ["summary", "rows"]
                    .iter()
                    .filter_map(|table| self.result.table(table))
                    .flat_map(Table::columns);
                let known = self
                    .result
                    .tables()
                    .map(|(name, _)| name)
                    .chain(columns.map(|column| column.name.as_str()));
                (
                    format!("block `{block}` has no table or value `{name}`"),
                    known.map(str::to_owned).collect(),
                    None,
                )
            }),
        }
    }
}

/// A table. Its columns can be read by name: as a value if it has one row, and else as a list.
#[derive(Debug)]
pub struct Rows {
    scope: Arc<Scope>,
    pub block: String,
    name: String,
    pub table: Table,
}

impl Rows {
    pub fn full_name(&self) -> String {
        format!("{}.{}", self.block, self.name)
    }

    /// What names this row, for the lock.
    pub fn label(&self, row: usize) -> String {
        let is_name = |column: &&Column| {
            column.role == Role::Key || (column.role == Role::Public && !column.is_numeric())
        };
        let names = self
            .table
            .columns()
            .iter()
            .filter(is_name)
            .filter(|_| self.table.len() > 1);
        names
            .map(|column| column.get(row).to_string())
            .collect::<Vec<_>>()
            .join(", ")
    }

    fn column(&self, name: &str) -> Option<&Column> {
        let found = self.table.get(name);
        if found.is_none() {
            let known = || {
                self.table
                    .columns()
                    .iter()
                    .map(|column| column.name.clone())
                    .collect()
            };
            self.scope.miss(name, true, || {
                (
                    format!("`{}` has no column `{name}`", self.full_name()),
                    known(),
                    None,
                )
            });
        }
        found
    }

    fn cell(self: &Arc<Self>, column: &Column, row: usize) -> Value {
        let (value, trail) = (column.get(row), &mut self.scope.state().trail);
        let (name, format) = (column.name.clone(), column.format);
        trail.whole_column = None;
        let follows_flag = trail
            .cell
            .as_ref()
            .is_some_and(|last| last.column == "flag" && last.rows.block != self.block);
        trail.cell = Some(Touch {
            rows: Arc::clone(self),
            row,
            column: name,
            format,
            number: value.number(),
            follows_flag,
        });
        match value {
            crate::values::Value::Missing if column.is_hidden(row) => {
                trail.met_hidden = true;
                hidden(&self.scope)
            }
            crate::values::Value::Number(answer) if format == Format::YesNo => {
                Value::from(answer != 0.0)
            }
            value => from_cell(&value),
        }
    }
}

impl Object for Rows {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Seq
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        Enumerator::Seq(self.table.len())
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let Some(name) = key.as_str() else {
            let row = key.as_usize().filter(|&row| row < self.table.len())?;
            return Some(Value::from_object(Row(Arc::clone(self), row)));
        };
        let column = self.column(name)?;
        if self.table.len() != 1 {
            return Some(Value::from_object(Cells(Arc::clone(self), column.clone())));
        }
        let only = self.cell(column, 0);
        self.scope.state().trail.whole_column = Some(only.clone());
        Some(only)
    }
}

#[derive(Debug)]
struct Cells(Arc<Rows>, Column);

impl Object for Cells {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Seq
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        Enumerator::Seq(self.1.len())
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        key.as_usize()
            .filter(|&row| row < self.1.len())
            .map(|row| self.0.cell(&self.1, row))
    }
}

#[derive(Debug)]
struct Row(Arc<Rows>, usize);

impl Object for Row {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        Some(self.0.cell(self.0.column(key.as_str()?)?, self.1))
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        Enumerator::Values(
            self.0
                .table
                .columns()
                .iter()
                .map(|column| Value::from(column.name.as_str()))
                .collect(),
        )
    }
}

/// An error if the cells or rows in `list` hold a total beside the rows that it sums up.
pub fn refuse_total(list: &Value, items: &[Value]) -> Result<(), Error> {
    let picked: Vec<&Row> = items
        .iter()
        .filter_map(Value::downcast_object_ref)
        .collect();
    let whole_column = list.downcast_object_ref::<Cells>().map(|cells| &cells.0);
    let Some(rows) = whole_column.or(picked.first().map(|row| &row.0)) else {
        return Ok(());
    };
    let Some((labels, total)) = rows.table.evident_total() else {
        return Ok(());
    };
    let label = labels.get(total);
    let totals = picked
        .iter()
        .filter(|row| {
            (&row.0.block, &row.0.name) == (&rows.block, &rows.name) && labels.get(row.1) == label
        })
        .count();
    if whole_column.is_none() && (totals == 0 || totals == picked.len()) {
        return Ok(());
    }
    Err(refusal(
        &format!(
            "`{label}` in column `{}` of `{}` is a total, and would be counted with the rows that it sums up",
            labels.name, rows.block
        ),
        "leave it out with `where` in the `data` block",
    ))
}

/// A suppressed value. It prints as the marker, and cannot be computed with.
#[derive(Debug)]
struct Hidden(String);

pub fn hidden(scope: &Scope) -> Value {
    Value::from_object(Hidden(scope.rules.marker.clone()))
}

pub fn is_hidden(value: &Value) -> bool {
    value.downcast_object_ref::<Hidden>().is_some()
}

impl Object for Hidden {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Plain
    }

    fn render(self: &Arc<Self>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Stands for a block with an error, and for anything in it, so that the rest of the prose is still checked.
#[derive(Debug)]
struct Failed(Arc<Scope>);

impl Object for Failed {
    fn get_value(self: &Arc<Self>, _key: &Value) -> Option<Value> {
        self.0.state().trail.met_failed_block = true;
        Some(Value::from_dyn_object(Arc::clone(self)))
    }
}

pub fn is_failed(value: &Value) -> bool {
    value.downcast_object_ref::<Failed>().is_some()
}

/// The name of the block that `value` is, so that `show(ny)` works like `show("ny")`.
pub fn block_name(value: &Value) -> Option<String> {
    let block = value
        .downcast_object_ref::<Block>()
        .map(|block| block.result.block.name.clone());
    block.or_else(|| value.as_str().map(str::to_owned))
}
