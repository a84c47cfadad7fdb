//! The live preview, on a port of this computer.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::time::Duration;

use crate::support::{Book, assert_holds, new_york, replace_in};

struct Server {
    child: Child,
    address: String,
}

impl Server {
    fn start(book: &Book) -> Self {
        let mut child = book
            .command(&["serve", "--port", "0"])
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap())
            .lines()
            .map_while(Result::ok);
        let address = lines
            .find_map(|line| Some(line.split_once("http://")?.1.split_once('/')?.0.to_owned()))
            .unwrap();
        std::thread::spawn(move || lines.count());
        Self { child, address }
    }

    fn get(&self, path: &str, host: &str) -> String {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        write!(
            stream,
            "GET {path} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n\r\n"
        )
        .unwrap();
        let mut reply = Vec::new();
        stream.read_to_end(&mut reply).unwrap();
        String::from_utf8_lossy(&reply).into_owned()
    }

    #[track_caller]
    fn await_page_with(&self, words: &str) {
        let appears = |_| {
            std::thread::sleep(Duration::from_millis(50));
            self.get("/report/", "localhost").contains(words)
        };
        assert!((0..1200).any(appears), "`{words}` never came");
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

#[test]
fn it_follows_text_data_and_templates_and_shows_errors() {
    let book = new_york("{{ ny.units.observed | sum }} deaths");
    let server = Server::start(&book);
    assert!(server.address.starts_with("127.0.0.1:"));
    assert_holds(
        &server.get("/report/", "localhost"),
        &["406 deaths", "location.reload"],
    );
    assert_holds(
        &server.get("/report", "localhost"),
        &["302", "Location: /report/"],
    );
    assert_holds(&server.get("/../book.toml", "localhost"), &["404"]);
    assert_holds(&server.get("/report/", "elsewhere.example"), &["403"]);
    if cfg!(feature = "pdf") {
        assert_holds(&server.get("/report/report.pdf", "localhost"), &["%PDF-"]);
    }

    let version = || {
        server
            .get("/.yearbook/version", "localhost")
            .lines()
            .last()
            .unwrap()
            .to_owned()
    };
    let first = version();
    replace_in(
        &book,
        "reports/data/cabg.csv",
        "Bellevue,second,80,2,",
        "Bellevue,second,80,3,",
    );
    server.await_page_with("407 deaths");
    assert_ne!(version(), first);
    replace_in(&book, "reports/report.md", "| sum", "| summ");
    server.await_page_with("unknown filter");
    replace_in(&book, "reports/report.md", "| summ", "| sum");
    server.await_page_with("407 deaths");
    for colour in ["#7b1250", "#507b12"] {
        book.write(
            "templates/theme.css",
            format!(":root {{ --accent: {colour}; }}"),
        );
        server.await_page_with(colour);
    }
}

#[test]
fn it_follows_a_folder_that_is_replaced() {
    let book = Book::new("First");
    let server = Server::start(&book);
    book.write(".new/report.md", "Second");
    std::fs::rename(book.path("reports"), book.path(".old")).unwrap();
    std::fs::rename(book.path(".new"), book.path("reports")).unwrap();
    server.await_page_with("Second");
    book.write("reports/report.md", "Third");
    server.await_page_with("Third");
}

#[test]
fn an_error_in_one_report_leaves_the_others_up() {
    let book = Book::new("{{ nothing }}")
        .with("reports/other.md", "Sound")
        .with_settings("[build]\nformats = ['docx']");
    let server = Server::start(&book);
    assert_holds(&server.get("/report/", "localhost"), &["`nothing`"]);
    assert_holds(&server.get("/other/", "localhost"), &["<p>Sound</p>"]);
    assert_holds(
        &server.get("/other/other.docx", "localhost"),
        &["wordprocessingml.document", "PK"],
    );
    assert_holds(
        &server.get("/", "localhost"),
        &["other/index.html", "has errors"],
    );
    book.write("reports/report.md", "Mended");
    server.await_page_with("Mended");
}
