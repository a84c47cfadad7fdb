//! Filters that pick, order, group and join the items of a list.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::sync::Arc;

use minijinja::value::{Enumerator, Kwargs, Object, ObjectRepr, Value, ValueKind};
use minijinja::{Environment, Error, State};

use crate::prose::comparisons::selects;
use crate::prose::datum::{Datum, bare, is_guess, origin_of, to_cell, type_of};
use crate::prose::objects::{is_failed, keeping_columns, rows_in, table_behind, whole_table};
use crate::prose::origin::Origin;
use crate::prose::pieces::Printed;
use crate::prose::printing::printed;
use crate::prose::refusal::{refusal, undefined};
use crate::prose::scope::Scope;
use crate::values::{ColumnType, SortKey};

type Filtered = Result<Value, Error>;

/// The engine charges a step for each item that a template visits. Ours are quicker by about this much.
const ITEMS_PER_STEP: u64 = 8;

pub fn install(environment: &mut Environment<'static>, scope: &Arc<Scope>) {
    let own = Arc::clone(scope);
    environment.add_filter(
        "where",
        move |state: &State<'_, '_>, rows: &Value, wanted: Kwargs| {
            matching(&own, state, rows, &wanted).map(|picked| keeping_columns(rows, picked.into()))
        },
    );
    let own = Arc::clone(scope);
    environment.add_filter(
        "row",
        move |state: &State<'_, '_>, rows: &Value, wanted: Kwargs| {
            only_row(rows, &matching(&own, state, rows, &wanted)?)
        },
    );
    let own = Arc::clone(scope);
    environment.add_filter("names", move |list: &Value, column: Option<Value>| {
        listed(
            &own,
            list,
            Some(column.unwrap_or_else(|| "unit".into())),
            |words| own.locale.list(words),
        )
    });
    let own = Arc::clone(scope);
    environment.add_filter("join", move |list: &Value, between: Option<String>| {
        listed(&own, list, None, |words| {
            words.join(between.as_deref().unwrap_or_default())
        })
    });
    for name in ["length", "count"] {
        let own = Arc::clone(scope);
        environment.add_filter(name, move |value: &Value| length(&own, value));
    }
    environment.add_filter("sort", sort);
    environment.add_filter("unique", unique);
    environment.add_filter("groupby", group_by);
}

fn items_of(list: &Value) -> Result<Vec<Value>, Error> {
    match list.kind() {
        ValueKind::Undefined => Err(undefined()),
        ValueKind::Seq | ValueKind::Iterable => list.try_iter()?.checked().collect(),
        _ if is_failed(list) => Ok(Vec::new()),
        // A column of one row reads as its value.
        _ => Ok(vec![list.clone()]),
    }
}

/// An item of a list, and what it is sorted, grouped or summed by.
pub struct Keyed {
    pub item: Value,
    pub key: Value,
}

/// The items, each with the value of `attribute`, or else with itself. `default` stands in for an attribute that
/// an item lacks.
pub fn keyed_items(
    state: &State<'_, '_>,
    list: &Value,
    attribute: Option<&str>,
    default: Option<&Value>,
) -> Result<Vec<Keyed>, Error> {
    let items = items_of(list)?;
    state.consume_fuel(items.len() as u64 / ITEMS_PER_STEP)?;
    let mut keyed = Vec::with_capacity(items.len());
    for item in items {
        let key = attribute.map_or_else(|| Ok(item.clone()), |name| attribute_of(&item, name))?;
        let key = if key.is_undefined() {
            default.ok_or_else(undefined)?.clone()
        } else {
            key
        };
        keyed.push(Keyed { item, key });
    }
    Ok(keyed)
}

/// `name` may be a path such as `row.unit` or `0`, unless the item has that very name.
fn attribute_of(item: &Value, name: &str) -> Filtered {
    let own = item.get_attr(name)?;
    if !own.is_undefined() {
        return Ok(own);
    }
    let mut value = item.clone();
    for step in name.split('.') {
        value = step.parse().map_or_else(
            |_| value.get_attr(step),
            |index| value.get_item_by_index(index),
        )?;
    }
    Ok(value)
}

/// The keys in a form that sorts as their type does. Keys of several types sort as they are stored.
pub fn sort_keys(keyed: &[Keyed]) -> Vec<Vec<SortKey>> {
    let types = keyed.iter().filter_map(|each| type_of(&each.key));
    let column_type = types
        .cloned()
        .reduce(|merged, next| merged.merged(&next))
        .unwrap_or(ColumnType::Text);
    keyed
        .iter()
        .map(|each| sort_key(&each.key, &column_type))
        .collect()
}

