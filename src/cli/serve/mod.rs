//! `yearbook serve`. The preview lives in memory, so the published output is not touched.

mod built;
mod preview;
mod watch;

use std::net::Ipv4Addr;
use std::sync::{Arc, PoisonError, RwLock};

use tiny_http::{Header, Request, Response, Server};

use self::preview::Preview;
use self::watch::Watch;
use super::selection::Selection;
use super::stack::STACK_SIZE;
use super::terminal;
use crate::book::CONFIG_FILE;
use crate::diagnostic::{Diagnostic, Result};
use crate::escape::percent_decoded;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    selection: Selection,
    /// The port on this computer; 0 takes any that is free
    #[arg(long, short, default_value_t = 3000)]
    port: u16,
}

type Shared = Arc<RwLock<Arc<Preview>>>;

pub fn run(Arguments { selection, port }: &Arguments) -> Result<()> {
    // A book with errors is worth waiting for, but not a folder without one.
    if !selection.book.join(CONFIG_FILE).exists() {
        selection.open()?;
    }
    let server = Server::http((Ipv4Addr::LOCALHOST, *port)).map_err(|error| {
        Diagnostic::error(format!("cannot listen on port {port}: {error}"))
            .hint("choose another with `--port`")
    })?;
    let mut watch = Watch::new(selection)?;
    let shared: Shared = Arc::new(RwLock::new(Arc::new(Preview::build(selection))));
    terminal::say(&format!(
        "Serving at http://{}/ (Ctrl+C stops)",
        server.server_addr()
    ));

    let serving = Arc::clone(&shared);
    std::thread::spawn(move || {
        for request in server.incoming_requests() {
            let preview = Arc::clone(&serving.read().unwrap_or_else(PoisonError::into_inner));
            // A PDF can take seconds, and the pages go on asking meanwhile.
            std::thread::Builder::new()
                .stack_size(STACK_SIZE)
                .spawn(move || answer(request, &preview))
                .ok();
        }
    });
    while watch.changed() {
        let preview = Arc::new(Preview::build(selection));
        *shared.write().unwrap_or_else(PoisonError::into_inner) = preview;
    }
    Ok(())
}

fn answer(request: Request, preview: &Preview) {
    // A foreign site can point a name of its own at this computer, and must not read an unpublished report.
    let host = request
        .headers()
        .iter()
        .find(|header| header.field.equiv("Host"))
        .map(|header| header.value.as_str());
    let is_local =
        host.is_none_or(|host| matches!(host.split(':').next(), Some("localhost" | "127.0.0.1")));
    let path = percent_decoded(request.url().split(['?', '#']).next().unwrap_or_default());
    let reply = if is_local {
        preview.reply(&path)
    } else {
        preview::Reply::text(403, "This preview answers to localhost only.")
    };
    let headers = [
        ("Content-Type", reply.content_type),
        ("Cache-Control", "no-store"),
    ];
    let location = reply
        .location
        .as_deref()
        .map(|location| ("Location", location));
    let headers = headers
        .into_iter()
        .chain(location)
        .filter_map(|(name, value)| Header::from_bytes(name, value).ok());
    let response = Response::from_data(reply.body)
        .with_status_code(reply.status)
        .with_chunked_threshold(usize::MAX);
    request
        .respond(headers.fold(response, Response::with_header))
        .ok();
}
