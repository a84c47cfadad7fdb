//! Puts the text, its footnotes and its properties together as one file.

use super::body::Within;
use super::package::{Links, Package};
use super::text::Text;
use super::xml::{self, DECLARATION, run};
use crate::book::VERSION;
use crate::diagnostic::Result;
use crate::document::{Date, Document, Node};
use crate::escape;

const CORE: &str =
    "http://schemas.openxmlformats.org/package/2006/relationships/metadata/core-properties";

pub fn assemble(mut text: Text<'_>, body: &str) -> Result<Vec<u8>> {
    let mut links = std::mem::take(&mut text.look.links);
    let footnotes = footnotes(&mut text);
    let Text {
        document,
        look,
        errors,
        ..
    } = text;
    errors.finish()?;
    let mut package = look.package;
    package.add(
        "document.xml",
        "document.main",
        xml::part("document", &format!("<w:body>{body}</w:body>")),
    );
    for (kind, xml) in [
        ("styles", look.styles.xml),
        ("numbering", look.numbering.xml()),
        ("footnotes", footnotes),
        ("settings", settings(look.has_facing_pages)),
    ] {
        package.add(&format!("{kind}.xml"), kind, xml);
        links.add(kind, &format!("{kind}.xml"));
    }
    package.add_links("word/document.xml", &links);
    package.add_links("word/footnotes.xml", &look.links);
    add_properties(&mut package, document)?;
    package.zipped()
}

fn footnotes(text: &mut Text<'_>) -> String {
    let mut notes = String::new();
    for (id, kind) in [(-1, "separator"), (0, "continuationSeparator")] {
        notes += &format!(
            "<w:footnote w:type=\"{kind}\" w:id=\"{id}\"><w:p><w:r><w:{kind}/></w:r></w:p></w:footnote>"
        );
    }
    // A note style's citation in a footnote adds another.
    let mut id = 0;
    while let Some(&index) = text.noted.get(id) {
        id += 1;
        let (words, rest) = match &text.document.footnotes[index][..] {
            [Node::Paragraph(words), rest @ ..] => (&words[..], rest),
            all => (&[][..], all),
        };
        let mark = run(
            &text.character_style("FootnoteReference"),
            "<w:footnoteRef/>",
        );
        let runs = mark + &run("", &xml::text(" ")) + &text.runs(words);
        let content = text.paragraph("FootnoteText", "", &runs)
            + &text.nodes(rest, Within::style("FootnoteText"));
        notes += &format!("<w:footnote w:id=\"{id}\">{content}</w:footnote>");
    }
    xml::part("footnotes", &notes)
}

fn settings(has_facing_pages: bool) -> String {
    let facing = if has_facing_pages {
        "<w:evenAndOddHeaders/>"
    } else {
        ""
    };
    // Without the last, Word opens the file as one of 2007.
    let settings = format!(
        "{facing}<w:footnotePr><w:footnote w:id=\"-1\"/><w:footnote w:id=\"0\"/></w:footnotePr><w:compat>\
         <w:compatSetting w:name=\"compatibilityMode\" w:uri=\"http://schemas.microsoft.com/office/word\" w:val=\"15\"/></w:compat>"
    );
    xml::part("settings", &settings)
}

fn add_properties(package: &mut Package, document: &Document) -> Result<()> {
    let mut core = format!(
        "{DECLARATION}<cp:coreProperties xmlns:cp=\"http://schemas.openxmlformats.org/package/2006/metadata/core-properties\" \
         xmlns:dc=\"http://purl.org/dc/elements/1.1/\" xmlns:dcterms=\"http://purl.org/dc/terms/\" \
         xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\">"
    );
    for (name, value) in [
        ("title", document.plain(&document.title)),
        ("creator", document.authors.join("; ")),
        ("description", document.description()),
        ("language", document.locale.tag()),
    ] {
        core += &format!("<dc:{name}>{}</dc:{name}>", escape::markup(&value));
    }
    if let Some(Date { year, month, day }) = document.day()? {
        core += &format!(
            "<dcterms:created xsi:type=\"dcterms:W3CDTF\">{year}-{month:02}-{day:02}T00:00:00Z</dcterms:created>"
        );
    }
    core += "</cp:coreProperties>";
    let program = format!(
        "{DECLARATION}<Properties xmlns=\"http://schemas.openxmlformats.org/officeDocument/2006/extended-properties\">\
         <Application>Yearbook {VERSION}</Application></Properties>"
    );
    let mut links = Links::default();
    links.add("officeDocument", "word/document.xml");
    for (path, link, kind, xml) in [
        ("docProps/core.xml", CORE, "package.core-properties", core),
        (
            "docProps/app.xml",
            "extended-properties",
            "officedocument.extended-properties",
            program,
        ),
    ] {
        links.add(link, path);
        package.0.insert(
            path.to_owned(),
            (
                format!("application/vnd.openxmlformats-{kind}+xml"),
                xml.into_bytes(),
            ),
        );
    }
    package.add_links("", &links);
    Ok(())
}
