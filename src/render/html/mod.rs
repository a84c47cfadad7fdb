//! Pages that stand alone: styles, figures and pictures are inside them.

mod body;

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use base64::prelude::{BASE64_STANDARD, Engine};
use minijinja::value::Value;
use minijinja::{AutoEscape, Environment, ErrorKind, UndefinedBehavior, context};

use super::{Card, PAGE, Templates, pdf_name};
use crate::book::{Book, VERSION};
use crate::diagnostic::{Diagnostic, Errors, Result};
use crate::document::{Document, Heading, Image};
use crate::locale::Locale;
use crate::prose::innermost;

const FUEL: u64 = 20_000_000;
const DEEPEST_IN_CONTENTS: usize = 2;

pub fn report(book: &Book, document: &Document, has_pdf: bool) -> Result<String> {
    let mut writer = body::Writer::new(document);
    let markup = Value::from_safe_string;
    let entry = |heading: &Heading| {
        context! { level => heading.level, anchor => heading.anchor.as_str(), number => heading.number.clone(), title => document.plain(&heading.content) }
    };
    let contents: Value = document
        .headings()
        .filter(|heading| heading.level <= DEEPEST_IN_CONTENTS)
        .map(entry)
        .collect();
    let report = context! {
        id => document.id.as_str(),
        title => markup(writer.inlines(&document.title)),
        plain_title => document.plain(&document.title),
        subtitle => markup(writer.inlines(&document.subtitle)),
        authors => document.authors.clone(),
        byline => if document.authors.is_empty() { String::new() } else { document.locale.list(&document.authors) },
        date => document.date.as_ref().map(|(printed, _)| printed.clone()),
        description => document.description(),
        summary => markup(writer.nodes(&document.summary)),
        contents => contents,
        body => markup(writer.nodes(&document.body)),
        footnotes => markup(writer.footnotes()),
        pdf => has_pdf.then(|| address(&pdf_name(&document.id))),
    };
    page(
        Some(book),
        "report.html",
        &document.locale,
        ("report", report),
    )
}

/// `reports` are the ids, with their cards and the files that are in their folders.
pub fn index(book: &Book, reports: &[(&str, &Card, BTreeSet<&str>)]) -> Result<String> {
    let entry = |(id, card, files): &(&str, &Card, BTreeSet<&str>)| {
        let link = |name: &str| {
            files
                .contains(name)
                .then(|| Value::from_safe_string(format!("{}/{}", address(id), address(name))))
        };
        context! {
            id => *id,
            title => card.title.as_str(),
            subtitle => card.subtitle.as_str(),
            description => card.description.as_str(),
            date => card.date.as_str(),
            language => card.language.as_str(),
            page => link(PAGE),
            pdf => link(&pdf_name(id)),
        }
    };
    page(
        Some(book),
        "index.html",
        &book.config.locale,
        ("reports", reports.iter().map(entry).collect()),
    )
}

/// A page in the look of `book`, or else from the built-in templates alone.
pub fn page(
    book: Option<&Book>,
    name: &str,
    locale: &Locale,
    subject: (&str, Value),
) -> Result<String> {
    let about = |book: &Book| -> Result<Value> {
        Ok(context! {
            title => book.config.title(),
            description => book.config.book.get::<&str>("description"),
            authors => book.config.book.list::<String>("authors"),
            logo => Templates::logo(book)?.map(|logo| Value::from_safe_string(data_address(&logo))),
        })
    };
    let context = Value::from_pairs([subject, ("book", book.map(about).transpose()?.into())]);
    rendered(
        &book.map(Templates::new).unwrap_or_default(),
        name,
        locale,
        context,
    )
}

fn rendered(templates: &Templates, name: &str, locale: &Locale, context: Value) -> Result<String> {
    let unreadable = Arc::new(Mutex::new(Errors::default()));
    let environment = environment(templates, locale, &unreadable);
    let rendered = environment
        .get_template(name)
        .and_then(|template| template.render(context));
    rendered.map_err(|error| {
        let error = innermost(&error);
        let mut errors = unreadable
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone();
        if errors.0.is_empty() {
            let cause = error
                .detail()
                .map_or_else(|| error.kind().to_string(), str::to_owned);
            let failure = Diagnostic::error(format!("cannot use this template: {cause}"));
            errors.push(failure.hint(
                "compare it with the built-in one, which `yearbook init --templates` writes",
            ));
        }
        match error.name().and_then(|name| templates.source(name).ok()?) {
            Some(source) => errors.or_at(&source.line(error.line().unwrap_or(1))),
            None => errors,
        }
    })
}

/// The engine cannot carry our errors, so those from reading files are left in `unreadable`.
fn environment(
    templates: &Templates,
    locale: &Locale,
    unreadable: &Arc<Mutex<Errors>>,
) -> Environment<'static> {
    let unreadable = Arc::clone(unreadable);
    let keep = move |errors: Errors| {
        unreadable
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(errors);
        minijinja::Error::from(ErrorKind::InvalidOperation)
    };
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
    let (loading, keep_loading) = (templates.clone(), keep.clone());
    environment.set_loader(move |name| {
        Ok(loading
            .source(name)
            .map_err(&keep_loading)?
            .map(|source| source.text.clone()))
    });
    let templates = templates.clone();
    environment.add_function("picture", move |name: &str| {
        let missing = || {
            Diagnostic::error(format!(
                "there is no picture `{name}` in the template folder"
            ))
        };
        let image = templates
            .own(name)
            .and_then(|file| Image::read(&file.ok_or_else(missing)?, String::new()));
        image
            .map(|image| Value::from_safe_string(data_address(&image)))
            .map_err(&keep)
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

/// A file's name as part of a URL.
pub fn address(name: &str) -> String {
    let spelt = |byte: u8| match byte {
        b'-' | b'_' | b'.' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    };
    name.bytes().map(spelt).collect()
}

fn data_address(image: &Image) -> String {
    let subtype = if image.format == "svg" {
        "svg+xml"
    } else {
        image.format
    };
    format!(
        "data:image/{subtype};base64,{}",
        BASE64_STANDARD.encode(&image.bytes)
    )
}
