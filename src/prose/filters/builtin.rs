//! The engine's own filters, tests and functions, made to take values that have a type.

use minijinja::value::{Rest, Value, ValueKind, ValueOrKwargs};
use minijinja::{Environment, Error, State, filters, functions, tests};

use crate::prose::datum::{Datum, bare, is_guess, is_hidden, is_unreliable, origin_of, to_number};
use crate::prose::objects::keeping_columns;
use crate::prose::refusal::refusal;
use crate::values::is_listed;

pub fn install(environment: &mut Environment<'static>) {
    // `safe` would let data become markup, and `format` rounds in binary and knows no language.
    for name in ["safe", "escape", "e", "format"] {
        environment.remove_filter(name);
    }
    environment.remove_global("debug");
    for (name, filter) in of_text() {
        environment.add_filter(
            name,
            move |state: &mut State<'_, '_>, arguments: Rest<ValueOrKwargs>| {
                call(state, &filter, arguments)
            },
        );
    }
    for (name, filter) in [
        ("selectattr", Value::from_function(filters::selectattr)),
        ("rejectattr", Value::from_function(filters::rejectattr)),
    ] {
        environment.add_filter(
            name,
            move |state: &mut State<'_, '_>, arguments: Rest<ValueOrKwargs>| {
                pick(state, &filter, &arguments.into_values())
            },
        );
    }
    for (name, test) in tests() {
        environment.add_test(
            name,
            move |state: &mut State<'_, '_>, arguments: Rest<ValueOrKwargs>| {
                // These only ask what kind of value it is.
                if !is_listed(name, "none number string iterable")
                    && arguments
                        .first()
                        .is_some_and(|value| is_guess(&value.clone().into_value()))
                {
                    return Ok(false);
                }
                call(state, &test, arguments).map(|answer| answer.is_true())
            },
        );
    }
    let range = Value::from_function(functions::range);
    environment.add_function(
        "range",
        move |state: &mut State<'_, '_>, arguments: Rest<ValueOrKwargs>| {
            call(state, &range, arguments)
        },
    );
    environment.add_test("hidden", is_hidden);
    environment.add_test("unreliable", is_unreliable);
    environment.add_test("divisibleby", is_divisible);
}

/// Calls `function` with these very values. Rows that it picks from a table keep their columns.
fn pick(state: &mut State<'_, '_>, function: &Value, arguments: &[Value]) -> Result<Value, Error> {
    let first = arguments.first().cloned().unwrap_or_default();
    // The engine charges a filter for the items of a list only if it calls that filter itself.
    state.consume_fuel(first.len().unwrap_or(0) as u64 / 64)?;
    Ok(keeping_columns(&first, function.call(state, arguments)?))
}

/// Calls `function` with bare values. Text that it makes of a cell keeps the cell's origin.
fn call(
    state: &mut State<'_, '_>,
    function: &Value,
    arguments: Rest<ValueOrKwargs>,
) -> Result<Value, Error> {
    let arguments = arguments.into_values();
    let bare_arguments: Vec<Value> = arguments.iter().map(bare).cloned().collect();
    let result = pick(state, function, &bare_arguments)?;
    let is_of_cell = arguments.first().and_then(Datum::of).is_some();
    if is_of_cell && result.kind() == ValueKind::String && result == bare_arguments[0] {
        return Ok(arguments[0].clone());
    }
    if is_of_cell && result.kind() == ValueKind::String && !result.is_safe() {
        return Ok(Datum::computed(result, None, origin_of(&arguments[..1])).into());
    }
    Ok(result)
}

/// Those that read text, or take a number. The others pass values on as they are.
fn of_text() -> [(&'static str, Value); 15] {
    [
        ("attr", Value::from_function(filters::attr)),
        ("batch", Value::from_function(filters::batch)),
        ("capitalize", Value::from_function(filters::capitalize)),
        ("first", Value::from_function(filters::first)),
        ("last", Value::from_function(filters::last)),
        ("lines", Value::from_function(filters::lines)),
        ("list", Value::from_function(filters::list)),
        ("lower", Value::from_function(filters::lower)),
        ("reverse", Value::from_function(filters::reverse)),
        ("slice", Value::from_function(filters::slice)),
        ("split", Value::from_function(filters::split)),
        ("string", Value::from_function(filters::string)),
        ("title", Value::from_function(filters::title)),
        ("trim", Value::from_function(filters::trim)),
        ("upper", Value::from_function(filters::upper)),
    ]
}

fn tests() -> [(&'static str, Value); 17] {
    [
        ("boolean", Value::from_function(tests::is_boolean)),
        ("endingwith", Value::from_function(tests::is_endingwith)),
        ("even", Value::from_function(tests::is_even)),
        ("false", Value::from_function(tests::is_false)),
        ("float", Value::from_function(tests::is_float)),
        ("int", Value::from_function(tests::is_integer)),
        ("integer", Value::from_function(tests::is_integer)),
        ("iterable", Value::from_function(tests::is_iterable)),
        ("lower", Value::from_function(tests::is_lower)),
        ("none", Value::from_function(tests::is_none)),
        ("number", Value::from_function(tests::is_number)),
        ("odd", Value::from_function(tests::is_odd)),
        ("sameas", Value::from_function(tests::is_sameas)),
        ("startingwith", Value::from_function(tests::is_startingwith)),
        ("string", Value::from_function(tests::is_string)),
        ("true", Value::from_function(tests::is_true)),
        ("upper", Value::from_function(tests::is_upper)),
    ]
}

fn is_divisible(value: &Value, divisor: &Value) -> Result<bool, Error> {
    if to_number(divisor) == Some(0.0) {
        return Err(refusal(
            "nothing is divisible by zero",
            "give another number",
        ));
    }
    Ok(!is_guess(value) && tests::is_divisibleby(bare(value), bare(divisor)))
}