/// A pair, as `zip` and `groupby` give, goes by its parts.
fn sort_key(key: &Value, column_type: &ColumnType) -> Vec<SortKey> {
    match key.try_iter() {
        Ok(parts) if key.kind() == ValueKind::Seq => parts
            .map(|part| {
                type_of(&part)
                    .unwrap_or(column_type)
                    .sort_key(&to_cell(&part))
            })
            .collect(),
        _ => vec![column_type.sort_key(&to_cell(key))],
    }
}

pub fn order(a: &[SortKey], b: &[SortKey], is_downward: bool) -> Ordering {
    let mut orders = a.iter().zip(b).map(|(a, b)| {
        if is_downward {
            a.cmp_downward(b)
        } else {
            a.cmp(b)
        }
    });
    orders
        .find(|order| order.is_ne())
        .unwrap_or(a.len().cmp(&b.len()))
}

fn sort(state: &State<'_, '_>, list: &Value, named: Kwargs) -> Filtered {
    let keyed = keyed_items(
        state,
        list,
        named.get::<Option<String>>("attribute")?.as_deref(),
        None,
    )?;
    let is_reversed = named
        .get::<Option<Value>>("reverse")?
        .is_some_and(|reverse| reverse.is_true());
    match named.get::<Option<String>>("hidden")?.as_deref() {
        None => warn_of_hidden(&keyed),
        Some("last") => {}
        Some(_) => {
            return Err(refusal(
                "hidden values can only come last",
                "write `hidden=\"last\"`",
            ));
        }
    }
    named.assert_all_used()?;
    let mut pairs: Vec<(Vec<SortKey>, Keyed)> = sort_keys(&keyed).into_iter().zip(keyed).collect();
    pairs.sort_by(|(a, _), (b, _)| order(a, b, is_reversed));
    let sorted = pairs.into_iter().map(|(_, each)| each.item);
    Ok(keeping_columns(list, sorted.collect()))
}

fn warn_of_hidden(keyed: &[Keyed]) {
    for Keyed { key, .. } in keyed {
        let parts = key.try_iter().ok().filter(|_| key.kind() == ValueKind::Seq);
        for part in parts.into_iter().flatten().chain([key.clone()]) {
            is_guess(&part);
        }
    }
}

/// What tells keys apart in `unique` and `groupby`.
fn identity(key: &Value, is_case_sensitive: bool) -> Value {
    match bare(key).as_str() {
        Some(text) if !is_case_sensitive => text.to_lowercase().into(),
        _ => bare(key).clone(),
    }
}

fn unique(state: &State<'_, '_>, list: &Value, named: Kwargs) -> Filtered {
    let keyed = keyed_items(
        state,
        list,
        named.get::<Option<String>>("attribute")?.as_deref(),
        None,
    )?;
    let is_case_sensitive = named
        .get::<Option<bool>>("case_sensitive")?
        .unwrap_or(false);
    named.assert_all_used()?;
    warn_of_hidden(&keyed);
    let mut seen = BTreeSet::new();
    let first = keyed
        .into_iter()
        .filter(|each| seen.insert(identity(&each.key, is_case_sensitive)));
    Ok(Value::from_object(Distinct(
        first.map(|each| each.item).collect(),
    )))
}

fn group_by(
    state: &State<'_, '_>,
    list: &Value,
    attribute: Option<String>,
    named: Kwargs,
) -> Filtered {
    let attribute = attribute.map_or_else(|| named.get("attribute"), Ok)?;
    let mut keyed = keyed_items(
        state,
        list,
        Some(&attribute),
        named.get::<Option<Value>>("default")?.as_ref(),
    )?;
    let is_case_sensitive = named
        .get::<Option<bool>>("case_sensitive")?
        .unwrap_or(false);
    named.assert_all_used()?;
    warn_of_hidden(&keyed);
    keyed.sort_by_cached_key(|each| identity(&each.key, is_case_sensitive));
    let mut groups = Vec::new();
    for members in keyed
        .chunk_by(|a, b| identity(&a.key, is_case_sensitive) == identity(&b.key, is_case_sensitive))
    {
        groups.push(Group {
            key: members[0].key.clone(),
            items: members.iter().map(|each| each.item.clone()).collect(),
        });
    }
    if groups
        .iter()
        .all(|group| type_of(&group.key).is_some_and(ColumnType::has_own_order))
    {
        groups.sort_by_cached_key(|group| {
            type_of(&group.key).map(|column_type| column_type.sort_key(&to_cell(&group.key)))
        });
    }
    Ok(groups.into_iter().map(Value::from_object).collect())
}

/// Unpacks as a pair, and has the attributes `grouper` and `list`, as in Jinja.
#[derive(Debug)]
struct Group {
    key: Value,
    items: Value,
}

