//! Runs the templates of pages.

use std::sync::{Arc, Mutex, PoisonError};

use minijinja::value::Value;
use minijinja::{AutoEscape, Environment, ErrorKind, UndefinedBehavior};

use super::addresses::data_address;
use crate::book::{Book, VERSION};
use crate::diagnostic::{Diagnostic, Errors, Result};
use crate::document::Image;
use crate::locale::Locale;
use crate::prose::innermost;
use crate::render::templates::{BUILT_IN, Templates};

/// The steps that a template may take, so that an endless loop ends. Our own choice, far beyond what a page needs.
const FUEL: u64 = 20_000_000;

pub fn rendered(
    templates: &Templates,
    name: &str,
    locale: &Locale,
    context: Value,
) -> Result<String> {
    let unreadable = Arc::new(Mutex::new(Errors::default()));
    let environment = environment(templates, locale, &unreadable);
    let rendered = environment
        .get_template(name)
        .and_then(|template| template.render(context));
    rendered.map_err(|error| explained(&error, templates, &unreadable))
}

/// Also those of the book's templates that no report uses.
pub fn compile_templates(book: &Book) -> Result<()> {
    let (templates, unreadable) = (Templates::new(book), Arc::default());
    let environment = environment(&templates, &book.config.locale, &unreadable);
    for (name, _) in BUILT_IN.iter().filter(|(name, _)| name.ends_with(".html")) {
        let compiled = environment.get_template(name);
        compiled.map_err(|error| explained(&error, &templates, &unreadable))?;
    }
    Ok(())
}

fn explained(
    error: &minijinja::Error,
    templates: &Templates,
    unreadable: &Mutex<Errors>,
) -> Errors {
    let error = innermost(error);
    let mut errors = unreadable
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .clone();
    if errors.0.is_empty() {
        let cause = error
            .detail()
            .map_or_else(|| error.kind().to_string(), str::to_owned);
        let failure = Diagnostic::error(format!("cannot use this template: {cause}"));
        errors
            .push(failure.hint(
                "compare it with the built-in one, which `yearbook init --templates` writes",
            ));
    }
    match error.name().and_then(|name| templates.source(name).ok()?) {
        Some(source) => errors.or_at(&source.line(error.line().unwrap_or(1))),
        None => errors,
    }
}

/// The engine cannot carry our errors, so those from reading files are left in `unreadable`.
fn environment(
    templates: &Templates,
    locale: &Locale,
    unreadable: &Arc<Mutex<Errors>>,
) -> Environment<'static> {
    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::SemiStrict);
    environment.set_fuel(Some(FUEL));
    environment.set_auto_escape_callback(|name| {
        if name.ends_with(".css") {
            AutoEscape::None
        } else {
            AutoEscape::Html
        }
    });
    let (loading, kept) = (templates.clone(), Arc::clone(unreadable));
    environment.set_loader(move |name| {
        let source = loading.source(name).map_err(|errors| keep(&kept, errors))?;
        Ok(source.map(|source| source.text.clone()))
    });
    let (templates, kept) = (templates.clone(), Arc::clone(unreadable));
    environment.add_function("picture", move |name: &str| {
        picture(&templates, name).map_err(|errors| keep(&kept, errors))
    });
    environment.add_global("language", locale.tag());
    environment.add_global("version", VERSION);
    let locale = locale.clone();
    environment.add_function("words", move |key: &str| {
        locale
            .known_phrase(key)
            .map_or(Value::UNDEFINED, Value::from)
    });
    environment
}

/// Puts `errors` aside, and gives one that stops the engine.
fn keep(unreadable: &Mutex<Errors>, errors: Errors) -> minijinja::Error {
    unreadable
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .push(errors);
    ErrorKind::InvalidOperation.into()
}

fn picture(templates: &Templates, name: &str) -> Result<Value> {
    let Some(file) = templates.own(name)? else {
        let message = format!("there is no picture `{name}` in the template folder");
        return Err(Diagnostic::error(message).into());
    };
    let image = Image::read(&file, String::new())?;
    Ok(Value::from_safe_string(data_address(&image)))
}
