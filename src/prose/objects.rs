//! Blocks, tables and rows as a template sees them.

use std::fmt;
use std::sync::Arc;

use minijinja::value::{Enumerator, Object, ObjectRepr, Value, ValueKind};

use super::datum::{Datum, bare, from_cell, from_number};
use super::log::Miss;
use super::origin::Origin;
use super::rewrite::OWN;
use super::scope::Scope;
use super::source::{Cell, Source};
use crate::blocks::api::{Finished, Input};
use crate::disclosure::{Loss, Part};
use crate::options::Item;
use crate::table::{Column, Table};

const FUNCTIONS: [&str; 6] = ["show", "method", "claim", "range", "dict", "namespace"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sight {
    Published,
    True,
}

pub fn context(scope: &Arc<Scope>, group: &[Column], sight: Sight) -> Value {
    Value::from_object(Root {
        scope: Arc::clone(scope),
        group: group.to_vec(),
        row: None,
        sight,
    })
}

/// For each row of `table`, a context that also has its cells by name.
pub fn row_contexts(scope: &Arc<Scope>, group: &[Column], table: &Table) -> Vec<Value> {
    let rows = Arc::new(Rows {
        scope: Arc::clone(scope),
        source: Arc::new(Source::new("", "", table.clone(), false)),
    });
    let contexts = (0..table.len()).map(|row| Root {
        scope: Arc::clone(scope),
        group: group.to_vec(),
        row: Some(Row(Arc::clone(&rows), row)),
        sight: Sight::Published,
    });
    contexts.map(Value::from_object).collect()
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
    row: Option<Row>,
    sight: Sight,
}

impl Object for Root {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let (scope, name) = (&self.scope, key.as_str()?);
        if name.starts_with(OWN) {
            return None;
        }
        if let Some(Row(rows, row)) = &self.row
            && rows.source.table.get(name).is_some()
        {
            return Some(rows.cell(rows.column(name)?, *row).into());
        }
        if let Some(column) = self.group.iter().find(|column| column.name == name) {
            let label = Datum::computed(
                from_cell(&column.get(0)),
                Some(column.column_type.clone()),
                Origin::default(),
            );
            return Some(
                Datum {
                    format: column.format,
                    is_from_labels: true,
                    ..label
                }
                .into(),
            );
        }
        if let Some(result) = scope.blocks.get(name) {
            scope.state().log.blocks.insert(name.to_owned());
            return Some(Value::from_object(Block {
                scope: Arc::clone(scope),
                result: Arc::clone(result),
                sight: self.sight,
            }));
        }
        if scope.failed.iter().any(|failed| failed == name) {
            scope.state().log.met_failed_block = true;
            return Some(Value::from_object(Failed(Arc::clone(scope))));
        }
        match scope.parameters.get(name) {
            _ if name == "params" => Some(Value::from_object(Parameters(Arc::clone(scope)))),
            Some(item) => Some(from_parameter(item)),
            None if FUNCTIONS.contains(&name) => None,
            None => scope.miss(name, || self.miss(name)),
        }
    }
}

impl Root {
    fn miss(&self, name: &str) -> Miss {
        if let Some(Row(rows, _)) = &self.row {
            let columns = rows.source.table.columns().iter();
            let message = format!("there is no column, block or parameter `{name}`");
            return Miss::new(name, message, columns.map(|own| own.name.as_str()));
        }
        let known = self.scope.blocks.keys().chain(self.scope.parameters.keys());
        let message = format!("there is no block or parameter `{name}`");
        Miss::new(name, message, known.map(String::as_str))
    }
}

#[derive(Debug)]
struct Parameters(Arc<Scope>);