impl Object for Group {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Seq
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        Enumerator::Seq(2)
    }

    fn get_value(self: &Arc<Self>, name: &Value) -> Option<Value> {
        match (name.as_usize(), name.as_str()) {
            (Some(0), _) | (_, Some("grouper")) => Some(self.key.clone()),
            (Some(1), _) | (_, Some("list")) => Some(self.items.clone()),
            _ => None,
        }
    }
}

/// The items that `unique` has left. They stand for their values, and no longer for their rows.
#[derive(Debug)]
struct Distinct(Vec<Value>);

impl Object for Distinct {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Seq
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        Enumerator::Seq(self.0.len())
    }

    fn get_value(self: &Arc<Self>, index: &Value) -> Option<Value> {
        self.0.get(index.as_usize()?).cloned()
    }
}

/// The number of items as a protected count, if they are rows of people.
pub fn people_in(scope: &Scope, list: &Value) -> Option<Value> {
    let is_of_rows = scope.protection.is_on() && list.downcast_object_ref::<Distinct>().is_none();
    let (source, rows) = match Datum::of(list) {
        _ if !is_of_rows => return None,
        Some(datum) => datum
            .origin
            .cell
            .as_ref()
            .filter(|_| datum.is_whole_column)
            .map(|cell| (Arc::clone(&cell.source), vec![0]))?,
        None => rows_in(list)?,
    };
    Some(
        scope.published(
            &source.block,
            scope
                .protection
                .size_of(source.judged()?, &rows, "length")?,
        ),
    )
}

fn length(scope: &Scope, value: &Value) -> Filtered {
    let length = match Datum::of(value) {
        // A column of one row reads as its value, and the length of a name is not what was asked for.
        Some(datum) if datum.is_whole_column => 1,
        _ if value.is_undefined() => return Err(undefined()),
        _ => bare(value).len().ok_or_else(|| {
            refusal(
                "this has no length",
                "count the rows of a table, or the items of a list",
            )
        })?,
    };
    Ok(Datum::computed(
        people_in(scope, value).unwrap_or(length.into()),
        Some(ColumnType::Count),
        origin_of_length(value),
    )
    .into())
}

fn origin_of_length(list: &Value) -> Origin {
    if Datum::of(list).is_some() {
        return origin_of([list]).without_cell();
    }
    if let Some(source) = whole_table(list) {
        return Origin::of_rows(&source, std::iter::once(0..source.table.len()));
    }
    match (list.downcast_object_ref::<Distinct>(), rows_in(list)) {
        (Some(Distinct(items)), _) => origin_of(items).without_cell(),
        (None, Some((source, rows))) => {
            Origin::of_rows(&source, rows.into_iter().map(|row| row..row + 1))
        }
        // No row is left, but the table is known.
        (None, None) => table_behind(list)
            .map(|own| Origin::of_rows(&own, []))
            .unwrap_or_default(),
    }
}

/// Values, or `column` of rows, each printed as it would be alone.
fn listed(
    scope: &Scope,
    list: &Value,
    column: Option<Value>,
    join: impl Fn(&[String]) -> String,
) -> Filtered {
    let mut values = Vec::new();
    for item in items_of(list)? {
        values.push(match &column {
            Some(column) if item.kind() == ValueKind::Map => item.get_item(bare(column))?,
            _ => item,
        });
    }
    let (mut words, mut whole) = (Vec::new(), Printed::default());
    for value in &values {
        let one = printed(scope, value)?;
        words.push(one.text);
        whole.numbers.extend(one.numbers);
        whole.is_scaled_twice |= one.is_scaled_twice;
    }
    whole.text = join(&words);
    Ok(Datum::computed(
        Value::from_object(whole),
        None,
        origin_of(&values).without_cell(),
    )
    .into())
}

fn matching(
    scope: &Scope,
    state: &State<'_, '_>,
    rows: &Value,
    wanted: &Kwargs,
) -> Result<Vec<Value>, Error> {
    let mut rows = items_of(rows)?;
    for column in wanted.args() {
        state.consume_fuel(rows.len() as u64 / ITEMS_PER_STEP)?;
        let (allowed, mut kept) = (items_of(&wanted.get(column)?)?, Vec::new());
        for row in rows {
            let (cell, mut fits) = (row.get_attr(column)?, false);
            for value in &allowed {
                fits |= selects(scope, &cell, "==", value)?;
            }
            kept.extend(fits.then_some(row));
        }
        rows = kept;
    }
    Ok(rows)
}

fn only_row(rows: &Value, found: &[Value]) -> Filtered {
    match found {
        [] if is_failed(rows) => Ok(rows.clone()),
        [only] => Ok(only.clone()),
        _ => Err(refusal(
            &format!("{} rows have these values, not one", found.len()),
            "check their spelling, or name further columns",
        )),
    }
}
