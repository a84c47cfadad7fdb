//! A page from one of the templates.

use minijinja::context;
use minijinja::value::Value;

use super::addresses::data_address;
use super::engine::rendered;
use crate::book::Book;
use crate::diagnostic::Result;
use crate::locale::Locale;
use crate::render::format::Format;
use crate::render::templates::Templates;

/// A page in the look of `book`, or else from the built-in templates alone.
pub fn page(
    book: Option<&Book>,
    name: &str,
    locale: &Locale,
    subject: (&str, Value),
) -> Result<String> {
    let context = Value::from_pairs([subject, ("book", book.map(about).transpose()?.into())]);
    rendered(
        &book.map(Templates::new).unwrap_or_default(),
        name,
        locale,
        context,
    )
}

/// The links to the formats besides HTML that have an `address`.
pub fn downloads(locale: &Locale, address: impl Fn(Format) -> Option<String>) -> Value {
    let others = Format::ALL.into_iter().filter(|&own| own != Format::Html);
    Value::from_iter(others.filter_map(|format| {
        Some(context! {
            address => Value::from_safe_string(address(format)?),
            format => format.extension(),
            name => format.name(),
            words => locale.phrase(&format!("download-{}", format.extension())),
        })
    }))
}

fn about(book: &Book) -> Result<Value> {
    Ok(context! {
        title => book.config.title(),
        description => book.config.book.get::<&str>("description"),
        authors => book.config.book.list::<String>("authors"),
        logo => Templates::logo(book)?.map(|logo| Value::from_safe_string(data_address(&logo))),
    })
}