impl Object for Parameters {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let (scope, name) = (&self.0, bare(key).as_str()?);
        match scope.parameters.get(name) {
            Some(item) => Some(from_parameter(item)),
            None => scope.miss(name, || {
                Miss::new(
                    name,
                    format!("there is no parameter `{name}`"),
                    scope.parameters.keys().map(String::as_str),
                )
            }),
        }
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
        let (whole, block, protection) = (
            self.result.table(name)?,
            &self.result.block,
            &self.scope.protection,
        );
        let sees_all = self.sight == Sight::True || !protection.is_on();
        let key = (block.name.clone(), name.to_owned(), sees_all);
        let source = Arc::clone(
            self.scope
                .state()
                .sources
                .entry(key)
                .or_insert_with(|| Arc::new(self.source(name, whole, sees_all))),
        );
        if source.loss > Loss::None {
            let what = if source.loss == Loss::Moved {
                "come last"
            } else {
                "are left out or hidden"
            };
            let message = format!(
                "hidden values have picked or ordered rows of `{}`, so those rows {what}; check that the text still holds",
                block.name
            );
            self.scope.warn(
                message,
                &[
                    &format!("{}.", block.name),
                    &format!("{}[", block.name),
                    &format!("{} |", block.name),
                    &format!("in {}", block.name),
                ],
            );
        }
        Some(Arc::new(Rows {
            scope: Arc::clone(&self.scope),
            source,
        }))
    }

    fn source(&self, name: &str, whole: &Table, sees_all: bool) -> Source {
        let (block, protection) = (&self.result.block, &self.scope.protection);
        let is_analysis = block.kind.input == Input::Analysis;
        if sees_all {
            protection.note(&block.name, &[], whole, Part::Claim);
            return Source::new(&block.name, name, whole.clone(), is_analysis);
        }
        // The rows of a file or a query are no table whose total readers would know.
        for group in self
            .result
            .groups
            .iter()
            .filter(|_| !matches!(block.kind.input, Input::Own | Input::Sql))
        {
            group.output.get(name).into_iter().for_each(|table| {
                protection.note(&block.name, &[], table, Part::totals(&group.key))
            });
        }
        let (mut judged, loss) = protection.rows_to_show(whole);
        // A table of one row reads as its values, so that row is hidden and not left out.
        if whole.len() == 1 {
            judged = protection.judged(whole);
        }
        Source::new(
            &block.name,
            name,
            protection.published(&judged),
            is_analysis,
        )
        .protected(protection, judged, loss)
    }

    fn table_with(&self, table: &str, column: &str) -> Option<&Table> {
        self.result
            .table(table)
            .filter(|table| table.get(column).is_some())
    }

    fn miss(&self, name: &str) -> Miss {
        let block = &self.result.block.name;
        if let Some(by) = self
            .table_with("summary", name)
            .and_then(|summary| summary.columns().first())
        {
            let hint = format!(
                "pick one, as in `({block}.summary | row({}=…)).{name}`",
                by.name
            );
            return Miss {
                hint: Some(hint),
                ..Miss::new(
                    name,
                    format!("`{block}` has a `{name}` for each of its groups"),
                    [],
                )
            };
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
        Miss::new(
            name,
            format!("block `{block}` has no table or value `{name}`"),
            known,
        )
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
        self.rows("rows")
            .map_or(Enumerator::NonEnumerable, |rows| rows.enumerate())
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let Some(name) = bare(key).as_str() else {
            return self.rows("rows")?.get_value(key);
        };
        if let Some(rows) = self.rows(name) {
            return Some(Value::from_dyn_object(rows));
        }
        match (
            self.table_with("summary", name),
            self.table_with("rows", name),
        ) {
            (Some(summary), _) if summary.len() == 1 => self.rows("summary")?.get_value(key),
            (None, Some(_)) => self.rows("rows")?.get_value(key),
            _ => self.scope.miss(name, || self.miss(name)),
        }
    }
}

/// A table. Its columns can be read by name: as a value if it has one row, and else as a list.
#[derive(Debug)]
struct Rows {
    scope: Arc<Scope>,
    source: Arc<Source>,
}

impl Rows {
    fn column(&self, name: &str) -> Option<usize> {
        let table = &self.source.table;
        let Some(found) = table.get(name) else {
            self.scope.miss(name, || {
                let message = format!("`{}` has no column `{name}`", self.source.full_name());
                Miss {
                    is_column: true,
                    ..Miss::new(
                        name,
                        message,
                        table.columns().iter().map(|column| column.name.as_str()),
                    )
                }
            });
            return None;
        };
        table
            .columns()
            .iter()
            .position(|column| std::ptr::eq(column, found))
    }

    fn cell(&self, column: usize, row: usize) -> Datum {
        Datum::of_cell(
            Cell {
                source: Arc::clone(&self.source),
                column,
                row,
            },
            self.scope.marker(),
        )
    }

    fn row(&self, key: &Value) -> Option<usize> {
        bare(key)
            .as_usize()
            .filter(|&row| row < self.source.table.len())
    }
}

impl Object for Rows {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Seq
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        Enumerator::Seq(self.source.table.len())
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let Some(name) = bare(key).as_str() else {
            return Some(Value::from_object(Row(Arc::clone(self), self.row(key)?)));
        };
        let column = self.column(name)?;
        Some(match self.source.table.len() {
            1 => Datum {
                is_whole_column: true,
                ..self.cell(column, 0)
            }
            .into(),
            _ => Value::from_object(Cells(Arc::clone(self), column)),
        })
    }
}

#[derive(Debug)]
struct Cells(Arc<Rows>, usize);

impl Object for Cells {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Seq
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        self.0.enumerate()
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        Some(self.0.cell(self.1, self.0.row(key)?).into())
    }
}

/// Some rows of a table. Their columns can be read by name, as those of the table can.
#[derive(Debug)]
struct Picked {
    table: Arc<Rows>,
    rows: Vec<Value>,
}

/// What a filter has made of `list`. If that is some rows of a table, their columns can still be read by name.
pub fn keeping_columns(list: &Value, result: Value) -> Value {
    let is_list = matches!(result.kind(), ValueKind::Seq | ValueKind::Iterable);
    let Some(table) = table_of(list).filter(|_| is_list) else {
        return result;
    };
    let rows = Vec::from_iter(result.try_iter().into_iter().flatten());
    if rows
        .iter()
        .any(|row| row.downcast_object_ref::<Row>().is_none())
    {
        return result;
    }
    Value::from_object(Picked { table, rows })
}

fn table_of(list: &Value) -> Option<Arc<Rows>> {
    list.downcast_object::<Rows>()
        .or_else(|| Some(Arc::clone(&list.downcast_object_ref::<Picked>()?.table)))
        .or_else(|| list.downcast_object_ref::<Block>()?.rows("rows"))
}

/// The table that `list` has some rows of.
pub fn table_behind(list: &Value) -> Option<Arc<Source>> {
    table_of(list).map(|rows| Arc::clone(&rows.source))
}

impl Object for Picked {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Seq
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        Enumerator::Seq(self.rows.len())
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let Some(name) = bare(key).as_str() else {
            return self.rows.get(bare(key).as_usize()?).cloned();
        };
        self.table.column(name)?;
        let cells = self.rows.iter().map(|row| row.get_attr(name).ok());
        let cells: Vec<Value> = cells.collect::<Option<_>>()?;
        let only = cells.first().filter(|_| cells.len() == 1);
        Some(match only.and_then(Datum::of) {
            Some(only) => Datum {
                is_whole_column: true,
                ..only.clone()
            }
            .into(),
            None => cells.into(),
        })
    }
}

#[derive(Debug)]
struct Row(Arc<Rows>, usize);

impl Object for Row {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        Some(
            self.0
                .cell(self.0.column(bare(key).as_str()?)?, self.1)
                .into(),
        )
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        let columns = self.0.source.table.columns().iter();
        Enumerator::Values(
            columns
                .map(|column| Value::from(column.name.as_str()))
                .collect(),
        )
    }
}

/// Stands for a block with an error, and for anything in it, so that the rest of the prose is still checked.
#[derive(Debug)]
struct Failed(Arc<Scope>);

impl Object for Failed {
    fn get_value(self: &Arc<Self>, _key: &Value) -> Option<Value> {
        self.0.state().log.met_failed_block = true;
        Some(Value::from_dyn_object(Arc::clone(self)))
    }
}

/// The table that `list` is, or is a column of.
pub fn whole_table(list: &Value) -> Option<Arc<Source>> {
    let rows = list
        .downcast_object::<Rows>()
        .or_else(|| Some(Arc::clone(&list.downcast_object_ref::<Cells>()?.0)))
        .or_else(|| list.downcast_object_ref::<Block>()?.rows("rows"));
    Some(Arc::clone(&rows?.source))
}

/// The table and the rows that `list` has, if it is a table, one of its columns, or some of its rows.
pub fn rows_in(list: &Value) -> Option<(Arc<Source>, Vec<usize>)> {
    if let Some(source) = whole_table(list) {
        let rows = (0..source.table.len()).collect();
        return Some((source, rows));
    }
    let (mut source, mut rows) = (None, Vec::new());
    for item in list.try_iter().ok()? {
        let (own, row) = match item.downcast_object_ref::<Row>() {
            Some(Row(rows, row)) => (&rows.source, *row),
            None => Datum::cell_of(&item).map(|cell| (&cell.source, cell.row))?,
        };
        Arc::ptr_eq(source.get_or_insert_with(|| Arc::clone(own)), own).then_some(())?;
        rows.push(row);
    }
    Some((source?, rows))
}

pub fn is_failed(value: &Value) -> bool {
    value.downcast_object_ref::<Failed>().is_some()
}

/// The name of the block that `value` is, so that `show(ny)` works like `show("ny")`.
pub fn block_name(value: &Value) -> Option<String> {
    let block = value
        .downcast_object_ref::<Block>()
        .map(|block| block.result.block.name.clone());
    block.or_else(|| bare(value).as_str().map(str::to_owned))
}
